"""geospanner:build, from points to a network."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingException

from .algorithm import WHAT_IS_STRETCH, GeospannerAlgorithm
from .enums import LINE_LAYER
from .ground import has_ground
from .job import Job
from .networks import NETWORK_RESULTS, make_network
from .options import (
    ALLOWANCE,
    BARRIERS,
    CARRYING,
    EXISTING,
    JOINING,
    LINE_FIELDS,
    MEASURING,
    NAMING,
    NODES,
    PLACES,
    ROUTES,
    STRAIGHT,
    STREETS,
    STRETCH,
    TERRAIN,
    UNREACHABLE,
)
from .outputs import Outputs
from .parameters import Sink, Switch
from .settings import Settings
from .styles import network_style

BUILD_HELP = (
    "<p>Joins points with few lines, so that no trip between two of them makes a long detour: a first "
    "sketch of a road, cable or pipe network.</p>"
    f"{WHAT_IS_STRETCH}"
    "<p>No trip will have a stretch above the one you allow. At 1.1 the network is dense and trips are "
    "nearly straight. At 2 it looks like a map of main roads. At 5 it is nearly a tree.</p>"
    "<p>Heavy lines are the <b>backbone</b>, the shortest network that joins all points (field <i>mst</i>). "
    "Thin lines are the <b>shortcuts</b> that keep detours down. Each line also has <i>from_id</i>, "
    "<i>to_id</i> and its <i>length</i> in metres, or in the layer's units if that has no CRS.</p>"
    "<p>Given an <b>existing network</b>, the result is only what must be added to it.</p>"
    "<p>Given <b>streets to follow</b>, the result is a choice among those. Given areas to <b>stay "
    "within</b> or to <b>avoid</b>, it goes round the sea, lakes or buildings. Given an <b>elevation</b> or "
    "a <b>cost raster</b>, it crosses that by the cheapest ways. Trips are then measured against the best "
    "route there, and not against the straight distance.</p>"
    "<p>The method is known as the greedy t-spanner.</p>"
)


class BuildAlgorithm(GeospannerAlgorithm):
    ID = "build"
    TITLE = "Build network"
    ABOUT = "Joins points into a sparse network without long detours."
    HELP = BUILD_HELP
    TAGS = ("spanner", "greedy", "graph", "roads", "skeleton", "connect", "minimum spanning tree", "mst")
    MAIN = (
        PLACES["POINTS"].but(name="INPUT", required=True),
        STRETCH,
        NAMING["ID_FIELD"],
        CARRYING["FIELDS"],
        EXISTING,
    )
    ADVANCED = (
        Switch("BACKBONE", "Backbone only", "Allow any stretch: join the points, and add no shortcuts."),
        ALLOWANCE,
        *BARRIERS.values(),
        *STREETS.values(),
        LINE_FIELDS,
        *JOINING.values(),
        *TERRAIN.values(),
        *PLACES.values(),
        *MEASURING.values(),
        STRAIGHT,
    )
    SINKS = (
        Sink("OUTPUT", "Network", "One line for each edge.", types=[LINE_LAYER], required=True),
        NODES,
        ROUTES,
        UNREACHABLE,
    )
    RESULTS = NETWORK_RESULTS

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        arguments, title = settings.arguments(), f"stretch {settings['STRETCH']:.15g}"
        if settings["BACKBONE"]:
            arguments = [each for each in arguments if not each.startswith("--stretch=")] + ["--stretch=inf"]
            title = "backbone"
        elif not settings["STRETCH"] > 1:
            raise QgsProcessingException("The stretch must be above 1. Try 1.5 or 2.")
        if outputs.wants("ROUTES") and not has_ground(settings):
            raise QgsProcessingException("Routes need streets to follow, barriers, or a raster.")
        return make_network(
            ["build", "points.geojson", *arguments],
            settings,
            job,
            outputs,
            title=f"{settings['POINTS'].sourceName() or 'Network'}, {title}",
            style_of=lambda table, _: partial(network_style, "kind" in table.types),
        )
