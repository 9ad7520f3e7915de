"""How many threads the engine uses."""

from . import _abi
from ._types import whole_number


def set_threads(threads: int) -> None:
    """For the whole process. 0 follows CPU affinity, cgroups and OMP_NUM_THREADS."""
    _abi.call_with_number("gn_set_threads", whole_number(threads, "threads", 0))


def simd_level() -> str:
    """The engine build in use: "baseline", "avx2" or "avx512"."""
    return _abi.text("gn_simd_level")
