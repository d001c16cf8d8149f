"""The package's public names."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Union, overload

from ._call import Call, Outcome
from ._graphs import to_networkx, to_scipy
from ._layers import coordinates_or_none, is_frame
from ._messages import DataWarning, Error
from ._native import VERSION
from ._options import BuildOptions, CheckOptions, Layer, PlanOptions, SweepOptions, TrafficOptions
from ._results import Report, Spanner, Summary, spanner_of_lines
from ._values import is_path

if TYPE_CHECKING:
    from typing import Protocol

    from geopandas import GeoDataFrame
    from typing_extensions import Unpack

    from ._frames import Table

    class Frame(Protocol):
        """A GeoDataFrame or a GeoSeries."""

        @property
        def sindex(self) -> Any: ...
        @property
        def index(self) -> Any: ...


__all__ = [
    "DataWarning",
    "Error",
    "Report",
    "Spanner",
    "build",
    "check",
    "plan",
    "sweep",
    "to_networkx",
    "to_scipy",
    "traffic",
]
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
    array = None if is_path(points) else coordinates_or_none("points", points)
    if array is not None and array.ndim == 2 and call.options.keys() <= ENGINE_OPTIONS:
        call.add_bare_points(array)
    else:
        call.add_main("points", points if array is None else array)
    wants_routes = call.is_on_ground() and (options.get("routes") is True or not is_frame(points))
    outcome = call.run("edges", "loose-points", *["routes"] * wants_routes)

    if outcome.pairs is not None and array is not None:
        ends, lengths, mst = outcome.pairs
        return Spanner(ends.reshape(-1, 2), lengths, None, mst, outcome.summary, len(array), array)
    return network_like(points, outcome, call, None if array is None else len(array))


Stretches = Union[float, Sequence[float], None]


@overload
def plan(points: Frame, stretch: Stretches = None, **options: Unpack[PlanOptions]) -> GeoDataFrame: ...
@overload
def plan(points: Layer, stretch: Stretches = None, **options: Unpack[PlanOptions]) -> Spanner: ...
def plan(points: Any, stretch: Stretches = None, **options: Unpack[PlanOptions]) -> Any:
    """Plan a network with classes of road, on top of the lines that exist.

    Args:
        points: As for `build`.
        stretch: One for each tier, from the top. By default (1.25, 1.5, 2) with weights, and else 2.
        **options: Those of `geospanner plan --help`, with underscores. Grounds and files are as for `build`.

    Keyword Args:
        weight: The column that says how much each place matters, or "none". By default one for population.
        tiers: The least weight of each tier but the last; or their classes in the column `tier_field`.
        existing: Lines that serve every tier, on any ground. Only what must be added is returned.
        ferries: Joins places that the ground parts by straight lines up to this long, such as "300km".
        trips: A table of trips, as for `traffic`. By default they come from the weights, with `decay`.
        budget: Return only what to build first, up to a length such as "60km", or a number in the unit of
            the costs.

    Returns:
        For a frame, a GeoDataFrame of the new sections, with the columns of `build` on a ground, `tier`,
        `flow`, `priority`, `length_sum` and `served`, and the summary in `attrs["summary"]`. For anything
        else, a `Spanner` of the routes; or with a budget, which may leave routes unfinished, of the sections.

    Raises:
        Error: An input or an argument cannot be used. No file has been changed.
    """
    call = Call("plan", {"stretch": stretch, **options})
    array = None if is_path(points) else coordinates_or_none("points", points)
    call.add_main("points", points if array is None else array)
    has_budget = "budget" in call.options
    if has_budget and options.get("routes") is True:
        raise Error("budget cannot be used with routes")
    wants_routes = options.get("routes") is True or not (is_frame(points) or has_budget)
    outcome = call.run("edges", "loose-points", *["routes"] * wants_routes)
    return network_like(points, outcome, call, None if array is None else len(array))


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
        weight: With this column of the points, or with `trips` as for `traffic`, the summary also has
            `mean_stretch_by_trips`.
        violations: True puts each place's worst pair above `stretch` in the report. A path writes them too.
        top: Keeps the worst pairs at so many distinct sites, as the summary's "top" and the violations.

    Raises:
        Error: An input or an argument cannot be used. A network that does not pass is no error.
    """
    call = Call("check", {"stretch": stretch, **options})
    call.add_main("network", network, may_be_several=True)
    wants_violations = options.get("violations") is True
    summary, words, passes, layers, _ = call.run(*["violations"] * wants_violations)
    violations = None
    if wants_violations:
        table, crs = table_like(options.get("points"), call)
        violations = table.frame(layers["violations"], crs)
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


def traffic(network: Layer, points: Layer, **options: Unpack[TrafficOptions]) -> GeoDataFrame:
    """Send trips through a network by their shortest paths, and count them on each section.

    Args:
        network: Lines, as for `check`.
        points: The places where trips start and end.
        **options: Those of `geospanner traffic --help`, with underscores. The chief ones follow.

    Keyword Args:
        weight: The column from which a gravity model makes the trips, or "none". By default one for
            population. They fall with distance to the power of `decay`.
        trips: Instead, a DataFrame or a path: rows of origin, destination and number, or a matrix. Its ids
            are the points' index, or those of `id_field`. `trip_fields` names the three columns.
        cost_field: The network's column that takes the place of length.
        existing: Further lines, such as those that a plan was added to.

    Returns:
        A GeoDataFrame of the sections, with `line_id`, `flow` and `bypass`, and the summary in
        `attrs["summary"]`. It needs GeoPandas, whatever the inputs are.

    Raises:
        Error: An input or an argument cannot be used. No file has been changed.
    """
    call = Call("traffic", {"points": points, **options})
    call.add_main("network", network)
    table, crs = table_like(points, call)
    outcome = call.run("edges")
    frame = table.frame(outcome.layers["edges"], crs)
    frame.attrs["summary"] = outcome.summary
    return frame


def network_like(points: Any, outcome: Outcome, call: Call, row_count: int | None) -> Any:
    """Return a command's network as a frame if the points are one, and else as a `Spanner`."""
    layers, summary = outcome.layers, Summary(outcome.summary)
    lines = layers.get("routes", layers["edges"])
    summary.sections = layers["edges"] if "routes" in layers else None
    summary.loose_points = layers["loose-points"] if layers["loose-points"].feature_count > 0 else None
    if not is_frame(points):
        return spanner_of_lines(lines, summary, row_count)
    table, crs = table_like(points, call)
    summary.sections, summary.loose_points = (
        None if it is None else table.with_own_ids(it) for it in (summary.sections, summary.loose_points)
    )
    frame = table.frame(lines, crs)
    frame.attrs["summary"] = summary
    return frame


def table_like(points: Any, call: Call) -> tuple[Table, Any]:
    """Return the maker of frames with the points' types, and the points' CRS if the results keep it."""
    from ._frames import Table

    if not is_frame(points):
        return Table(), None
    keeps_crs = not {"input_crs", "output_crs"} & call.options.keys()
    return Table(points, call.options.get("id_field")), points.crs if keeps_crs else None
