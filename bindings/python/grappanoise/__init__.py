"""Exact noise and g-factor maps for GRAPPA. Start with `analyze`."""

from . import _abi, compat
from ._abi import get_threads
from ._analysis import analyze, pseudo_replicas
from ._combination import adaptive_weights, combine, rss_weights, sensitivity_weights
from ._maps import Maps, RegionNoise
from ._noise import estimate_noise, estimate_noise_from_kspace
from ._operator import Kernel, Operator, Sampling, calibrate, find_operator
from ._operator import find_sampling
from ._plan import Plan
from ._result import Part, Result
from ._threads import set_threads, simd_level
from ._types import GrappaNoiseWarning

__version__ = _abi.text("gn_version")

__all__ = [
    "GrappaNoiseWarning",
    "Kernel",
    "Maps",
    "Operator",
    "Part",
    "Plan",
    "RegionNoise",
    "Result",
    "Sampling",
    "adaptive_weights",
    "analyze",
    "calibrate",
    "combine",
    "compat",
    "estimate_noise",
    "estimate_noise_from_kspace",
    "find_operator",
    "find_sampling",
    "get_threads",
    "pseudo_replicas",
    "rss_weights",
    "sensitivity_weights",
    "set_threads",
    "simd_level",
]
