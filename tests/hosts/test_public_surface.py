"""A release may add lines to tests/data/surface, and never changes or removes one."""

import pytest

import grappanoise
from helpers import VERSION, linux_only, needs, run_octave
from public_surface import PINNED, surface


@pytest.mark.parametrize(
    "name", [pytest.param("c", marks=linux_only), "python", "command", "matlab"]
)
def test_the_surface_is_the_pinned_one(name):
    assert surface(name) == (PINNED / f"{name}.txt").read_text().splitlines()


def test_python_has_the_release_number():
    assert grappanoise.__version__ == VERSION


@needs("octave-cli")
def test_matlab_has_the_release_number():
    assert run_octave("disp(grappanoise.version())") == f"{VERSION}\n"
