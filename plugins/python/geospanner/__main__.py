"""The `geospanner` command."""

from __future__ import annotations

import signal
import sys
from pathlib import Path

from . import _native


def main() -> int:
    """Run the command line, and return its exit status."""
    # The command handles Ctrl-C itself, unless it was started to ignore that.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv[1:], launcher() if "qgis" in sys.argv else sys.argv[0])


def launcher() -> Path:
    """Return the script that pip wrote for this command, which is what QGIS must run."""
    # Imported here, as it would slow the start of every other command.
    from importlib import metadata

    try:
        installed = metadata.files("geospanner") or []
    except metadata.PackageNotFoundError:
        installed = []
    scripts = (
        Path(str(file.locate())) for file in installed if file.name in {"geospanner", "geospanner.exe"}
    )
    return next((script for script in scripts if script.is_file()), Path(sys.argv[0])).resolve()


if __name__ == "__main__":
    sys.exit(main())
