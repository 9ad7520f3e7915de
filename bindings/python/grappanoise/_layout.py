"""Between the user's axes and the engine's: k-space axes first, coils last."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._types import Array, Shape, Stored, describe, numeric, whole_numbers


def _axes(values: Any, name: str, count: int) -> Shape:
    axes = whole_numbers(values, name, -(2**31))
    if any(not -count <= axis < count for axis in axes):
        raise ValueError(f"{name} is {values}, but kspace has {count} axes.")
    return tuple(axis % count for axis in axes)


@dataclass(frozen=True)
class Layout(Stored):
    """A *part* is the scan at one index of the batch axes, without singleton axes."""

    shape: Shape
    coil_axis: int
    batch_axes: Shape

    @staticmethod
    def of(shape: Shape, coil_axis: int, batch_axes: int | Sequence[int]) -> "Layout":
        if len(shape) < 2 or 0 in shape:
            raise ValueError(
                f"kspace is {describe(shape)}; it needs k-space axes and a coil axis."
            )
        coil = _axes(coil_axis, "coil_axis", len(shape))
        batch = tuple(sorted(set(_axes(batch_axes, "batch_axes", len(shape)))))
        if len(coil) != 1 or coil[0] in batch:
            raise ValueError("coil_axis must be one axis, and not among batch_axes.")
        layout = Layout(shape, coil[0], batch)
        if not 1 <= len(layout.matrix) <= 3:
            raise ValueError(
                f"kspace is {describe(shape)}, which leaves {len(layout.matrix)} "
                "k-space axes; expected 1, 2 or 3. Name the axes of slices, echoes or "
                "repetitions in batch_axes, and that of the coils in coil_axis."
            )
        return layout

    @property
    def coils(self) -> int:
        return self.shape[self.coil_axis]

    @property
    def other_axes(self) -> list[int]:
        taken = (self.coil_axis, *self.batch_axes)
        return [axis for axis in range(len(self.shape)) if axis not in taken]

    @property
    def kspace_axes(self) -> list[int]:
        return [axis for axis in self.other_axes if self.shape[axis] > 1]

    @property
    def matrix(self) -> Shape:
        return tuple(self.shape[axis] for axis in self.kspace_axes)

    @property
    def batch_shape(self) -> Shape:
        return tuple(self.shape[axis] for axis in self.batch_axes)

    @property
    def part_count(self) -> int:
        return math.prod(self.batch_shape)

    def without_batch(self) -> "Layout":
        kept = sorted((*self.other_axes, self.coil_axis))
        shape = tuple(self.shape[axis] for axis in kept)
        return Layout(shape, kept.index(self.coil_axis), ())

    def per_axis(self, values: Any) -> Any:
        """An option's entries for the k-space axes, if it lists singleton axes too."""
        listed = isinstance(values, (list, tuple)) or np.ndim(values) > 0
        if not listed or len(values) != len(self.other_axes):
            return values
        return [v for v, axis in zip(values, self.other_axes) if self.shape[axis] > 1]

    def split(self, value: Any, name: str, coils: bool = True) -> Iterator[Any]:
        """Each part's view of an array, which may lack batch or singleton axes."""
        if value is None:
            return iter([None] * self.part_count)
        array = self._with_all_axes(numeric(value, name), name, coils)
        last = (self.coil_axis,) if coils else ()
        order = (*self.batch_axes, *self.kspace_axes, *last)
        rest = [axis for axis in range(array.ndim) if axis not in order]
        batch = [array.shape[axis] for axis in self.batch_axes]
        if any(array.shape[axis] != 1 for axis in rest) or any(
            given not in (1, needed) for given, needed in zip(batch, self.batch_shape)
        ):
            raise self._misfit(np.shape(value), name)
        array = array.transpose(*rest, *order)[(0,) * len(rest)]
        array = np.broadcast_to(array, self.batch_shape + array.shape[len(batch) :])
        return (array[index] for index in np.ndindex(self.batch_shape))

    def join(self, parts: Sequence[Array], coils: bool = False) -> Array:
        """The parts' arrays with the user's axes."""
        stacked = parts[0] if len(parts) == 1 else np.stack(parts)
        order = [*self.batch_axes, *self.kspace_axes, *[self.coil_axis] * coils]
        rest = [axis for axis in self.other_axes if axis not in order]
        shape = self.batch_shape + parts[0].shape + (1,) * len(rest)
        return stacked.reshape(shape).transpose(np.argsort(order + rest))

    def join_values(self, values: Sequence[Any]) -> Any:
        """One part's value as it is, or all of them behind the batch axes."""
        if not self.batch_axes:
            return values[0]
        return np.reshape(values, self.batch_shape + np.shape(values[0]))

    def _with_all_axes(self, array: Array, name: str, coils: bool) -> Array:
        every = range(len(self.shape))
        singles = tuple(set(self.other_axes) - set(self.kspace_axes))
        absent = () if coils else (self.coil_axis,)
        for lacking in ((), self.batch_axes, singles, self.batch_axes + singles):
            if array.ndim == len(every) - len(lacking + absent):
                return np.expand_dims(array, lacking + absent)
        if not coils and array.ndim == len(every):
            return np.asarray(array.any(self.coil_axis, keepdims=True))
        along = [
            axis for axis in self.kspace_axes if array.shape == (self.shape[axis],)
        ]
        if not coils and len(along) == 1:
            return np.expand_dims(array, tuple(set(every) - set(along)))
        raise self._misfit(array.shape, name)

    def _misfit(self, shape: Shape, name: str) -> ValueError:
        return ValueError(
            f"{name} is {describe(shape)} and kspace is {describe(self.shape)}. Give "
            f"{name} the axes of kspace, with length 1 where it does not change."
        )
