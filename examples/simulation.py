"""A phantom and its coils, for the examples."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Brightness, centre, radii.
ELLIPSOIDS = [
    (1.0, (0, 0), (0.9, 0.7)),
    (-0.5, (0.01, 0), (0.84, 0.65)),
    (-0.3, (-0.05, 0.2), (0.3, 0.1)),
    (-0.3, (-0.05, -0.22), (0.38, 0.14)),
    (0.25, (-0.5, 0), (0.2, 0.2)),
    (0.4, (0.55, 0.1), (0.06, 0.1)),
]


def coordinates(shape: Sequence[int]) -> list[Array]:
    axes = [np.linspace(-1, 1, length, endpoint=False) for length in shape]
    return list(np.meshgrid(*axes, indexing="ij", sparse=True))


def phantom(shape: Sequence[int]) -> Array:
    y, x, *depth = coordinates(shape)
    image = np.zeros(shape)
    for brightness, centre, radii in ELLIPSOIDS:
        distance = ((y - centre[0]) / radii[0]) ** 2 + ((x - centre[1]) / radii[1]) ** 2
        image += brightness * (distance + sum((z / 0.8) ** 2 for z in depth) < 1)
    return image


def coil_map(shape: Sequence[int], coil: int, coils: int) -> Array:
    """A loop on a ring around the object."""
    y, x, *depth = coordinates(shape)
    offset = y + 1j * x - 1.3 * np.exp(2j * np.pi * coil / coils)
    height = sum((z - 0.5 * (-1) ** coil) ** 2 for z in depth)
    return np.asarray(offset / (abs(offset) ** 2 + height) ** 1.5)


def noise_covariance(coils: int, std: float, correlation: float = 0.1) -> Array:
    """For a standard deviation ``std`` of each real component."""
    return np.asarray(2 * std**2 * (correlation + (1 - correlation) * np.eye(coils)))


def scan(
    shape: Sequence[int],
    coils: int,
    std: float = 0.01,
    seed: int = 0,
    image: Array | None = None,
) -> Array:
    """Noisy, fully sampled k-space of the phantom or an image, with its coils last."""
    image = phantom(shape) if image is None else image
    generator = np.random.default_rng(seed)
    kspace = generator.standard_normal((*shape, 2 * coils), np.float32).view("c8")
    kspace = kspace @ np.linalg.cholesky(noise_covariance(coils, std) / 2).T.astype(
        "c8"
    )
    for coil in range(coils):
        seen = np.fft.ifftshift(image * coil_map(shape, coil, coils))
        kspace[..., coil] += np.fft.fftshift(np.fft.fftn(seen, norm="ortho"))
    return np.asarray(kspace)


def undersample(kspace: Array, acceleration: int, calibration: int) -> Array:
    """Keeps every n-th line of the first axis, and a central block."""
    lines = np.arange(len(kspace)) - len(kspace) // 2
    central = (lines >= -(calibration // 2)) & (lines < (calibration + 1) // 2)
    kept = kspace.copy()
    kept[(lines % acceleration != 0) & ~central] = 0
    return kept
