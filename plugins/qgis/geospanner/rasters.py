"""Raster layers as GeoTIFFs for the program, which reads far fewer formats than QGIS does."""

from __future__ import annotations

import math
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingException,
    QgsRasterBlockFeedback,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
)

from .crs import crs_text, real_crs
from .job import Job
from .wording import Origin

# The program's limit, which is tested here too so that no huge raster is copied in vain.
MAX_CELLS = 100_000_000
CREATION_OPTIONS = ["COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES", "BIGTIFF=IF_SAFER"]


def export_raster(
    job: Job, file: str, layer: QgsRasterLayer, band: int, context: QgsCoordinateTransformContext
) -> None:
    """Write one band to a scratch file, with the CRS and the no-data values that the layer has in QGIS."""
    job.origins[file] = Origin(layer.name(), [])
    provider = layer.dataProvider()
    if not 1 <= band <= layer.bandCount():
        raise QgsProcessingException(f'"{layer.name()}" has no band {band}.')
    if layer.width() <= 0:
        raise QgsProcessingException(
            f'"{layer.name()}" has no cells of its own. Save it first with Export > Save As.'
        )
    # GDAL also keeps masks and the unit of heights, but knows nothing of what was set in QGIS.
    ignores_no_data = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
    is_as_in_file = provider.name() == "gdal" and not (provider.userNoDataValues(band) or ignores_no_data)
    source = gdal_open(layer.source()) if is_as_in_file else None
    # QGIS shows a mask as one more band.
    if source is None or band > source.RasterCount:
        source = gdal_open(str(saved_by_qgis(job, f"whole-{file}", layer, context)))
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
    refuse_unless(written, job, layer.name())


def refuse_if_too_large(layer: QgsRasterLayer) -> None:
    if layer.width() * layer.height() > MAX_CELLS:
        raise QgsProcessingException(
            f'"{layer.name()}": {layer.width():,} by {layer.height():,} cells are more than the limit of '
            f'{MAX_CELLS:,}; set a "Cell size", or clip the raster to the part that is needed'
        )


def align(job: Job, file: str, model: str) -> None:
    """Put one scratch raster on the grid of another, where each cell takes the nearest value."""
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
    refuse_unless(gdal.Warp(target, source, **options), job, names[0])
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
        pipe, layer.width(), layer.height(), layer.extent(), layer.crs(), context, feedback
    )
    refuse_unless(error == 0, job, layer.name())
    return job.folder / file


def refuse_unless(outcome: object, job: Job, name: str) -> None:
    job.stop_if_canceled()
    if not outcome:
        raise QgsProcessingException(
            f'"{name}" could not be read as a grid of numbers. {gdal.GetLastErrorMsg()}'
        )
