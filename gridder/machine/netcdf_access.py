"""Opening a file with the NetCDF library, which is not safe in threads nor with every name."""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gridder.errors import InputError
from gridder.language.messages import tr

_LOCK = threading.RLock()
_ON_WINDOWS = os.name == "nt"


@contextmanager
def open_netcdf(path: Path, mode: Any = "r", **options: Any) -> Iterator[Any]:
    """Yield a ``netCDF4.Dataset``, to one thread at a time."""
    import netCDF4

    # On Windows the library cannot find a folder such as C:\Users\José (netcdf4-python, 1482).
    name = _short_name(path) if _ON_WINDOWS and not str(path).isascii() else str(path)
    try:
        with _LOCK, netCDF4.Dataset(name, mode, **options) as dataset:
            yield dataset
    except RuntimeError as error:  # how netCDF4 reports a full disk
        raise OSError(str(error)) from error
    except (PermissionError, FileNotFoundError) as error:
        if not _ON_WINDOWS or name.isascii():
            raise
        message = tr(
            "The NetCDF library cannot open {path} ({strerror}).",
            path=path,
            strerror=error.strerror,
        )
        raise InputError(message, tr("On Windows, use a folder without accents or ñ.")) from None


def _short_name(path: Path) -> str:
    """Return Windows' other name for a path, which is plain ASCII on drives that keep them."""
    existing, buffer = path if path.exists() else path.parent, ctypes.create_unicode_buffer(32_768)
    kernel = vars(ctypes)["windll"].kernel32
    if not kernel.GetShortPathNameW(str(existing), buffer, len(buffer)):
        return str(path)
    return str(Path(buffer.value) / path.relative_to(existing))


NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
