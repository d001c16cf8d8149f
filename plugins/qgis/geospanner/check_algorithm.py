"""geospanner:check, the largest detour in a network."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingException

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .crs import real_crs
from .enums import LINE_LAYER
from .ground import export_ground, export_trips, has_ground, line_labels
from .inputs import export, export_all, lines_json
from .job import Job
from .options import (
    ALLOWANCE,
    BARRIERS,
    DEMAND,
    EXISTING_COST,
    JOINING,
    MEASURING,
    NAMING,
    NETWORK,
    PLACES,
    STRAIGHT,
    STREETS,
    STRETCH,
    TERRAIN,
    UNREACHABLE,
    WEIGHTS,
)
from .outputs import Outputs, Result
from .parameters import Count, Sink
from .places import Places
from .results import open_table
from .settings import Settings
from .styles import detour_style

CHECK_HELP = (
    "<p>Finds where a network of lines forces the longest detour.</p>"
    f"{WHAT_IS_STRETCH}"
    "<p>Trips count between the ends of the lines, or between the <b>points</b> if you give some. Each point "
    "joins the nearest spot on the network by a straight link. Lines join only where they share a vertex; "
    "a snap distance closes small gaps.</p>"
    "<p>The log gives the largest stretch and its two places. The <b>violations</b> are dashed lines "
    "that show each place's worst trip above the stretch you allow: the darker and heavier, the worse. If "
    "the network falls into separate parts, they show the narrowest gaps instead.</p>"
    "<p>Given points, and <b>streets</b>, <b>terrain</b> or areas to <b>stay within</b> or to <b>avoid</b>, "
    "trips are measured against the best routes there, and not against straight lines.</p>"
    "<p>To mend the detours, run <i>Build network</i> with this layer as the existing network.</p>"
)


class CheckAlgorithm(GeospannerAlgorithm):
    ID = "check"
    TITLE = "Check network"
    ABOUT = "Finds the longest detours in a network of lines."
    HELP = CHECK_HELP
    TAGS = ("spanner", "stretch", "detour", "dilation", "circuity", "roads", "connected", "gaps")
    MAIN = (
        NETWORK,
        PLACES["POINTS"].but(
            hint="The places between which trips count. Without them, the ends of the lines."
        ),
        NAMING["ID_FIELD"].but(label="ID field of the points"),
        STRETCH.but(
            hint="A trip with a larger stretch is a violation. If not set, any detour is.",
            default=None,
        ),
        Count(
            "TOP",
            "Number of worst sites",
            "Give only the worst detour at each of this many distinct sites.",
            flag="--top",
        ),
    )
    ADVANCED = (
        ALLOWANCE,
        *JOINING.values(),
        *BARRIERS.values(),
        STREETS["ALONG"].but(
            label="Streets to compare with", hint="Measure trips against the best routes along these lines."
        ),
        *STREETS.values(),
        *TERRAIN.values(),
        EXISTING_COST,
        WEIGHTS["WEIGHT"].but(
            hint="Also find the mean stretch by trips, of which large and near places get most."
        ),
        *DEMAND.values(),
        *PLACES.values(),
        *MEASURING.values(),
        STRAIGHT,
    )
    SINKS = (
        Sink(
            "OUTPUT",
            "Violations",
            "Each place's worst trip above the stretch, worst first. An empty layer is not loaded.",
            flag="--violations",
            types=[LINE_LAYER],
            is_usual=True,
        ),
        UNREACHABLE,
    )
    RESULTS = (
        ("MAX_STRETCH", "Largest stretch", "max_stretch"),
        ("COMPONENTS", "Number of separate parts", "components"),
        ("PASSES", "Connected, and within the stretch", "passes"),
        ("MEAN_STRETCH", "Mean stretch", "mean_stretch"),
        ("MEDIAN_STRETCH", "Median stretch", "median_stretch"),
        ("P95_STRETCH", "Stretch that 95% of the pairs keep to", "p95_stretch"),
        ("MEAN_STRETCH_BY_TRIPS", "Mean stretch by trips", "mean_stretch_by_trips"),
        ("MAX_STRETCH_WITHIN_COMPONENTS", "Largest stretch within parts", "max_stretch_within_components"),
    )

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        network, stretch = settings["NETWORK"], settings["STRETCH"]
        places = Places(settings, passes_ids=True) if settings.has("POINTS") else None
        arguments = ["check", "network.geojson", *settings.arguments()]
        if has_ground(settings) and places is None:
            raise QgsProcessingException("A comparison with streets, barriers or terrain needs points.")
        for key in ("UNREACHABLE", "TRIPS"):
            if settings.has(key) and places is None:
                raise QgsProcessingException(f'"{settings.options[key].label}" needs points.')
        if outputs.wants("OUTPUT"):
            arguments.append("--violations=violations.gpkg")

        reprojection = None
        if places is None:
            labels = line_labels(settings, "NETWORK")
            export_all(export(job, "network.geojson", network, lines_json, until=40, labels=labels))
        else:
            places.read(job, until=10)
            ground, reprojection = export_ground(settings, job, places.source, until=40)
            arguments += [
                "--points=points.geojson",
                *places.arguments(),
                *ground,
                *export_trips(settings, job),
            ]
        status, summary = job.run(arguments, until=90)

        is_connected = summary["components"] <= 1 or summary["max_stretch"] is not None
        if outputs.wants("OUTPUT"):
            crs = places.crs if places else real_crs(network.sourceCrs())
            with open_table(job, "violations.gpkg") as table:
                columns = table.columns()
                stretches = [stretch for (stretch,) in table.rows(["stretch"]) if stretch is not None]
                features, style = table.features(columns, until=95), partial(detour_style, stretches)
                violations = Result(table.fields(columns), table.wkb_type, crs, features, style)
                if reprojection:
                    violations = reprojection.restore_lines(violations, straight=settings["STRAIGHT"])
                found = "detours" if stretch is None else f"violations of stretch {stretch:.15g}"
                title = f"{network.sourceName() or 'Network'}: {found if is_connected else 'gaps'}"
                outputs.stage("OUTPUT", title, violations, loads=table.count > 0)
        if places:
            places.stage_unreachable(outputs, summary)
        # An older program leaves some of the results out.
        return {
            **{key: None for _, _, key in self.RESULTS},
            **summary,
            "passes": status == 0 and is_connected,
        }
