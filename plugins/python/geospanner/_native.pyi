import os
from collections.abc import Callable, Sequence
from typing import Any

from ._arrays import Cells, Features, Floats, Raster

VERSION: str

class Refusal(Exception): ...

def options() -> str: ...
def run(
    words: Sequence[str],
    inputs: Sequence[tuple[str, Features | Raster]],
    wanted: Sequence[str],
    bare_points: Floats | None,
    columns: Callable[[str, list[str] | None, list[str]], Sequence[tuple[str, Cells]]],
    on_warning: Callable[[str], object],
    on_progress: Callable[[float], object] | None,
) -> dict[str, Any]: ...
def main(arguments: Sequence[str], launcher: str | os.PathLike[str]) -> int: ...
