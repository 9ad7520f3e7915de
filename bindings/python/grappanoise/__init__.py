"""Exact noise and g-factor maps for GRAPPA. Start with `analyze`."""

from . import _abi, compat
from ._abi import get_threads
from ._analysis import analyze, pseudo_replicas
from ._combination import adaptive_weights, combine, rss_weights, sensitivity_weights
from ._files import Outcome, process_files
from ._formats.reading import load
from ._maps import Maps, RegionNoise
from ._noise import estimate_noise, estimate_noise_from_kspace
from ._operator import Kernel, Operator, Sampling, calibrate, find_operator
from ._operator import find_sampling
from ._plan import Plan
from ._protocols import Comparison, compare_protocols
from ._result import Part, Result
from ._scan import Scan
from ._threads import set_threads, simd_level
from ._types import GrappaNoiseWarning

__version__ = _abi.text("gn_version")

__all__ = [
    "Comparison",
    "GrappaNoiseWarning",
    "Kernel",
    "Maps",
    "Operator",
    "Outcome",
    "Part",
    "Plan",
    "RegionNoise",
    "Result",
    "Sampling",
    "Scan",
    "adaptive_weights",
    "analyze",
    "calibrate",
    "combine",
    "compare_protocols",
    "compat",
    "estimate_noise",
    "estimate_noise_from_kspace",
    "find_operator",
    "find_sampling",
    "get_threads",
    "load",
    "process_files",
    "pseudo_replicas",
    "rss_weights",
    "sensitivity_weights",
    "set_threads",
    "simd_level",
]
