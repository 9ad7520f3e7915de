"""The lag-sum formula in vectorised NumPy, for a circular, fully sampled readout."""

import numpy as np

from simulation import Array


def lag_sums(noise_cov: Array, taps: Array, offsets: Array, index: Array) -> Array:
    """G[line lag, readout lag], each from its most negative lag.

    ``taps`` is kernels, lines, readout, coils, coils, and ``offsets`` kernels, lines.
    ``index`` is each line's kernel: -1 if it was acquired, and -2 if it stays zero.
    """
    _, _, width, coils, _ = taps.shape
    reach = int(abs(offsets).max())
    feeds = np.zeros((len(index), 2 * reach + 1, width, coils, coils), complex)
    feeds[index == -1, reach, width // 2] = np.eye(coils)
    (targets,) = np.nonzero(index >= 0)
    steps = offsets[index[targets]]
    sources = (targets[:, None] + steps) % len(index)
    feeds[sources, reach - steps] = taps[index[targets], :, ::-1]

    stacked = feeds[index == -1].reshape(-1, (2 * reach + 1) * width * coils, coils)
    left, right = (np.concatenate(x, axis=1) for x in (stacked @ noise_cov, stacked))
    pairs = (left @ right.conj().T).reshape((2 * reach + 1, width, coils) * 2)
    sums = np.zeros((4 * reach + 1, 2 * width - 1, coils, coils), complex)
    for line, column in np.ndindex(2 * reach + 1, width):
        block = pairs[line, column, :, ::-1, ::-1].transpose(1, 2, 0, 3)
        sums[line : line + 2 * reach + 1, column : column + width] += block
    return sums


def variance(sums: Array, weights: Array) -> Array:
    """Of one real component, for an inverse FFT that divides by the pixel count."""
    rows, columns, coils = weights.shape

    def waves(pixels: int, lags: int) -> Array:
        turns = np.outer(np.arange(pixels), np.arange(lags) - lags // 2) / pixels
        return np.asarray(np.exp(2j * np.pi * turns))

    # A negative readout lag gives the conjugate of the positive one.
    middle = sums.shape[1] // 2
    along = waves(columns, sums.shape[1])[:, middle:] * np.r_[1, [2] * middle]
    half = sums[:, middle:].transpose(0, 2, 1, 3).reshape(len(sums), -1)
    per_row = (waves(rows, len(sums)) @ half).reshape(rows, coils, -1)
    products = (weights.conj() @ per_row).reshape(rows, columns, -1, coils)
    forms = np.einsum("yxdl,yxl->yxd", products, weights)
    return np.asarray(
        np.einsum("yxd,xd->yx", forms, along).real / (2 * rows**2 * columns)
    )
