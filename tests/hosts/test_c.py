"""The C ABI, from C programs."""

import shutil

import pytest

from c_programs import EXAMPLE, assert_example_output, assert_fuzz_output, compile_c
from c_programs import analysis_example_output, compile_test
from helpers import ARTIFACTS, DATA, ROOT, linux_only, needs, needs_data, run

pytestmark = [needs("cc"), linux_only]


def test_the_example(tmp_path):
    assert_example_output(run(compile_c(tmp_path / "maps", EXAMPLE)))


def test_the_analysis_example_gives_the_result_of_python(tmp_path):
    program = compile_c(tmp_path / "analyze", ROOT / "examples" / "analyze.c")
    assert run(program) == analysis_example_output()


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_program_on_a_released_header_still_works(release, tmp_path):
    folder = ROOT / "tests" / "data" / "released" / release
    program = compile_c(tmp_path / "maps", f"-I{folder}", folder / "maps.c")
    assert_example_output(run(program))


def test_a_released_analysis_program_still_works(tmp_path):
    folder = ROOT / "tests" / "data" / "released" / "0.2.0"
    program = compile_c(tmp_path / "analyze", f"-I{folder}", folder / "analyze.c")
    assert run(program) == analysis_example_output()


@needs_data
def test_a_released_file_program_prints_what_todays_example_does(tmp_path):
    folder = ROOT / "tests" / "data" / "released" / "0.3.0"
    released = compile_c(tmp_path / "old", f"-I{folder}", folder / "scanner_file.c")
    current = compile_c(tmp_path / "new", ROOT / "examples" / "scanner_file.c")
    scan = DATA / "scans" / "vb17_grappa2.dat"
    assert run(released, scan) == run(current, scan) != ""


def test_two_slices_under_uniform_coils_have_the_g_factor_of_sense(tmp_path):
    shape, *values = run(compile_test("slices", tmp_path)).splitlines()
    assert shape == "2 16 16"
    assert list(map(float, values)) == pytest.approx([2**0.5] * 512, abs=1e-9)


def test_a_result_reconstructs_sums_up_and_gives_the_noise_of_a_region(tmp_path):
    assert run(compile_test("results", tmp_path)) == ""


def test_a_function_gets_its_maps_by_probing_and_from_replicas(tmp_path):
    assert run(compile_test("function", tmp_path)) == ""


def test_each_misuse_has_its_status(tmp_path):
    assert run(compile_test("statuses", tmp_path)) == ""


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_spoiled_calls_give_only_clean_errors(tmp_path, seed):
    assert_fuzz_output(run(compile_test("fuzz", tmp_path), seed, 20000))


def test_threads_agree_and_a_call_can_be_cancelled(tmp_path):
    assert run(compile_test("threads", tmp_path)) == ""


def test_100000_plans_do_not_grow_the_process(tmp_path):
    """A leak shows in every run. A busy machine can add a step of 4 MB to one."""
    program = compile_test("cycles", tmp_path)
    runs = (map(int, run(program).split()) for _ in range(3))
    assert any((after - before) * 4096 < 8 * 100_000 for before, after in runs)


def test_a_missing_engine_is_named(tmp_path):
    for name in ("libgrappanoise.so", "grappanoise.h"):
        shutil.copy(ARTIFACTS / "native" / name, tmp_path)
    program = compile_c(tmp_path / "maps", EXAMPLE, library=tmp_path)
    with pytest.raises(AssertionError, match="^1\n\nThe engine .* could not be loaded"):
        run(program)
