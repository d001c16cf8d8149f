"""The package's public names."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, overload

from ._arrays import Features
from ._call import Call
from ._graphs import to_networkx, to_scipy
from ._layers import coordinates_or_none, is_frame
from ._messages import DataWarning, Error
from ._native import VERSION
from ._options import GROUNDS, BuildOptions, CheckOptions, Layer, SweepOptions
from ._results import Report, Spanner, spanner_of_lines
from ._values import is_path

if TYPE_CHECKING:
    from typing import Protocol

    from geopandas import GeoDataFrame
    from typing_extensions import Unpack

    class Frame(Protocol):
        """A GeoDataFrame or a GeoSeries."""

        @property
        def sindex(self) -> Any: ...
        @property
        def index(self) -> Any: ...


__all__ = ["DataWarning", "Error", "Report", "Spanner", "build", "check", "sweep", "to_networkx", "to_scipy"]
__version__ = VERSION

# With no other options, an array's edges need no layer to be made.
ENGINE_OPTIONS = frozenset({"stretch", "allowance", "algorithm", "threads", "progress"})


@overload
def build(points: Frame, stretch: float = 2, **options: Unpack[BuildOptions]) -> GeoDataFrame: ...
@overload
def build(points: Layer, stretch: float = 2, **options: Unpack[BuildOptions]) -> Spanner: ...
def build(points: Any, stretch: float = 2, **options: Unpack[BuildOptions]) -> Any:
    """Join points into a sparse network in which no trip is over `stretch` times the best way.

    Args:
        points: A GeoDataFrame or GeoSeries, an array of shape (n, 2), shapely geometries, or a path. A
            polygon counts as a point inside it. An array is in a plane, unless `input_crs` says otherwise.
        stretch: Above 1. `math.inf` gives the minimum spanning tree alone.
        **options: Those of `geospanner build --help`, with underscores. The chief ones follow.

    Keyword Args:
        allowance: A trip may be this much longer besides: metres, or text such as "2km".
        along: Lines, such as streets, that routes keep to. `cost_field` names what takes the place of length.
            `snap`, `join_crossings` and `main_component` mend a dirty layer.
        within: Polygons, such as land, that routes stay inside; or a list of such layers.
        avoid: Polygons or lines, such as lakes or walls, that routes go round; or a list of such layers.
        elevation: A raster of heights: a path, `(array, transform)` or `(array, transform, crs)`. Cells that
            are masked or NaN are impassable. At a slope of `grade` percent, a metre costs double.
        cost: A raster of what a metre costs, or of classes whose costs are in the dictionary `costs`.
        routes: On a ground, True returns each route whole, and not each section once. A path writes them.
        existing: A network to start from. Only what must be added is returned.
        id_field: The column for `from_id` and `to_id`, in the place of the index.
        fields: Columns to carry over to each edge, as `from_NAME` and `to_NAME`.
        input_crs: The CRS that the coordinates are in. `output_crs` reprojects the result.
        output: A file to write the network to as well. `nodes`, `picture` and `summary` name further files,
            and `overwrite=True` lets them replace old ones.
        progress: A function that is given the share of the run that is done, about 20 times a second.

    Returns:
        For a frame, a GeoDataFrame of lines in its CRS, with `from_id`, `to_id`, `length`, `rank` and `mst`,
        and the summary in `attrs["summary"]`. For anything else, a `Spanner`.

    Raises:
        Error: An input or an argument cannot be used. No file has been changed.
    """
    call = Call("build", {"stretch": stretch, **options})
    is_on_ground = bool(GROUNDS & call.options.keys())
    array = None if is_path(points) else coordinates_or_none("points", points)
    if array is not None and array.ndim == 2 and call.options.keys() <= ENGINE_OPTIONS:
        call.add_bare_points(array)
    else:
        call.add_main("points", points if array is None else array)
    wants_routes = is_on_ground and (options.get("routes") is True or not is_frame(points))
    summary, _, _, lines, pairs = call.run("routes" if wants_routes else "edges")

    if pairs is not None and array is not None:
        ends, lengths, mst = pairs
        return Spanner(ends.reshape(-1, 2), lengths, None, mst, summary, len(array), array)
    if lines is None:
        raise RuntimeError("the library returned no lines")
    if not is_frame(points):
        return spanner_of_lines(lines, summary, None if array is None else len(array))
    frame = frame_like(points, lines, call)
    frame.attrs["summary"] = summary
    return frame


def check(
    network: Layer | Sequence[Layer], stretch: float | None = None, **options: Unpack[CheckOptions]
) -> Report:
    """Find the largest detour in a network.

    Args:
        network: Lines, which join where they share a vertex: a GeoDataFrame, a `Spanner`, shapely geometries,
            an array of shape (lines, vertices, 2), or a path. A list of frames or paths is one network.
        stretch: The largest stretch that passes.
        **options: Those of `geospanner check --help`, with underscores. The chief ones follow.

    Keyword Args:
        points: The places between which trips count. By default they are the ends of the lines.
        along: Measure trips against the best routes on these lines. `within` and `avoid` do so round
            barriers. All three need `points`.
        violations: True puts each place's worst pair above `stretch` in the report. A path writes them too.

    Raises:
        Error: An input or an argument cannot be used. A network that does not pass is no error.
    """
    call = Call("check", {"stretch": stretch, **options})
    call.add_main("network", network, may_be_several=True)
    wants_violations = options.get("violations") is True
    summary, words, passes, lines, _ = call.run("violations" if wants_violations else None)
    violations = None if lines is None else frame_like(options.get("points"), lines, call)
    largest = summary["max_stretch"]
    return Report(math.inf if largest is None else largest, passes, summary, violations, words)


def sweep(
    points: Layer, stretch: Iterable[float] = (1.1, 1.25, 1.5, 2, 3, 5), **options: Unpack[SweepOptions]
) -> list[dict[str, Any]]:
    """Show what each of several stretches costs.

    Args:
        points: As for `build`.
        stretch: The stretches to compare.
        **options: Those of `geospanner sweep --help`, with underscores. Grounds are given as for `build`.

    Returns:
        A row for each stretch, smallest first, ready for `pandas.DataFrame`: `stretch`, `edges`,
        `total_length`, `length_over_mst`, `longest_edge` and `max_degree`.

    Raises:
        Error: An input or an argument cannot be used.
    """
    call = Call("sweep", {"stretch": stretch, **options})
    call.add_main("points", points)
    return [row | {"stretch": row["stretch"] or math.inf} for row in call.run().summary["results"]]


def frame_like(points: Any, lines: Features, call: Call) -> GeoDataFrame:
    """Return lines as a frame. If the points are one, it has their CRS and their types of ids and fields."""
    from ._frames import frame_of

    if not is_frame(points):
        return frame_of(lines)
    keeps_crs = not {"input_crs", "output_crs"} & call.options.keys()
    return frame_of(lines, points, call.options.get("id_field"), points.crs if keeps_crs else None)
