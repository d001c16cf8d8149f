"""The nodes and edges of a network that `build` has made, from a `Spanner` or from a frame."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ._arrays import LINE, Cells, Features, Floats
from ._layers import features_of, is_frame
from ._messages import Error, warn
from ._results import Spanner, Summary

FIELDS = ("from_id", "to_id", "from_node", "to_node", "length", "cost", "rank", "mst", "kind")
USE_UNIQUE_IDS = "build with a unique index, or with id_field=, and explode() any MultiPoints first"


class Edges(NamedTuple):
    """The nodes are numbered from 0: first the points, and then the junctions."""

    ids: list[Any]
    # The junctions' numbers in `from_node` and `to_node`.
    junctions: list[int]
    # Shape (m, 2). No two edges join the same nodes.
    ends: Any
    columns: dict[str, Any]


def edges_of(network: Any) -> Edges:
    lines, summary = lines_of(network)
    fields, loose = dict(lines.fields), loose_points(network, summary)
    row_count = network._row_count if isinstance(network, Spanner) else None
    ids, all_ends = numbered([fields, loose] if loose else [fields], row_count)
    ends, twins = np.split(all_ends, [lines.feature_count])
    if row_count is None:
        refuse_repeats(ids, ends, twins, lines)

    junctions, is_edge = np.empty(0, np.int64), ~fields["rank"].nulls
    if "from_node" in fields:
        numbers = np.column_stack([fields["from_node"].values, fields["to_node"].values]).astype(np.int64)
        junctions, indices = np.unique(numbers[ends < 0], return_inverse=True)
        ends[ends < 0], is_edge[:] = len(ids) + indices, True
    if (summary or {}).get("existing_lines") or ("kind" in fields and "from_node" not in fields):
        warn("the graph has only the new edges, and not the existing network that they were added to")
    if (ends[is_edge] < 0).any():
        raise Error(f"some points have no id; {USE_UNIQUE_IDS}")

    # A point that was merged into another is joined to that by an edge of the backbone, without length.
    twins = twins[(twins[:, 0] != twins[:, 1]) & (twins >= 0).all(axis=1)]
    ends = np.concatenate([ends[is_edge], twins])
    columns = {
        name: np.append(fields[name].values[is_edge].astype(type(of_twins)), np.full(len(twins), of_twins))
        for name, of_twins in {"length": 0.0, "mst": True, "cost": 0.0}.items()
        if name in fields
    }
    columns["weight"] = columns.get("cost", columns["length"])
    kept = lightest(ends, columns["weight"]) if "from_node" in fields else slice(None)
    return Edges(ids, junctions.tolist(), ends[kept], {name: it[kept] for name, it in columns.items()})


def lines_of(network: Any) -> tuple[Features, Any]:
    """Return the lines that become edges, and the network's summary."""
    if isinstance(network, Spanner):
        summary, lines = network.summary, network._lines()
    elif is_frame(network) and {"from_id", "to_id", "length", "rank", "mst"} <= set(network):
        from ._columns import as_they_are

        fields = [(name, as_they_are(network[name])) for name in FIELDS if name in network]
        summary, lines = network.attrs.get("summary"), features_of("network", network.geometry.array)
        lines = lines._replace(fields=fields)
    else:
        raise TypeError(f"network must be a result of build(), and this {type(network).__name__} is not")
    if "from_node" in dict(lines.fields):
        return lines, summary

    # Whole routes run into each other between their ends, so only their sections make the right graph.
    if isinstance(summary, Summary) and summary.sections is not None:
        ranks = np.sort(dict(lines.fields)["rank"].values)
        if np.array_equal(ranks, np.arange(summary["routes"]) + 1):
            return summary.sections, summary
    if meet_between_ends(lines):
        warn(
            "these routes meet between their ends, but the graph has no junctions there, so some trips are "
            "too long in it; convert the sections instead, which build() returns without routes=True"
        )
    return lines, summary


def loose_points(network: Any, summary: Any) -> dict[str, Cells]:
    """Return the fields of `Summary.loose_points`, or none if there are no such points."""
    if isinstance(summary, Summary):
        return dict(summary.loose_points.fields) if summary.loose_points else {}
    points = network._geometry if isinstance(network, Spanner) else None
    if not isinstance(points, np.ndarray) or (summary["duplicates"] == 0 and len(points) != 1):
        return {}
    # The library made no layers for this array.
    _, firsts, spots = np.unique(points.view(np.complex128).ravel(), return_index=True, return_inverse=True)
    rows = np.flatnonzero((firsts[spots] != np.arange(len(points))) | (len(points) == 1))
    return {"from_id": Cells.of_numbers(rows), "to_id": Cells.of_numbers(firsts[spots[rows]])}


def numbered(tables: list[dict[str, Cells]], row_count: int | None) -> tuple[list[Any], Any]:
    """Return the distinct ids in `from_id` and `to_id`, and each row's two indices into them, or -1."""
    columns = [table[name] for name in ("from_id", "to_id") for table in tables]
    is_there = ~np.concatenate([cells.nulls for cells in columns])
    known = [cells.take(~cells.nulls) for cells in columns]
    values, indices = np.concatenate([cells.to_numpy() for cells in known]), np.full(len(is_there), -1)
    if row_count is not None:
        # The ids are the rows of an array, so they need no sorting.
        is_used = np.bincount(values, minlength=row_count) > 0
        indices[is_there] = (np.cumsum(is_used) - 1)[values]
        return np.flatnonzero(is_used).tolist(), indices.reshape(2, -1).T
    if values.dtype == object:
        index_of: dict[Any, int] = {}
        indices[is_there] = [index_of.setdefault(value, len(index_of)) for value in values]
        return list(index_of), indices.reshape(2, -1).T
    distinct, indices[is_there] = np.unique(values, return_inverse=True)
    return distinct.tolist(), indices.reshape(2, -1).T


def lightest(ends: Any, weights: Floats) -> Any:
    """Return the edges to keep, in their order. Of several between two nodes, that is the lightest."""
    order = np.argsort(weights, kind="stable")
    pairs = ends.min(axis=1) * (ends.max(initial=0) + 1) + ends.max(axis=1)
    return np.sort(order[np.unique(pairs[order], return_index=True)[1]])


def end_vertices(sizes: Any) -> Any:
    """Return the indices of the first and the last vertex of lines of these sizes, in shape (m, 2)."""
    stops = np.cumsum(sizes, dtype=np.int64)
    return np.column_stack([stops - sizes, stops - 1])


def meet_between_ends(lines: Features) -> bool:
    if (lines.sizes == 2).all():
        return False
    _, spots, counts = np.unique(
        lines.coordinates.view(np.complex128), return_inverse=True, return_counts=True
    )
    return bool((counts[np.delete(spots, end_vertices(lines.sizes).ravel())] > 1).any())


def refuse_repeats(ids: list[Any], ends: Any, twins: Any, lines: Features) -> None:
    """Fail if one id stands for points at different positions, because a graph would merge those."""
    merged = np.unique(twins[twins[:, 0] != twins[:, 1]], axis=0)[:, 0]
    repeats = [*merged[np.isin(merged, ends)], *merged[1:][np.diff(merged) == 0]]
    sizes = np.bincount(lines.owners, lines.sizes, lines.feature_count).astype(np.int64)
    # The lines of a frame may have lost their geometry, and then tell nothing.
    if sizes.all() and (lines.kinds == LINE).all():
        nodes, positions = ends[ends >= 0], lines.coordinates.reshape(-1, 2)[end_vertices(sizes)[ends >= 0]]
        known = np.empty((len(ids), 2))
        known[nodes] = positions
        differs = (positions != known[nodes]).any(axis=1)
        (x, y), (known_x, known_y) = positions[differs].T, known[nodes[differs]].T
        # A point on the edge of a world map is written on either side of it, and a pole at any longitude.
        is_on_edge = (np.isclose(abs(x), 180) | (abs(x) > 1e7)) & np.isclose(abs(x), abs(known_x), 1e-8)
        is_same = np.isclose(y, known_y, 1e-8) & (is_on_edge | (abs(y) == 90)) & (lines.crs is not None)
        repeats += nodes[differs][~is_same].tolist()
    for node in repeats:
        if node >= 0:
            raise Error(
                f"the id {ids[node]!r} is repeated, so it does not tell points apart; {USE_UNIQUE_IDS}"
            )
