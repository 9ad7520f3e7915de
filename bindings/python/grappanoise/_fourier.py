"""The centred orthonormal FFT between k-space and coil images."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ._abi import get_threads
from ._types import Array, Shape, Stored

_SAMPLES_WORTH_THREADS = 1 << 14


def planar(shape: Shape, coils: int, dtype: "np.typing.DTypeLike") -> Array:
    """An empty array with the coils last, each of them contiguous for the FFT."""
    return np.moveaxis(np.empty((coils, *shape), dtype), 0, -1)


def _recentred(array: Array, shape: Shape) -> Array:
    """Cropped or zero-padded, with entry n // 2 staying the centre."""
    if array.shape == shape:
        return array

    def middle(outer: Shape) -> tuple[slice, ...]:
        counts = [min(pair) for pair in zip(array.shape, shape)]
        return tuple(
            slice(length // 2 - count // 2, length // 2 - count // 2 + count)
            for length, count in zip(outer, counts)
        )

    result = np.zeros(shape, array.dtype)
    result[middle(shape)] = array[middle(array.shape)]
    return result


@dataclass(frozen=True, eq=False)
class Transform(Stored):
    shape: Shape
    padded_shape: Shape
    image_shape: Shape
    filters: tuple[Array | None, ...]

    def to_images(self, kspace: Array, overwrite: bool = False) -> Array:
        def one_coil(samples: Array) -> Array:
            return self._fft(np.fft.ifftn, self._filtered(samples), self.image_shape)

        return self._each_coil(one_coil, kspace, self.image_shape, overwrite)

    def adjoint(self, images: Array) -> Array:
        def one_coil(pixels: Array) -> Array:
            return self._filtered(self._fft(np.fft.fftn, pixels, self.shape))

        return self._each_coil(one_coil, images, self.shape, overwrite=False)

    def _fft(self, fft: Callable[..., Array], array: Array, shape: Shape) -> Array:
        padded = np.fft.ifftshift(_recentred(array, self.padded_shape))
        return _recentred(np.fft.fftshift(fft(padded, norm="ortho")), shape)

    def _filtered(self, samples: Array) -> Array:
        for axis, gains in enumerate(self.filters):
            if gains is not None:
                samples = samples * gains.reshape(-1, *[1] * (samples.ndim - axis - 1))
        return samples

    def _each_coil(
        self, step: Callable[[Array], Array], data: Array, shape: Shape, overwrite: bool
    ) -> Array:
        coils = data.shape[-1]
        in_place = overwrite and shape == data.shape[:-1]
        result = data if in_place else planar(shape, coils, data.dtype)

        def store(coil: int) -> None:
            result[..., coil] = step(data[..., coil])

        # Each thread holds about four double-precision copies of one coil.
        threads = min(get_threads(), coils // 4)
        if threads < 2 or math.prod(self.padded_shape) < _SAMPLES_WORTH_THREADS:
            for coil in range(coils):
                store(coil)
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(store, range(coils)))
        return result
