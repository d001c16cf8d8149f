"""The types of each function's keyword arguments, for editors and type checkers.

Which options there are is up to the library: see `_commands.py`. A test holds these lists against that.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypedDict, Union

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import DataFrame, Series

    from ._results import Spanner


class HasWkt(Protocol):
    """A CRS of pyproj or rasterio."""

    def to_wkt(self) -> str: ...


class Shapes(Protocol):
    """A GeoDataFrame, a GeoSeries or a shapely geometry."""

    @property
    def __geo_interface__(self) -> Any: ...


FilePath = Union[str, "os.PathLike[str]"]
Layer = Union[FilePath, Shapes, Sequence[Shapes], "ArrayLike", "Spanner"]
Crs = Union[FilePath, int, HasWkt]
# A number is in metres, or in the layer's own unit if it has no CRS. Text may have a unit, as "2km".
Distance = Union[float, str]
# One condition such as "population>=20000", or several.
Conditions = Union[str, Sequence[str]]
# A path, or an array with its transform and perhaps its CRS.
RasterSource = Union[FilePath, tuple["ArrayLike", Any], tuple["ArrayLike", Any, Union[Crs, None]]]
# What a metre costs in each class; None or "blocked" makes it impassable, and "*" is every other class.
ClassCosts = Union[Mapping[Any, Union[float, str, None]], str]


class StudyOptions(TypedDict, total=False):
    snap: Distance | None
    join_crossings: bool
    level_field: str | None
    main_component: bool
    input_format: str | None
    layer: str | None
    input_crs: Crs | None
    encoding: str | None
    x_field: str | int | None
    y_field: str | int | None
    where: Conditions | None
    swap_xy: bool
    skip_invalid: bool
    metric: Literal["auto", "plane", "sphere"]
    plane_crs: Crs | None
    summary: FilePath | None
    picture: FilePath | None
    title: str | None
    background: Layer | None
    background_layer: str | None
    overwrite: bool
    threads: int | None
    progress: Callable[[float], object] | None


class SharedOptions(StudyOptions, total=False):
    allowance: Distance | None
    along: Layer | None
    along_layer: str | None
    along_where: Conditions | None
    no_links_to: Conditions | None
    max_link: Distance | None
    cost_field: str | Sequence[str | None] | None
    within: Layer | Sequence[Layer] | None
    within_layer: str | Sequence[str] | None
    avoid: Layer | Sequence[Layer] | None
    avoid_layer: str | Sequence[str] | None


class TripOptions(TypedDict, total=False):
    weight: str | None
    decay: float | None
    trips: FilePath | DataFrame | Series | None
    trips_layer: str | None
    trip_fields: str | Sequence[str] | None


class TerrainOptions(TypedDict, total=False):
    elevation: RasterSource | None
    grade: float | str | None
    max_grade: float | str | None
    height_unit: str | None
    cost: RasterSource | Layer | Sequence[RasterSource | Layer] | None
    cost_layer: str | Sequence[str | None] | None
    costs: ClassCosts | Sequence[ClassCosts | None] | None
    band: int | None
    cost_band: int | None
    cell_size: Distance | None
    nodata: float | Sequence[float] | None
    neighbours: Literal[8, 16, 32] | None
    cross_corners: bool


class LineOptions(TypedDict, total=False):
    format: str | None
    output_layer: str | None
    output_crs: Crs | None
    straight: bool
    id_field: str | None
    label: str | None


class NetworkOptions(SharedOptions, TerrainOptions, LineOptions, total=False):
    output: FilePath | None
    existing: Layer | None
    existing_layer: str | None
    existing_where: Conditions | None
    fields: str | Sequence[str] | None
    line_id_field: str | None
    line_fields: str | Sequence[str] | None
    nodes: FilePath | None
    routes: bool | FilePath | None


class BuildOptions(NetworkOptions, total=False):
    algorithm: Literal["auto", "wspd", "naive", "theta"]


class PlanOptions(NetworkOptions, TripOptions, total=False):
    budget: Distance | None
    tiers: str | Sequence[float] | Sequence[str] | None
    tier_field: str | None
    existing_cost: float | None
    ferries: Distance | None


class CheckOptions(SharedOptions, TerrainOptions, TripOptions, LineOptions, total=False):
    existing_cost: float | None
    points: Layer | None
    points_layer: str | None
    existing_where: Conditions | None
    violations: bool | FilePath | None
    top: int | None


class SweepOptions(SharedOptions, TerrainOptions, total=False):
    pass


class TrafficOptions(StudyOptions, TripOptions, LineOptions, total=False):
    cost_field: str | None
    costs: ClassCosts | None
    output: FilePath | None
    points_layer: str | None
    existing: Layer | None
    existing_layer: str | None
    existing_where: Conditions | None
    fields: str | Sequence[str] | None
    line_id_field: str | None
    nodes: FilePath | None
