"""The multiply-adds that each job's algorithm needs, whatever the code is like.

Counts are in double precision, so one in single precision counts half. A complex
multiply-add is four, or three in a matrix product. Edges, checks and the traffic to
memory are left out.
"""

import math

from jobs import CALIBRATION_LINES, USUAL_STD, CoilReport, Command, Job, Multiband
from jobs import Replicas, Search, Series, Single

IN_PRODUCT = 3
SLICE_KERNEL = 5
# The noise estimate fits this many unknowns to at most this many samples, and its
# check fits them to half as many. The confirmation of a covariance is a smaller fit.
NOISE_UNKNOWNS, NOISE_SAMPLES = 200, 2000
CONFIRMING_TAPS, CONFIRMING_SAMPLES = 12, 1200
SEARCHED_KERNELS = [(2, 3), (2, 5), (2, 7), (4, 5)]
SEARCHED_REGULARIZATIONS = 3


def _solve(unknowns: int, targets: int) -> float:
    return IN_PRODUCT * (unknowns**3 / 6 + unknowns**2 * targets)


def _noise(scan: Single) -> float:
    """It uses the outer half of the evenly spaced lines."""
    coils = scan.coils
    precision = 0.5 if scan.dtype == "complex64" else 1

    def fit(unknowns: int, samples: float) -> float:
        products = IN_PRODUCT * (unknowns + coils) ** 2 / 2 * samples
        return precision * products + _solve(unknowns, coils)

    if scan.has_covariance:
        return fit(CONFIRMING_TAPS * min(coils, 10), CONFIRMING_SAMPLES)
    outer = min(NOISE_SAMPLES, math.prod(scan.shape) / scan.acceleration / 2)
    residual = precision * IN_PRODUCT * NOISE_UNKNOWNS * coils * outer / 2
    check = fit(NOISE_UNKNOWNS, NOISE_SAMPLES / 2) + residual
    return fit(NOISE_UNKNOWNS, outer) + check


def map_at_pixels(pixels: int, coils: int, longest_lag: int) -> float:
    """Four pixels share their cosines and sines. Each then takes two forms."""
    return (2 * longest_lag / 4 + 4) * coils**2 * pixels


def _map(pixels: int, coils: int, longest_lag: int, feeds: int) -> float:
    lag_sums = IN_PRODUCT * feeds * (feeds + 1) / 2 * coils**3
    return map_at_pixels(pixels, coils, longest_lag) + lag_sums


def _walsh(pixels: int, coils: int, rank: int, is_noisy: bool) -> float:
    """One power step with one new line of the window; in noise, one more with all."""
    new_line, window = (7, 49) if rank == 2 else (25, 125)
    steps, samples = (2, new_line + window) if is_noisy else (1, new_line)
    return pixels * (IN_PRODUCT * steps * coils**2 + 8 * coils * samples)


def _grappa(
    scan: Single, lines: int, width: int, calibration: int
) -> tuple[float, float]:
    """Calibration and the map, and then filling in hybrid space."""
    pixels, coils, spacing = math.prod(scan.shape), scan.coils, scan.acceleration
    taps = lines * width ** (len(scan.shape) - 1)
    lags = (lines - 1) * spacing + 1
    equations = (calibration - lags + 1) * pixels // scan.shape[0]
    sums = IN_PRODUCT * coils**2 * equations * lags
    fitting = sums + _solve(taps * coils, coils * spacing)
    longest_lag = min(width - 1, lines * spacing - 2)
    mapping = _map(pixels, coils, longest_lag, feeds=taps * (spacing - 1) + 1)
    missing = pixels * (1 - 1 / spacing) * (1 - calibration / scan.shape[0])
    return fitting + mapping, IN_PRODUCT * coils**2 * missing * taps / width


def _single(scan: Single) -> float:
    rank = len(scan.shape)
    exact, filling = _grappa(scan, 2, 5 if rank == 2 else 3, CALIBRATION_LINES)
    walsh = _walsh(math.prod(scan.shape), scan.coils, rank, scan.std > USUAL_STD)
    precision = 0.5 if scan.dtype == "complex64" else 1
    return _noise(scan) + exact + precision * (filling + walsh)


def _multiband(job: Multiband) -> float:
    pixels, coils, spacing = math.prod(job.shape), job.coils, job.acceleration
    sources = SLICE_KERNEL / spacing + 2 * (1 - 1 / spacing)
    frame = job.slices * IN_PRODUCT * coils**2 * pixels * sources / 2
    if job.further_frame:
        return frame
    taps = SLICE_KERNEL**2
    lags = SLICE_KERNEL + (spacing + 1 if spacing > 1 else 0)
    # With GRAPPA after slice-GRAPPA, a missing sample has 6 by 9 sources.
    longest_lag, feeds = (4, taps) if spacing == 1 else (8, taps + 54 * (spacing - 1))
    of_slice = (
        IN_PRODUCT * coils**2 * pixels * lags
        + _map(pixels, coils, longest_lag, feeds)
        + _walsh(pixels, coils, 2, is_noisy=False) / 2
    )
    solving = _solve(taps * coils, job.slices * coils)
    noise = _noise(Single(job.shape, coils, spacing))
    return noise + solving + job.slices * of_slice + frame


def _search(job: Search) -> float:
    """Each protocol has a second map, of its difference from the full scan."""
    scan = Single(job.scan.shape, job.scan.coils, job.total)
    total = 0.0
    for lines, width in SEARCHED_KERNELS:
        exact, filling = _grappa(scan, lines, width, CALIBRATION_LINES)
        feeds = lines * width * (job.total - 1)
        total += exact + filling / 2
        total += _map(math.prod(scan.shape), scan.coils, width - 1, feeds)
    return SEARCHED_REGULARIZATIONS * total


def _series(job: Series) -> float:
    """A frame is regridded, transformed along its lines, and combined."""
    (lines, columns), coils = job.scan.shape, job.scan.coils
    acquired = lines // job.scan.acceleration
    regridding = columns * 2 * columns * acquired * coils
    combining = lines * columns * coils
    frame = (IN_PRODUCT * regridding + 4 * combining) / 2
    return job.slices * (_single(job.scan) + job.frames * frame)


def _replicas(job: Replicas) -> float:
    """Each is filled and combined. Drawing its noise is left out."""
    _, filling = _grappa(job.scan, 2, 5, CALIBRATION_LINES)
    combining = 4 * math.prod(job.scan.shape) * job.scan.coils
    return job.count * (filling + combining) / 2


def multiply_adds(job: Job) -> float | None:
    """None for a job whose work is not counted."""
    if isinstance(job, CoilReport):
        return None
    if isinstance(job, Command):
        return job.slices * _single(job.scan)
    if isinstance(job, Series):
        return _series(job)
    if isinstance(job, Replicas):
        return _replicas(job)
    if isinstance(job, Search):
        return _search(job)
    return _single(job) if isinstance(job, Single) else _multiband(job)


def transformed(job: Job) -> tuple[int, Single]:
    """How many arrays a job takes to images, and what they are like."""
    if isinstance(job, Search):
        return len(SEARCHED_KERNELS) * SEARCHED_REGULARIZATIONS, job.scan
    if isinstance(job, Command):
        return job.slices, job.scan
    if isinstance(job, Series):
        lines, columns = job.scan.shape
        acquired = (lines // job.scan.acceleration, columns)
        return job.slices * job.frames, Single(acquired, job.scan.coils, 1)
    if isinstance(job, Replicas):
        return job.count, job.scan
    if isinstance(job, CoilReport):
        return 1, job.scan
    if isinstance(job, Multiband):
        return job.slices, Single(job.shape, job.coils, job.acceleration)
    return 1, job
