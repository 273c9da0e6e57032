import numpy as np
import scipy.linalg


def toeplitz_min():
    k = np.arange(4000)
    matrix = scipy.linalg.toeplitz(np.cos(k) / (k + 1))
    return lambda: scipy.linalg.eigvalsh(matrix, subset_by_index=[0, 0])
