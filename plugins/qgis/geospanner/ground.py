"""The ground, the networks and the trips of a run, as scratch files and the arguments that name them."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsProcessingException, QgsProcessingFeatureSource, QgsVectorLayer

from .barriers import export_barriers
from .inputs import MARK, Labels, export, export_all
from .job import Job
from .options import ANY_TERRAIN, BARRIERS
from .rasters import align, export_raster, refuse_if_too_large
from .reprojection import (
    Reprojection,
    export_beside,
    export_network,
    meet_raster,
    warn_of_other_transformation,
)
from .settings import Settings, field_index

# The scratch file for each option that takes lines.
LINE_FILES = {"ALONG": "streets.geojson", "NETWORK": "network.geojson", "EXISTING": "existing.geojson"}
# The fields by which the program knows its own lines, names their ends, and sees where none may join them.
OWN_FIELDS = ("kind", "from_id", "to_id", "tier", "bridge", "tunnel")


class Exported(NamedTuple):
    """The program's arguments for some scratch files, and the way back if the points had to be moved."""

    arguments: list[str]
    reprojection: Reprojection | None = None


def has_ground(settings: Settings) -> bool:
    return settings.has("ALONG", *ANY_TERRAIN, *BARRIERS)


def export_ground(settings: Settings, job: Job, points: QgsProcessingFeatureSource, until: float) -> Exported:
    """Write all that goes with points.geojson. It is for the program to say what cannot be combined."""
    if settings["METRIC"] == "sphere" and settings.has(*ANY_TERRAIN, *BARRIERS):
        raise QgsProcessingException(
            'Barriers and terrain cannot be used on the sphere. Set "Measure distances" to automatic.'
        )
    if settings.has("COSTS") and settings["COSTS"] is None:
        raise QgsProcessingException('"Costs of the classes" needs a "Cost raster" or streets.')
    transforms = settings.context.transformContext()
    arguments, reprojection = export_rasters(settings, job, points)
    arguments += export_costs(settings, job, points)
    # The points move into the CRS of the rasters. Without a terrain, they move to the first layer of lines.
    has_met = settings.has(*ANY_TERRAIN)
    for key, file in LINE_FILES.items():
        if not settings.has(key):
            continue
        lines, halfway = settings[key], (job.percent + until) / 2
        labels = line_labels(settings, key)
        if has_met:
            export_beside(job, file, lines, reprojection, transforms, until=halfway, labels=labels)
            if reprojection is None:
                warn_of_other_transformation(job, points, lines, transforms)
        else:
            reprojection = export_network(job, file, lines, points, transforms, until=halfway, labels=labels)
        if labels.marked and len(labels.marked) == len(job.origins[file].feature_ids):
            raise QgsProcessingException('"Streets that no point may join" holds for every street.')
        if labels.marked:
            arguments.append(f"--no-links-to={MARK}=1")
        if key != "NETWORK":
            arguments.append(f"{settings.options[key].flag}={file}")
        has_met = True
    arguments += export_all_barriers(settings, job, points, until)
    job.finish(until)
    return Exported(arguments, reprojection)


def line_labels(settings: Settings, key: str) -> Labels:
    """Return the fields that the program may read in a layer of lines."""
    names, cost_field = [*OWN_FIELDS, settings["LEVEL_FIELD"] or ""], settings["COST_FIELD"]
    if cost_field:
        # The program chooses a network's costs from among these fields.
        names += [cost_field, "cost", "from_node"]
    known = [index for index in map(settings[key].fields().lookupField, names) if index >= 0]
    marked = settings.matching_ids("NO_LINKS_TO") if key == "ALONG" and settings["NO_LINKS_TO"] else set()
    return Labels([*settings.passed_fields(key), *known], marked=marked)


def export_all_barriers(
    settings: Settings, job: Job, points: QgsProcessingFeatureSource, until: float
) -> list[str]:
    sources = [("--within", settings["WITHIN"])] if settings.has("WITHIN") else []
    for layer in settings["AVOID"] or []:
        if not isinstance(layer, QgsVectorLayer):
            raise QgsProcessingException(f'"{layer.name()}" is no layer of polygons or lines.')
        sources.append(("--avoid", QgsProcessingFeatureSource(layer, settings.context)))
    arguments = []
    for index, (flag, source) in enumerate(sources):
        file, share = f"barriers-{index}.geojson", 1 / (len(sources) - index)
        export_barriers(job, file, source, job.percent + share * (until - job.percent))
        arguments.append(f"{flag}={file}")
        warn_of_other_transformation(job, points, source, settings.context.transformContext())
    return arguments


def export_rasters(settings: Settings, job: Job, points: QgsProcessingFeatureSource) -> Exported:
    layers, transforms = [], settings.context.transformContext()
    for key, band in (("ELEVATION", "BAND"), ("COST", "COST_BAND")):
        if settings.has(key):
            layers.append(settings[key])
            if not settings["CELL_SIZE"]:
                refuse_if_too_large(layers[-1])
            export_raster(job, f"{key.lower()}.tif", layers[-1], settings[band] or 1, transforms)
    if len(layers) > 1:
        align(job, "cost.tif", "elevation.tif")
    arguments = ["--elevation=elevation.tif"] if settings.has("ELEVATION") else []
    return Exported(arguments, meet_raster(job, layers[0], points, transforms) if layers else None)


def export_costs(settings: Settings, job: Job, points: QgsProcessingFeatureSource) -> list[str]:
    """Write the layers that give costs, and return the arguments for those and for all classes."""
    if not settings.has("COST", "COVER", "COST_LINES"):
        # Any classes are those of lines.
        return [f"--costs={settings['COSTS']}"] if settings["COSTS"] else []
    # Each is a file, its field and the costs of its classes.
    files = [("cost.tif", "", settings["COSTS"] or "")] if settings.has("COST") else []
    for key in filter(settings.has, ("COVER", "COST_LINES")):
        layer, field, file = settings[key], settings[f"{key}_FIELD"] or "", f"{key.lower()}.geojson"
        export_barriers(job, file, layer, job.percent, Labels([field_index(layer, field)] if field else []))
        warn_of_other_transformation(job, points, layer, settings.context.transformContext())
        files.append((file, field, settings[f"{key}_COSTS"] or ""))
    # The program pairs the values by their order, so a flag is given for every file or for none.
    columns = zip(("--cost", "--cost-field", "--costs"), zip(*files))
    return [f"{flag}={value}" for flag, values in columns if any(values) for value in values]


def export_trips(settings: Settings, job: Job) -> list[str]:
    """Write any table of trips, and return the argument that names it."""
    if not settings.has("TRIPS"):
        return []
    table = settings["TRIPS"]
    # The key of a GeoPackage would be taken for the table's first column.
    fields = [index for index, name in enumerate(table.fields().names()) if name not in ("fid", "ogc_fid")]
    labels = Labels([*fields, *settings.passed_fields("TRIPS")], has_ids=False)
    export_all(export(job, "trips.geojson", table, lambda _: "null", job.percent, labels=labels))
    return ["--trips=trips.geojson"]
