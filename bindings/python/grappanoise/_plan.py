"""The plan: a reconstruction, and the noise that enters it."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._combination import combine
from ._fourier import Transform, planar
from ._maps import Maps, RegionNoise, ratio, replica_maps
from ._operator import Operator, join_taps
from ._types import Array, Shape, Stored, complex_type, describe, numeric
from ._types import whole_number, whole_numbers

METHODS = ("exact", "image_space")


def _copy(value: Any, name: str) -> Array | None:
    return None if value is None else numeric(value, name).copy()


def _shaped(value: Any, name: str, shape: Shape) -> Array:
    array = numeric(value, name)
    if array.shape != shape:
        raise ValueError(
            f"{name} is {describe(array.shape)}, but must be {describe(shape)}."
        )
    return array


class Plan(Stored):
    """Set its kernels, pattern and noise; then compute maps.

    Arrays have the k-space or image axes first and the coils last. A call that fails
    leaves the plan as it was. Plans can be pickled, and shared between threads.

    Args:
        shape: The k-space matrix: one to three axes.
        coils: The number of coils.
        padded_shape: K-space is zero-filled to this size before the FFT.
        image_shape: The central part of the image that is kept.
        kspace_filter: For each axis None, or gains that multiply the filled k-space.
    """

    _handle: _abi.Handle | None = None

    def __init__(
        self,
        shape: Sequence[int],
        coils: int,
        *,
        padded_shape: Sequence[int] | None = None,
        image_shape: Sequence[int] | None = None,
        kspace_filter: Sequence[ArrayLike | None] | None = None,
    ) -> None:
        size = padded = kept = whole_numbers(shape, "shape")
        if not 1 <= len(size) <= 3:
            raise ValueError(f"shape has {len(size)} axes; expected 1, 2 or 3.")
        if padded_shape is not None:
            padded = kept = whole_numbers(padded_shape, "padded_shape")
        if image_shape is not None:
            kept = whole_numbers(image_shape, "image_shape")
        gains = [None] * len(size) if kspace_filter is None else kspace_filter
        filters = tuple(_copy(gain, "kspace_filter") for gain in gains)
        if {len(padded), len(kept), len(filters)} != {len(size)}:
            raise ValueError(
                "padded_shape, image_shape and kspace_filter need one entry for each "
                f"of the {len(size)} k-space axes."
            )
        self._coils = whole_number(coils, "coils")
        self._transform = Transform(size, padded, kept, filters)
        self._settings: dict[str, dict[str, Array | None]] = {}
        self._native()

    def __repr__(self) -> str:
        return f"Plan(shape={self.shape}, coils={self.coils})"

    @property
    def shape(self) -> Shape:
        return self._transform.shape

    @property
    def padded_shape(self) -> Shape:
        return self._transform.padded_shape

    @property
    def image_shape(self) -> Shape:
        return self._transform.image_shape

    @property
    def coils(self) -> int:
        return self._coils

    @property
    def r_eff(self) -> float:
        """The samples of the filled k-space over the samples acquired."""
        return _abi.acceleration(self._native())

    def set_kernels(self, kernels: Iterable[tuple[ArrayLike, ArrayLike]]) -> None:
        """Sets all kernels, each a `Kernel` or a pair of offsets and weights."""
        pairs = list(kernels)
        offsets = join_taps([k[0] for k in pairs], "offsets", (len(self.shape),))
        weights = join_taps([k[1] for k in pairs], "weights", (self.coils,) * 2)
        counts = [np.shape(kernel[0])[0] for kernel in pairs]
        if counts != [np.shape(kernel[1])[0] for kernel in pairs]:
            raise ValueError("Each kernel needs as many weights as offsets.")
        self._set("kernels", tap_counts=counts, offsets=offsets, weights=weights)

    def set_pattern(
        self,
        acquired: ArrayLike,
        kernel_index: ArrayLike | None = None,
        *,
        extent: ArrayLike | None = None,
        circular: ArrayLike = False,
    ) -> None:
        """Sets what happens at each position of k-space.

        Args:
            acquired: True where a sample was acquired. Like ``kernel_index``, it may
                have length 1 along an axis on which it does not change.
            kernel_index: The kernel that fills each position. -1 keeps an acquired
                sample, and leaves any other at zero.
            extent: For each axis, the first index and the count of the part of
                k-space that is used. The rest stays zero.
            circular: Whether sources wrap around the edge; one flag, or one for each
                axis. Otherwise they are zero there.
        """
        self._set(
            "pattern",
            acquired=acquired,
            kernel_index=kernel_index,
            extent=extent,
            circular=circular,
        )

    def set_operator(self, operator: Operator) -> None:
        """Sets the kernels and the pattern at once."""
        if operator.shape != self.shape:
            raise ValueError(
                f"The operator is for a {describe(operator.shape)} matrix, "
                f"not for {describe(self.shape)}."
            )
        changed = Plan.__new__(Plan)
        noise = {name: s for name, s in self._settings.items() if name == "noise"}
        vars(changed).update(vars(self), _handle=None, _settings=noise)
        changed.set_kernels(operator.kernels)
        changed.set_pattern(
            operator.acquired,
            operator.kernel_index,
            extent=operator.extent,
            circular=operator.circular,
        )
        vars(self).update(vars(changed))

    def set_noise(
        self, noise_cov: ArrayLike, pseudo_cov: ArrayLike | None = None
    ) -> None:
        """Sets ``E[n n^H]`` and ``E[n n^T]`` of one sample's coil vector."""
        self._set("noise", noise_cov=noise_cov, pseudo_cov=pseudo_cov)

    def maps(
        self,
        weights: ArrayLike,
        outputs: Iterable[str] | None = None,
        method: str = "exact",
    ) -> Maps:
        """Maps of the image ``sum(conj(weights) * coil_images)``.

        ``outputs`` names the fields of `Maps` to compute. ``method="image_space"``
        gives Breuer's approximation. A NaN weight gives NaN at its pixel.
        """
        given = numeric(weights, "weights")
        return self._maps("maps", self.image_shape, outputs, method, weights=given)

    def coil_maps(
        self, outputs: Iterable[str] | None = None, method: str = "exact"
    ) -> Maps:
        """Maps of each coil image."""
        return self._maps("coil_maps", (*self.image_shape, self.coils), outputs, method)

    def covariance(self, pixels: ArrayLike) -> tuple[Array, Array]:
        """The coils' covariance and pseudo-covariance at each row of indices."""
        pixels = np.atleast_2d(numeric(pixels, "pixels"))
        cov, pseudo = np.empty((2, len(pixels), self.coils, self.coils), complex)
        self._call("compute_covariance", pixels=pixels, cov=cov, pseudo_cov=pseudo)
        return cov, pseudo

    def chi_maps(self, coil_images: ArrayLike) -> tuple[Array, Array]:
        """``sigma_eff`` and ``l_eff`` of the root sum of squares of these signals."""
        sigma, count = np.empty((2, *self.image_shape))
        self._call("compute_chi_maps", coil_images=coil_images, sigma=sigma, l=count)
        return sigma, count

    def fill(self, kspace: ArrayLike) -> Array:
        """The filled k-space, before any filter. Reads only the acquired samples."""
        kspace = numeric(kspace, "kspace")
        filled = planar(self.shape, self.coils, complex_type(kspace))
        self._call("fill", kspace=kspace, filled=filled)
        return filled

    def coil_images(self, kspace: ArrayLike) -> Array:
        """Fills, filters and transforms undersampled k-space."""
        return self._transform.to_images(self.fill(kspace), overwrite=True)

    def draw_noise(self, generator: np.random.Generator) -> Array:
        """Random k-space with the plan's noise covariance, at every position."""
        white = generator.standard_normal((*self.shape, 2 * self.coils)).view(complex)
        noise = np.empty_like(white)
        self._call("color_noise", white=white, noise=noise)
        return noise

    def pseudo_replicas(
        self,
        weights: ArrayLike,
        replicas: int = 1000,
        *,
        seed: int | None = 0,
        progress: bool | None = None,
    ) -> Maps:
        """What `maps` computes, estimated by Robson's Monte Carlo method."""
        exact: Any = self.maps(weights, ("noise_std", "g_factor"))

        def draw(generator: np.random.Generator) -> Array:
            return combine(self.coil_images(self.draw_noise(generator)), weights)

        full_std = ratio(exact.noise_std, exact.g_factor)
        return replica_maps(draw, replicas, seed, progress, full_std)

    def region_noise(self, weights: ArrayLike, region: ArrayLike) -> RegionNoise:
        """The noise of ``sum(region * image)``, for a mask or any numbers."""
        variance, pseudo_variance = self._propagate(weights, region, None, None)
        return RegionNoise(float(variance.real), complex(pseudo_variance))

    def pixel_covariance(
        self, weights: ArrayLike, pixel: Sequence[int], *, pseudo: bool = False
    ) -> Array:
        """The map of ``E[n conj(n[pixel])]``, or with ``pseudo`` ``E[n n[pixel]]``."""
        region = np.zeros(self.image_shape)
        region[pixel_within(pixel, self.image_shape)] = 1
        spread = planar(self.shape, self.coils, np.complex128)
        self._propagate(weights, region, *(None, spread) if pseudo else (spread, None))
        return combine(self._transform.to_images(spread, overwrite=True), weights)

    def _propagate(self, weights: ArrayLike, region: ArrayLike, *spread: Any) -> Array:
        weights = _shaped(weights, "weights", (*self.image_shape, self.coils))
        region = _shaped(region, "region", self.image_shape)[..., None].astype(complex)
        summed = np.where(region == 0, 0, weights) * region.conj()
        if not np.isfinite(summed).all():
            raise ValueError("region, or weights inside it, contains NaN or Inf.")
        moments = np.empty(2, complex)
        self._call(
            "propagate",
            functional=self._transform.adjoint(summed),
            moments=moments,
            cov=spread[0],
            pseudo_cov=spread[1],
        )
        return moments

    def _maps(
        self,
        function: str,
        shape: Shape,
        outputs: Iterable[str] | None,
        method: str,
        **inputs: Array,
    ) -> Maps:
        names = [outputs] if isinstance(outputs, str) else outputs
        names = list(_abi.MAP_NAMES if names is None else names)
        if not set(names) <= set(_abi.MAP_NAMES):
            raise ValueError(f"outputs is {names}; choose among {_abi.MAP_NAMES}.")
        if method not in METHODS:
            raise ValueError(f"method is {method!r}; expected one of {METHODS}.")
        column_major = any(np.isfortran(array) for array in inputs.values())
        maps = {
            name: np.empty(shape, order="F" if column_major else "C") for name in names
        }
        _abi.compute_maps(
            f"gn_plan_compute_{function}",
            self._native(),
            METHODS.index(method),
            maps,
            **inputs,
        )
        return Maps(**maps)

    def _call(self, function: str, **arrays: Any) -> None:
        _abi.call(f"gn_plan_{function}", self._native(), **arrays)

    def _set(self, setting: str, **arrays: Any) -> None:
        kept = {name: _copy(value, name) for name, value in arrays.items()}
        try:
            self._call(f"set_{setting}", **kept)
            self._settings = {**self._settings, setting: kept}
        except KeyboardInterrupt:
            # The engine may have taken the change that was not recorded here.
            self._handle = None
            raise

    def _native(self) -> _abi.Handle:
        """The engine's plan, made again after unpickling or in a forked process."""
        handle, grid = self._handle, self._transform
        if handle is None or handle.process != os.getpid():
            shapes = (grid.shape, grid.padded_shape, grid.image_shape)
            handle = _abi.create_plan(self._coils, shapes, grid.filters)
            # Kernels come after the pattern, which need not fit them yet.
            for setting in ("pattern", "kernels", "noise"):
                if arrays := self._settings.get(setting):
                    _abi.call(f"gn_plan_set_{setting}", handle, **arrays)
            self._handle = handle
        return handle


def pixel_within(pixel: Sequence[int], shape: Shape) -> Shape:
    index = whole_numbers(pixel, "pixel", 0)
    if len(index) != len(shape) or any(i >= n for i, n in zip(index, shape)):
        raise ValueError(f"pixel {index} is not inside the {describe(shape)} image.")
    return index
