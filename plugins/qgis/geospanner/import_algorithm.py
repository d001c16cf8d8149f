"""geospanner:importtsplib, from a TSPLIB file to a layer of points."""

from __future__ import annotations

import os
import re
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
)

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .job import Job
from .outputs import Outputs, Result
from .parameters import Parameters
from .results import new_field, open_table
from .styles import point_style

IMPORT_HELP = (
    "<p>Opens a TSPLIB file, the format of travelling-salesman and vehicle-routing problems, as points. "
    "Each has its node number as <i>id</i>, and <i>demand</i> and <i>depot</i> if the file gives them.</p>"
    "<p>Files of type GEO or GEOM are in WGS 84. All others are plain x and y, and the layer has no CRS.</p>"
    "<p>Next, <i>Build network</i> can join the points so that no trip has more than a chosen stretch.</p>"
    f"{WHAT_IS_STRETCH}"
)


class ImportTsplibAlgorithm(GeospannerAlgorithm):
    def name(self) -> str:
        return "importtsplib"

    def displayName(self) -> str:
        return "Import TSPLIB"

    def shortDescription(self) -> str:
        return "Opens a .tsp or .vrp file as a layer of points."

    def shortHelpString(self) -> str:
        return IMPORT_HELP

    def tags(self) -> list[str]:
        return ["tsp", "vrp", "travelling salesman", "vehicle routing", "open", "convert"]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        files = "TSPLIB files (*.tsp *.vrp *.gz *.TSP *.VRP *.GZ);;All files (*)"
        self.add(
            QgsProcessingParameterFile("INPUT", "TSPLIB file", fileFilter=files),
            "A file with coordinates, which may be gzipped.",
        )
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", "Points", QgsProcessing.SourceType.TypeVectorPoint),
            "One point for each node.",
        )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, job: Job, outputs: Outputs
    ) -> dict[str, Any]:
        # The program runs in another folder, and must not take a name for an option.
        path = os.path.abspath(self.parameterAsFile(parameters, "INPUT", context))
        job.run(["convert", path, "points.gpkg", "--input-format=tsplib", "--output-layer=points"], until=40)

        with open_table(job, "points.gpkg") as table:
            # Node numbers in increasing order are stored as the table's key, and any others as "id".
            key = "id" if "id" in table.types else "fid"
            others = [column for column in table.types if column not in ("fid", "geom", "id")]
            fields = [new_field("id", "INTEGER"), *table.fields(others)]
            crs = QgsCoordinateReferenceSystem("EPSG:4326" if table.srs_id == 4326 else "")
            features = table.features([key, *others], until=95)
            points = Result(fields, table.wkb_type, crs, features, point_style, is_plain=not crs.isValid())
            outputs.stage("OUTPUT", re.sub(r"(?i)(\.(tsp|vrp|gz))+$", "", os.path.basename(path)), points)
        return {}
