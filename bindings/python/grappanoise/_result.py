"""What `analyze` returns."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _plot
from ._combination import combine
from ._layout import Layout
from ._maps import Maps, RegionNoise, ratio
from ._operator import Operator, Sampling
from ._plan import Plan, pixel_within
from ._types import Array, Stored, describe, numeric


@dataclass(frozen=True, eq=False, repr=False)
class Part(Stored):
    """One scan of a batch, without singleton axes and with its coils last."""

    image: Array
    noise_std: Array
    g_factor: Array
    sigma_eff: Array | None
    l_eff: Array | None
    plan: Plan
    weights: Array
    operator: Operator
    sampling: Sampling | None
    noise_cov: Array


@dataclass(frozen=True, eq=False, repr=False)
class Result(Stored):
    """A scan's image and noise. Maps have the axes of ``kspace`` without the coils.

    ``noise_source`` says where the covariance came from. ``plan``, ``operator`` and
    ``sampling`` belong to one scan: in a batch, each of ``parts`` has its own.
    """

    _layout: Layout
    parts: tuple[Part, ...]
    noise_source: str
    combination: str
    method: str

    def __repr__(self) -> str:
        return (
            f"Result(kspace {describe(self._layout.shape)}, "
            f"r_eff {np.mean(self.r_eff):.2f}, noise from {self.noise_source})"
        )

    @property
    def image(self) -> Array:
        return self._joined("image")

    @property
    def noise_std(self) -> Array:
        """The standard deviation of one real component of each pixel."""
        return self._joined("noise_std")

    @property
    def g_factor(self) -> Array:
        return self._joined("g_factor")

    @property
    def snr(self) -> Array:
        """``abs(image) / noise_std``."""
        return ratio(np.abs(self.image), self.noise_std)

    @property
    def sigma_eff(self) -> Array | None:
        """With ``combine="rss"``, the sigma of the non-central chi distribution."""
        return self._joined("sigma_eff") if self.combination == "rss" else None

    @property
    def l_eff(self) -> Array | None:
        """With ``combine="rss"``, its effective number of coils."""
        return self._joined("l_eff") if self.combination == "rss" else None

    @property
    def weights(self) -> Array:
        """The combination weights, with the axes of ``kspace``."""
        return self._layout.join([part.weights for part in self.parts], coils=True)

    @property
    def r_eff(self) -> Any:
        """The effective acceleration; in a batch, an array over the batch axes."""
        return self._layout.join_values([part.plan.r_eff for part in self.parts])

    @property
    def noise_cov(self) -> Array:
        """The covariance that was used; in a batch, behind the batch axes."""
        return np.asarray(self._layout.join_values([p.noise_cov for p in self.parts]))

    @property
    def plan(self) -> Plan:
        return self._only_part.plan

    @property
    def operator(self) -> Operator:
        return self._only_part.operator

    @property
    def sampling(self) -> Sampling | None:
        """None if the reconstruction was given."""
        return self._only_part.sampling

    def reconstruct(self, kspace: ArrayLike) -> Array:
        """The image of other data, with the same kernels and combination."""
        rss = self.combination == "rss"
        images = [
            combine(part.plan.coil_images(scan), None if rss else part.weights)
            for part, scan in zip(self.parts, self._layout.split(kspace, "kspace"))
        ]
        return self._layout.join(images)

    def pseudo_replicas(
        self,
        replicas: int = 1000,
        *,
        seed: int | None = 0,
        progress: bool | None = None,
    ) -> Maps:
        """Monte Carlo estimates of the noise maps, for comparison."""
        estimates = [
            part.plan.pseudo_replicas(
                part.weights,
                replicas,
                seed=None if seed is None else seed + number,
                progress=progress,
            )
            for number, part in enumerate(self.parts)
        ]
        names = [field.name for field in dataclasses.fields(Maps)]
        return Maps(*(self._joined(name, estimates) for name in names))

    def region_noise(self, region: ArrayLike) -> RegionNoise:
        """The noise of ``sum(region * image)``. For a mean, pass mask / mask.sum()."""
        shape = self._joined_shape
        if numeric(region, "region").shape != shape:
            raise ValueError(
                f"region is {describe(np.shape(region))}, "
                f"but the image is {describe(shape)}."
            )
        regions = self._layout.split(region, "region", coils=False)
        sums = [p.plan.region_noise(p.weights, r) for p, r in zip(self.parts, regions)]
        return RegionNoise(
            sum(each.variance for each in sums),
            sum(each.pseudo_variance for each in sums),
        )

    def pixel_covariance(self, pixel: Sequence[int], *, pseudo: bool = False) -> Array:
        """The map of ``E[n conj(n[pixel])]``, or with ``pseudo`` ``E[n n[pixel]]``."""
        chosen = np.zeros(self._joined_shape, bool)
        chosen[pixel_within(pixel, chosen.shape)] = True
        maps = [
            part.plan.pixel_covariance(
                part.weights, np.argwhere(here)[0], pseudo=pseudo
            )
            if here.any()
            else np.zeros(here.shape, complex)
            for part, here in zip(
                self.parts, self._layout.split(chosen, "pixel", False)
            )
        ]
        return self._layout.join(maps)

    def plot(self) -> Any:
        """Draws the image and its maps, and returns the matplotlib figure.

        Of a volume or a batch it shows the middle slice.
        """
        return _plot.draw_result(_plot.new_figure(), self.parts)

    @property
    def _only_part(self) -> Part:
        if len(self.parts) > 1:
            raise AttributeError("Each scan of a batch has its own: see result.parts.")
        return self.parts[0]

    @property
    def _joined_shape(self) -> tuple[int, ...]:
        return self.noise_std.shape

    def _joined(self, name: str, sources: Sequence[Any] = ()) -> Array:
        return self._layout.join(
            [getattr(each, name) for each in sources or self.parts]
        )
