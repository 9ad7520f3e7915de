import numpy as np
import pytest
import scipy.io

import simulation
from grappanoise import GrappaNoiseWarning, compat
from helpers import VECTORS, assert_close, needs, normal, run_octave

NAMES = "Gamma C kernel L N Walsh acqLines mssLines LnsKnl mssKnl Size method".split()
VECTOR = scipy.io.loadmat(VECTORS / "NoiseGRAPPA_KSpace.r2_2x3.mat")
GOOD = dict(zip(NAMES, VECTOR["args"].ravel()))


def test_what_one_function_returns_goes_into_the_next(tmp_path):
    full = simulation.scan((32, 32), 4).astype(complex)
    lines = np.flatnonzero(simulation.undersample(full, 2, 10).any(axis=(1, 2))) + 1
    missing, scan = np.setdiff1d(np.arange(1, 33), lines), (
        full.shape,
        full[lines - 1],
        lines,
    )
    filled, _, kernels, sources, chosen, _ = compat.recongrappa_multik(
        *scan, "kernel", "2x3"
    )
    assert_close(compat.recongrappa_multik(*scan, N=kernels, nargout=1), filled)
    _, walsh = compat.coilCombine_SingleSlice(compat.k2x(filled, 1), [])
    shared = (np.eye(4), np.zeros((4, 4)), [2, 3], 4)
    rest = (walsh, lines, missing, sources, chosen, 32)
    maps = compat.NoiseGRAPPA_KSpace(*shared, kernels, *rest)
    assert [each.shape for each in maps] == [(32, 32), (32, 32), (32, 32, 4)]
    scipy.io.savemat(tmp_path / "N.mat", {"N": kernels})
    reloaded = scipy.io.loadmat(tmp_path / "N.mat")["N"]
    alone = compat.NoiseGRAPPA_KSpace(*shared, reloaded, *rest, nargout=1)
    np.testing.assert_array_equal(alone, maps[0])


def test_classes_follow_the_toolbox():
    maps = compat.NoiseGRAPPA_KSpace(**{**GOOD, "Walsh": GOOD["Walsh"].astype("c8")})
    assert [each.dtype for each in maps] == ["c8", "f4", "c16"]
    samples = normal(np.random.default_rng(0), 5, 4, 2).astype("c8")
    results = compat.recongrappa_multik([6, 4, 2], samples, [1, 2, 3, 4, 6])
    assert [each.dtype for each in results[:2]] == ["c16", "f8"]


def test_the_shift_of_method_two_is_announced_once(monkeypatch):
    monkeypatch.setattr("grappanoise.compat._values._warned", set())
    with pytest.warns(GrappaNoiseWarning, match="only NoiseMap") as caught:
        for _ in range(2):
            compat.NoiseGRAPPA_KSpace(**{**GOOD, "method": 2})
    assert len(caught) == 1


@pytest.mark.parametrize(
    "name, value, error, cause",
    [
        ("Gamma", GOOD["Gamma"][1:], ValueError, "Gamma is 2x3"),
        ("Gamma", np.triu(GOOD["Gamma"]), ValueError, "Gamma is not Hermitian"),
        ("Gamma", -GOOD["Gamma"], ValueError, "positive semidefinite"),
        ("C", 99 * np.abs(GOOD["Gamma"]), ValueError, "C "),
        ("C", None, TypeError, "C must be an array"),
        ("N", [{"pattern": "*x*"}], TypeError, "field 'n'"),
        ("kernel", [2, 5], ValueError, "N.n is"),
        (
            "Walsh",
            np.full(GOOD["Walsh"].shape, np.inf),
            ValueError,
            "Walsh contains Inf",
        ),
        ("acqLines", np.ravel(GOOD["acqLines"])[1:], ValueError, "not acquired"),
        ("mssLines", GOOD["mssLines"] + 100.0, ValueError, "mssLines holds"),
        ("LnsKnl", "text", TypeError, "LnsKnl"),
        ("method", 4, ValueError, "method is 4"),
    ],
)
def test_bad_input_is_named(name, value, error, cause):
    with pytest.raises(error, match=cause):
        compat.NoiseGRAPPA_KSpace(**{**GOOD, name: value})


def remove_drift_in_octave(folder, name):
    run_octave(f"Remove_B0Drift('{folder}', '{name}')")


@pytest.mark.parametrize(
    "remove_drift",
    [
        compat.Remove_B0Drift,
        pytest.param(remove_drift_in_octave, marks=needs("octave-cli")),
    ],
)
def test_a_wrapping_drift_is_removed(remove_drift, tmp_path):
    scan, time = normal(np.random.default_rng(0), 6, 5, 2, 1), np.linspace(0, 1, 120)
    peak = scan[..., 0, 0].flat[abs(scan[..., 0, 0]).argmax()]
    drifting = scan * np.exp(9j * time - 4j * time**3)
    scipy.io.savemat(tmp_path / "a [1].mat", {"K": drifting})
    remove_drift(f"{tmp_path}/", "a [1].mat")
    corrected = scipy.io.loadmat(tmp_path / "a [1]_B0DriftRemoved.mat")["K"]
    assert_close(corrected, np.repeat(scan * abs(peak) / peak, 100, axis=3))
    assert len(list(tmp_path.iterdir())) == 2


def test_a_failed_write_leaves_no_file(tmp_path, monkeypatch):
    def half_written(path, variables):
        path.write_text("half")
        raise OSError("No space left on device")

    scipy.io.savemat(tmp_path / "a.mat", {"K": np.ones((2, 2, 2, 5), complex)})
    monkeypatch.setattr(scipy.io, "savemat", half_written)
    with pytest.raises(OSError, match="No space"):
        compat.Remove_B0Drift(tmp_path, "a.mat")
    assert [file.name for file in tmp_path.iterdir()] == ["a.mat"]
