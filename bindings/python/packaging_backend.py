"""Builds the wheel and the source archive (PEP 517). It needs no other package.

Run as a script, it packs the libraries that are already built into the given folder.
"""

import base64
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = Path(__file__).resolve().parent / "grappanoise"
VERSION = (ROOT / "VERSION").read_text().strip()
STEM = f"grappanoise-{VERSION}"
EXTRAS = {
    "files": ["h5py", "scipy", "nibabel"],
    "plot": ["matplotlib>=3.5"],
    "progress": ["tqdm"],
}
SOURCES = [".config", ".editorconfig", "bindings/c", "bindings/python", "build", "src"]
SOURCES += ["build.ps1", "build.sh", "Directory.Build.props", "docs", "global.json"]
SOURCES += ["LICENSE", "pyproject.toml", "README.md", "VERSION"]
GENERATED = {"__pycache__", "lib", "bin", "obj"}


def _metadata() -> bytes:
    lines = [
        "Metadata-Version: 2.1",
        "Name: grappanoise",
        f"Version: {VERSION}",
        "Summary: Exact noise and g-factor maps for GRAPPA",
        "License: MIT",
        "Requires-Python: >=3.10",
        "Requires-Dist: numpy>=1.23",
        "Description-Content-Type: text/markdown",
    ]
    everything = [name for packages in EXTRAS.values() for name in packages]
    for extra, packages in {**EXTRAS, "all": everything}.items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {name}; extra == "{extra}"' for name in packages]
    return "\n".join([*lines, "", ""]).encode() + (ROOT / "README.md").read_bytes()


def _platform_tag(libraries: list[bytes]) -> str:
    if sys.platform == "darwin":
        return f"macosx_{platform.mac_ver()[0].split('.')[0]}_0_{platform.machine()}"
    needed = [
        int(n) for file in libraries for n in re.findall(rb"GLIBC_2\.(\d+)", file)
    ]
    if needed:
        return f"manylinux_2_{max(needed)}_{platform.machine()}"
    return re.sub(r"[-.]", "_", sysconfig.get_platform())


def _build_libraries() -> None:
    dotnet = shutil.which("dotnet")
    sdks = subprocess.check_output([dotnet, "--list-sdks"], text=True) if dotnet else ""
    if not dotnet or not re.search(r"^[1-9]\d\.", sdks, re.MULTILINE):
        sys.exit(
            "Building grappanoise from source needs the .NET 10 SDK "
            "(https://dot.net/download) and a C compiler. A wheel needs neither."
        )
    quiet = {**os.environ, "DOTNET_NOLOGO": "1", "DOTNET_CLI_TELEMETRY_OPTOUT": "1"}
    for step in ("restore", "run pwsh -- -NoProfile -File build.ps1 native"):
        subprocess.run([dotnet, "tool", *step.split()], cwd=ROOT, env=quiet, check=True)


def _record(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return f"{name},sha256={digest.decode()},{len(content)}\n"


def pack_wheel(folder: str) -> str:
    files = {
        path.relative_to(PACKAGE.parent).as_posix(): path.read_bytes()
        for path in sorted(PACKAGE.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    libraries = [content for name, content in files.items() if "/lib/" in name]
    tag, info = f"py3-none-{_platform_tag(libraries)}", f"{STEM}.dist-info"
    wheel = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n"
    script = "[console_scripts]\ngrappanoise = grappanoise._command:main\n"
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/WHEEL"] = wheel.encode()
    files[f"{info}/entry_points.txt"] = script.encode()
    record = "".join(_record(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    with zipfile.ZipFile(Path(folder, f"{STEM}-{tag}.whl"), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{STEM}-{tag}.whl"


def build_wheel(
    wheel_directory: str,
    config_settings: object = None,
    metadata_directory: object = None,
) -> str:
    _build_libraries()
    return pack_wheel(wheel_directory)


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    def keep(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        return None if GENERATED & set(Path(entry.name).parts) else entry

    with tarfile.open(Path(sdist_directory, f"{STEM}.tar.gz"), "w:gz") as archive:
        for source in SOURCES:
            archive.add(ROOT / source, f"{STEM}/{source}", filter=keep)
        info = tarfile.TarInfo(f"{STEM}/PKG-INFO")
        info.size = len(_metadata())
        archive.addfile(info, BytesIO(_metadata()))
    return f"{STEM}.tar.gz"


if __name__ == "__main__":
    print(pack_wheel(sys.argv[1]))
