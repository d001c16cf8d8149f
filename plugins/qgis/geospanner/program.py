"""Finding the geospanner program, and telling whether it is new enough."""

from __future__ import annotations

import contextlib
import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsSettings

from .process import answer_of

PROGRAM_SETTING = "GEOSPANNER_BINARY"
PROGRAM_NAME = "geospanner.exe" if os.name == "nt" else "geospanner"
OLDEST_VERSION = "0.1.0"

HOW_TO_GET = (
    "Install the plugin's zip for this system, which holds the program, or get the program and run "
    '"geospanner qgis install". A path under Settings > Options > Processing > Providers > geospanner '
    "comes before both: correct or empty it."
)


class Program(NamedTuple):
    path: Path
    version: str

    def refuse_if_too_old(self, message: str) -> None:
        """Raise if this error of the program's says that it does not know an option."""
        unknown = re.search(r"unexpected argument '--([\w-]+)", message)
        if unknown:
            raise QgsProcessingException(
                f"{self.path} is too old for this run: version {self.version} has no option "
                f'"{unknown[1].replace("-", " ")}". {HOW_TO_GET}'
            )


def find_program(feedback: QgsProcessingFeedback) -> Program:
    """Return a geospanner that is new enough, or say how to get one."""
    chosen = QgsSettings().value(f"Processing/Configuration/{PROGRAM_SETTING}", "", type=str)
    if chosen and os.path.isfile(chosen):
        return verified_program(Path(chosen).absolute())
    gone = f"{chosen}, which the settings name, is not there. " if chosen else ""
    for program in [*own_program(), *(folder / PROGRAM_NAME for folder in usual_folders())]:
        if os.path.isfile(program):
            if gone:
                feedback.pushWarning(f"{gone}Using {program}.")
            return verified_program(program)
    raise QgsProcessingException(f"The geospanner program was not found. {gone}{HOW_TO_GET}")


def own_program() -> list[Path]:
    """Return the program that came in the plugin's zip, if one did."""
    # The single-file script is in no package.
    if not globals().get("__package__"):
        return []
    program = Path(__file__).absolute().with_name("bin") / PROGRAM_NAME
    if not os.access(program, os.X_OK):
        # QGIS drops the run bit when it unpacks a zip. If it cannot be set, starting the program says so.
        with contextlib.suppress(OSError):
            program.chmod(program.stat().st_mode | stat.S_IXUSR)
    return [program]


def usual_folders() -> list[Path]:
    # On Windows and macOS, QGIS does not start with the PATH of the user's terminal.
    cargo = os.environ.get("CARGO_HOME") or os.path.expanduser("~/.cargo")
    others = [
        os.path.join(cargo, "bin"),
        os.path.expanduser("~/.local/bin"),
        "/usr/local/bin",
        "/opt/homebrew/bin",
    ]
    folders = map(Path, [QgsApplication.qgisSettingsDirPath(), *os.get_exec_path(), *others])
    # A relative folder could lead to a program inside a project that somebody else sent.
    return [folder for folder in folders if folder.is_absolute()]


def verified_program(path: Path) -> Program:
    try:
        output, errors = answer_of([str(path), "--version"])
    except OSError as error:
        raise QgsProcessingException(f"{path} cannot be run: {error}. {HOW_TO_GET}") from None
    found = re.match(r"geospanner (\d+\.\d+\.\d+)", output)
    if not found:
        said = errors.strip()[:300]
        cause = f"does not start ({said})" if said else "is not the geospanner program"
        raise QgsProcessingException(f"{path} {cause}. {HOW_TO_GET}")
    has, needs = ([int(part) for part in version.split(".")] for version in (found[1], OLDEST_VERSION))
    if has < needs:
        raise QgsProcessingException(
            f"{path} is too old: it is version {found[1]}, and {OLDEST_VERSION} or later is needed. "
            f"{HOW_TO_GET}"
        )
    return Program(path, found[1])
