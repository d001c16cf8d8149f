"""What `build` and `check` return."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Cells, Features, Floats

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class Summary(dict[str, Any]):
    """The summary of a build, which also keeps what a graph needs besides the lines that were returned.

    Those parts are not keys, because pandas may save a frame's `attrs` as JSON.
    """

    # The sections, if whole routes were returned.
    sections: Features | None = None
    # A row for each point at which no line ends. `from_id` is its id, and `to_id` is that of the first
    # point at its position.
    loose_points: Features | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> Summary:
        twin = Summary(copy.deepcopy(dict(self), memo))
        twin.sections, twin.loose_points = self.sections, self.loose_points
        return twin


@dataclass(frozen=True, eq=False, repr=False)
class Spanner:
    """The network that `build` makes from an array or a file, with its edges in greedy order.

    On a ground, each edge is a whole route. It can be given to `check`, and to `build` as `existing`.

    Attributes:
        edges: Shape (m, 2). The rows of the array at both ends of each edge, or the ids of a file's points.
        lengths: In metres if the points have a CRS, and else in their own unit.
        costs: On a ground with costs, those of the routes. Else None.
        mst: Whether each edge is in the minimum spanning tree.
        summary: Counts, lengths and times, with the keys of the command's summary.
    """

    edges: NDArray[Any]
    lengths: Floats
    costs: Floats | None
    mst: NDArray[np.bool_]
    summary: dict[str, Any]
    # The number of rows, if the points were an array.
    _row_count: int | None
    # The lines, or the points between which they are straight.
    _geometry: Features | Floats

    def __len__(self) -> int:
        return len(self.edges)

    def __repr__(self) -> str:
        stretch = self.summary["stretch"] or "inf"
        return f"<Spanner: {self.summary['points']:,} points, {len(self):,} edges, stretch {stretch}>"

    def to_geopandas(self) -> GeoDataFrame:
        """Return the edges as lines with the command's fields. With `existing`, the links follow them."""
        from ._frames import Table

        frame = Table().frame(self._lines())
        frame.attrs["summary"] = self.summary
        return frame

    def _lines(self) -> Features:
        if isinstance(self._geometry, Features):
            return self._geometry
        columns = {
            "from_id": self.edges[:, 0].copy(),
            "to_id": self.edges[:, 1].copy(),
            "length": self.lengths,
            "rank": np.arange(1, len(self) + 1, dtype=np.int64),
            "mst": self.mst,
        }
        fields = [(name, Cells.of_numbers(values)) for name, values in columns.items()]
        return Features.of_array(self._geometry[self.edges])._replace(fields=fields)


@dataclass(frozen=True, eq=False)
class Report:
    """What `check` has found. `print` gives it in words.

    Attributes:
        max_stretch: The exact largest stretch of any trip; infinite if the network is disconnected.
        passes: Whether that is within `stretch`; None if no stretch was given.
        summary: The worst pair and more, with the keys of the command's summary.
        violations: With `violations=True`, each place's worst pair above `stretch` as a line, worst first.
    """

    max_stretch: float
    passes: bool | None
    summary: dict[str, Any] = field(repr=False)
    violations: GeoDataFrame | None = field(repr=False)
    _words: str = field(repr=False)

    @property
    def mean_stretch(self) -> float | None:
        """The mean over all connected pairs, or None if there are none. The summary has its margin."""
        mean: float | None = self.summary["mean_stretch"]
        return mean

    def __str__(self) -> str:
        return self._words


Spanner.__module__ = Report.__module__ = "geospanner"


def spanner_of_lines(lines: Features, summary: dict[str, Any], row_count: int | None) -> Spanner:
    fields = dict(lines.fields)
    # A link to an existing network has no rank, and only one end at a point.
    is_edge = ~fields["rank"].nulls

    def column(name: str) -> NDArray[Any]:
        return fields[name].take(is_edge).to_numpy()

    edges = np.column_stack([column("from_id"), column("to_id")])
    costs = column("cost") if "cost" in fields else None
    lines = lines._replace(is_meant_as_plane=lines.crs is None)
    return Spanner(edges, column("length"), costs, column("mst"), summary, row_count, lines)
