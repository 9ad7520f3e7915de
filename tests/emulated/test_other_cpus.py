"""The engines of other CPUs, under qemu-user. Run with ./build.sh qemu."""

import ctypes
import io
import subprocess

import numpy as np
import pytest
import scipy.io

from c_programs import EXAMPLE, assert_example_output, compile_c
from grappanoise import _abi
from helpers import ARTIFACTS, ROOT, run
from toolbox_vectors import FILES, assert_vector_passes

pytestmark = pytest.mark.filterwarnings(
    "ignore:(With method 2 or 3|recongrappa_multik ignores)"
)
ARM = {"library": ARTIFACTS / "native-arm64", "compiler": "aarch64-linux-gnu-gcc"}
CPUS = {
    "x86-64 without AVX2": (("qemu-x86_64", "-cpu", "Nehalem"), {}),
    "arm64": (("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"), ARM),
}


@pytest.fixture(scope="module", params=CPUS)
def cpu(request):
    return CPUS[request.param]


@pytest.fixture(scope="module")
def relay(cpu, tmp_path_factory):
    emulator, toolchain = cpu
    program = tmp_path_factory.mktemp("relay") / "relay"
    return (*emulator, compile_c(program, ROOT / "tests/c/relay.c", **toolchain))


def call_through(relay, name, arrays):
    """Yields the description and the bytes of each result."""
    pointers = filter(None, (_abi._describe(v, key) for key, v in arrays.items()))
    sent = b"".join(
        bytes(each.contents) + ctypes.string_at(each.contents.data, each.contents.bytes)
        for each in pointers
    )
    answer = io.BytesIO(subprocess.check_output([*relay, name], input=sent))
    while answer.readinto(result := _abi._Array()):
        yield np.ndarray(
            result.shape[: result.rank],
            _abi._DTYPES[result.type - 1],
            bytearray(answer.read(result.bytes)),
            result.offset,
            result.strides[: result.rank],
        )


def test_the_baseline_engine_is_chosen(relay):
    assert run(*relay) == "baseline\n"


def test_the_c_example(cpu, tmp_path):
    emulator, toolchain = cpu
    program = compile_c(tmp_path / "maps", EXAMPLE, **toolchain)
    assert_example_output(run(*emulator, program))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_vector(relay, file, monkeypatch):
    def toolbox(name, /, **arrays):
        return list(call_through(relay, name, arrays))

    def combine(name, **arrays):
        (arrays["image"][...],) = call_through(relay, name, arrays)

    monkeypatch.setattr(_abi, "_library", None)
    monkeypatch.setattr(_abi, "call", combine)
    for module in ("_noise", "_reconstruction"):
        monkeypatch.setattr(f"grappanoise.compat.{module}.call_toolbox", toolbox)
    assert_vector_passes(scipy.io.loadmat(file))
