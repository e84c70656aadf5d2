import numpy as np


def growth(n, r, matrix, handling):
    gains = np.maximum(matrix, 0) @ n
    return r + gains / (1 + handling * gains) + np.minimum(matrix, 0) @ n
