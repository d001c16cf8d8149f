"""Finding the geospanner program, and running it so that it can be cancelled."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import re
import subprocess
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsSettings

PROGRAM_SETTING = "GEOSPANNER_BINARY"
OLDEST_VERSION = (0, 1, 0)
POLL_SECONDS = 0.05

# Without this flag, which only Windows has, each run would flash a console window.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)

HOW_TO_GET = (
    "Unpack geospanner's release archive, or run scripts/install in its source. Then run "
    '"geospanner qgis install", or copy the program into the folder that Settings > User Profiles > '
    "Open Active Profile Folder shows. The plugin also takes its path under Settings > Options > "
    "Processing > Providers > geospanner."
)


class CanceledError(Exception):
    """The user pressed Cancel."""


def find_program(feedback: QgsProcessingFeedback) -> Path:
    """Return a geospanner that is new enough, or say how to get one."""
    chosen = QgsSettings().value(f"Processing/Configuration/{PROGRAM_SETTING}", "", type=str)
    if chosen and os.path.isfile(chosen):
        return verified_program(Path(chosen).absolute())
    gone = f"{chosen}, which the settings name, is not there. " if chosen else ""
    name = "geospanner.exe" if os.name == "nt" else "geospanner"
    for program in (folder / name for folder in usual_folders()):
        if os.path.isfile(program):
            if gone:
                feedback.pushWarning(f"{gone}Using {program}.")
            return verified_program(program)
    raise QgsProcessingException(f"The geospanner program was not found. {gone}{HOW_TO_GET}")


def usual_folders() -> list[Path]:
    # On Windows and macOS, QGIS does not start with the PATH of the user's terminal.
    cargo = os.environ.get("CARGO_HOME") or os.path.expanduser("~/.cargo")
    others = [os.path.join(cargo, "bin"), "/usr/local/bin", "/opt/homebrew/bin"]
    folders = map(Path, [QgsApplication.qgisSettingsDirPath(), *os.get_exec_path(), *others])
    # A relative folder could lead to a program inside a project that somebody else sent.
    return [folder for folder in folders if folder.is_absolute()]


def verified_program(program: Path) -> Path:
    try:
        answer = subprocess.run(
            [str(program), "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=30,
            check=False,
            creationflags=NO_WINDOW,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise QgsProcessingException(f"{program} cannot be run: {error}. {HOW_TO_GET}") from None
    found = re.match(rb"geospanner (\d+)\.(\d+)\.(\d+)", answer.stdout)
    if not found:
        said = answer.stderr.decode(errors="replace").strip()[:300]
        cause = f"does not start ({said})" if said else "is not the geospanner program"
        raise QgsProcessingException(f"{program} {cause}. {HOW_TO_GET}")
    version = tuple(map(int, found.groups()))
    if version < OLDEST_VERSION:
        has, needs = (".".join(map(str, numbers)) for numbers in (version, OLDEST_VERSION))
        raise QgsProcessingException(
            f"{program} is too old: it is version {has}, and {needs} or later is needed. {HOW_TO_GET}"
        )
    return program


def run_program(
    command: list[str],
    folder: Path,
    is_canceled: Callable[[], bool],
    on_event: Callable[[dict[str, Any]], None],
) -> tuple[int, dict[str, Any]]:
    """Run a command in a folder, pass on what it reports, and return its exit status and summary event."""
    with subprocess.Popen(
        [*command, "--progress=json"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        creationflags=NO_WINDOW,
    ) as process:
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
