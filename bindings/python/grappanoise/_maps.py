"""The noise of pixels and of regions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._extras import with_progress
from ._types import Array, Stored, whole_number


@dataclass(frozen=True, eq=False)
class Maps(Stored):
    """Noise maps. One that was not computed is None.

    ``noise_std`` is ``sqrt((var_real + var_imag) / 2)``.
    """

    var_real: Array | None = None
    var_imag: Array | None = None
    cov_real_imag: Array | None = None
    noise_std: Array | None = None
    g_factor: Array | None = None


@dataclass(frozen=True)
class RegionNoise(Stored):
    """The noise n of a sum of pixels: ``E[|n|^2]`` and ``E[n^2]``."""

    variance: float
    pseudo_variance: complex

    @property
    def noise_std(self) -> float:
        """The standard deviation of one real component."""
        return math.sqrt(self.variance / 2)


def replica_maps(
    draw: Callable[[np.random.Generator], Array],
    replicas: int,
    seed: int | None,
    progress: bool | None,
    full_std: Array | None = None,
) -> Maps:
    """The spread of the images that ``draw`` makes; g is it over ``full_std``."""
    count = whole_number(replicas, "replicas", 2)
    generator = np.random.default_rng(seed)
    # Sums about the first image do not cancel when the signal is large.
    first = np.array(draw(generator))
    origin = first.astype(np.complex128)
    total, squares = np.zeros_like(origin), np.zeros_like(origin)
    power = np.zeros(origin.shape)
    for _ in with_progress(range(1, count), count - 1, "Replicas", progress):
        step = draw(generator) - origin
        total += step
        squares += step * step
        power += step.real**2 + step.imag**2
    variance = np.maximum(power - abs(total) ** 2 / count, 0) / (count - 1)
    pseudo = (squares - total * total / count) / (count - 1)
    std = np.sqrt(variance / 2 if np.iscomplexobj(first) else variance)
    return Maps(
        var_real=np.maximum(variance + pseudo.real, 0) / 2,
        var_imag=np.maximum(variance - pseudo.real, 0) / 2,
        cov_real_imag=pseudo.imag / 2,
        noise_std=std,
        g_factor=None if full_std is None else ratio(std, full_std),
    )


def ratio(above: Array, below: Array) -> Array:
    """NaN where there is nothing to divide by."""
    result = np.full(above.shape, np.nan)
    np.divide(above, below, out=result, where=below > 0)
    return result
