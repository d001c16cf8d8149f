"""Making a network from points, which building and planning share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingException

from .ground import export_ground, has_ground
from .job import Job
from .outputs import Outputs
from .places import Places
from .results import Table, open_table
from .settings import Settings
from .styles import Style

NETWORK_RESULTS = (
    ("EDGE_COUNT", "Number of edges", "edges"),
    ("TOTAL_LENGTH", "Total length", "total_length"),
    ("ROUTE_COUNT", "Number of routes", "routes"),
    ("TOTAL_COST", "Total cost", "total_cost"),
)


def make_network(
    command: str,
    settings: Settings,
    job: Job,
    outputs: Outputs,
    *,
    arguments: list[str],
    title: str,
    style_of: Callable[[Table, dict[str, Any]], Style],
) -> dict[str, Any]:
    """Run a command that joins the points, stage its layers, and return its summary."""
    places = Places(settings, keeps_all=outputs.wants("NODES"))
    files = {"OUTPUT": "edges.gpkg"}
    if outputs.wants("ROUTES"):
        if command == "build" and not has_ground(settings):
            raise QgsProcessingException("Routes need streets to follow, barriers, or a raster.")
        files["ROUTES"] = "routes.gpkg"
        arguments = [*arguments, "--routes=routes.gpkg"]
    if places.keeps_all:
        arguments = [*arguments, "--nodes=nodes.gpkg"]

    places.read(job, until=10 if settings.has("EXISTING") or has_ground(settings) else 20)
    ground, reprojection = export_ground(settings, job, places.source, until=20)
    _, summary = job.run([command, "points.geojson", "edges.gpkg", *arguments, *ground], until=60)

    title = f"{places.source.sourceName() or 'Network'}, {title}"
    titles = {"OUTPUT": f"{title}: additions" if settings.has("EXISTING") else title}
    for done, (name, file) in enumerate(files.items(), start=1):
        with open_table(job, file) as table:
            until = 60 + (20 if places.keeps_all else 35) * done / len(files)
            edges = places.edges(table, style_of(table, summary), until)
            if reprojection:
                edges = reprojection.restore_lines(edges, straight=bool(settings["STRAIGHT"]))
            outputs.stage(name, titles.get(name, f"{title}: routes"), edges)
    if places.keeps_all:
        with open_table(job, "nodes.gpkg") as table:
            outputs.stage("NODES", f"{title}: nodes", places.nodes(job, table))
    places.stage_unreachable(outputs, summary)
    return summary
