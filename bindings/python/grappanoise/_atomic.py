"""Files that are written whole or not at all."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def staged(folder: Path, last: str = "") -> Iterator[Path]:
    """Yields an empty folder. If all goes well, its files move into ``folder``.

    The file named ``last`` moves after the others, so it marks them as complete.
    """
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as stage:
        yield Path(stage)
        files = sorted(Path(stage).iterdir(), key=lambda file: file.name == last)
        for file in files:
            with open(file, "rb+") as stream:
                os.fsync(stream.fileno())
        for file in files:
            file.replace(folder / file.name)
