"""What `build` and `check` return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Cells, Features, Floats

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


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
        from ._frames import frame_of

        frame = frame_of(self._lines())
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
        summary: The worst pair, the mean stretch and more, with the keys of the command's summary.
        violations: With `violations=True`, each place's worst pair above `stretch` as a line, worst first.
    """

    max_stretch: float
    passes: bool | None
    summary: dict[str, Any] = field(repr=False)
    violations: GeoDataFrame | None = field(repr=False)
    _words: str = field(repr=False)

    def __str__(self) -> str:
        return self._words


Spanner.__module__ = Report.__module__ = "geospanner"


def spanner_of_lines(lines: Features, summary: dict[str, Any], row_count: int | None) -> Spanner:
    fields = dict(lines.fields)
    # A link to an existing network has no rank, and only one end at a point.
    is_edge = ~fields["rank"].nulls

    def column(name: str) -> NDArray[Any]:
        values, nulls, texts = fields[name]
        return Cells(values[is_edge], nulls[is_edge], texts).to_numpy()

    edges = np.column_stack([column("from_id"), column("to_id")])
    costs = column("cost") if "cost" in fields else None
    lines = lines._replace(is_meant_as_plane=lines.crs is None)
    return Spanner(edges, column("length"), costs, column("mst"), summary, row_count, lines)
