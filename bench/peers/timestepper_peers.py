import json

import numpy as np
import scipy.optimize


def reactor():
    """1000 forward Euler steps on 20 quadratic elements, as in test/timestepper/reactor.js."""
    s = np.sqrt(0.6) * np.array([-1.0, 0.0, 1.0])
    value, slope = np.zeros((60, 41)), np.zeros((60, 41))
    for e in range(20):
        value[3 * e : 3 * e + 3, 2 * e : 2 * e + 3] = np.stack([s * (s - 1) / 2, 1 - s * s, s * (s + 1) / 2], 1)
        slope[3 * e : 3 * e + 3, 2 * e : 2 * e + 3] = 40 * np.stack([s - 0.5, -2 * s, s + 0.5], 1)
    weights = np.tile([5 / 9, 8 / 9, 5 / 9], 20) / 40
    transport = -((slope / 5 + value).T * weights) @ slope
    transport[0, 0] -= 1
    mass = (value.T * weights) @ value
    first = np.eye(41) + 1e-4 * np.linalg.solve(mass, transport)
    second = first - 1.5e-4 * np.eye(41)
    source = 1e-4 * np.linalg.solve(mass, value.T * weights)

    def step(x, da):
        a, b = x[:41], x[41:]
        for _ in range(1000):
            heat = value @ b
            w = source @ (da * (1 - value @ a) * np.exp(heat / (1 + heat / 20)))
            a, b = first @ a + w, second @ b + 12 * w
        return np.concatenate([a, b])

    return step


def newton_krylov():
    with open("rows.json") as file:
        rows = json.load(file)
    step = reactor()

    def solve(row):
        calls = 0

        def residual(x):
            nonlocal calls
            calls += 1
            return step(x, row["Da"]) - x

        start = np.array(row["start"], dtype=float)
        x = scipy.optimize.newton_krylov(residual, start, f_tol=1e-8, tol_norm=np.linalg.norm)
        return {"outlet": float(x[40]), "calls": calls}

    return lambda: [solve(row) for row in rows]
