"""Raster layers as GeoTIFFs for the program, which reads far fewer formats than QGIS does."""

from __future__ import annotations

import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy
from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingException,
    QgsRasterBlockFeedback,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsRasterRange,
)

from .crs import crs_text, real_crs
from .enums import RASTER_WRITTEN
from .job import Job
from .wording import Origin

# The program's limit, which is tested here too so that no huge raster is copied in vain.
MAX_CELLS = 100_000_000
CREATION_OPTIONS = ["COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES", "BIGTIFF=IF_SAFER"]
TILE_SIDE = 256
# The lowest 32-bit float, which QGIS's raster calculator gives for no data without declaring it.
CALCULATOR_NO_DATA = -3.4028234663852886e38


def export_raster(
    job: Job, file: str, layer: QgsRasterLayer, band: int, context: QgsCoordinateTransformContext
) -> None:
    """Write one band to a scratch file, with the CRS and the no-data values that the layer has in QGIS."""
    job.origins[file] = Origin(layer.name(), [], [])
    job.begin(f'Reading "{layer.name()}"')
    with plain_errors(job, layer.name()):
        write_band(job, file, layer, band, context)


def write_band(
    job: Job, file: str, layer: QgsRasterLayer, band: int, context: QgsCoordinateTransformContext
) -> None:
    provider = layer.dataProvider()
    if not 1 <= band <= layer.bandCount():
        raise QgsProcessingException(f'"{layer.name()}" has no band {band}.')
    if layer.width() <= 0:
        raise QgsProcessingException(
            f'"{layer.name()}" has no cells of its own. Save it first with Export > Save As.'
        )
    # GDAL also keeps masks and the unit of heights, but knows nothing of what was set in QGIS.
    source = gdal_open(layer.source()) if provider.name() == "gdal" else None
    gaps = provider.userNoDataValues(band)
    ignores_no_data = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
    # QGIS shows a mask as one more band.
    if source is None or band > source.RasterCount:
        source = gdal_open(str(saved_by_qgis(job, f"whole-{file}", layer, context)))
        require(source)
        gaps, ignores_no_data = [*gaps, QgsRasterRange(-math.inf, CALCULATOR_NO_DATA)], False
    if gaps or ignores_no_data:
        source, band = with_gaps(job, file, source, band, gaps, ignores_no_data=ignores_no_data), 1
    if source is not None and not is_upright(source):
        source = gdal.Warp("", source, format="VRT", outputType=gdal.GDT_Float64, dstNodata=math.nan)
    crs = real_crs(layer.crs())
    written = source and gdal.Translate(
        str(job.folder / file),
        source,
        bandList=[band],
        maskBand=f"mask,{band}",
        outputSRS=crs_text(crs) if crs.isValid() else None,
        creationOptions=CREATION_OPTIONS,
        callback=lambda *_: not job.feedback.isCanceled(),
    )
    require(written)
    if written and not crs.isValid():
        written.SetProjection("")


def with_gaps(
    job: Job, file: str, source: gdal.Dataset, band: int, gaps: list[QgsRasterRange], *, ignores_no_data: bool
) -> gdal.Dataset:
    """Return a copy of one band, with NaN wherever it has no data or its value is in one of the gaps."""
    own, columns, rows = source.GetRasterBand(band), source.RasterXSize, source.RasterYSize
    path = str(job.folder / f"gaps-{file}")
    copy = gdal.GetDriverByName("GTiff").Create(path, columns, rows, 1, gdal.GDT_Float64, CREATION_OPTIONS)
    require(copy)
    if source.GetGeoTransform(can_return_null=True):
        copy.SetGeoTransform(source.GetGeoTransform())
    elif source.GetGCPCount():
        copy.SetGCPs(source.GetGCPs(), source.GetGCPProjection())
    target = copy.GetRasterBand(1)
    target.SetNoDataValue(math.nan)
    target.SetUnitType(own.GetUnitType())
    has_mask = not (ignores_no_data and own.GetMaskFlags() & gdal.GMF_NODATA)
    for row in range(0, rows, TILE_SIDE):
        window = (0, row, columns, min(TILE_SIDE, rows - row))
        cells = own.ReadRaster(*window, buf_type=gdal.GDT_Float64)
        mask = own.GetMaskBand().ReadRaster(*window, buf_type=gdal.GDT_Byte)
        require(cells and mask)
        job.stop_if_canceled()
        values = numpy.frombuffer(cells) * (own.GetScale() or 1.0) + (own.GetOffset() or 0.0)
        if has_mask:
            values[numpy.frombuffer(mask, numpy.uint8) == 0] = math.nan
        for gap in gaps:
            values[is_in_gap(values, gap, is_single=own.DataType == gdal.GDT_Float32)] = math.nan
        require(target.WriteRaster(*window, values.tobytes()) == gdal.CE_None)
    copy.FlushCache()
    return copy


def is_in_gap(values: Any, gap: QgsRasterRange, *, is_single: bool) -> Any:
    """Tell for each value of an array whether it is in a range, whose open ends are NaN."""
    low, high, bounds = gap.min(), gap.max(), QgsRasterRange.BoundsType
    if is_single:
        # Such a band has not the 0.1 that the user wrote, but the nearest that it can hold.
        with numpy.errstate(over="ignore"):
            values, (low, high) = values.astype(numpy.float32), numpy.array([low, high], numpy.float32)
    is_below = values < low if gap.bounds() in (bounds.IncludeMinAndMax, bounds.IncludeMin) else values <= low
    is_above = (
        values > high if gap.bounds() in (bounds.IncludeMinAndMax, bounds.IncludeMax) else values >= high
    )
    return ~(is_below | is_above)


def refuse_if_too_large(layer: QgsRasterLayer) -> None:
    if layer.width() * layer.height() > MAX_CELLS:
        raise QgsProcessingException(
            f'"{layer.name()}": {layer.width():,} by {layer.height():,} cells are more than the limit of '
            f'{MAX_CELLS:,}; set a "Cell size", or clip the raster to the part that is needed'
        )


def align(job: Job, file: str, model: str) -> None:
    """Put one scratch raster on the grid of another, where each cell takes the nearest value."""
    with plain_errors(job, job.origins[file].name):
        resample(job, file, model)


def resample(job: Job, file: str, model: str) -> None:
    source, grid = (gdal.Open(str(job.folder / name)) for name in (file, model))
    size, transform = (grid.RasterXSize, grid.RasterYSize), grid.GetGeoTransform()
    crs, own_crs = grid.GetSpatialRef(), source.GetSpatialRef()
    is_same_crs = not (crs and own_crs) or crs.IsSame(own_crs)
    if is_same_crs and (size, transform) == (
        (source.RasterXSize, source.RasterYSize),
        source.GetGeoTransform(),
    ):
        return
    names = [job.origins[name].name for name in (file, model)]
    job.feedback.pushInfo(f'"{names[0]}" is resampled to the cells of "{names[1]}"')
    aligned = job.folder / f"aligned-{file}"
    target = gdal.GetDriverByName("GTiff").Create(str(aligned), *size, 1, gdal.GDT_Float64, CREATION_OPTIONS)
    target.SetGeoTransform(transform)
    target.SetProjection(grid.GetProjection())
    band, own = target.GetRasterBand(1), source.GetRasterBand(1)
    band.SetNoDataValue(math.nan)
    band.SetScale(own.GetScale() or 1.0)
    band.SetOffset(own.GetOffset() or 0.0)
    options = {"warpOptions": ["INIT_DEST=NO_DATA"], "callback": lambda *_: not job.feedback.isCanceled()}
    require(gdal.Warp(target, source, **options))
    # GDAL closes a file when nothing refers to it any more.
    del band, own, target, source
    gdal.GetDriverByName("GTiff").Delete(str(job.folder / file))
    aligned.rename(job.folder / file)


def gdal_open(source: str) -> gdal.Dataset | None:
    try:
        return gdal.Open(source)
    except RuntimeError:
        # Another plugin has turned GDAL's exceptions on.
        return None


def is_upright(source: gdal.Dataset) -> bool:
    transform = source.GetGeoTransform(can_return_null=True)
    return not source.GetGCPCount() if transform is None else transform[2] == transform[4] == 0


def saved_by_qgis(job: Job, file: str, layer: QgsRasterLayer, context: QgsCoordinateTransformContext) -> Path:
    pipe, writer = QgsRasterPipe(), QgsRasterFileWriter(str(job.folder / file))
    pipe.set(layer.dataProvider().clone())
    feedback = QgsRasterBlockFeedback()
    job.feedback.canceled.connect(feedback.cancel)
    error = writer.writeRaster(
        pipe, layer.width(), layer.height(), layer.extent(), real_crs(layer.crs()), context, feedback
    )
    require(error == RASTER_WRITTEN)
    return job.folder / file


def require(outcome: object) -> None:
    """Raise as GDAL itself does if its exceptions are on."""
    if not outcome:
        raise RuntimeError(gdal.GetLastErrorMsg())


@contextmanager
def plain_errors(job: Job, name: str) -> Iterator[None]:
    """Turn GDAL's failure into a plain error, or into a quiet stop if Cancel has caused it."""
    cause = None
    try:
        yield
    except RuntimeError as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        # The traceback's variables keep files open, and Windows could then not remove them.
        traceback.clear_frames(error.__traceback__)
    job.stop_if_canceled()
    if cause is not None:
        raise QgsProcessingException(
            f'"{name}" could not be read as a grid of numbers: {cause}. '
            "Its file may be damaged or cut off, or the disk may be full."
        )
