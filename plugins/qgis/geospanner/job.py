"""One run of an algorithm: its scratch folder, its progress and its call of the program."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .program import CanceledError, find_program, run_program
from .wording import Origin, reword

Item = TypeVar("Item")


class Job:
    """Each step moves the progress bar on from where the last one left it, `until` its own percentage."""

    def __init__(self, folder: Path, feedback: QgsProcessingFeedback) -> None:
        self.folder = folder
        self.feedback = feedback
        self.origins: dict[str, Origin] = {}
        self.program = find_program(feedback)
        self.percent = 0.0

    def track(self, items: Iterable[Item], count: int, until: float) -> Iterator[Item]:
        """Yield about `count` items, with progress and a watch on Cancel."""
        is_canceled = self.feedback.isCanceled
        for index, item in enumerate(items):
            # One line may have very many vertices, so Cancel is not left to the next report.
            if is_canceled():
                raise CanceledError
            if index % 1000 == 0 and index < count:
                self.show(index / count, until)
            yield item
        self.finish(until)

    def run(self, arguments: list[str], until: float) -> tuple[int, dict[str, Any]]:
        """Run the program in the scratch folder, and return its exit status and its summary."""

        def on_event(event: dict[str, Any]) -> None:
            if event["type"] == "progress":
                self.show(event["fraction"], until)
            elif event["type"] == "warning":
                self.feedback.pushWarning(reword(event["message"], self.origins))
            elif event["type"] == "error":
                raise QgsProcessingException(reword(event["message"], self.origins))

        command = [str(self.program), *arguments]
        status, last = run_program(command, self.folder, self.feedback.isCanceled, on_event)
        # What the program wrote is only a scratch file.
        words = re.sub(r"; wrote .*$", "", last["message"])
        for line in reword(words, self.origins).split("\n"):
            self.feedback.pushInfo(line)
        self.finish(until)
        return status, last["summary"]

    def show(self, fraction: float, until: float) -> None:
        self.feedback.setProgress(self.percent + fraction * (until - self.percent))

    def finish(self, until: float) -> None:
        self.percent = until
        self.feedback.setProgress(until)
