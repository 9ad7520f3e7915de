"""Time, memory, the machine's limits, and tables of them."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple


class Limits(NamedTuple):
    fmas_per_second: float
    bytes_per_second: float


def machine_limits(threads: int) -> Limits:
    source = Path(__file__).with_name("machine.c")
    flags = ["-O2", "-march=native", "-ffp-contract=fast", "-pthread"]
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/machine"
        compiler = os.environ.get("CC", "cc")
        subprocess.run([compiler, *flags, str(source), "-o", program], check=True)
        printed = subprocess.check_output([program, str(threads)])
    return Limits(*map(float, printed.split()))


def least_seconds(work: Callable[[], object], budget: float = 0.7) -> float:
    """The least of at least three runs, which go on until the budget is spent."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def added_bytes(work: Callable[[], object]) -> int:
    """How far the work raises the resident memory at its peak. Linux only."""

    def resident(label: str) -> int:
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.split(label)[1].split()[0])

    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS:")
    work()
    return resident("VmHWM:") - before


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f}"


def print_table(title: str, header: str, rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n\n| {header} |\n{'|---' * (header.count('|') + 1)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
