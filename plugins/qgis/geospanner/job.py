"""One run of an algorithm: its scratch folder, its progress and its call of the program."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .process import CanceledError, run_program
from .program import find_program
from .wording import Origin, Wording

Item = TypeVar("Item")

# The program's stages. Its writing of scratch files is too short to be named.
STAGES = {
    "read": "Preparing the inputs",
    "build": "Building the network",
    "plan": "Planning the network",
    "traffic": "Sending the trips through the network",
    "check": "Measuring the trips",
    "write": "",
}
# The lines of a report that say that a network has failed its check.
FAILED = re.compile("fails |disconnected:")


class Job:
    """Each step moves the progress bar from where it stands to the percentage `until`."""

    def __init__(
        self, folder: Path, feedback: QgsProcessingFeedback, labels: dict[str, str], *, skips_invalid: bool
    ) -> None:
        self.folder = folder
        self.feedback = feedback
        self.origins: dict[str, Origin] = {}
        self.labels = labels
        self.skips_invalid = skips_invalid
        self.stage = ""
        self.program = find_program(feedback)
        self.percent = 0.0
        self.can_cancel = True

    def begin(self, stage: str) -> None:
        """Name a stage above the progress bar and in the log."""
        if stage and stage != self.stage:
            self.stage = stage
            self.feedback.setProgressText(stage)

    def stop_if_canceled(self) -> None:
        if self.can_cancel and self.feedback.isCanceled():
            raise CanceledError

    def watch(self, items: Iterable[Item]) -> Iterator[Item]:
        """Yield items until the user presses Cancel."""
        is_canceled = self.feedback.isCanceled
        for item in items:
            if self.can_cancel and is_canceled():
                raise CanceledError
            yield item

    def track(self, items: Iterable[Item], count: int, until: float) -> Iterator[Item]:
        """Yield about `count` items as `watch` does, and show the progress."""
        for index, item in enumerate(self.watch(items)):
            if index % 1000 == 0 and index < count:
                self.show(index / count, until)
            yield item
        self.finish(until)

    def run(self, arguments: list[str], until: float, *, logged: bool = True) -> tuple[int, dict[str, Any]]:
        """Run the program in the scratch folder, and return its exit status and its summary."""
        wording = Wording(self.origins, self.labels, arguments)

        def on_event(event: dict[str, Any]) -> None:
            if event["type"] == "progress":
                if logged:
                    self.begin(STAGES.get(event["stage"], event["stage"].capitalize()))
                self.show(event["fraction"], until)
            elif event["type"] == "warning" and logged:
                self.feedback.pushWarning(wording.reword(event))
            elif event["type"] == "error":
                self.program.refuse_if_too_old(event["message"])
                raise QgsProcessingException(wording.reword(event))

        command = [str(self.program.path), *arguments]
        status, last = run_program(command, self.folder, self.feedback.isCanceled, on_event)
        if logged:
            # The summary ends with the name of a scratch file, which is of no use to the user.
            words = re.sub(r"(?m); wrote .*$", "", wording.reword(last))
            for line in words.split("\n"):
                (self.feedback.pushWarning if FAILED.match(line) else self.feedback.pushInfo)(line)
        self.finish(until)
        return status, last["summary"]

    def show(self, fraction: float, until: float) -> None:
        self.feedback.setProgress(self.percent + fraction * (until - self.percent))

    def finish(self, until: float) -> None:
        self.percent = until
        self.feedback.setProgress(until)
