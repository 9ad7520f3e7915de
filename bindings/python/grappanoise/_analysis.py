"""From a scan to its maps, by composing the public steps."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _combination
from ._extras import map_on, with_progress
from ._layout import Layout
from ._maps import Maps, replica_maps
from ._noise import estimate_noise_from_kspace
from ._operator import Operator, Sampling, calibrate, find_operator, find_sampling
from ._operator import warn_of_holes
from ._plan import Plan
from ._result import Part, Result
from ._scan_noise import ScanNoise, dwell_scale, scan_noise
from ._types import Array, complex_type, numeric

Reconstruction = Callable[[Array], ArrayLike]


@dataclass(frozen=True)
class _Settings:
    """What all parts of a scan share."""

    layout: Layout
    noise: ScanNoise
    reconstruction: Reconstruction | Operator | None
    kernel: Any
    regularization: float | None
    circular: Any
    combination: str
    method: str
    grid: dict[str, Any]


def analyze(
    kspace: ArrayLike,
    calib: ArrayLike | None = None,
    noise: ArrayLike | None = None,
    noise_cov: ArrayLike | None = None,
    kernel: ArrayLike | None = None,
    coil_axis: int = -1,
    combine: str | ArrayLike = "adaptive",
    *,
    mask: ArrayLike | None = None,
    sensitivities: ArrayLike | None = None,
    reconstruction: Reconstruction | Operator | None = None,
    regularization: float | None = None,
    circular: ArrayLike = False,
    pseudo_cov: ArrayLike | None = None,
    repeats: ArrayLike | None = None,
    dwell_time: float | None = None,
    noise_dwell_time: float | None = None,
    noise_bandwidth: float = 1.0,
    kspace_filter: Sequence[ArrayLike | None] | None = None,
    padded_shape: Sequence[int] | None = None,
    image_shape: Sequence[int] | None = None,
    method: str = "exact",
    batch_axes: int | Sequence[int] = (),
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Result:
    """Reconstructs an undersampled scan, and computes its noise, g and SNR maps.

    Args:
        kspace: The scan; zero where nothing was acquired.
        calib: A separate calibration scan, with the axes of ``kspace``.
        noise: Noise samples, with one axis for the coils.
        noise_cov: ``E[n n^H]`` of one k-space sample. Without this, ``noise`` or
            ``repeats``, it is estimated from the scan's outer k-space.
        kernel: The sources along each undersampled axis, then along each other one.
        coil_axis: The axis of the coils.
        combine: ``"adaptive"``, ``"rss"``, or weights with the axes of ``kspace``.
        mask: True where a sample was acquired, if the zeros do not tell.
        sensitivities: Coil maps to combine with, in place of ``combine``.
        reconstruction: Your own linear function that fills k-space, or the
            ``operator`` of an earlier result.
        regularization: Tikhonov's weight, as a fraction of a source's mean energy.
        circular: Whether kernels wrap around the edge; one flag, or one an axis.
        pseudo_cov: ``E[n n^T]``, beside ``noise_cov``.
        repeats: Repeated scans: repetitions, then the axes of ``kspace``.
        dwell_time: That of the scan, in the unit of ``noise_dwell_time``.
        noise_dwell_time: That of the scan behind ``noise`` or ``noise_cov``.
        noise_bandwidth: The receiver's relative noise bandwidth.
        kspace_filter: For each k-space axis None, or gains for the filled k-space.
        padded_shape: K-space is zero-filled to this size before the FFT.
        image_shape: The central part of the image that is kept.
        method: ``"exact"``, or Breuer's approximation ``"image_space"``.
        batch_axes: Axes of slices, echoes or repetitions, each analysed alone.
        executor: Runs those analyses; any `concurrent.futures.Executor`.
        progress: Whether to show a bar; by default only on a terminal.
    """
    kspace = numeric(kspace, "kspace")
    layout = Layout.of(kspace.shape, coil_axis, batch_axes)
    combination, coil_maps = _choose_combination(combine, sensitivities)
    if reconstruction is not None:
        _check_reconstruction(
            reconstruction, calib=calib, kernel=kernel, regularization=regularization
        )
    scale = dwell_scale(dwell_time, noise_dwell_time, noise_bandwidth)
    settings = _Settings(
        layout.without_batch(),
        scan_noise(
            layout, scale, pseudo_cov, noise=noise, noise_cov=noise_cov, repeats=repeats
        ),
        reconstruction,
        kernel,
        regularization,
        layout.per_axis(circular),
        combination,
        method,
        grid={
            "padded_shape": layout.per_axis(padded_shape),
            "image_shape": layout.per_axis(image_shape),
            "kspace_filter": layout.per_axis(kspace_filter),
        },
    )
    analysed = map_on(
        executor,
        functools.partial(_analyze_part, settings),
        layout.split(kspace, "kspace"),
        layout.split(calib, "calib"),
        layout.split(mask, "mask", coils=False),
        layout.split(coil_maps, combination),
    )
    parts = tuple(with_progress(analysed, layout.part_count, "Scans", progress))
    for part in parts if executor else ():
        warn_of_holes(part.sampling)
    return Result(layout, parts, settings.noise.source, combination, method)


def _choose_combination(combine: Any, sensitivities: Any) -> tuple[str, Any]:
    named = isinstance(combine, str)
    if named and combine not in ("adaptive", "rss"):
        raise ValueError(
            f"combine is {combine!r}; expected 'adaptive', 'rss' or weights."
        )
    if sensitivities is None:
        return (combine, None) if named else ("weights", numeric(combine, "combine"))
    if not named or combine != "adaptive":
        raise ValueError("Give only one of combine and sensitivities.")
    return "sensitivities", sensitivities


def _check_reconstruction(reconstruction: Any, **unused: Any) -> None:
    if not callable(reconstruction) and not isinstance(reconstruction, Operator):
        raise TypeError("reconstruction must be a function or an Operator.")
    for name, value in unused.items():
        if value is not None:
            raise ValueError(
                f"{name} has no effect beside reconstruction. Leave it out."
            )


def _analyze_part(
    settings: _Settings, kspace: Array, calib: Any, mask: Any, coil_maps: Any
) -> Part:
    sampling, operator = _operator(settings, kspace, calib, mask)
    plan = Plan(operator.shape, kspace.shape[-1], **settings.grid)
    plan.set_operator(operator)
    noise_cov = settings.noise.cov
    if noise_cov is None:
        acquired = kspace if mask is None else np.where(mask[..., None], kspace, 0)
        noise_cov = estimate_noise_from_kspace(acquired)
    plan.set_noise(noise_cov, settings.noise.pseudo_cov)

    images = plan.coil_images(kspace)
    rss = settings.combination == "rss"
    if rss:
        weights = _combination.rss_weights(images)
    elif settings.combination == "adaptive":
        weights = _combination.adaptive_weights(images, noise_cov)
    elif settings.combination == "sensitivities":
        weights = _combination.sensitivity_weights(coil_maps, noise_cov)
    else:
        weights = np.array(coil_maps)
    maps: Any = plan.maps(weights, ("noise_std", "g_factor"), settings.method)
    return Part(
        _combination.combine(images, None if rss else weights),
        maps.noise_std,
        maps.g_factor,
        *(plan.chi_maps(images) if rss else (None, None)),
        plan=plan,
        weights=weights,
        operator=operator,
        sampling=sampling,
        noise_cov=noise_cov,
    )


def _operator(
    settings: _Settings, kspace: Array, calib: Any, mask: Any
) -> tuple[Sampling | None, Operator]:
    given, layout = settings.reconstruction, settings.layout
    if given is None:
        sampling = find_sampling(
            kspace, calib, settings.kernel, mask=mask, circular=settings.circular
        )
        block = kspace if calib is None else calib
        return sampling, calibrate(sampling, block, settings.regularization)
    if isinstance(given, Operator):
        _check_operator_fits(given, kspace, mask)
        return None, given
    function = given

    def with_users_axes(probe: Array) -> Any:
        name = "The result of reconstruction"
        filled = numeric(function(layout.join([probe], coils=True)), name)
        return next(layout.split(filled, name))

    return None, find_operator(with_users_axes, kspace, mask=mask)


def _check_operator_fits(operator: Operator, kspace: Array, mask: Any) -> None:
    Plan(kspace.shape[:-1], kspace.shape[-1]).set_operator(operator)
    read = np.zeros(operator.shape, bool)
    extent = tuple(slice(first, first + count) for first, count in operator.extent)
    read[extent] = np.broadcast_to(operator.acquired, operator.shape)[extent]
    present = kspace.any(axis=-1) if mask is None else mask.astype(bool)
    # A real scan can hold a few samples that happen to be zero.
    if np.count_nonzero(read & ~present) > 0.002 * np.count_nonzero(read):
        raise ValueError(
            "kspace lacks samples that the operator in reconstruction reads: "
            "it has another pattern."
        )


def pseudo_replicas(
    reconstruct: Reconstruction,
    kspace: ArrayLike,
    noise_cov: ArrayLike,
    replicas: int = 1000,
    *,
    pseudo_cov: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    coil_axis: int = -1,
    seed: int | None = 0,
    progress: bool | None = None,
) -> Maps:
    """Robson's Monte Carlo maps of any function from k-space to an image.

    Each replica is ``kspace`` with new noise on its acquired samples. If the image
    is real, ``noise_std`` is its standard deviation. ``g_factor`` is None.
    """
    kspace = numeric(kspace, "kspace")
    layout = Layout.of(kspace.shape, coil_axis, ())
    scan = next(layout.split(kspace, "kspace"))
    flags = next(layout.split(kspace if mask is None else mask, "mask", coils=False))
    source = Plan(layout.matrix, layout.coils)
    source.set_pattern(flags != 0)
    source.set_noise(noise_cov, pseudo_cov)

    def draw(generator: np.random.Generator) -> Array:
        noisy = source.fill(scan + source.draw_noise(generator))
        replica = layout.join([noisy.astype(complex_type(scan))], coils=True)
        return numeric(reconstruct(replica), "The result of reconstruct")

    return replica_maps(draw, replicas, seed, progress)
