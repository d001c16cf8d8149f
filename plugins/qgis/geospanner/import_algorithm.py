"""geospanner:importtsplib, from a TSPLIB file to a layer of points."""

from __future__ import annotations

import os
import re
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .enums import POINT_LAYER
from .job import Job
from .outputs import Outputs, Result
from .parameters import File, Sink
from .results import new_field, open_table
from .settings import Settings
from .styles import point_style

IMPORT_HELP = (
    "<p>Opens a TSPLIB file, the format of travelling-salesman and vehicle-routing problems, as points. "
    "Each has its node number as <i>id</i>, and <i>demand</i> and <i>depot</i> if the file gives them.</p>"
    "<p>Files of type GEO or GEOM are in WGS 84. All others are plain x and y, and the layer has no CRS.</p>"
    "<p>Next, <i>Build network</i> can join the points so that no trip has more than a chosen stretch.</p>"
    f"{WHAT_IS_STRETCH}"
)


class ImportTsplibAlgorithm(GeospannerAlgorithm):
    ID = "importtsplib"
    TITLE = "Import TSPLIB"
    ABOUT = "Opens a .tsp or .vrp file as a layer of points."
    HELP = IMPORT_HELP
    TAGS = ("tsp", "vrp", "travelling salesman", "vehicle routing", "open", "convert")
    MAIN = (
        File(
            "INPUT",
            "TSPLIB file",
            "A file with coordinates, which may be gzipped.",
            file_filter="TSPLIB files (*.tsp *.vrp *.gz *.TSP *.VRP *.GZ);;All files (*)",
        ),
    )
    SINKS = (Sink("OUTPUT", "Points", "One point for each node.", types=[POINT_LAYER], required=True),)

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        # The program runs in another folder, and must not take a name for an option.
        path = os.path.abspath(settings["INPUT"])
        job.run(["convert", path, "points.gpkg", "--input-format=tsplib", "--output-layer=points"], until=40)

        with open_table(job, "points.gpkg") as table:
            # Node numbers in increasing order are stored as the table's key, and any others as "id".
            key = "id" if "id" in table.types else "fid"
            others = table.columns("id")
            fields = [new_field("id", "INTEGER"), *table.fields(others)]
            crs = QgsCoordinateReferenceSystem("EPSG:4326" if table.srs_id == 4326 else "")
            features = table.features([key, *others], until=95)
            points = Result(fields, table.wkb_type, crs, features, point_style, is_plain=not crs.isValid())
            outputs.stage("OUTPUT", re.sub(r"(?i)(\.(tsp|vrp|gz))+$", "", os.path.basename(path)), points)
        return {}
