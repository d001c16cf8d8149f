"""geospanner:traffic, the trips on each line of a network."""

from __future__ import annotations

from functools import partial
from typing import Any

from .algorithm import GeospannerAlgorithm
from .enums import LINE_LAYER
from .job import Job
from .networks import make_network
from .options import (
    CARRYING,
    DEMAND,
    EXISTING,
    JOINING,
    MEASURING,
    NAMING,
    NETWORK,
    NODES,
    PLACES,
    STRAIGHT,
    STREETS,
    UNREACHABLE,
    WEIGHTS,
)
from .outputs import Outputs
from .parameters import Sink
from .settings import Settings
from .styles import flow_style


class TrafficAlgorithm(GeospannerAlgorithm):
    ID = "traffic"
    TITLE = "Traffic"
    ABOUT = "Finds how many trips use each line of a network."
    HELP = (
        "<p>Sends every trip by its shortest path through a network, and draws each line as wide as its "
        "<b>flow</b>: the number of trips on it, both ways together. There is no congestion.</p>"
        "<p>Give a <b>table of trips</b>, such as commuters, and the field of the points that its ids refer "
        "to. Without a table, large and near places get the most trips, by the <b>weight</b> of each.</p>"
        "<p>The field <i>bypass</i> is the shortest way round a line if it is closed. It is empty if there "
        "is none.</p>"
    )
    TAGS = ("flow", "assignment", "trips", "origin", "destination", "od", "gravity", "betweenness", "roads")
    MAIN = (
        NETWORK,
        PLACES["POINTS"].but(hint="Where trips start and end. Each joins the nearest line.", required=True),
        WEIGHTS["WEIGHT"],
        DEMAND["TRIPS"],
        NAMING["ID_FIELD"].but(label="ID field of the points"),
        EXISTING.but(
            label="Further lines", hint="More of the network, such as the roads that a plan adds to."
        ),
    )
    ADVANCED = (
        *DEMAND.values(),
        *WEIGHTS.values(),
        STREETS["COST_FIELD"].but(
            label="Cost field of the network",
            hint="A value for each line in place of its length.",
            parent="NETWORK",
        ),
        STREETS["COSTS"].but(
            hint="What a metre costs in each class of the cost field, as in main=1,*=2", needs=()
        ),
        *JOINING.values(),
        *CARRYING.values(),
        *PLACES.values(),
        *MEASURING.values(),
        STRAIGHT,
    )
    SINKS = (
        Sink(
            "OUTPUT",
            "Flows",
            "The network's lines, each from one place or junction to the next, with flow and bypass.",
            types=[LINE_LAYER],
            required=True,
        ),
        NODES,
        UNREACHABLE,
    )
    RESULTS = (
        ("TRIP_COUNT", "Number of trips", "trips"),
        ("TOTAL_TRAVEL", "Total travel", "total_travel"),
        ("MAX_FLOW", "Largest flow", "max_flow"),
    )

    def work(self, settings: Settings, job: Job, outputs: Outputs) -> dict[str, Any]:
        return make_network(
            ["traffic", "network.geojson", "--points=points.geojson", *settings.arguments()],
            settings,
            job,
            outputs,
            title=f"{settings['NETWORK'].sourceName() or 'Network'}: traffic",
            style_of=lambda _, summary: partial(flow_style, summary["max_flow"]),
        )
