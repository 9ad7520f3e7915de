"""The calls of binding.h. No other module uses ctypes."""

import contextlib
import ctypes
import os
import sys
import threading
import weakref
from collections.abc import Generator
from ctypes import POINTER, c_char_p, c_int32, c_int64, c_uint32, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from .types import Array, numeric

_AXES = 32
_NOTHING, _ARRAY, _FLAGS, _NUMBERS, _TEXT, _HANDLE, _LIST, _GROUP = range(8)
_DTYPES = [np.dtype(code) for code in ("?", "i4", "i8", "f4", "f8", "c8", "c16")]
_SCALARS = [ctypes.c_bool, c_int32, c_int64, ctypes.c_float, ctypes.c_double]
_TYPESTRS = ["|u1", *(dtype.str for dtype in _DTYPES[1:])]
_TYPES = {dtype: number for number, dtype in enumerate(_DTYPES, 1)}
_ERRORS = {1: ValueError, 2: TypeError, 3: ValueError, 4: ValueError, 5: MemoryError}
_CANCELLED = 6
_KeepGoing = ctypes.CFUNCTYPE(c_int32, c_void_p)


class Value(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("form", c_int32),
        ("type", c_int32),
        ("rank", c_int64),
        ("data", c_void_p),
        ("block", c_void_p),
        ("shape", c_int64 * _AXES),
        ("strides", c_int64 * _AXES),
    ]


class Host(ctypes.Structure):
    _fields_ = [
        ("struct_size", c_uint32),
        ("index_base", c_int32),
        ("keep_going", _KeepGoing),
        ("context", c_void_p),
    ]


# A test holds these and the structs against the headers.
SIGNATURES: dict[str, list[Any]] = {
    "gn_version": [c_char_p],
    "gn_last_error": [c_char_p],
    "gn_simd_level": [c_char_p],
    "gn_set_threads": [c_int32, c_int32],
    "gn_get_threads": [c_int32, POINTER(c_int32)],
    "gn_set_host": [c_int32, POINTER(Host)],
    "gn_binding_call": [c_int32, c_char_p, POINTER(Value), POINTER(Value)],
    "gn_binding_release": [c_int32, POINTER(Value)],
}


def _load() -> ctypes.CDLL:
    names = {"win32": "grappanoise.dll", "darwin": "libgrappanoise.dylib"}
    path = (
        Path(__file__).parents[1] / "lib" / names.get(sys.platform, "libgrappanoise.so")
    )
    try:
        library = ctypes.CDLL(str(path))
        for name, types in SIGNATURES.items():
            function = getattr(library, name)
            function.restype, *function.argtypes = types
    except (OSError, AttributeError) as error:
        raise ImportError(
            f"grappanoise could not load its library: {error}. Install the wheel for "
            "this platform, or run ./build.sh native in the source folder."
        ) from error
    return library


_library = _load()


class Each(list[Any]):
    """A list of separate values, where a plain list would be one array."""


class Handle:
    """Owns an object in the engine. A forked child cannot use its parent's."""

    def __init__(self, number: Array) -> None:
        self.number, self.lock = number, threading.Lock()
        self.close = weakref.finalize(self, self._destroy, number, os.getpid())
        self.close.atexit = False

    @staticmethod
    def _destroy(number: Array, process: int) -> None:
        if process == os.getpid():
            # An interrupted call may have released it already.
            with contextlib.suppress(ValueError):
                call("release", handle=number)


class Prepared:
    """Separate values that many calls take, and that are described only once."""

    def __init__(self, values: Each) -> None:
        self.node, self.alive, self.process = Value(), list[Any](), os.getpid()
        _describe(self.node, values, "", self.alive)


class _Memory:
    """Lends NumPy a result's memory, or that of the argument that it views."""

    def __init__(self, node: Value) -> None:
        self.__array_interface__ = {
            "version": 3,
            "data": (node.data, False),
            "typestr": _TYPESTRS[node.type - 1],
            "shape": tuple(node.shape[: node.rank]),
            "strides": tuple(node.strides[: node.rank]),
        }
        self.viewed: list[Array] = []
        owned, node.block = Value(block=node.block), None
        weakref.finalize(self, _library.gn_binding_release, owned).atexit = False


def _new_children(node: Value, form: int, count: int, alive: list[Any]) -> Any:
    children = (Value * count)()
    node.form, node.shape[0], node.data = form, count, ctypes.addressof(children)
    alive.append(children)
    return children


def _describe(node: Value, value: Any, name: str, alive: list[Any]) -> None:
    if isinstance(value, dict):
        children = _new_children(node, _GROUP, len(value), alive)
        for child, (key, entry) in zip(children, value.items()):
            child.name = key.encode()
            _describe(child, entry, key, alive)
    elif isinstance(value, Each):
        for child, entry in zip(_new_children(node, _LIST, len(value), alive), value):
            _describe(child, entry, name, alive)
    elif isinstance(value, Prepared):
        node.form, node.shape[0] = _LIST, value.node.shape[0]
        node.data = value.node.data
        alive.extend(value.alive)
    elif isinstance(value, str):
        alive.append(ctypes.create_string_buffer(value.encode(errors="replace")))
        node.form, node.data = _TEXT, ctypes.addressof(alive[-1])
    elif value is not None:
        array = value.number if isinstance(value, Handle) else numeric(value, name)
        if array.dtype not in _TYPES:
            array = array.astype(complex if array.dtype.kind == "c" else float)
        # Dask, for one, hands over arrays at any address.
        array = array if array.flags.aligned else array.copy("K")
        node.form, node.type = _ARRAY, _TYPES[array.dtype]
        node.rank, node.data = array.ndim, array.ctypes.data
        node.shape, node.strides = array.shape, array.strides
        alive.append(array)


def _children(node: Value) -> list[Value]:
    has_children = node.form in (_LIST, _GROUP)
    return list((Value * node.shape[0]).from_address(node.data)) if has_children else []


def _handle(node: Value) -> Handle:
    return Handle(np.array(c_int64.from_address(node.data).value))


def _close_handles(node: Value) -> None:
    if node.form == _HANDLE:
        _handle(node).close()
    for child in _children(node):
        _close_handles(child)


def _numbers(node: Value, count: int) -> Any:
    if node.type <= len(_SCALARS):
        return (_SCALARS[node.type - 1] * count).from_address(node.data)
    dtype = _DTYPES[node.type - 1]
    stored = ctypes.string_at(node.data, count * dtype.itemsize)
    return np.frombuffer(stored, dtype).tolist()


def _unpack(node: Value, arguments: list[Any]) -> Any:
    form = node.form
    if form == _NOTHING:
        return None
    if form == _GROUP:
        children = _children(node)
        return {child.name.decode(): _unpack(child, arguments) for child in children}
    if form == _LIST:
        return Each([_unpack(child, arguments) for child in _children(node)])
    if form == _TEXT:
        return ctypes.string_at(node.data).decode()
    if form == _HANDLE:
        return _handle(node)
    if node.rank == 0:
        return _numbers(node, 1)[0]
    if form == _NUMBERS:
        return tuple(_numbers(node, node.shape[0]))
    is_view, memory = not node.block, _Memory(node)
    array = np.asarray(memory)
    if is_view:
        arrays = (each for each in arguments if isinstance(each, np.ndarray))
        memory.viewed = [each for each in arrays if np.may_share_memory(array, each)]
    return array.view(bool) if form == _FLAGS else array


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


def invoke(function: str, *arguments: Any) -> None:
    raised: list[BaseException] = []
    try:
        if threading.current_thread() is threading.main_thread():
            watcher = _signal_watcher(raised)
            next(watcher)
            host = Host(ctypes.sizeof(Host), 0, _KeepGoing(watcher.send))
            _library.gn_set_host(host)
        status = 0 if raised else getattr(_library, function)(*arguments)
    finally:
        _library.gn_set_host(None)
    if raised or status == _CANCELLED:
        raise raised.pop() if raised else KeyboardInterrupt()
    if status:
        raise _ERRORS.get(status, RuntimeError)(text("gn_last_error"))


def text(function: str) -> str:
    return str(getattr(_library, function)().decode(errors="replace"))


def call(function: str, /, **arguments: Any) -> Any:
    """Runs a function of BindingCalls.cs. No array is copied, in or out."""
    given, result, alive = Value(), Value(), list[Any]()
    _describe(given, arguments, "", alive)
    try:
        invoke("gn_binding_call", function.encode(), given, result)
        return _unpack(result, alive)
    except BaseException:
        # Ctrl-C can arrive when the engine has just opened a file or made a plan.
        _close_handles(result)
        raise
    finally:
        if result.form:
            _library.gn_binding_release(result)


def call_toolbox(name: str, /, **arrays: Any) -> list[Array]:
    in_order = Each([numeric(value, key) for key, value in arrays.items()])
    return list(call("toolbox", name=name, arrays=in_order))


def get_threads() -> int:
    """The number of threads that a computation uses."""
    threads = c_int32()
    invoke("gn_get_threads", threads)
    return threads.value
