"""From a scan to the linear operator that fills it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._types import Array, Shape, Stored, complex_type, describe, numeric, warn


class Kernel(NamedTuple):
    """Fills a target t with the sum of ``weights[tap] @ kspace[t + offsets[tap]]``.

    ``offsets`` is taps x axes, and ``weights`` is taps x target coils x source coils.
    """

    offsets: Array
    weights: Array


@dataclass(frozen=True, eq=False, repr=False)
class _Pattern(Stored):
    acquired: Array
    kernel_index: Array
    extent: Array
    circular: Array


@dataclass(frozen=True, eq=False, repr=False)
class Operator(_Pattern):
    """A fixed GRAPPA reconstruction: its kernels, and `Plan.set_pattern`'s arrays."""

    kernels: tuple[Kernel, ...]
    shape: Shape


@dataclass(frozen=True, eq=False, repr=False)
class Sampling(_Pattern):
    """How a scan was sampled, and the source offsets of the kernels that fill it.

    ``calibration`` indexes the calibration block. ``spacing`` and ``sources`` have an
    entry for each axis. ``holes`` counts the missing samples that no kernel reaches.
    """

    offsets: tuple[Array, ...]
    shape: Shape
    calibration: tuple[slice, ...]
    spacing: Shape
    sources: Shape
    holes: int


def _split(taps: Array, tap_counts: Iterable[int]) -> tuple[Array, ...]:
    return tuple(np.split(taps, np.cumsum(list(tap_counts), dtype=int))[:-1])


def join_taps(arrays: Sequence[Any], name: str, trailing: Shape) -> Array:
    """One array for the taps of all kernels."""
    parts = [numeric(array, f"The {name} of a kernel") for array in arrays]
    for number, part in enumerate(parts):
        if part.shape[1:] != trailing:
            raise ValueError(
                f"The {name} of kernel {number} are {describe(part.shape)}, "
                f"but must be taps by {describe(trailing)}."
            )
    return np.concatenate(parts) if parts else np.empty((0, *trailing))


def warn_of_holes(sampling: Sampling | None) -> None:
    if sampling and sampling.holes:
        warn(
            f"No kernel reaches {sampling.holes} missing samples inside the sampled "
            "region. They stay zero and alias. Use a larger calibration block."
        )


def find_sampling(
    kspace: ArrayLike,
    calib: ArrayLike | None = None,
    kernel: ArrayLike | None = None,
    *,
    mask: ArrayLike | None = None,
    circular: ArrayLike = False,
) -> Sampling:
    """Finds the pattern and the calibration block of a scan with its coils last.

    The arguments are those of `analyze`.
    """
    kspace = numeric(kspace, "kspace")
    found = _abi.call_for_bundle(
        "gn_find_sampling",
        kspace=kspace,
        mask=mask,
        calib=calib,
        kernel=kernel,
        circular=circular,
    )
    acquired, index, extent, wraps, counts, offsets, block, spacing, size = found[:9]
    sampling = Sampling(
        *(acquired.astype(bool), index, extent, wraps.astype(bool)),
        offsets=_split(offsets, counts),
        shape=kspace.shape[:-1],
        calibration=tuple(slice(first, first + n) for first, n in block.tolist()),
        spacing=tuple(spacing.tolist()),
        sources=tuple(size.tolist()),
        holes=found[9].item(),
    )
    warn_of_holes(sampling)
    return sampling


def calibrate(
    sampling: Sampling, calib: ArrayLike, regularization: float | None = None
) -> Operator:
    """Fits the kernels by regularised least squares.

    ``calib`` is the separate scan that `find_sampling` saw, or else the scan itself.
    """
    calib = numeric(calib, "calib")
    if calib.ndim != len(sampling.shape) + 1 or any(
        part.stop > length for part, length in zip(sampling.calibration, calib.shape)
    ):
        raise ValueError(
            f"calib is {describe(calib.shape)}, so it is not the scan in which "
            "find_sampling found the calibration block."
        )
    counts = [len(offsets) for offsets in sampling.offsets]
    weights = np.empty((sum(counts), *2 * calib.shape[-1:]), np.complex128)
    if counts:
        _abi.call_with_number(
            "gn_calibrate",
            None if regularization is None else float(regularization),
            calib=calib[sampling.calibration],
            tap_counts=counts,
            offsets=np.concatenate(sampling.offsets),
            weights=weights,
        )
    return Operator(
        *(sampling.acquired, sampling.kernel_index, sampling.extent, sampling.circular),
        kernels=tuple(map(Kernel, sampling.offsets, _split(weights, counts))),
        shape=sampling.shape,
    )


def find_operator(
    reconstruction: Callable[[Array], ArrayLike],
    kspace: ArrayLike,
    *,
    mask: ArrayLike | None = None,
) -> Operator:
    """Finds the kernels of a linear function that fills k-space, by calling it.

    The function takes and returns arrays like ``kspace``, whose coils are last.
    """
    kspace = numeric(kspace, "kspace")
    probe, answer = _abi.create_probe(kspace=kspace, mask=mask), None
    try:
        while True:
            question = np.empty(kspace.shape, complex_type(kspace))
            if _abi.probe_is_done(probe, answer=answer, next=question):
                break
            answer = numeric(reconstruction(question), "The result of reconstruction")
        found = _abi.call_for_bundle("gn_probe_result", probe)
    finally:
        probe.close()
    acquired, index, extent, wraps, counts, offsets, weights = found[:7]
    return Operator(
        *(acquired.astype(bool), index, extent, wraps.astype(bool)),
        kernels=tuple(map(Kernel, _split(offsets, counts), _split(weights, counts))),
        shape=kspace.shape[:-1],
    )
