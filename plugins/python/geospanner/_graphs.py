"""A network as a graph of NetworkX or SciPy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._layers import is_frame
from ._messages import Error
from ._results import Spanner

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import Graph
    from scipy.sparse import csr_array


def to_networkx(network: Spanner | GeoDataFrame) -> Graph[Any]:
    """Return what `build` made as a NetworkX graph whose nodes are the points' ids.

    Each edge has `length`, `mst`, perhaps `cost`, and as `weight` its cost or else its length.
    """
    import networkx

    starts, ends, columns = edge_table(network)
    attributes = (dict(zip(columns, row)) for row in zip(*(column.tolist() for column in columns.values())))
    return networkx.Graph(zip(starts.tolist(), ends.tolist(), attributes))


def to_scipy(network: Spanner | GeoDataFrame, ids: Iterable[Hashable] | None = None) -> csr_array:
    """Return what `build` made as a symmetric sparse array of costs, or else of lengths.

    Args:
        network: The result of `build`.
        ids: The id of each row, such as the index of the points' frame. By default the rows are those of the
            points' array, or else the ids of the edges' ends, in ascending order.
    """
    from scipy.sparse import csr_array

    starts, ends, columns = edge_table(network)
    both = np.concatenate([starts, ends])
    if ids is not None:
        size, rows = rows_among(list(ids), both.tolist())
    elif isinstance(network, Spanner) and network._row_count is not None:
        size, rows = network._row_count, both
    else:
        distinct, rows = np.unique(both, return_inverse=True)
        size = len(distinct)
    others = np.roll(rows, len(starts))
    if len(np.unique(rows * size + others)) < len(rows):
        raise Error("the ids do not tell all points apart; build with a unique index, or with id_field=")
    # SciPy's graph routines take only 32-bit indices.
    positions = (rows.astype(np.int32), others.astype(np.int32))
    return csr_array((np.tile(columns["weight"], 2), positions), shape=(size, size))


def rows_among(ids: list[Hashable], wanted: list[Hashable]) -> tuple[int, Any]:
    rows = {point: row for row, point in enumerate(ids)}
    try:
        return len(ids), np.array([rows[point] for point in wanted], np.int64)
    except KeyError as missing:
        raise Error(f"ids lacks {missing}, which is the end of an edge") from None


def edge_table(network: Any) -> tuple[Any, Any, dict[str, Any]]:
    """Return the ids at both ends of the edges, and their attributes."""
    if isinstance(network, Spanner):
        starts, ends = network.edges.T
        columns = {"length": network.lengths, "mst": network.mst}
        if network.costs is not None:
            columns["cost"] = network.costs
    elif is_frame(network) and {"from_id", "to_id", "length", "rank", "mst"} <= set(network):
        if "from_node" in network:
            raise Error(
                "these lines are sections of routes, which end at junctions too; build with routes=True"
            )
        edges = network[network["rank"].notna()]
        starts, ends = (np.array(edges[name].array) for name in ["from_id", "to_id"])
        columns = {name: edges[name].to_numpy() for name in ["length", "mst", "cost"] if name in edges}
    else:
        raise TypeError(f"network must be a result of build(), and this {type(network).__name__} is not")
    return starts, ends, columns | {"weight": columns.get("cost", columns["length"])}
