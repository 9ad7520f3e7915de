import numpy as np
import pytest

import dense
import grappanoise
import simulation
from helpers import assert_close, line_mask, normal, random_noise
from patterns import EMBEDDED, MASKS, cleared, ellipse, lines, with_block

COILS = 2


def analysed(mask, **options):
    generator = np.random.default_rng(0)
    kspace = normal(generator, *mask.shape, COILS) * mask[..., None]
    cov, pseudo = random_noise(generator, COILS, improper=True)
    result = grappanoise.analyze(kspace, noise_cov=cov, pseudo_cov=pseudo, **options)
    return result, kspace, (cov, pseudo)


def assert_matches_reference(mask, grid=None, **options):
    grid = grid or {}
    result, kspace, noise = analysed(mask, **options, **grid)
    pattern = {k: v for k, v in vars(result.operator).items() if k != "shape"}
    filled = dense.fill(kspace, **pattern)
    responses = dense.fill(dense.impulses(mask, COILS), **pattern)
    reference = dense.Reference(responses, filled.any(axis=-1), *noise, **grid)
    expected = reference.maps(result.weights)
    assert_close(result.noise_std, expected["noise_std"])
    assert_close(result.g_factor, expected["g_factor"])
    assert result.r_eff == pytest.approx(reference.r_eff, rel=1e-12)
    images = dense.to_image(filled, mask.ndim, **grid)
    assert_close(result.image, (result.weights.conj() * images).sum(axis=-1))
    np.testing.assert_array_equal(filled[mask], kspace[mask])
    return filled.any(axis=-1)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("name", MASKS)
def test_each_kind_of_sampling_is_exact_and_filled(name, circular):
    mask = MASKS[name]
    present = assert_matches_reference(mask, circular=circular)
    bounds = tuple(slice(at.min(), at.max() + 1) for at in np.nonzero(mask))
    wanted = ellipse(mask.shape) if name == "elliptical corners" else present | True
    inner = tuple(slice(part.start + 2, part.stop - 2) for part in bounds)
    assert (present | ~wanted)[inner].all()


@pytest.mark.parametrize(
    "name, outside",
    [
        ("partial Fourier", np.s_[:4]),
        ("partial echo", np.s_[:, :4]),
        ("zero-padded borders", np.s_[-2:]),
        ("zero-padded borders", np.s_[:, :2]),
        ("elliptical corners", np.s_[0, 0]),
    ],
)
def test_what_lies_outside_the_extent_stays_zero(name, outside):
    result, kspace, _ = analysed(MASKS[name])
    assert not result.plan.fill(kspace)[outside].any()


@pytest.mark.parametrize(
    "grid",
    [
        {"kspace_filter": [np.hamming(25), np.hamming(11)]},
        {"padded_shape": (32, 16)},
        {"image_shape": (25, 6)},
    ],
    ids=lambda grid: next(iter(grid)),
)
def test_filters_interpolation_and_cropping_are_exact(grid):
    assert_matches_reference(EMBEDDED, grid)


@pytest.mark.parametrize("kernel", [(2, 3), (2, 4), (4, 1), (3, 2)])
def test_a_separate_calibration_scan_serves_any_kernel(kernel):
    calib = normal(np.random.default_rng(1), 16, 9, COILS)
    present = assert_matches_reference(
        lines(line_mask(21, 3, 0, 1)), calib=calib, kernel=kernel
    )
    assert present.all()


@pytest.mark.parametrize(
    "readout, kernel",
    [((11,), (2, 3)), ((70,), (3, 4)), ((101,), (2, 7)), ((4, 67), (2, 2, 3))],
)
def test_calibration_is_regularised_least_squares(readout, kernel):
    """Long lines go through their spectra."""
    kspace = normal(np.random.default_rng(2), 25, *readout, COILS)
    kspace[~EMBEDDED.any(axis=1)] = 0
    sampling = grappanoise.find_sampling(kspace, kernel=kernel)
    assert (sampling.spacing[0], sampling.calibration[0]) == (3, slice(8, 17))
    block = kspace[sampling.calibration]
    for offsets, weights in grappanoise.calibrate(sampling, kspace, 0.1).kernels:
        targets = [
            at
            for at in np.ndindex(block.shape[:-1])
            if ((at + offsets >= 0) & (at + offsets < block.shape[:-1])).all()
        ]
        a = np.array([block[tuple((at + offsets).T)].ravel() for at in targets])
        b, gram = np.array([block[at] for at in targets]), a.conj().T @ a
        gram += 0.1 * np.trace(gram) / len(gram) * np.eye(len(gram))
        solution = np.linalg.solve(gram, a.conj().T @ b)
        assert_close(weights.transpose(0, 2, 1).reshape(-1, COILS), solution)


def test_the_filled_scan_is_close_to_the_fully_sampled_one():
    full = simulation.scan((96, 80), 8, std=1e-4)
    truth = grappanoise.analyze(full, combine="rss").image
    image = grappanoise.analyze(
        simulation.undersample(full, 2, 24), combine="rss"
    ).image
    assert np.linalg.norm(image - truth) < 0.02 * np.linalg.norm(truth)


def test_holes_are_counted():
    mask = cleared(with_block(lines(line_mask(60, 2, 0)), (27, 34)), np.s_[3:20])
    with pytest.warns(grappanoise.GrappaNoiseWarning, match=r"reaches \d+ missing"):
        result, kspace, _ = analysed(mask)
    unfilled = ~result.plan.fill(kspace).any(axis=-1)
    assert result.sampling.holes == unfilled.sum() > 0
