"""Estimates of the noise covariance."""

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._types import Array, numeric


def _per_coil_pair(data: Array) -> Array:
    # The engine refuses too many coils; a misplaced axis must not exhaust memory first.
    coils = min(data.shape[-1], 1024) if data.ndim else 0
    return np.empty((coils, coils), np.complex128)


def estimate_noise(noise: ArrayLike) -> tuple[Array, Array]:
    """The covariance and the pseudo-covariance of noise samples or repeated scans.

    ``noise`` is samples x coils, or repetitions x positions x coils. The mean over
    its first axis is removed.
    """
    noise = numeric(noise, "noise")
    cov, pseudo_cov = _per_coil_pair(noise), _per_coil_pair(noise)
    _abi.call("gn_estimate_noise", noise=noise, cov=cov, pseudo_cov=pseudo_cov)
    return cov, pseudo_cov


def estimate_noise_from_kspace(kspace: ArrayLike) -> Array:
    """The covariance of a scan's outermost samples, where signal counts as noise."""
    kspace = numeric(kspace, "kspace")
    cov = _per_coil_pair(kspace)
    _abi.call("gn_estimate_noise_from_kspace", kspace=kspace, cov=cov)
    return cov
