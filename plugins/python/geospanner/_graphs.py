"""A network as a graph of NetworkX or SciPy, in which every trip is as long as `check` finds it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._edges import edges_of
from ._messages import Error
from ._results import Spanner

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import Graph
    from scipy.sparse import csr_array


def to_networkx(network: Spanner | GeoDataFrame) -> Graph[Any]:
    """Return what `build` made as a NetworkX graph whose nodes are the points' ids.

    On a ground, the edges are the sections, and a node that is no point is `("junction", number)`. Points
    at one position are joined by edges of length 0. Each edge has `length`, `mst`, perhaps `cost`, and as
    `weight` its cost or else its length.
    """
    import networkx

    ids, junctions, ends, columns = edges_of(network)
    nodes = [*ids, *(("junction", number) for number in junctions)]
    attributes = (dict(zip(columns, row)) for row in zip(*(column.tolist() for column in columns.values())))
    graph: Graph[Any] = networkx.Graph()
    graph.add_edges_from(
        (nodes[start], nodes[end], it) for (start, end), it in zip(ends.tolist(), attributes)
    )
    graph.add_nodes_from(nodes)
    return graph


def to_scipy(network: Spanner | GeoDataFrame, ids: Iterable[Hashable] | None = None) -> csr_array:
    """Return what `build` made as a symmetric sparse array of costs, or else of lengths.

    On a ground, rows for the junctions follow those of the points. Points at one position are joined by
    entries of 0, which `scipy.sparse.csgraph` takes for edges.

    Args:
        network: The result of `build`.
        ids: The id of each row, such as the index of the points' frame. By default the rows are those of the
            points' array, or else the points' ids in ascending order.
    """
    from scipy.sparse import csr_array

    own_ids, junctions, ends, columns = edges_of(network)
    if ids is None and isinstance(network, Spanner) and network._row_count is not None:
        count, own_rows = network._row_count, own_ids
    else:
        listed = ascending(own_ids) if ids is None else list(ids)
        row_of = {point: row for row, point in enumerate(listed)}
        count, own_rows = len(listed), [row_of.get(point, -1) for point in own_ids]
    size = count + len(junctions)
    # SciPy's graph routines take only 32-bit indices.
    rows = np.array([*own_rows, *range(count, size)], np.int32)[ends]
    if (rows < 0).any():
        raise Error(f"ids lacks {own_ids[ends[rows < 0][0]]!r}, which is the end of an edge")
    return csr_array(
        (np.repeat(columns["weight"], 2), (rows.ravel(), rows[:, ::-1].ravel())), shape=(size, size)
    )


def ascending(ids: list[Any]) -> list[Any]:
    try:
        return sorted(ids)
    except TypeError:
        raise Error(
            "the ids are of several types, and have no order; give the order of the rows as ids="
        ) from None
