"""A small mask for each kind of sampling."""

import numpy as np

from helpers import line_mask


def lines(flags, readout=11):
    return np.repeat(np.asarray(flags, bool)[:, None], readout, axis=1)


def with_block(mask, *block):
    mask = mask.copy()
    mask[tuple(slice(*limits) for limits in block)] = True
    return mask


def cleared(mask, *indices):
    mask = mask.copy()
    for index in indices:
        mask[index] = False
    return mask


def lattice(shape, spacing, shift=0):
    y, z = np.indices(shape)
    return (y % spacing[0] == 0) & ((z - shift * (y // spacing[0])) % spacing[1] == 0)


def volume(plane, readout=5):
    return np.repeat(plane[None], readout, axis=0)


def poisson_disc(shape, radius):
    mask, grid = np.zeros(shape, bool), np.indices(shape)
    for y, z in np.random.default_rng(1).permutation(grid.reshape(2, -1).T):
        mask[y, z] = not mask[np.hypot(grid[0] - y, grid[1] - z) < radius].any()
    return mask


def ellipse(shape):
    y, z = np.indices(shape)
    return np.hypot(y / shape[0] - 0.48, z / shape[1] - 0.48) < 0.53


EMBEDDED = lines(line_mask(25, 3, 9))
PLANE = with_block(lattice((20, 18), (2, 2)), (4, 16), (3, 15))
ALTERNATING = np.isin(np.arange(28), np.round(np.arange(0, 28, 2.5)))
DENSITY = np.isin(np.arange(30), [0, 4, 7, 9, 22, 25, 29])

MASKS = {
    "embedded": EMBEDDED,
    "second axis": EMBEDDED.T,
    "off-centre calibration": with_block(lines(line_mask(24, 2, 0)), (2, 9)),
    "calibration off the grid": with_block(lines(line_mask(26, 4, 0, 1)), (7, 16)),
    "variable density": with_block(lines(DENSITY), (11, 21)),
    "alternating gaps": with_block(lines(ALTERNATING), (10, 18)),
    "partial Fourier": cleared(EMBEDDED, np.s_[:6]),
    "partial echo": cleared(lines(line_mask(22, 2, 8), 14), np.s_[:, :4]),
    "zero-padded borders": np.pad(EMBEDDED, ((3, 4), (2, 2))),
    "ky-kz plane": PLANE,
    "elliptical corners": PLANE & ellipse(PLANE.shape),
    "Poisson disc": with_block(poisson_disc((20, 20), 1.5), (4, 16), (4, 16)),
    "3-D, Ry != Rz": volume(with_block(lattice((13, 13), (2, 3)), (3, 10), (3, 10))),
    "3-D CAIPIRINHA": volume(
        with_block(lattice((12, 12), (2, 2), 1), (2, 10), (2, 10))
    ),
}
