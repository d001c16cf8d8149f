import os
from collections.abc import Callable, Sequence
from typing import Any

from ._arrays import Features, Floats, Raster

VERSION: str

class Refusal(Exception): ...

def run(
    words: Sequence[str],
    inputs: Sequence[tuple[str, Features | Raster]],
    wanted: Sequence[str],
    bare_points: Floats | None,
    on_warning: Callable[[str], object],
    on_progress: Callable[[float], object] | None,
) -> dict[str, Any]: ...
def main(arguments: Sequence[str], launcher: str | os.PathLike[str]) -> int: ...
