"""geospanner:sweep, what each of several stretches costs."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .enums import NO_WKB, TABLE_LAYER
from .ground import export_ground
from .job import Job
from .options import ALLOWANCE, BARRIERS, JOINING, MEASURING, NAMING, PLACES, PLANNING, STREETS, TERRAIN
from .outputs import Outputs, Result
from .parameters import Page, Sink
from .places import Places
from .results import new_field
from .settings import Settings

# The keys of the summary's results that become fields, if the ground gives them.
SWEEP_FIELDS = {
    "stretch": "REAL",
    "edges": "INTEGER",
    "routes": "INTEGER",
    "total_length": "REAL",
    "total_cost": "REAL",
    "length_over_mst": "REAL",
    "longest_edge": "REAL",
    "max_degree": "INTEGER",
}


class SweepAlgorithm(GeospannerAlgorithm):
    ID = "sweep"
    TITLE = "Length against stretch"
    ABOUT = "Shows how long the network is for each of several stretches."
    HELP = (
        "<p>Helps you to choose a stretch. It builds the network for each of several, and gives their "
        "lengths as a table and as a chart. The chart opens from Processing &gt; Results Viewer.</p>"
        f"{WHAT_IS_STRETCH}"
    )
    TAGS = ("sweep", "compare", "stretch", "cost", "trade-off", "chart")
    MAIN = (
        PLACES["POINTS"].but(name="INPUT", required=True),
        PLANNING["STRETCHES"].but(
            label="Stretches to compare",
            hint="Each above 1, with commas between them. inf stands for the backbone alone.",
            default="1.1, 1.25, 1.5, 2, 3, 5",
            required=True,
        ),
    )
    ADVANCED = (
        ALLOWANCE,
        *BARRIERS.values(),
        *STREETS.values(),
        *JOINING.values(),
        *TERRAIN.values(),
        *NAMING.values(),
        *PLACES.values(),
        *MEASURING.values(),
    )
    SINKS = (
        Sink("OUTPUT", "Lengths", "A row for each stretch.", types=[TABLE_LAYER], required=True),
        Page(
            "CHART", "Chart", "The networks side by side, with the curve of their lengths.", flag="--picture"
        ),
    )

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        places, arguments = Places(settings), ["sweep", "points.geojson", *settings.arguments()]
        if outputs.wants("CHART"):
            arguments.append("--picture=chart.svg")
        places.read(job, until=10)
        _, summary = job.run(
            [*arguments, *export_ground(settings, job, places.source, until=20).arguments], until=95
        )

        rows = summary["results"]
        names = [name for name in SWEEP_FIELDS if name in rows[0]]
        fields = [new_field(name, SWEEP_FIELDS[name]) for name in names]
        features = ((QgsGeometry(), [row[name] for name in names]) for row in rows)
        table = Result(fields, NO_WKB, QgsCoordinateReferenceSystem(), features, None)
        outputs.stage("OUTPUT", f"{places.source.sourceName() or 'Network'}: lengths", table)
        if outputs.wants("CHART"):
            picture = (job.folder / "chart.svg").read_text(encoding="utf-8")
            head = f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{self.TITLE}</title>\n'
            outputs.stage_page("CHART", head + picture[picture.index("<svg") :])
        return summary
