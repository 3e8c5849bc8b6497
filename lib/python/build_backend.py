"""Builds the package for pip (PEP 517 and 660).

Any other backend would first be fetched from the internet, which a mesh's nodes often lack.
"""

from __future__ import annotations

import base64
import hashlib
import io
import re
import tarfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
(VERSION,) = re.findall(r'__version__ = "(.+)"', (HERE / "rldp/__init__.py").read_text())
NAME = f"rldp-{VERSION}"

METADATA = f"""\
Metadata-Version: 2.2
Name: rldp
Version: {VERSION}
Summary: Client for rldpd: reliable broadcast for Wi-Fi ad hoc and mesh networks
License: MIT
Classifier: Operating System :: POSIX :: Linux
Classifier: Typing :: Typed
Requires-Python: >=3.10
""".encode()
WHEEL = b"Wheel-Version: 1.0\nGenerator: rldp\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def _read(*patterns: str) -> dict[str, bytes]:
    paths = sorted(path for pattern in patterns for path in HERE.glob(pattern))
    return {str(path.relative_to(HERE)): path.read_bytes() for path in paths}


def _package() -> dict[str, bytes]:
    return _read("rldp/*.py", "rldp/py.typed")


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(content)}\n"


def _write_wheel(folder: str, files: dict[str, bytes]) -> str:
    info = f"{NAME}.dist-info"
    for name, content in {"METADATA": METADATA, "WHEEL": WHEEL, **_read("LICENSE")}.items():
        files[f"{info}/{name}"] = content
    record = "".join(_record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    path = Path(folder, f"{NAME}-py3-none-any.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path.name


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    return _write_wheel(wheel_directory, _package())


def build_editable(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    return _write_wheel(wheel_directory, {"rldp.pth": f"{HERE}\n".encode()})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = {"PKG-INFO": METADATA, **_read("*.py", "pyproject.toml", "LICENSE"), **_package()}
    path = Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(path, "w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"{NAME}/{name}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return path.name
