"""The run of a command that makes lines between points: build, plan or traffic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .ground import export_ground, export_trips, has_ground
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
    call: list[str],
    settings: Settings,
    job: Job,
    outputs: Outputs,
    *,
    title: str,
    style_of: Callable[[Table, dict[str, Any]], Style],
) -> dict[str, Any]:
    """Run a command, stage its layers, and return its summary. `call` lacks the outputs and the ground."""
    places = Places(settings, keeps_all=outputs.wants("NODES"), passes_ids=settings.has("TRIPS"))
    files, arguments = {"OUTPUT": "edges.gpkg"}, [*call, "edges.gpkg", *places.arguments()]
    if outputs.wants("ROUTES"):
        files["ROUTES"] = "routes.gpkg"
        arguments.append("--routes=routes.gpkg")
    if places.keeps_all:
        arguments.append("--nodes=nodes.gpkg")

    places.read(job, until=10 if settings.has("EXISTING", "NETWORK") or has_ground(settings) else 20)
    ground, reprojection = export_ground(settings, job, places.source, until=20)
    _, summary = job.run([*arguments, *ground, *export_trips(settings, job)], until=60)

    adds = settings.has("EXISTING") and not settings.has("NETWORK")
    titles = {"OUTPUT": f"{title}: additions" if adds else title}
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
