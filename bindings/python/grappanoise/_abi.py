"""The calls of grappanoise.h. No other module uses ctypes."""

import ctypes
import os
import sys
import threading
import weakref
from collections.abc import Generator, Mapping, Sequence
from ctypes import POINTER, byref, c_char_p, c_double, c_int32, c_int64, c_uint32
from ctypes import c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from ._types import Array, Shape, numeric

ABI_VERSION = 1
_MAX_RANK = 8
_DTYPES = [np.dtype(code) for code in ("u1", "i4", "i8", "f4", "f8", "c8", "c16")]
_TYPE_NUMBERS = {dtype: number for number, dtype in enumerate(_DTYPES, 1)}
_ERRORS = {1: ValueError, 2: TypeError, 3: ValueError, 4: ValueError, 5: MemoryError}
_CANCELLED = 6
_KeepGoing = ctypes.CFUNCTYPE(c_int32, c_void_p)

MAP_NAMES = ("var_real", "var_imag", "cov_real_imag", "noise_std", "g_factor")


class _Array(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("type", c_int32),
        ("rank", c_int32),
        ("reserved", c_int32),
        ("data", c_void_p),
        ("bytes", c_int64),
        ("offset", c_int64),
        ("shape", c_int64 * _MAX_RANK),
        ("strides", c_int64 * _MAX_RANK),
    ]


class _Grid(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("rank", c_int32),
        ("coils", c_int32),
        ("shape", c_int32 * 3),
        ("padded_shape", c_int32 * 3),
        ("image_shape", c_int32 * 3),
        ("filters", POINTER(_Array) * 3),
    ]


class _Maps(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("method", c_int32),
        ("outputs", POINTER(_Array) * len(MAP_NAMES)),
    ]


class _Host(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("index_base", c_int32),
        ("keep_going", _KeepGoing),
        ("context", c_void_p),
    ]


def _load() -> ctypes.CDLL:
    names = {"win32": "grappanoise.dll", "darwin": "libgrappanoise.dylib"}
    path = Path(__file__).parent / "lib" / names.get(sys.platform, "libgrappanoise.so")
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise ImportError(
            f"grappanoise could not load its library: {error}. Install the wheel for "
            "this platform, or run ./build.sh native in the source folder."
        ) from error
    if library.gn_abi_version() != ABI_VERSION:
        raise ImportError(
            f"{path} has ABI version {library.gn_abi_version()}, but this package "
            f"needs {ABI_VERSION}. Install grappanoise again."
        )
    for name in ("gn_version", "gn_last_error", "gn_simd_level"):
        getattr(library, name).restype = c_char_p
    return library


_library = _load()


def text(function: str) -> str:
    return str(getattr(_library, function)().decode(errors="replace"))


def _describe(value: Any, name: str) -> Any:
    """A pointer to a gn_array that keeps its data alive; None stays NULL."""
    if value is None:
        return None
    array = numeric(value, name)
    if array.dtype == np.bool_:
        array = array.view(np.uint8)
    elif array.dtype not in _TYPE_NUMBERS or not array.flags.aligned:
        array = array.astype(np.complex128 if array.dtype.kind == "c" else np.float64)
    if array.ndim > _MAX_RANK:
        raise ValueError(f"{name} has {array.ndim} axes; the limit is {_MAX_RANK}.")
    below, above = 0, array.itemsize if array.size else 0
    for length, stride in zip(array.shape, array.strides) if array.size else ():
        if stride < 0:
            below -= (length - 1) * stride
        else:
            above += (length - 1) * stride
    header = (ctypes.sizeof(_Array), _TYPE_NUMBERS[array.dtype], array.ndim, 0)
    memory = (array.ctypes.data - below, below + above, below)
    described = _Array(*header, *memory, array.shape, array.strides)
    described.owner = array
    return ctypes.pointer(described)


def _signal_watcher(raised: list[BaseException]) -> Generator[int, Any, None]:
    # Python runs signal handlers when this resumes. In a plain callback they could
    # run before its try block, and their exception would be lost.
    while True:
        try:
            while True:
                yield int(not raised)
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error)


def _invoke(function: str, *arguments: Any) -> None:
    raised: list[BaseException] = []
    try:
        if threading.current_thread() is threading.main_thread():
            watcher = _signal_watcher(raised)
            next(watcher)
            host = _Host(ctypes.sizeof(_Host), 0, _KeepGoing(watcher.send))
            _library.gn_set_host(byref(host))
        status = 0 if raised else getattr(_library, function)(*arguments)
    finally:
        _library.gn_set_host(None)
    if raised or status == _CANCELLED:
        raise raised.pop() if raised else KeyboardInterrupt()
    if status:
        raise _ERRORS.get(status, RuntimeError)(text("gn_last_error"))


class Handle:
    """Owns a plan, probe or bundle. A forked child cannot use its parent's."""

    def __init__(self, kind: str, function: str, *arguments: Any) -> None:
        self._as_parameter_ = number = c_uint64()
        self.process = os.getpid()
        self.close = weakref.finalize(self, self._destroy, kind, number, self.process)
        self.close.atexit = False
        _invoke(function, *arguments, byref(number))

    @staticmethod
    def _destroy(kind: str, number: c_uint64, process: int) -> None:
        if number.value and process == os.getpid():
            getattr(_library, f"gn_{kind}_destroy")(number)


def _pointers(arrays: Mapping[str, Any]) -> list[Any]:
    return [_describe(value, name) for name, value in arrays.items()]


def call(function: str, *handle: Handle, **arrays: Any) -> None:
    """Calls a function whose arguments are arrays, in the header's order."""
    _invoke(function, *handle, *_pointers(arrays))


def call_with_number(function: str, number: int | float | None, **arrays: Any) -> None:
    """The same, for a last argument that is an int32 or an optional double."""
    last = byref(c_double(number)) if isinstance(number, float) else number
    _invoke(function, *_pointers(arrays), last)


def get_threads() -> int:
    """The number of threads that a computation uses."""
    threads = c_int32()
    _invoke("gn_get_threads", byref(threads))
    return threads.value


def create_plan(
    coils: int, shapes: Sequence[Shape], filters: Sequence[Array | None]
) -> Handle:
    gains = tuple(_describe(gain, "kspace_filter") for gain in filters)
    grid = _Grid(ctypes.sizeof(_Grid), len(shapes[0]), coils, *shapes, gains)
    return Handle("plan", "gn_plan_create", byref(grid))


def acceleration(plan: Handle) -> float:
    r_eff = c_double()
    _invoke("gn_plan_acceleration", plan, byref(r_eff))
    return r_eff.value


def compute_maps(
    function: str, plan: Handle, method: int, maps: Mapping[str, Array], **arrays: Any
) -> None:
    outputs = tuple(_describe(maps.get(name), name) for name in MAP_NAMES)
    wanted = _Maps(ctypes.sizeof(_Maps), method, outputs)
    _invoke(function, plan, *_pointers(arrays), byref(wanted))


def create_probe(**arrays: Any) -> Handle:
    return Handle("probe", "gn_probe_create", *_pointers(arrays))


def probe_is_done(probe: Handle, **arrays: Any) -> bool:
    done = c_int32()
    _invoke("gn_probe_step", probe, *_pointers(arrays), byref(done))
    return bool(done.value)


def _unpack(function: str, *arguments: Any) -> list[Array]:
    bundle, size, arrays = Handle("bundle", function, *arguments), c_int32(), []
    _invoke("gn_bundle_size", bundle, byref(size))
    for index in range(size.value):
        member = _Array(ctypes.sizeof(_Array))
        _invoke("gn_bundle_get", bundle, index, byref(member))
        array = np.empty(member.shape[: member.rank], _DTYPES[member.type - 1], "F")
        ctypes.memmove(array.ctypes.data, member.data, member.bytes)
        arrays.append(array)
    bundle.close()
    return arrays


def call_for_bundle(function: str, *handle: Handle, **arrays: Any) -> list[Array]:
    return _unpack(function, *handle, *_pointers(arrays))


def call_toolbox(name: str, /, **arrays: Any) -> list[Array]:
    given = [_describe(numeric(value, key), key) for key, value in arrays.items()]
    pointers = (POINTER(_Array) * len(given))(*given)
    return _unpack("gn_toolbox_call", name.encode(), len(given), pointers)
