"""Every option that algorithms share, described once.

An algorithm names its main options and takes whole groups, whose other options go under Advanced. So a new
option needs only an entry in a group here, unless it is a layer. Keys are promised to models and scripts.
"""

from __future__ import annotations

from .enums import LINE_LAYER, POINT_LAYER, POLYGON_LAYER, TABLE_LAYER
from .parameters import (
    Band,
    Choice,
    Expression,
    Field,
    Fields,
    Items,
    Layers,
    Number,
    Option,
    Raster,
    Sink,
    Source,
    Switch,
    Text,
)


def group(*options: Option) -> dict[str, Option]:
    return {option.key: option for option in options}


def cost_layer(key: str, label: str, layer_type: object, example: str) -> list[Option]:
    """Return the options for a layer that gives costs to the terrain: itself, its field and its classes."""
    return [
        Source(
            key,
            label,
            "Features that make a metre cost more or less. Where several lie, the dearest counts.",
            flag="--cost",
            types=[layer_type],
        ),
        Field(
            f"{key}_FIELD",
            f"{label}: field",
            "The class of each feature, or else what a metre costs there.",
            flag="--cost-field",
            parent=key,
            is_passed=False,
        ),
        Text(
            f"{key}_COSTS",
            f"{label}: costs of the classes",
            f"As in {example}. The * stands for all other classes, or without a field for all features.",
            flag="--costs",
            needs=[key],
            is_passed=False,
        ),
    ]


PLACES = group(
    Source(
        "POINTS",
        "Points",
        "The places to join. Each member of a MultiPoint counts, and a polygon as a point inside it.",
        flag="--points",
        types=[POINT_LAYER, POLYGON_LAYER],
    ),
    Switch(
        "SKIP_INVALID",
        "Skip invalid features",
        "Leave out features that are nowhere on Earth, points off the raster, and lines without a cost.",
        flag="--skip-invalid",
    ),
)

NAMING = group(
    Field(
        "ID_FIELD",
        "ID field",
        "The field that names points in the results and in the log. Without it, feature ids ($id) do.",
        flag="--id-field",
        is_passed=False,
        parent="POINTS",
    ),
)

CARRYING = group(
    Fields(
        "FIELDS",
        "Fields to carry over",
        "Each is copied from both ends of a line, as from_NAME and to_NAME.",
        parent="POINTS",
    ),
)

LINE_FIELDS = Fields(
    "LINE_FIELDS",
    "Fields of the streets to carry over",
    "Each is copied to the parts of its street in the result.",
    flag="--line-fields",
    parent="ALONG",
)

NETWORK = Source(
    "NETWORK",
    "Network",
    "Lines, which join where they share a vertex.",
    name="INPUT",
    types=[LINE_LAYER],
    required=True,
)

EXISTING = Source(
    "EXISTING",
    "Existing network",
    "Lines to start from. They join where they share a vertex.",
    flag="--existing",
    types=[LINE_LAYER],
)

STRETCH = Number(
    "STRETCH",
    "Largest stretch allowed",
    "No trip is longer than this many times the straight distance. Above 1.",
    flag="--stretch",
    default=2.0,
    least=1.0,
)

EXISTING_COST = Number(
    "EXISTING_COST",
    "Cost of a metre on existing lines and ferries",
    "If not set, the least that a level metre of the ground costs.",
    flag="--existing-cost",
)

ALLOWANCE = Number(
    "ALLOWANCE",
    "Allowance (metres on the ground)",
    "A trip may be this much longer besides, so that near neighbours do not decide everything. With "
    "a cost field it is in that field's unit, and without a CRS in the layer's.",
    flag="--allowance",
    default=0.0,
    off=0.0,
)

MEASURING = group(
    Choice(
        "METRIC",
        "Measure distances",
        "Automatically means a projected layer's own plane. For degrees and Web Mercator it means a "
        "local plane where that is accurate, and else the sphere.",
        flag="--metric",
        choices=[
            ("auto", "Automatically"),
            ("plane", "In a plane"),
            ("sphere", "On the sphere (great circles)"),
        ],
    ),
)

STRAIGHT = Switch(
    "STRAIGHT",
    "Give every line just two vertices",
    "Do not follow great circles or cut lines at 180°. Use this to route across 180° in QGIS.",
    flag="--straight",
)

ANY_LINES = ("NETWORK", "EXISTING", "ALONG")
JOINING = group(
    Switch(
        "MAIN_COMPONENT",
        "Use only the largest connected part",
        "Points then join that part of the lines or of the land, and not a stray fragment that is nearer.",
        flag="--main-component",
        needs=[*ANY_LINES, "WITHIN", "AVOID"],
    ),
    Number(
        "SNAP",
        "Snap distance (metres on the ground)",
        "Also join the end of a line to any line this near. Without a CRS, in the layer's units.",
        flag="--snap",
        needs=ANY_LINES,
        default=0.0,
        off=0.0,
    ),
    Switch(
        "JOIN_CROSSINGS",
        "Join lines where they cross",
        "Also where they share no vertex. Bridges become junctions too.",
        flag="--join-crossings",
        needs=ANY_LINES,
    ),
    Text(
        "LEVEL_FIELD",
        "Name of the field of levels",
        "Join crossing lines only if they have the same value in this field, such as layer or bridge.",
        flag="--level-field",
        needs=ANY_LINES,
    ),
)

COSTS = Text(
    "COSTS",
    "Costs of the classes",
    "What a metre costs in each class of the cost raster or of the streets' cost field, as in "
    "1=blocked,2=2.5,*=1. The * stands for all other classes.",
    flag="--costs",
    needs=["COST", "ALONG"],
    is_passed=False,
)

STREETS = group(
    Source(
        "ALONG",
        "Streets to follow",
        "Lines to choose among. They join where they share a vertex.",
        flag="--along",
        types=[LINE_LAYER],
    ),
    Field(
        "COST_FIELD",
        "Cost field of the streets",
        "A value for each whole line, such as its travel time, that takes the place of its length. "
        "With costs of the classes, it holds the class of each line.",
        flag="--cost-field",
        parent="ALONG",
    ),
    COSTS,
    Expression(
        "NO_LINKS_TO",
        "Streets that no point may join",
        "Routes may still follow them. For example: tunnel = 'yes' OR bridge = 'yes'",
        flag="--no-links-to",
        parent="ALONG",
    ),
    Number(
        "MAX_LINK",
        "Farthest from the streets (metres on the ground)",
        "Leave out the points that are farther than this from any street. Without a CRS, in its units.",
        flag="--max-link",
        needs=["ALONG"],
    ),
)

BARRIERS = group(
    Source(
        "WITHIN",
        "Stay within",
        "Areas that routes keep inside, such as land. They need no clipping.",
        flag="--within",
        types=[POLYGON_LAYER],
    ),
    Layers(
        "AVOID",
        "Avoid",
        "Polygons and lines that routes go round, such as lakes, buildings or walls.",
        flag="--avoid",
    ),
)

ANY_RASTER = ("ELEVATION", "COST")
ANY_TERRAIN = (*ANY_RASTER, "COVER", "COST_LINES")
TERRAIN = group(
    Raster(
        "ELEVATION",
        "Elevation",
        "Heights to cross. The steeper a step, the more it costs. Cells without data are impassable.",
        flag="--elevation",
    ),
    Raster(
        "COST",
        "Cost raster",
        "What a metre costs in each cell, or classes such as land cover. Cells without data are impassable.",
        flag="--cost",
    ),
    COSTS,
    *cost_layer("COVER", "Land cover", POLYGON_LAYER, "water=blocked,forest=3,*=1"),
    *cost_layer("COST_LINES", "Costly lines", LINE_LAYER, "river=20,*=5"),
    Number(
        "GRADE",
        "Grade at which a metre costs double (%)",
        "Lower it for railways, and raise it for footpaths.",
        flag="--grade",
        needs=["ELEVATION"],
        default=10.0,
        least=0.001,
        unit="%",
    ),
    Number(
        "MAX_GRADE",
        "Steepest grade allowed (%)",
        "Steeper steps are impassable. With 32 directions, routes find more ways to climb.",
        flag="--max-grade",
        needs=["ELEVATION"],
        unit="%",
        off=0.0,
    ),
    Choice(
        "NEIGHBOURS",
        "Directions of a step",
        "More directions give straighter and cheaper routes, and take longer.",
        flag="--neighbours",
        needs=ANY_TERRAIN,
        choices=[("", "8"), ("16", "16"), ("32", "32")],
    ),
    Switch(
        "CROSS_CORNERS",
        "Pass between cells that touch at a corner",
        "Routes may then follow a road that is one cell wide, but also slip through a thin river.",
        flag="--cross-corners",
        needs=ANY_TERRAIN,
    ),
    Items(
        "NODATA",
        "Further no-data values",
        "Values that stand for no data in any of the rasters, as in -9999, -32768",
        flag="--nodata",
        needs=ANY_RASTER,
        repeats=True,
    ),
    Choice(
        "HEIGHT_UNIT",
        "Unit of the heights",
        "This takes the place of the unit that the file declares.",
        flag="--height-unit",
        needs=["ELEVATION"],
        choices=[
            ("", "As the file says, or metres"),
            ("m", "Metres"),
            ("dm", "Decimetres"),
            ("cm", "Centimetres"),
            ("ft", "Feet"),
            ("us-ft", "US survey feet"),
        ],
    ),
    Band("BAND", "Band of the elevation", "If not set, the first.", flag="--band", parent="ELEVATION"),
    Band("COST_BAND", "Band of the cost raster", "If not set, the first.", flag="--cost-band", parent="COST"),
    Number(
        "CELL_SIZE",
        "Cell size (metres on the ground)",
        "Larger cells are quicker. It is needed if there is no raster. Without a CRS, in the layers' units.",
        flag="--cell-size",
        needs=ANY_TERRAIN,
        off=0.0,
    ),
)

WEIGHTS = group(
    Field(
        "WEIGHT",
        "Weight field",
        "How much each place matters. If not set, a field with a usual name for population, if there is one.",
        flag="--weight",
        parent="POINTS",
    ),
    Switch(
        "EQUAL_WEIGHTS",
        "Give all places the same weight",
        "Do not look for a field of population.",
        flag="--weight",
        gives="none",
    ),
)

DEMAND = group(
    Source(
        "TRIPS",
        "Table of trips",
        "Rows of origin, destination and number, or a square matrix. Its ids are those of the ID field.",
        flag="--trips",
        types=[TABLE_LAYER],
    ),
    Fields(
        "TRIP_FIELDS",
        "Fields of origin, destination and number",
        "Drag them into that order. If not set, they are found by their names or their order in the table.",
        flag="--trip-fields",
        parent="TRIPS",
    ),
    Number(
        "DECAY",
        "Decay of trips with distance",
        "Without a table, trips fall with the distance to this power. If not set, 1.",
        flag="--decay",
    ),
)

PLANNING = group(
    Items(
        "STRETCHES",
        "Stretch of each tier",
        "One for each tier, from the top. If not set, 1.25, 1.5, 2 with weights, and 2 without.",
        flag="--stretch",
    ),
    Items(
        "TIERS",
        "Least weights or classes of the tiers",
        "For each tier but the last, as in 400000, 100000. With a tier field, its classes, as in city, town.",
        flag="--tiers",
    ),
    Field(
        "TIER_FIELD",
        "Tier field",
        "Take the tiers from this field: by the classes above, or by whole numbers with the lowest on top.",
        flag="--tier-field",
        parent="POINTS",
    ),
    Number(
        "FERRIES",
        "Longest ferry (km)",
        "Join places that the ground parts by straight lines up to this length. Without a CRS, in its units.",
        flag="--ferries",
        unit="km",
        off=0.0,
    ),
    EXISTING_COST,
    Number(
        "BUDGET",
        "Budget (km)",
        "Give only what to build first, up to this length. The stretch then holds only for the whole plan.",
        flag="--budget",
        unit="km",
        off=0.0,
    ),
    Number(
        "COST_BUDGET",
        "Budget in the unit of the costs",
        "The same as a sum of costs, where the ground has costs.",
        flag="--budget",
        off=0.0,
    ),
)

UNREACHABLE = Sink(
    "UNREACHABLE",
    "Unreachable points",
    "The points that have no route to the largest group, with their fields. An empty layer is not loaded.",
    types=[POINT_LAYER],
)

NODES = Sink(
    "NODES",
    "Nodes",
    "Every point with its fields, the node that it became, and the number of lines there.",
    flag="--nodes",
    types=[POINT_LAYER],
)

ROUTES = Sink(
    "ROUTES",
    "Routes",
    "With streets, barriers or rasters: each route whole, from point to point.",
    flag="--routes",
    types=[LINE_LAYER],
)
