"""From a scan to the linear operator that fills it."""

import contextlib
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .abi import Each, call
from .types import Array, Shape, Stored, describe, numeric, warn


class Kernel(NamedTuple):
    """Fills a target t with the sum of ``weights[tap] @ kspace[t + offsets[tap]]``.

    Attributes:
        offsets: Taps x axes.
        weights: Taps x target coils x source coils.
    """

    offsets: Array
    weights: Array

    def __repr__(self) -> str:
        shapes = [describe(np.shape(array)) for array in self]
        return "Kernel(offsets {}, weights {})".format(*shapes)


@dataclass(frozen=True, eq=False, repr=False)
class _Pattern(Stored):
    acquired: Array
    kernel_index: Array
    extent: Array
    circular: Array


@dataclass(frozen=True, eq=False, repr=False)
class Operator(_Pattern):
    """A fixed GRAPPA reconstruction: its kernels, and `Plan.set_pattern`'s arrays.

    Attributes:
        kernels: The kernels, which ``kernel_index`` numbers.
        shape: The k-space matrix.
        mixing: Target coils x source coils, or None for the identity. A kept sample
            goes through it, and so does the fully sampled scan that g is measured by.
        acquired: True where a sample was acquired.
        kernel_index: The kernel that fills each position, or -1.
        extent: For each axis, the first index and the count of the part that is used.
        circular: For each axis, whether sources wrap around the edge.
    """

    kernels: tuple[Kernel, ...]
    shape: Shape
    mixing: Array | None = None

    def __repr__(self) -> str:
        return f"Operator(k-space {describe(self.shape)}, {len(self.kernels)} kernels)"


@dataclass(frozen=True, eq=False, repr=False)
class Sampling(_Pattern):
    """How a scan was sampled, and the source offsets of the kernels that fill it.

    Attributes:
        offsets: For each kernel, taps x axes.
        shape: The k-space matrix.
        calibration: The index of the calibration block.
        spacing: The distance of the acquired lines along each axis.
        sources: The size of the kernels along each axis.
        holes: The number of missing samples that no kernel reaches.
        regular: Whether the lines form a lattice. If not, ``spacing`` is their median.
        acquired: True where a sample was acquired.
        kernel_index: The kernel that fills each position, or -1.
        extent: For each axis, the first index and the count of the part that is used.
        circular: For each axis, whether sources wrap around the edge.
    """

    offsets: tuple[Array, ...]
    shape: Shape
    calibration: tuple[slice, ...]
    spacing: Shape
    sources: Shape
    holes: int
    regular: bool = True

    def __repr__(self) -> str:
        spacing = f"spacing {describe(self.spacing)}" if self.regular else "irregular"
        block = self._facts()["calibration"]
        return (
            f"Sampling(k-space {describe(self.shape)}, {spacing}, calibration "
            f"{describe(block)}, sources {describe(self.sources)}, {self.holes} holes)"
        )

    def _facts(self) -> dict[str, Any]:
        """What a result's description says of it."""
        facts = {
            n: getattr(self, n) for n in ("spacing", "regular", "sources", "holes")
        }
        block = tuple(along.stop - along.start for along in self.calibration)
        return {**facts, "calibration": block}


def _split(taps: Array, tap_counts: Array) -> tuple[Array, ...]:
    stops = list(itertools.accumulate(tap_counts.tolist()))
    return tuple(taps[start:stop] for start, stop in zip([0, *stops], stops))


def operator_from(found: dict[str, Any]) -> Operator:
    fields = dict(found)
    counts = fields.pop("tap_counts")
    taps = [_split(fields.pop(name), counts) for name in Kernel._fields]
    return Operator(kernels=tuple(map(Kernel, *taps)), **fields)


def sampling_from(found: dict[str, Any]) -> Sampling:
    offsets = _split(found.pop("offsets"), found.pop("tap_counts"))
    block = tuple(
        slice(first, first + n) for first, n in found.pop("calibration").tolist()
    )
    return Sampling(offsets=offsets, calibration=block, **found)


def kernel_arrays(kernels: Iterable[Any]) -> dict[str, Any]:
    pairs = list(kernels)
    offsets, weights = (Each(pair[index] for pair in pairs) for index in (0, 1))
    return dict(tap_counts=None, offsets=offsets, weights=weights, mixing=None)


def operator_arrays(operator: Operator) -> dict[str, Any]:
    fields = dict(vars(operator))
    return {**kernel_arrays(fields.pop("kernels")), **fields}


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
    found = call("find_sampling", **locals())
    warn(found["warnings"])
    return sampling_from(found["sampling"])


def calibrate(
    sampling: Sampling, calib: ArrayLike, regularization: float | None = None
) -> Operator:
    """Fits the kernels by regularised least squares.

    ``calib`` is the separate scan that `find_sampling` saw, or else the scan itself.
    """
    block = Each(range(along.start, along.stop) for along in sampling.calibration)
    given = {**vars(sampling), "offsets": Each(sampling.offsets), "calibration": block}
    return operator_from(
        call("calibrate", sampling=given, calib=calib, regularization=regularization)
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
    with contextlib.closing(call("probe_create", kspace=kspace, mask=mask)) as probe:
        argument = call("probe_step", probe=probe)
        while argument is not None:
            answer = numeric(reconstruction(argument), "The result of reconstruction")
            argument = call("probe_step", probe=probe, answer=answer)
        return operator_from(call("probe_operator", probe=probe))
