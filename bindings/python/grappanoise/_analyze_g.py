"""Written by build/generate_options.py from options.ini. Do not edit."""

# fmt: off
import functools
import inspect
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, Literal, ParamSpec

from numpy.typing import ArrayLike

from ._core.operator import Operator
from ._core.types import Array
from ._files.scan import Scan
from ._results.analysis import run_analysis
from ._results.result import Result

Off = Literal["none"]
Options = ParamSpec("Options")


def _collecting(declared: Callable[Options, Result]) -> Callable[Options, Result]:
    """Passes on only the options that were given, as defaults would hide a file's."""
    signature = inspect.signature(declared)
    positional = inspect.getfullargspec(declared).args

    @functools.wraps(declared)
    def collect(*arguments: Options.args, **keywords: Options.kwargs) -> Result:
        given: dict[str, Any] = dict(zip(positional, arguments), **keywords)
        is_complete = len(given) == len(arguments) + len(keywords) and "kspace" in given
        if not (is_complete and given.keys() <= signature.parameters.keys()):
            # It is slow, but words the error as for any function.
            signature.bind(*arguments, **keywords)
        kspace = given.pop("kspace")
        if isinstance(kspace, Scan):
            return kspace.analyze(**given)
        return run_analysis(kspace, given)

    return collect


@_collecting
def analyze(
    kspace: ArrayLike | Scan,
    calib: ArrayLike | Scan | None = None,
    noise: ArrayLike | None = None,
    noise_cov: ArrayLike | None = None,
    kernel: ArrayLike | None = None,
    coil_axis: int | Off = -1,
    combine: str | ArrayLike = "adaptive",
    *,
    mask: ArrayLike | None = None,
    sensitivities: ArrayLike | None = None,
    reconstruction: str | Callable[[Array], ArrayLike] | Operator | None = None,
    regularization: float | Off | None = None,
    circular: ArrayLike = False,
    pseudo_cov: ArrayLike | None = None,
    repeats: ArrayLike | None = None,
    dwell_time: float | Off | None = None,
    noise_dwell_time: float | Off | None = None,
    noise_bandwidth: float | Off = 1.0,
    kspace_filter: Sequence[ArrayLike | None] | None = None,
    padded_shape: Sequence[int] | Off | None = None,
    image_shape: Sequence[int] | Off | None = None,
    method: str = "exact",
    batch_axes: int | Sequence[int] | Off = (),
    executor: Executor | None = None,
    progress: bool | None = None,
    image_axes: int | Sequence[int] | Off = (),
    slices: ArrayLike | None = None,
    slice_shifts: ArrayLike | None = None,
    slice_method: str = "split",
    slice_kernel: ArrayLike | None = None,
    odd_even: bool = False,
    prewhiten: bool = False,
    virtual_coils: ArrayLike | None = None,
    averages: ArrayLike | None = None,
    series_axis: int | Off | None = None,
    noise_profile: ArrayLike | None = None,
    readout_axis: int | Off | None = None,
    ramp_sampling: ArrayLike | None = None,
    readout_positions: ArrayLike | None = None,
    readout_matrices: ArrayLike | None = None,
    reversed_lines: ArrayLike | None = None,
    navigators: ArrayLike | None = None,
    calib_reversed_lines: ArrayLike | None = None,
    calib_navigators: ArrayLike | None = None,
    partial_fourier: str = "zero_fill",
    replicas: int | None = None,
    seed: int | None = None,
) -> Result:
    """Reconstructs an undersampled scan, and computes its noise, g and SNR maps.

    The maps are exact for the image that the result holds. Unless you give your own
    ``reconstruction``, that is GrappaNoise's GRAPPA, and a scanner's will differ.

    Args:
        kspace: The scan; zero where nothing was acquired. Or what ``load`` returns,
            whose options hold unless you give others, or switch them off with
            ``"none"``.
        calib: A separate reference (ACS) scan, with the axes of ``kspace``. Embedded
            ACS lines are found in ``kspace`` itself. For a loaded scan, it may be
            another loaded scan.
        noise: The samples of a noise scan, with one axis for the coils.
        noise_cov: The coils' noise covariance, ``E[n n^H]`` of one k-space sample.
            Without this, ``noise`` or ``repeats``, it is estimated from the scan.
        kernel: The size of the GRAPPA kernel along each undersampled axis, then along
            each other one. 2 by 5 means 2 acquired lines by 5 readout samples.
        coil_axis: The axis of the coils; by default the last.
        combine: How the coils are combined: ``"adaptive"`` (Walsh's method), ``"rss"``
            (the root sum of squares), or weights with the axes of ``kspace``.
        mask: True where a sample was acquired, if the zeros do not tell.
        sensitivities: Coil maps to combine with, in place of ``combine``. SENSE
            estimates them unless they are given.
        reconstruction: In place of GRAPPA: ``"sense"``, your own linear function that
            fills k-space, or the ``operator`` of an earlier result. With the ``method``
            ``"replicas"``, the function need not be linear, and may return the image.
        regularization: Tikhonov's weight, which trades noise for aliasing. GRAPPA's is
            relative to the mean energy of the calibration data, and 0.005 by default.
            SENSE's is relative to the mean energy of the whitened sensitivities, and 0
            by default.
        circular: Whether kernels wrap around the edge; one flag, or one per axis.
        pseudo_cov: The pseudo-covariance ``E[n n^T]``, given beside ``noise_cov``.
        repeats: Repeated scans to measure the noise from. Their axes are the
            repetitions, and then those of ``kspace``.
        dwell_time: The scan's dwell time, in the unit of ``noise_dwell_time``. Files
            give both in microseconds. Alone, it scales nothing.
        noise_dwell_time: The dwell time of the scan behind ``noise`` or ``noise_cov``.
        noise_bandwidth: The receiver's relative noise bandwidth; Siemens has 0.793.
        kspace_filter: For each k-space axis None, or gains for the filled k-space.
        padded_shape: K-space is zero-filled to this size before the FFT.
        image_shape: The central part of the image that is kept, as for readout
            oversampling.
        method: The maps are ``"exact"``, Breuer's approximation ``"image_space"``, or
            the Monte Carlo estimate ``"replicas"``, which takes any function as
            ``reconstruction``.
        batch_axes: Axes of slices, echoes or repetitions, each analysed alone.
        executor: Runs those analyses; any ``concurrent.futures.Executor``.
        progress: Whether to show a bar; by default only on a terminal.
        image_axes: Axes along which ``kspace`` and ``calib`` are already transformed.
        slices: For multiband (SMS), the unshifted single-band scans of the slices:
            slices, then the axes of ``kspace``. The result gains that first axis.
        slice_shifts: For each slice a row with its shift along each k-space axis, in
            fields of view: its sample ``i``, counted from 0, was multiplied by
            ``exp(-2j pi shift (i - floor(n / 2)))``.
        slice_method: Slices are separated by ``"split"`` (split-slice GRAPPA) or by
            ``"plain"`` slice-GRAPPA.
        slice_kernel: Like ``kernel``, for separating the slices.
        odd_even: Whether odd and even lines have slice kernels of their own.
        prewhiten: Whether to calibrate and combine in coils with white noise, as
            scanners do.
        virtual_coils: The number of coils to compress to, or a compression matrix with
            a column for each coil.
        averages: For each sample, how many acquisitions it is the mean of.
        series_axis: Repetitions that share the kernels and weights of the first with
            signal, as in fMRI. ``image`` and ``snr`` hold them all, and the other maps
            have length 1 on that axis.
        noise_profile: The factor of the noise's covariance at each position of the
            readout's whole field of view, with length 1 along the other axes.
        readout_axis: For raw EPI, the axis of the readout, along which each line is in
            the order of increasing k. The next seven options need it.
        ramp_sampling: Ramp up, flat top, ramp down, the first sample's delay and the
            ADC's duration, in one unit.
        readout_positions: In place of ``ramp_sampling``, the k of each sample, in steps
            of the grid from its centre; or two rows, for forward and for reversed
            lines.
        readout_matrices: In place of ``ramp_sampling``, your own regridding, as
            Cartesian by raw samples; or a stack of two, for forward and for reversed
            lines.
        reversed_lines: Like ``mask``: true where a line was read backwards.
        navigators: The axes of ``kspace``, with two lines: the mean of the forward and
            of the reversed navigators. They correct the Nyquist ghost.
        calib_reversed_lines: Like ``reversed_lines``, for ``calib`` or ``slices``, if
            that is raw EPI.
        calib_navigators: That reference's own navigators. By default it takes the
            scan's phase.
        partial_fourier: What partial Fourier left out stays zero with ``"zero_fill"``.
            ``"homodyne"`` restores the resolution along that axis, and gives a real
            image.
        replicas: The number of replicas; 100 by default. Four times as many halve the
            Monte Carlo error.
        seed: The seed of the replicas' noise; 0 by default.
    """
    raise AssertionError("The decorator takes every call.")
