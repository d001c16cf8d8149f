"""Running a program so that it can be cancelled."""

from __future__ import annotations

import contextlib
import json
import os
import queue

# Only the geospanner program is run, and never through a shell.
import subprocess  # nosec B404
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

POLL_SECONDS = 0.05


class CanceledError(Exception):
    """The user pressed Cancel."""


def start(command: list[str], folder: Path | None, output: int) -> subprocess.Popen[bytes]:
    """Start a command, with its standard error in a pipe."""
    # The command that pip installs runs in another Python, which QGIS's settings for its own would break.
    environment = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONHOME", "PYTHONPATH")
    }
    return subprocess.Popen(  # nosec B603
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.PIPE,
        # Without this flag, which only Windows has, each run would flash a console window.
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def answer_of(command: list[str]) -> tuple[str, str]:
    """Return the standard output and error of a quick command. Raise OSError if it cannot be run."""
    with start(command, None, subprocess.PIPE) as process:
        try:
            output, errors = process.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()
            raise OSError("it does not answer") from None
    return output.decode(errors="replace"), errors.decode(errors="replace")


def run_program(
    command: list[str],
    folder: Path,
    is_canceled: Callable[[], bool],
    on_event: Callable[[dict[str, Any]], None],
) -> tuple[int, dict[str, Any]]:
    """Run a command in a folder, pass on what it reports, and return its exit status and summary event."""
    with start([*command, "--progress=json"], folder, subprocess.DEVNULL) as process:
        summary, other_lines = None, []
        try:
            for line in error_lines(process, is_canceled):
                try:
                    event = json.loads(line)
                    kind = event["type"]
                except (ValueError, TypeError, KeyError):
                    other_lines.append(line.decode(errors="replace").strip())
                    continue
                if kind == "summary":
                    summary = dict(event)
                else:
                    on_event(event)
        except BaseException:
            # The program writes only in the folder, which the caller removes, so killing it leaves nothing.
            process.kill()
            raise
    if summary is None:
        said = " ".join(other_lines[:5]) or "It may have run out of memory."
        raise QgsProcessingException(f"geospanner stopped early, with status {process.returncode}. {said}")
    return process.returncode, summary


def error_lines(process: subprocess.Popen[bytes], is_canceled: Callable[[], bool]) -> Iterator[bytes]:
    """Yield the lines of standard error. A thread reads them, as Windows cannot poll a pipe."""
    lines: queue.Queue[bytes | None] = queue.Queue()

    def read() -> None:
        # After a cancel, the pipe may be closed between two lines.
        with contextlib.suppress(ValueError, OSError):
            for line in process.stderr or ():
                lines.put(line)
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while not is_canceled():
        try:
            line = lines.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        if line is None:
            return
        yield line
    raise CanceledError
