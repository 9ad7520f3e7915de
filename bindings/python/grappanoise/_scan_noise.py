"""The noise covariance that the options of `analyze` describe."""

import math
from typing import Any, NamedTuple

import numpy as np

from ._layout import Layout
from ._noise import estimate_noise
from ._types import Array, describe, numeric


class ScanNoise(NamedTuple):
    """Without a covariance, each part estimates its own."""

    source: str
    cov: Array | None = None
    pseudo_cov: Array | None = None


def dwell_scale(scan: float | None, noise: float | None, bandwidth: float) -> float:
    """What turns the noise scan's covariance into that of the scan's samples."""
    if (scan is None) != (noise is None):
        raise ValueError("Give both dwell_time and noise_dwell_time, or neither.")
    scan, noise = (1.0, 1.0) if scan is None or noise is None else (scan, noise)
    if not all(0 < value < math.inf for value in (scan, noise, bandwidth)):
        raise ValueError(
            "dwell_time, noise_dwell_time and noise_bandwidth must be positive."
        )
    return noise / scan / bandwidth


def scan_noise(
    layout: Layout, scale: float, pseudo_cov: Any, **sources: Any
) -> ScanNoise:
    given = [name for name, value in sources.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"Give only one of {' and '.join(given)}.")
    if pseudo_cov is not None and given != ["noise_cov"]:
        raise ValueError("pseudo_cov needs noise_cov.")
    if scale != 1 and given not in (["noise"], ["noise_cov"]):
        raise ValueError("Dwell times and noise_bandwidth need noise or noise_cov.")
    if not given:
        return ScanNoise("outer k-space")
    array = numeric(sources[given[0]], given[0])
    if given == ["repeats"]:
        return ScanNoise("repeated scans", *estimate_noise(_by_position(array, layout)))
    if given == ["noise"]:
        cov, _ = estimate_noise(_by_sample(array, layout))
        return ScanNoise("noise samples", scale * cov)
    cov = np.atleast_2d(array)
    if cov.shape != (layout.coils,) * 2:
        raise _other_coils("noise_cov", cov, layout)
    pseudo = None if pseudo_cov is None else scale * numeric(pseudo_cov, "pseudo_cov")
    return ScanNoise("given covariance", scale * cov, pseudo)


def _other_coils(name: str, array: Array, layout: Layout) -> ValueError:
    return ValueError(
        f"{name} is {describe(array.shape)}, but kspace has {layout.coils} coils along "
        f"axis {layout.coil_axis}. If the coils are on another axis, pass coil_axis."
    )


def _by_sample(noise: Array, layout: Layout) -> Array:
    noise = noise[:, None] if noise.ndim == 1 and layout.coils == 1 else noise
    fitting = [
        axis for axis, length in enumerate(noise.shape) if length == layout.coils
    ]
    if not fitting:
        raise _other_coils("noise", noise, layout)
    like_kspace = layout.coil_axis
    if like_kspace == len(layout.shape) - 1:
        like_kspace = noise.ndim - 1
    if len(fitting) > 1 and like_kspace not in fitting:
        raise ValueError(
            f"noise is {describe(noise.shape)}, so its coil axis is unclear. "
            "Give it as samples by coils."
        )
    axis = like_kspace if like_kspace in fitting else fitting[0]
    samples = np.moveaxis(noise, axis, -1).reshape(-1, layout.coils)
    if not (kept := samples.any(axis=1)).any():
        raise ValueError("noise is zero everywhere.")
    # A sample that is zero in every coil is padding.
    return np.asarray(samples[kept])


def _by_position(repeats: Array, layout: Layout) -> Array:
    if repeats.shape[1:] != layout.shape:
        raise ValueError(
            f"repeats is {describe(repeats.shape)}, but must be repetitions by "
            f"{describe(layout.shape)}."
        )
    scans = np.moveaxis(repeats, layout.coil_axis + 1, -1)
    return np.asarray(scans[:, scans.any(axis=-1).all(axis=0)])
