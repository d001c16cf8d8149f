"""A guard for GeoPackages that another library has open in this process.

GDAL, QGIS and geospanner each have their own SQLite. On Linux and macOS a file lock belongs to the process,
so two copies in one process do not see each other's locks, and can damage a file that both use.
"""

from __future__ import annotations

import contextlib
import os

from ._messages import Error

SQLITE_START = b"SQLite format 3\0"
# Where the header tells that the file is in WAL mode, in which a reader too writes to a shared file.
MODE_BYTE, WAL_MODE = 18, 2


def refuse_if_open(name: str, path: str, is_output: bool) -> None:
    """Fail if using this file could damage it."""
    header = header_if_open(path)
    if header.startswith(SQLITE_START) and (is_output or header[MODE_BYTE:] == bytes([WAL_MODE])):
        cure = "choose another file" if is_output else "pass the layer as a GeoDataFrame"
        raise Error(
            f"{name}: {path} is open in another library of this process, such as GDAL or QGIS, which "
            f"cannot share it safely; close it there, {cure}, or run the geospanner command"
        )


def header_if_open(path: str) -> bytes:
    """Read through the other library's descriptor: closing one of our own would release its locks."""
    try:
        wanted, descriptors = os.stat(path), os.listdir("/dev/fd")
    except OSError:
        return b""
    for descriptor in map(int, descriptors):
        with contextlib.suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), wanted):
                return os.pread(descriptor, MODE_BYTE + 1, 0)
    return b""
