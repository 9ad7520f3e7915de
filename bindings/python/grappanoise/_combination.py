"""Coil combination. Every array has its coils last."""

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._types import Array, complex_type, numeric, whole_number


def _weights_like(array: Array) -> Array:
    return np.empty_like(array, complex_type(array))


def combine(coil_images: ArrayLike, weights: ArrayLike | None = None) -> Array:
    """``sum(conj(weights) * coil_images)``, or else the root sum of squares."""
    images = numeric(coil_images, "coil_images")
    dtype = complex_type(images)
    image = np.empty(
        images.shape[:-1], dtype.char.lower() if weights is None else dtype
    )
    _abi.call("gn_combine", coil_images=images, weights=weights, image=image)
    return image


def adaptive_weights(
    coil_images: ArrayLike,
    noise_cov: ArrayLike | None = None,
    window: int | None = None,
) -> Array:
    """Walsh's weights, from a neighbourhood that is ``window`` pixels wide."""
    images = numeric(coil_images, "coil_images")
    weights = _weights_like(images)
    _abi.call_with_number(
        "gn_adaptive_weights",
        0 if window is None else whole_number(window, "window"),
        coil_images=images,
        noise_cov=noise_cov,
        weights=weights,
    )
    return weights


def sensitivity_weights(
    sensitivities: ArrayLike, noise_cov: ArrayLike | None = None
) -> Array:
    """The weights with the least noise that keep the signal of these coil maps."""
    maps = numeric(sensitivities, "sensitivities")
    weights = _weights_like(maps)
    _abi.call(
        "gn_sensitivity_weights", sensitivities=maps, noise_cov=noise_cov, out=weights
    )
    return weights


def rss_weights(coil_images: ArrayLike) -> Array:
    """The weights that give the root sum of squares of these images."""
    images = numeric(coil_images, "coil_images")
    weights = _weights_like(images)
    _abi.call("gn_rss_weights", coil_images=images, weights=weights)
    return weights
