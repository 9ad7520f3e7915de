"""What all modules share: array types, the warning class and versioned pickles."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]

STORAGE_FORMAT = 1


class GrappaNoiseWarning(UserWarning):
    """The result was computed, but may not be the one that was meant."""


def warn(message: str) -> None:
    warnings.warn(message, GrappaNoiseWarning, stacklevel=3)


def numeric(value: Any, name: str) -> Array:
    """The value as an array of numbers, without a copy if it is one."""
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        value = np.where(value.mask, np.nan, value.data)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array.") from error
    if array.dtype.kind not in "biufc":
        kind = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"{name} must be an array of numbers, not {kind}.")
    return array


def whole_numbers(values: Any, name: str, lowest: int = 1) -> Shape:
    array = numeric(values, name).ravel()
    if array.dtype.kind == "c" or not np.all(
        (array >= lowest) & (array < 2**31) & (array == np.round(array))
    ):
        raise ValueError(
            f"{name} is {array.tolist()}; expected whole numbers "
            f"from {lowest} to {2**31 - 1}."
        )
    return tuple(int(value) for value in array)


def whole_number(value: Any, name: str, lowest: int = 1) -> int:
    values = whole_numbers(value, name, lowest)
    if len(values) != 1:
        raise ValueError(f"{name} must be one number, not {len(values)}.")
    return values[0]


def complex_type(array: Array) -> "np.dtype[Any]":
    """Single-precision data stays single."""
    single = array.dtype.char in "fF"
    return np.dtype(np.complex64 if single else np.complex128)


def describe(shape: Shape) -> str:
    return "x".join(map(str, shape)) or "a scalar"


class Stored:
    """Pickles the attributes together with the number of their format."""

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: v for name, v in vars(self).items() if name != "_handle"}
        return {"format": STORAGE_FORMAT, "attributes": kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > STORAGE_FORMAT:
            raise ValueError(
                f"This {type(self).__name__} was saved in format {state['format']} "
                "by a later release. Upgrade grappanoise to open it."
            )
        vars(self).update(state["attributes"])
