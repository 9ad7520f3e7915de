"""The functions of the MATLAB toolbox of Rabanillo-Viloria et al., for NumPy.

Arrays are (line, readout, coil) and indices start at 1. Arguments may be what
`scipy.io.loadmat` returns. A function with several outputs returns them all as a
tuple; ``nargout=1`` returns the first alone.
"""

from ._kernels import ajusta_coef, coef_conv, coef_x
from ._noise import CCov, CXfromK, GammaCov, NoiseGRAPPA_KSpace, NoiseGRAPPA_XSpace
from ._noise import Remove_B0Drift, myCrossCov
from ._reconstruction import Grappa_CircConv, WalshFilter, cgsolv, circconv2d
from ._reconstruction import coilCombine_SingleSlice, recongrappa_multik
from ._reconstruction import sensitivity_map
from ._transforms import k2x, vec, x2k

__all__ = [
    "CCov",
    "CXfromK",
    "GammaCov",
    "Grappa_CircConv",
    "NoiseGRAPPA_KSpace",
    "NoiseGRAPPA_XSpace",
    "Remove_B0Drift",
    "WalshFilter",
    "ajusta_coef",
    "cgsolv",
    "circconv2d",
    "coef_conv",
    "coef_x",
    "coilCombine_SingleSlice",
    "k2x",
    "myCrossCov",
    "recongrappa_multik",
    "sensitivity_map",
    "vec",
    "x2k",
]
