import contextlib
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest

import grappanoise
import scans
import simulation
from grappanoise import analyze
from helpers import assert_close, assert_within_sampling_error, needs_data, normal
from helpers import random_noise
from marks import any_covariance

pytestmark = any_covariance

FULL = simulation.scan((45, 38), 4).astype(complex)
KSPACE = simulation.undersample(FULL, 2, 14)
COV, PSEUDO = random_noise(np.random.default_rng(0), 4, improper=True)


@pytest.fixture(scope="module")
def plain():
    return analyze(KSPACE, noise_cov=COV)


def coloured(count, seed=0):
    white = normal(np.random.default_rng(seed), count, 4) / 2**0.5
    return white @ np.linalg.cholesky(COV).T


@pytest.mark.parametrize("dtype", ["c8", "c16"])
def test_analyze_only_composes_the_public_steps(dtype):
    kspace = KSPACE.astype(dtype)
    result = analyze(kspace, noise_cov=COV)
    plan = grappanoise.Plan((45, 38), 4)
    plan.set_operator(grappanoise.calibrate(grappanoise.find_sampling(kspace), kspace))
    plan.set_noise(COV)
    images = plan.coil_images(kspace)
    # In double precision, adaptive_weights iterates further than analyze does.
    single = dtype == "c8"
    weights = grappanoise.adaptive_weights(images, COV) if single else result.weights
    np.testing.assert_array_equal(result.image, grappanoise.combine(images, weights))
    np.testing.assert_array_equal(result.g_factor, plan.maps(weights).g_factor)
    np.testing.assert_array_equal(result.snr, abs(result.image) / result.noise_std)
    np.testing.assert_array_equal(result.reconstruct(kspace), result.image)


def test_a_fully_sampled_scan_has_unit_g_and_the_noise_of_a_sample():
    result = analyze(FULL, noise_cov=8 * np.eye(4))
    assert result.r_eff == 1
    assert_close(result.g_factor, np.ones((45, 38)), 1e-12)
    assert_close(result.noise_std, np.full((45, 38), 2.0), 1e-12)


@pytest.mark.parametrize("axis", [0, 1, -2])
def test_coils_may_be_on_any_axis(plain, axis):
    moved = analyze(np.moveaxis(KSPACE, -1, axis).copy(), noise_cov=COV, coil_axis=axis)
    assert_close(moved.g_factor, plain.g_factor)
    assert_close(np.moveaxis(moved.weights, axis, -1), plain.weights)


def test_singleton_axes_are_kept_in_the_maps(plain):
    result = analyze(KSPACE[None, :, None], calib=KSPACE, noise_cov=COV)
    assert_close(result.g_factor, plain.g_factor[None, :, None])


@pytest.mark.parametrize("dtype, tolerance", [("c16", 1e-9), ("c8", 1e-4)])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_g_does_not_depend_on_the_scale(scale, dtype, tolerance):
    result = analyze((KSPACE * scale).astype(dtype))
    assert result.image.dtype == dtype
    assert_close(result.g_factor, analyze(KSPACE.astype(dtype)).g_factor, tolerance)


@pytest.mark.parametrize("dtype", ["c8", "c16"])
def test_many_coils_give_the_same_bits_on_any_number_of_threads(dtype):
    kspace = simulation.undersample(simulation.scan((96, 96), 32), 3, 24).astype(dtype)
    results = []
    for threads in (1, 2, 5, 0):
        grappanoise.set_threads(threads)
        results.append(analyze(kspace))
    for name in ("image", "g_factor", "noise_cov", "noise_uncertainty", "kernel_error"):
        for result in results[1:]:
            np.testing.assert_array_equal(
                getattr(result, name), getattr(results[0], name)
            )


def test_many_coils_give_the_same_in_either_precision():
    kspace = simulation.undersample(simulation.scan((96, 96), 32), 3, 24).astype("c8")
    single, double = analyze(kspace), analyze(kspace.astype("c16"))
    assert_close(single.image, double.image, 1e-4)
    assert_close(single.noise_cov, double.noise_cov, 1e-4)
    assert single.kernel_error == pytest.approx(double.kernel_error, rel=1e-4)
    assert single.noise_uncertainty == pytest.approx(double.noise_uncertainty, rel=1e-3)


@pytest.mark.parametrize(
    "arguments, keywords, message",
    [
        ([], {}, "missing a required argument: 'kspace'"),
        ([KSPACE], {"kspace": KSPACE}, "multiple values for argument 'kspace'"),
        ([KSPACE], {"kernels": 3}, "unexpected keyword argument 'kernels'"),
        ([KSPACE] + 7 * [None], {}, "too many positional arguments"),
    ],
)
def test_a_call_that_does_not_fit_the_signature_is_refused(
    arguments, keywords, message
):
    with pytest.raises(TypeError, match=message):
        analyze(*arguments, **keywords)


@pytest.mark.parametrize("shape", [(45,), (45, 1), (45, 38), (45, 38, 4)])
def test_a_mask_picks_the_samples(plain, shape):
    lines = KSPACE.any(axis=(1, 2)).reshape(-1, *[1] * (len(shape) - 1))
    masked = analyze(FULL, mask=np.broadcast_to(lines, shape), noise_cov=COV)
    assert_close(masked.image, plain.image)


@pytest.mark.parametrize("combine", ["adaptive", "rss"])
def test_a_dead_coil_changes_nothing(combine):
    with_dead = np.insert(KSPACE, 0, 0, axis=-1)
    cov = np.pad(COV, (1, 0))
    dead = analyze(with_dead, noise_cov=cov, combine=combine, regularization=0)
    alive = analyze(KSPACE, noise_cov=COV, combine=combine, regularization=0)
    assert_close(dead.g_factor, alive.g_factor, 1e-6)
    assert np.isfinite(analyze(with_dead).g_factor).all()


def test_sensitivities_give_the_optimal_combination():
    maps = np.stack([simulation.coil_map((45, 38), coil, 4) for coil in range(4)], -1)
    result = analyze(FULL, noise_cov=COV, sensitivities=maps)
    assert_close((result.weights.conj() * maps).sum(axis=-1), np.ones((45, 38)))
    precision = np.einsum("yxl,lm,yxm->yx", maps.conj(), np.linalg.inv(COV), maps).real
    assert_close(result.noise_std, (2 * precision) ** -0.5)


def test_a_singular_covariance_works_in_single_precision():
    basis = np.linalg.qr(normal(np.random.default_rng(0), 4, 3))[0]
    projection = basis @ basis.conj().T
    maps = np.stack([simulation.coil_map((45, 38), coil, 4) for coil in range(4)], -1)
    double, single = (
        analyze(
            KSPACE @ projection.T, noise_cov=projection.astype(t), sensitivities=maps
        )
        for t in ("c16", "c8")
    )
    assert_close(single.noise_std, double.noise_std, 1e-4)


def test_more_axes_than_the_c_abi_has(plain):
    result = analyze(KSPACE[(None,) * 12], noise_cov=COV)
    assert_close(result.g_factor, plain.g_factor[(None,) * 12])


def test_adaptive_weights_follow_the_whitened_signal():
    signature = normal(np.random.default_rng(1), 4)
    images = normal(np.random.default_rng(2), 9, 12, 1) * signature
    weights, best = grappanoise.adaptive_weights(images, COV), np.linalg.solve(
        COV, signature
    )
    cosine = abs(weights.conj() @ best) / np.linalg.norm(weights, axis=-1)
    assert_close(cosine, np.full((9, 12), np.linalg.norm(best)))


@pytest.mark.parametrize("shape, window", [((37, 53), 7), ((9, 10, 11), 5)])
def test_adaptive_weights_are_walshs(shape, window):
    generator = np.random.default_rng(1)
    images = normal(generator, *shape, 1) * [1, 3j, 2, -1]
    images += 0.1 * normal(generator, *shape, 4)
    root = np.linalg.cholesky(COV)
    white = np.pad(
        images @ np.linalg.inv(root).T, [(window // 2,)] * len(shape) + [(0,)]
    )
    axes = tuple(range(len(shape)))
    near = np.lib.stride_tricks.sliding_window_view(white, [window] * len(axes), axes)
    near = near.reshape(*shape, 4, -1)
    s = np.linalg.eigh(near @ near.conj().swapaxes(-1, -2))[1][..., -1] @ root.T
    s *= np.exp(-1j * np.angle(s[..., 1:2])) / np.linalg.norm(s, axis=-1, keepdims=True)
    expected = s @ np.linalg.inv(COV).T
    expected /= np.sum(s.conj() * expected, axis=-1, keepdims=True)
    assert_close(grappanoise.adaptive_weights(images, COV), expected)


def test_given_weights_are_used_as_they_are(plain):
    result = analyze(KSPACE, noise_cov=COV, combine=2j * plain.weights)
    assert_close(result.image, -2j * plain.image)
    assert_close(result.noise_std, 2 * plain.noise_std)


def test_chi_parameters_match_the_moments_of_the_sum_of_squares():
    result = analyze(KSPACE, noise_cov=COV / 100, combine="rss")
    signal = result.plan.coil_images(KSPACE)[20, 7]
    cov = result.plan.covariance([20, 7])[0][0]
    noise = normal(np.random.default_rng(3), 400_000, 4) @ np.linalg.cholesky(cov / 2).T
    squares = (abs(signal + noise) ** 2).sum(axis=1)
    power, variance = result.image[20, 7] ** 2, result.sigma_eff[20, 7] ** 2
    count = result.l_eff[20, 7]
    assert squares.mean() == pytest.approx(power + 2 * count * variance, rel=0.005)
    assert squares.var() == pytest.approx(
        4 * variance * (power + count * variance), rel=0.02
    )


@pytest.mark.parametrize("transposed", [False, True])
def test_noise_samples_are_scaled_by_dwell_time_and_bandwidth(transposed):
    samples = coloured(500)
    noisy = FULL + coloured(45 * 38, 1).reshape(FULL.shape) * (5 / 2 / 0.8) ** 0.5
    result = analyze(
        noisy * (KSPACE != 0),
        noise=samples.T if transposed else samples,
        dwell_time=2,
        noise_dwell_time=5,
        noise_bandwidth=0.8,
    )
    assert result.noise_source == "noise samples"
    assert_close(result.noise_cov, np.cov(samples.T) * 5 / 2 / 0.8)


def test_repeated_scans_give_the_covariance_of_the_acquired_samples():
    noise = coloured(30 * 45 * 38).reshape(30, 45, 38, 4)
    repeats = (KSPACE + noise) * (KSPACE != 0)
    result = analyze(repeats[0], repeats=repeats)
    assert result.noise_source == "repeated scans"
    assert np.linalg.norm(result.noise_cov - COV) < 0.03 * np.linalg.norm(COV)


def test_without_noise_data_the_outer_kspace_is_used_and_declared():
    result = analyze(
        simulation.undersample(simulation.scan((256, 256), 4, std=0.5), 2, 24)
    )
    assert result.noise_source == "outer k-space"
    np.testing.assert_allclose(
        result.noise_cov, simulation.noise_covariance(4, 0.5), atol=0.05
    )


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(2)])
def test_batches_are_analysed_one_by_one(plain, executor, capsys):
    other = simulation.undersample(FULL[::-1], 3, 16)
    stack = np.stack([KSPACE, other], axis=1)
    result = analyze(
        stack, noise_cov=COV, batch_axes=1, executor=executor, progress=True
    )
    alone = [plain, analyze(other, noise_cov=COV)]
    assert_close(result.g_factor, np.stack([each.g_factor for each in alone], axis=1))
    assert_close(result.reconstruct(stack), result.image)
    assert list(result.r_eff) == [each.r_eff for each in alone]
    assert "2/2" in capsys.readouterr().err
    variances = [each.region_noise(np.ones((45, 38))).variance for each in alone]
    assert result.region_noise(np.ones((45, 2, 38))).variance == pytest.approx(
        sum(variances)
    )
    spread = result.pixel_covariance((5, 1, 6))
    assert spread[5, 1, 6] == pytest.approx(2 * result.noise_std[5, 1, 6] ** 2)
    assert not spread[:, 0].any()


def test_the_image_space_method_is_exact_only_without_calibration_lines():
    options = dict(calib=FULL, noise_cov=COV, circular=True)
    for calibration, agrees in ((0, True), (14, False)):
        kspace = simulation.undersample(FULL[:42], 3, calibration)
        exact = analyze(kspace, **options).g_factor
        approximate = analyze(kspace, **options, method="image_space").g_factor
        error = abs(approximate / exact - 1).max()
        assert error < 1e-9 if agrees else 1e-3 < error < 0.3


def test_pseudo_replicas_are_seeded_and_agree_with_improper_noise():
    result = analyze(KSPACE, noise_cov=COV, pseudo_cov=PSEUDO)
    estimate, exact = result.pseudo_replicas(400), result.plan.maps(result.weights)
    assert_within_sampling_error(estimate.g_factor, exact.g_factor, 400, 400)
    assert abs(estimate.var_real / exact.var_real - 1).max() < 5 * (2 / 400) ** 0.5
    assert abs(exact.var_real / exact.var_imag - 1).max() > 0.5
    again = [result.pseudo_replicas(3, seed=seed).noise_std for seed in (1, 1, 2)]
    assert (again[0] == again[1]).all() and (again[0] != again[2]).all()


def test_the_plot_has_four_labelled_maps(plain):
    matplotlib.use("agg")
    figure = plain.plot()
    assert [bool(axes.get_ylabel()) for axes in figure.axes] == [False] * 4 + [True] * 4
    np.testing.assert_array_equal(figure.axes[2].images[0].get_array(), plain.g_factor)


@pytest.mark.parametrize(
    "kspace, options, cause",
    [
        (simulation.undersample(FULL, 3, 0), {}, "no calibration data.*calib"),
        (simulation.undersample(FULL, 2, 4), {"kernel": (4, 9)}, "too small.*smaller"),
        (KSPACE, {"noise_cov": np.eye(16)}, "16x16.*4 coils.*coil_axis"),
        (KSPACE, {"noise": np.ones((99, 5))}, "99x5.*4 coils"),
        (np.moveaxis(KSPACE, -1, 0), {}, "coil_axis"),
        (np.moveaxis(KSPACE, -1, 0).swapaxes(1, 2), {}, "coil_axis"),
        (KSPACE, {"coil_axis": 3}, "coil_axis is 3"),
        (KSPACE * np.nan, {}, "kspace contains NaN"),
        (KSPACE * 0, {}, "kspace.*zero"),
        (np.ones((2, 3, 4, 5, 6)), {}, "batch_axes"),
        (KSPACE, {"combine": "walsh"}, "'adaptive', 'rss'"),
        (KSPACE, {"combine": KSPACE[:9]}, "weights is 9x38x4"),
        (KSPACE, {"noise": coloured(9), "noise_cov": COV}, "only one of"),
        (KSPACE, {"noise": coloured(9), "dwell_time": 1}, "noise_dwell_time"),
        (KSPACE, {"calib": KSPACE[..., :3]}, "calib is 45x38x3"),
        (KSPACE, {"method": "fast"}, "method is 'fast'"),
    ],
)
def test_what_cannot_work_names_its_cause(kspace, options, cause):
    with pytest.raises(ValueError, match=cause):
        analyze(kspace, **options)


@needs_data
@pytest.mark.parametrize("covariance", ["Rn_normal_8", "Rn_broken_8"])
@pytest.mark.parametrize("acceleration", [2, 3, 4, "2x2"])
def test_replicas_of_a_real_brain_agree(acceleration, covariance):
    kspace, cov = scans.brain("brain_2x2"), scans.covariance(covariance)
    if acceleration != "2x2":
        kspace = simulation.undersample(scans.brain(), acceleration, 24)
    is_broken = covariance == "Rn_broken_8"
    with pytest.warns(match="prewhiten") if is_broken else contextlib.nullcontext():
        result = analyze(kspace, noise_cov=cov)
    estimate = grappanoise.pseudo_replicas(result.reconstruct, kspace, cov, 100)
    assert_within_sampling_error(estimate.noise_std, result.noise_std, 100, 8000)
