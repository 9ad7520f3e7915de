"""Scanner files in each host: the same scan, in pieces, and never a crash."""

import functools
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import scipy.io

import grappanoise
import twix_files as twix
from c_programs import compile_c
from helpers import ROOT, assert_close, linux_only, needs, normal, python_path, run
from helpers import run_octave, run_python
from loaded_scans import C_PROGRAM, assert_as_in_python, flat, loaded_in_c, quietly
from loaded_scans import raw_scans

pytestmark = linux_only
LINES = normal(np.random.default_rng(0), 512, 128, 16).astype("c8")
SLICES = 24
LARGE_BYTES = SLICES * LINES.nbytes


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    return list(raw_scans(tmp_path_factory.mktemp("scans")))


def interleaved(path, slices):
    rows = [
        twix.readout((s + 1) * LINES[:, n], steps=(64, 0), line=n, slice=s)
        for n, s in np.ndindex(128, slices)
    ]
    return twix.write(path, twix.protocol(256, 128), rows)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """200 MB."""
    path = tmp_path_factory.mktemp("large") / "a.dat"
    yield interleaved(path, SLICES)
    path.unlink()


@pytest.fixture
def slow_to_read(tmp_path):
    """600 MB. A third of that can be read before the first report of progress."""
    path = tmp_path / "a.dat"
    yield interleaved(path, 3 * SLICES)
    path.unlink()


def analysed(path, noise_path, **options):
    scan = quietly(grappanoise.load, path, noise=noise_path)
    return quietly(scan.analyze, **options)


@needs("cc")
def test_c_loads_the_scan_of_python(scans, tmp_path):
    program = functools.partial(run, compile_c(tmp_path / "load", C_PROGRAM))
    for paths in scans:
        assert_as_in_python(loaded_in_c(program, tmp_path, *paths), *paths)
    with pytest.raises(AssertionError, match="1 .*absent cannot be read: it does not"):
        loaded_in_c(program, tmp_path, tmp_path / "absent")


@needs("cc")
def test_the_c_example_gives_the_result_of_python(scans, tmp_path):
    program = compile_c(tmp_path / "example", ROOT / "examples" / "scanner_file.c")
    result = analysed(*scans[0])
    centre = result.noise_std[tuple(n // 2 for n in result.noise_std.shape)]
    first, *others = run(program, scans[0][0]).splitlines()
    assert first == f"noise at the centre: {centre:.4g}"
    assert "header_acceleration" in result.warnings
    assert set(others) == {f"warnings.{n}: {m}" for n, m in result.warnings.items()}


@needs("octave-cli")
def test_octave_loads_the_scan_of_python(scans, tmp_path):
    code = "".join(
        f"""
        scan = grappanoise.load('{path}', 'noise', '{noise_path or ''}');
        reopened = grappanoise.Scan.loadobj(saveobj(scan));
        stored = rmfield(saveobj(reopened), {{'kind', 'format'}});
        save('-v7', '{number}.mat', 'stored');"""
        for number, (path, noise_path) in enumerate(scans)
    )
    run_octave(code, cwd=tmp_path)
    for number, paths in enumerate(scans):
        saved = scipy.io.loadmat(tmp_path / f"{number}.mat", simplify_cells=True)
        assert_as_in_python(flat(saved["stored"]), *paths, index_base=1)


@needs("octave-cli")
@pytest.mark.parametrize("number", range(3))
def test_octave_analyses_a_scan_as_python_does(scans, number, tmp_path):
    path, noise_path = scans[number]
    code = f"""
        scans(2) = grappanoise.load('{path}', 'noise', '{noise_path or ''}');
        result = scans(2).analyze();
        given = scans(2).analyze('Noise_Cov', eye(4), 'combine', 'rss', 'mask', []);
        [own, other] = deal(result.noise_std, given.noise_std);
        told = fieldnames(result.warnings);
        save('-v7', 'a.mat', 'own', 'other');
        printf('%s\\n', told{{:}});"""
    printed = run_octave(code, cwd=tmp_path)
    saved = scipy.io.loadmat(tmp_path / "a.mat")
    for name, options in dict(
        other=dict(noise_cov=np.eye(4), combine="rss"), own={}
    ).items():
        result = analysed(path, noise_path, **options)
        is_multiband = path.stem == "multiband"
        sigma = (
            np.moveaxis(result.noise_std, 0, -1) if is_multiband else result.noise_std
        )
        assert_close(saved[name], sigma, 1e-4)
    assert set(result.warnings) <= set(printed.split())


@needs("octave-cli")
def test_octave_names_a_file_that_it_refuses(scans, tmp_path):
    (tmp_path / "é.dat").write_bytes(scans[0][0].read_bytes()[:20000])
    code = """
        try, grappanoise.load('é.dat');
        catch failure, printf('%s %s', failure.identifier, failure.message); end"""
    printed = run_octave(code, cwd=tmp_path)
    assert printed.startswith("grappanoise:file é.dat cannot be read: it is cut short")


def test_python_reads_a_large_file_without_holding_it_twice(large):
    code = f"""if True:
        import re, grappanoise, numpy
        status = lambda: open("/proc/self/status").read()
        peak = lambda: 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status())[1])
        before = peak()
        kspace = grappanoise.load("{large}").kspace
        print(peak() - before, *(kspace[9, 9, :, 9] / kspace[9, 9, 0, 9]).real)"""
    grown, *levels = map(float, run_python("-c", code).split())
    assert grown < 1.2 * LARGE_BYTES
    assert_close(levels, np.arange(SLICES) + 1, 1e-6)


@needs("octave-cli")
def test_octave_reads_a_large_file_without_holding_it_twice(large):
    code = f"""
        status = @() fileread('/proc/self/status');
        field = @() regexp(status(), 'VmHWM:\\s*(\\d+)', 'tokens', 'once');
        peak = @() 1024 * str2double(field());
        grappanoise.get_threads();
        before = peak();
        scan = grappanoise.load('{large}', 'progress', false);
        levels = real(scan.kspace(9, 9, :, 9) / scan.kspace(9, 9, 1, 9));
        printf('%g ', peak() - before, levels);"""
    grown, *levels = map(float, run_octave(code).split())
    assert grown < 1.5 * LARGE_BYTES
    assert_close(levels, np.arange(SLICES) + 1, 1e-5)


@needs("cc")
def test_c_hears_of_progress_and_can_cancel(slow_to_read, tmp_path):
    program = compile_c(tmp_path / "load", C_PROGRAM)
    with pytest.raises(AssertionError, match="6 The computation was cancelled"):
        loaded_in_c(
            lambda *files: run(program, *files, "cancel"), tmp_path, slow_to_read
        )


def test_ctrl_c_ends_reading_and_closes_the_file(large):
    code = f"""if True:
        import gc, os, signal, grappanoise
        # A background job inherits SIGINT as ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        grappanoise.load("{large}")
        try:
            print("reading", flush=True)
            while True:
                grappanoise.load("{large}")
        except KeyboardInterrupt:
            pass
        gc.collect()
        folder = "/proc/self/fd/"
        files = [os.path.realpath(folder + name) for name in os.listdir(folder)]
        print("{large}" in files)"""
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=python_path()) as child:
        assert child.stdout.readline() == b"reading\n"
        time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        try:
            assert child.communicate(timeout=60)[0] == b"False\n"
        finally:
            child.kill()


def test_ctrl_c_just_after_opening_closes_the_file(large, monkeypatch):
    def interrupted(function, *arguments):
        invoke(function, *arguments)
        if arguments[:1] == (b"file_open",):
            raise KeyboardInterrupt

    invoke = grappanoise._core.abi.invoke
    monkeypatch.setattr(grappanoise._core.abi, "invoke", interrupted)
    with pytest.raises(KeyboardInterrupt):
        grappanoise.load(large)
    descriptors = [f"/proc/self/fd/{name}" for name in os.listdir("/proc/self/fd")]
    assert str(large) not in map(os.path.realpath, descriptors)


def test_damaged_files_give_a_scan_or_one_clear_line(tmp_path):
    printed = run_python(ROOT / "tests/support/spoiled_files.py", tmp_path, 1, 300)
    read, refused, _, peak_mib = map(float, printed.split())
    assert min(read, refused) > 500 and peak_mib < 400
