"""Three short algorithms that run `geospanner plan`: between towns, along streets and over terrain."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingException

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .enums import LINE_LAYER
from .job import Job
from .networks import NETWORK_RESULTS, make_network
from .options import (
    ALLOWANCE,
    ANY_TERRAIN,
    BARRIERS,
    CARRYING,
    DEMAND,
    EXISTING,
    JOINING,
    LINE_FIELDS,
    MEASURING,
    NAMING,
    NODES,
    PLACES,
    PLANNING,
    ROUTES,
    STRAIGHT,
    STREETS,
    TERRAIN,
    UNREACHABLE,
    WEIGHTS,
)
from .outputs import Outputs
from .parameters import Sink
from .settings import Settings
from .styles import plan_style

WHAT_IS_A_PLAN = (
    "<p>Places with a large <b>weight</b>, such as their population, are joined by trunk lines with small "
    "detours. Smaller places get lighter lines. These classes are the <b>tiers</b>. Without weights, there "
    "is one.</p>"
    f"{WHAT_IS_STRETCH}"
    "<p>No trip between two places of a tier has more than that tier's stretch. Given an <b>existing "
    "network</b>, the result is only what must be added to it.</p>"
    "<p>Each line has its <i>flow</i> of trips, and its <i>priority</i> in the order of building. A "
    "<b>budget</b> keeps only the first priorities.</p>"
)
PLAN_TAGS = ("plan", "network", "design", "tiers", "hierarchy", "budget", "priority")

PLACES_TO_JOIN = PLACES["POINTS"].but(name="INPUT", required=True)
EVERY_PLAN = (
    *NAMING.values(),
    *CARRYING.values(),
    *WEIGHTS.values(),
    *PLANNING.values(),
    ALLOWANCE,
    *DEMAND.values(),
    *BARRIERS.values(),
    *JOINING.values(),
    *PLACES.values(),
)


class PlanAlgorithm(GeospannerAlgorithm):
    SINKS = (
        Sink(
            "OUTPUT",
            "Plan",
            "The new lines, each from one place or junction to the next, with its tier.",
            types=[LINE_LAYER],
            required=True,
        ),
        NODES,
        ROUTES.but(hint="The trips that the new lines were chosen for, each whole from point to point."),
        UNREACHABLE,
    )
    RESULTS = (*NETWORK_RESULTS, ("SERVED", "Share of the plan's gain that is served", "served"))

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        return make_network(
            ["plan", "points.geojson", *settings.arguments()],
            settings,
            job,
            outputs,
            title=f"{settings['POINTS'].sourceName() or 'Network'}, plan",
            style_of=lambda table, summary: partial(
                plan_style, [tier["stretch"] for tier in summary["tiers"]], table.distinct("kind")
            ),
        )


class PlanTownsAlgorithm(PlanAlgorithm):
    ID = "plantowns"
    TITLE = "Plan between towns"
    ABOUT = "Plans a network with classes, from trunk lines to local ones."
    HELP = (
        "<p>Plans the roads, railways or cables of a region, with as little new line as it can find.</p>"
        f"{WHAT_IS_A_PLAN}"
        "<p>Give the land to <b>stay within</b>, and the lines go round the sea. <b>Ferries</b> then join "
        "the islands.</p>"
    )
    TAGS = (*PLAN_TAGS, "roads", "cities", "ferries")
    MAIN = (
        PLACES_TO_JOIN,
        WEIGHTS["WEIGHT"],
        PLANNING["STRETCHES"],
        EXISTING,
        BARRIERS["WITHIN"],
        PLANNING["FERRIES"],
        PLANNING["BUDGET"],
    )
    ADVANCED = (*EVERY_PLAN, *MEASURING.values(), STRAIGHT)


class PlanStreetsAlgorithm(PlanAlgorithm):
    ID = "planstreets"
    TITLE = "Plan along streets"
    ABOUT = "Chooses the streets for a cycle, bus or pipe network."
    HELP = (
        "<p>Chooses the streets for a cycle, bus or pipe network, with as few of them as it can find.</p>"
        f"{WHAT_IS_A_PLAN}"
        "<p>Here a trip is measured against the best route on all the streets, and not against the straight "
        "distance. To leave some streets out, filter the layer or select the others.</p>"
    )
    TAGS = (*PLAN_TAGS, "cycle", "bicycle", "bus", "streets")
    MAIN = (
        PLACES_TO_JOIN,
        STREETS["ALONG"].but(required=True),
        WEIGHTS["WEIGHT"],
        PLANNING["STRETCHES"],
        EXISTING,
        PLANNING["BUDGET"],
    )
    # Nearly every real layer of streets has stray fragments.
    ADVANCED = (
        JOINING["MAIN_COMPONENT"].but(default=True),
        *STREETS.values(),
        LINE_FIELDS,
        *EVERY_PLAN,
        *MEASURING.values(),
        STRAIGHT,
    )


class PlanTerrainAlgorithm(PlanAlgorithm):
    ID = "planterrain"
    TITLE = "Plan over terrain"
    ABOUT = "Lays tracks through hills and costly land."
    HELP = (
        "<p>Lays tracks over an <b>elevation</b> raster, on which steep steps cost more. Under Advanced, add "
        "<b>land cover</b>, <b>costly lines</b> such as rivers, and areas to <b>avoid</b>.</p>"
        f"{WHAT_IS_A_PLAN}"
        "<p>Here a trip is measured against the cheapest route over the terrain, and not against the "
        "straight distance.</p>"
    )
    TAGS = (*PLAN_TAGS, "tracks", "dem", "slope", "least cost path")
    MAIN = (
        PLACES_TO_JOIN,
        TERRAIN["ELEVATION"],
        TERRAIN["MAX_GRADE"],
        WEIGHTS["WEIGHT"],
        PLANNING["STRETCHES"],
        EXISTING,
        PLANNING["BUDGET"],
    )
    ADVANCED = (TERRAIN["NEIGHBOURS"].but(default=1), *TERRAIN.values(), *EVERY_PLAN)

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        if not settings.has(*ANY_TERRAIN):
            raise QgsProcessingException(
                'Choose an "Elevation", or costs such as "Land cover" under Advanced.'
            )
        return super().work(settings, job, outputs)
