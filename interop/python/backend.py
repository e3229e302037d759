"""Builds the package for pip, as PEP 517 asks.

The work is one `go build` and one archive, so this needs no other Python package, and no network if Go
has its modules. The library is loaded by ctypes, so one wheel suits every version of Python.
"""

import base64
import hashlib
import io
import os
import platform
import subprocess
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = tomllib.loads((HERE / "pyproject.toml").read_text())["project"]
MODULE = HERE / "go" if (HERE / "go").is_dir() else HERE.parents[1]  # a source archive has its own copy
LIBRARY = "./interop/python/internal/library"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    stem, tag = f"nutc-{_version()}", f"py3-none-{_platform()}"
    files = _package()
    with tempfile.TemporaryDirectory() as stage:
        library = Path(stage, "libnutc.dll" if os.name == "nt" else "libnutc.so")
        _go("build", "-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", str(library))
        files[f"nutc/{library.name}"] = library.read_bytes()
    points = "".join(
        f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in entries.items())
        for group, entries in PROJECT["entry-points"].items()
    )
    about = {
        "METADATA": _metadata(),
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: nutc\nRoot-Is-Purelib: false\nTag: {tag}\n",
        "entry_points.txt": points,
        "LICENSE": (MODULE / "LICENSE").read_text(),
    }
    files |= {f"{stem}.dist-info/{name}": text.encode() for name, text in about.items()}
    record = f"{stem}.dist-info/RECORD"
    lines = [f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items()]
    files[record] = "".join([*lines, f"{record},,\n"]).encode()

    wheel = f"{stem}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """Packs the Python, and the Go packages that the library imports, for every system and CPU."""
    stem = f"nutc-{_version()}"
    files = _package() | {name: (HERE / name).read_bytes() for name in ("backend.py", "pyproject.toml")}
    files["PKG-INFO"] = _metadata().encode()
    sources = [MODULE / name for name in ("go.mod", "go.sum", "LICENSE")]
    for folder in _go("list", "-deps", "-f", "{{if and .Module .Module.Main}}{{.Dir}}{{end}}").splitlines():
        sources += sorted(p for p in Path(folder).iterdir() if p.is_file() and not p.name.endswith("_test.go"))
    files |= {f"go/{path.relative_to(MODULE).as_posix()}": path.read_bytes() for path in sources}

    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"{stem}/{name}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return f"{stem}.tar.gz"


def _go(command: str, *flags: str) -> str:
    if not (MODULE / "go.mod").is_file():
        raise SystemExit("nutc's Go source is not here: build in a clone, or from the source archive of a release")
    try:
        return subprocess.check_output(
            ["go", command, "-tags=python", *flags, LIBRARY],
            cwd=MODULE, env={**os.environ, "CGO_ENABLED": "1"}, text=True,
        )
    except (FileNotFoundError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"building nutc needs Go 1.26 or later and a C compiler: {error}") from None


def _package() -> dict[str, bytes]:
    paths = sorted([*HERE.glob("nutc/*.py"), HERE / "nutc/py.typed"])
    return {f"nutc/{path.name}": path.read_bytes() for path in paths}


def _version() -> str:
    if (HERE / "PKG-INFO").is_file():
        return (HERE / "PKG-INFO").read_text().partition("\nVersion: ")[2].split()[0]
    return os.environ.get("NUTC_VERSION") or str(PROJECT["version"])


def _platform() -> str:
    """Names this system. The library needs nothing of Linux but the C library that it was linked with."""
    libc, version = platform.libc_ver()
    name = f"manylinux_{version}_{platform.machine()}" if libc == "glibc" else sysconfig.get_platform()
    if platform.system() == "Darwin":  # Python may be for two CPUs, and the library is for one
        name = f"macosx_12_0_{platform.machine()}"
    return name.replace("-", "_").replace(".", "_")


def _metadata() -> str:
    lines = [
        "Metadata-Version: 2.1", "Name: nutc", f"Version: {_version()}", f"Summary: {PROJECT['description']}",
        "License: MIT", f"Requires-Python: {PROJECT['requires-python']}",
        *(f"Requires-Dist: {need}" for need in PROJECT["dependencies"]),
    ]
    for extra, needs in PROJECT["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {need}; extra == "{extra}"' for need in needs)]
    return "\n".join(lines) + "\n"


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
