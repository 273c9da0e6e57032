from itertools import combinations

import numpy as np
import scipy.integrate
import scipy.special

MODES, EXPONENTS = 32, 200


def wavenumbers(period):
    """One row for each Floquet exponent."""
    exponents = (np.arange(EXPONENTS) + 1 - EXPONENTS // 2) / EXPONENTS
    return 2 * np.pi / period * (exponents[:, None] + np.arange(-MODES, MODES + 1))


def multiplication(samples):
    index = np.arange(2 * MODES + 1)
    return (np.fft.fft(samples) / len(samples))[index[:, None] - index]


def boussinesq():
    a, b, c, d, height, m = -1 / 9, 1 / 3, -1 / 9, 2 / 9, 0.1, 0.8
    speed = (3 + 2 * height) / np.sqrt(3 * (3 + height))
    kappa = np.sqrt(2 * height / (3 * (a - b) + 2 * b * (height + 3))) / 2
    period = 2 * scipy.special.ellipk(m) / kappa

    def work():
        cn = scipy.special.ellipj(kappa * period * np.arange(256) / 256, m)[1]
        eta = multiplication(height * cn**2)
        flow = eta * np.sqrt(3 / (height + 3))
        k = wavenumbers(period)[:, :, None]
        one = np.eye(2 * MODES + 1)
        first, second = -b * k**2 - 1, -d * k**2 - 1
        rows = [
            [speed * one + flow / first, ((1 - a * k**2) * one + eta) / first],
            [(1 - c * k**2) * one / second, speed * one + flow / second],
        ]
        matrices = np.block([[1j * k * block for block in row] for row in rows])
        return np.linalg.eigvals(matrices).real.max(axis=1)

    return work


def mathieu():
    def work():
        potential = multiplication(2 * np.cos(2 * np.pi * np.arange(256) / 256)).real
        k = wavenumbers(np.pi)[:, :, None]
        return np.linalg.eigvalsh(potential + k**2 * np.eye(2 * MODES + 1))[:, 0]

    return work


def induced(a):
    """The matrix that `a` induces on the second exterior power."""
    pairs = list(combinations(range(len(a)), 2))
    return np.array(
        [
            [a[i, k] * (j == l) - a[i, l] * (j == k) + a[j, l] * (i == k) - a[j, k] * (i == l) for k, l in pairs]
            for i, j in pairs
        ]
    )


def evans():
    p, length = 4, 40
    q = p**2 + 4 * p + 8
    speed, width = 4 * (p + 2) ** 2 / q**2, p / (2 * np.sqrt(q))
    height = (p + 1) * (p + 4) * (3 * p + 4) * (p + 2) / (2 * q**2)
    base, wave, spectral = np.eye(5, k=1), np.zeros((5, 5)), np.zeros((5, 5))
    base[3, 0], base[3, 2], wave[3, 0], spectral[4, 0] = -speed, 1, height, 1
    base, wave, spectral = induced(base), induced(wave).astype(complex), induced(spectral)

    def shoot(fixed, varying, start, end):
        def slope(x, u):
            return (fixed + varying / np.cosh(width * x) ** 4) @ u

        return scipy.integrate.solve_ivp(slope, (end, 0), start, method="DOP853", rtol=1e-10, atol=1e-10).y[:, -1]

    def value(z):
        limit = base + z * spectral
        roots, vectors = np.linalg.eig(limit)
        j = roots.real.argmin()
        shifted = limit - roots[j] * np.eye(10)
        decaying = shoot(shifted, wave, vectors[:, j], length)
        return shoot(-shifted.T, -wave.T, np.linalg.inv(vectors)[j], -length) @ decaying

    return lambda: [complex(value(0.1 + 0.01j * j)) for j in range(200)]
