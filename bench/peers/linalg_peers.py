import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse.linalg


def eig():
    a = np.load("A.npy")
    return lambda: scipy.linalg.eig(a)[0]


def eigh():
    a = np.load("A.npy")
    return lambda: scipy.linalg.eigh(a)[0]


def pencil():
    a, b = np.load("A.npy"), np.load("B.npy")
    return lambda: scipy.linalg.eig(a, b)[0]


def small():
    a = np.load("A.npy")

    def work():
        for _ in range(50000):
            values, _vectors = np.linalg.eig(a)
        return values.astype(complex)

    return work


def eigsh():
    a = scipy.io.mmread("A.mtx").tocsc()
    return lambda: scipy.sparse.linalg.eigsh(a, 10, sigma=0)[0]


def eigs():
    a = scipy.io.mmread("A.mtx").tocsc()
    return lambda: scipy.sparse.linalg.eigs(a, 10, sigma=0)[0]


def pseudospectra():
    a = np.load("A.npy")
    axis, identity = np.linspace(-20, 20, 50), np.eye(len(a))
    return lambda: [np.linalg.svd(a - complex(x, y) * identity, compute_uv=False)[-1] for y in axis for x in axis]
