import numpy as np
import scipy.linalg


def _by_determinants(count):
    a = [[np.load(f"A{i}{j}.npy") for j in range(3)] for i in range(2)]

    def minor(j, k):
        return np.kron(a[0][j], a[1][k]) - np.kron(a[0][k], a[1][j])

    def work():
        mass = minor(1, 2)
        first, vectors = scipy.linalg.eig(minor(0, 2), mass)
        wanted = np.argsort(abs(first))[:count]
        images = mass @ vectors[:, wanted]
        products = images.conj() * (minor(1, 0) @ vectors[:, wanted])
        sums = first[wanted] + products.sum(axis=0) / (abs(images) ** 2).sum(axis=0)
        return sums.real + 1j * abs(sums.imag)

    return work


def all_tuples():
    return _by_determinants(None)


def nearest():
    return _by_determinants(10)
