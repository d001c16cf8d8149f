//! Each format that we name, with the way to convert it.

use super::refusal::Conversion::{self, Advice, Gdal};
use super::refusal::{Foreign, POINTS_FROM_CELLS};

const GDAL: Conversion = Gdal { layers: "", remark: "" };
const NEWER_GDAL: Conversion =
    Gdal { layers: "", remark: " (this needs GDAL 3.5 or later, built with Arrow)" };
const OSM: Conversion = Gdal { layers: " points lines", remark: "" };
const SAVE_AS_CSV: Conversion = Advice("save it as CSV");
const COPY_TABLE: Conversion = Advice("copy its table into a spreadsheet, and save that as CSV");
const RASTER: Conversion = Advice(POINTS_FROM_CELLS);
const UNPACK: Conversion = Conversion::Unpack;

const fn named(name: &'static str, extensions: &'static [&'static str], conversion: Conversion) -> Foreign {
    Foreign { name, extensions, conversion }
}

// Tables
pub(super) const SPREADSHEET_XML: Foreign = named("a spreadsheet in XML", &["fods"], SAVE_AS_CSV);
pub(super) const NUMBERS: Foreign =
    named("an Apple Numbers or Pages document", &["numbers"], Advice("export the table as CSV"));
pub(super) const ARROW: Foreign =
    named("Arrow (Feather)", &["arrow", "feather", "arrows", "ipc"], NEWER_GDAL);
pub(super) const STATISTICS: Foreign = named(
    "a data file of R, SPSS, Stata or SAS",
    &["rds", "rdata", "rda", "sav", "dta", "sas7bdat"],
    Advice("export the table as CSV"),
);

// Databases
pub(super) const SPATIALITE: Foreign =
    named("a SpatiaLite database", &["sqlite", "db", "sqlite3", "spatialite"], GDAL);
pub(super) const SQLITE: Foreign = named("a plain SQLite database", &[], Advice("export the table as CSV"));
pub(super) const FILE_GEODATABASE: Foreign = named("an Esri File Geodatabase", &["gdb"], GDAL);
pub(super) const GEODATABASE_PART: Foreign = named(
    "a part of an Esri File Geodatabase",
    &["gdbtable", "gdbtablx", "gdbindexes"],
    Advice("convert the whole folder with `ogr2ogr converted.gpkg FOLDER.gdb`"),
);
pub(super) const ACCESS: Foreign = named(
    "an Access database or an Esri Personal Geodatabase",
    &["mdb", "accdb"],
    Advice("export the table as CSV, or the layer as a GeoPackage"),
);

// Vector layers
pub(super) const GML: Foreign = named("GML", &["gml", "xml"], GDAL);
pub(super) const GEORSS: Foreign = named("an RSS or Atom feed", &["rss", "xml"], GDAL);
pub(super) const VRT: Foreign = named("a GDAL virtual layer", &["vrt"], GDAL);
pub(super) const OSM_XML: Foreign = named("OpenStreetMap XML", &["osm"], OSM);
pub(super) const OSM_PBF: Foreign = named("OpenStreetMap PBF", &["pbf"], OSM);
pub(in crate::formats) const TOPOJSON: Foreign = named("TopoJSON", &["topojson", "json"], GDAL);
pub(in crate::formats) const ESRI_JSON: Foreign = named("Esri JSON", &["json"], GDAL);
pub(super) const SCRIPT: Foreign = named(
    "JavaScript",
    &[],
    Advice("if it holds GeoJSON, save the text from the first { to the last } as a .geojson file"),
);
pub(super) const DXF: Foreign = named("a DXF drawing", &["dxf"], GDAL);
pub(super) const DWG: Foreign = named(
    "a DWG drawing",
    &["dwg"],
    Advice("save it as DXF, and convert that with `ogr2ogr converted.gpkg FILE.dxf`"),
);
pub(super) const DGN: Foreign = named("a MicroStation drawing", &["dgn"], GDAL);
pub(super) const MAPINFO_TAB: Foreign = named("a MapInfo table", &["tab"], GDAL);
pub(super) const MAPINFO_MIF: Foreign = named("a MapInfo interchange file", &["mif"], GDAL);
pub(super) const MAPINFO_PART: Foreign = named(
    "a part of a MapInfo table",
    &["map"],
    Advice("convert its .tab file with `ogr2ogr converted.gpkg FILE.tab`"),
);
pub(super) const E00: Foreign = named("an ArcInfo export file", &["e00"], GDAL);
pub(super) const TILES: Foreign = named(
    "a set of map tiles",
    &["mbtiles", "pmtiles"],
    Advice("use the data from which the tiles were made"),
);

// Rasters and point clouds
pub(super) const TIFF: Foreign = named("a TIFF or GeoTIFF raster", &["tif", "tiff"], Conversion::Ground);
pub(super) const NETCDF: Foreign = named("NetCDF or HDF", &["nc", "h5", "hdf"], RASTER);
pub(super) const ASCII_GRID: Foreign = named("an Esri ASCII raster", &["asc"], Conversion::Ground);
pub(super) const OTHER_RASTER: Foreign =
    named("a raster", &["grib", "grb", "grib2", "jp2", "ecw", "sid", "img", "hgt"], RASTER);
pub(super) const LAS: Foreign = named(
    "a LAS or LAZ point cloud",
    &["las", "laz"],
    Advice("convert it with `pdal translate FILE.las converted.csv`"),
);

// Files without a layer
pub(super) const QGIS_PROJECT: Foreign = named(
    "a QGIS project or layer definition",
    &["qgs", "qgz", "qlr"],
    Advice("open it in QGIS, and export the layer as a GeoPackage"),
);
pub(super) const IMAGE: Foreign = named(
    "an image (not text or a layer)",
    &["png", "jpg", "jpeg", "gif", "webp", "bmp"],
    Advice("use the data from which it was drawn"),
);
pub(super) const PDF: Foreign = named("a PDF document", &["pdf"], COPY_TABLE);
pub(super) const DOCUMENT: Foreign = named("an office document", &["docx", "odt", "rtf"], COPY_TABLE);
pub(super) const HTML: Foreign = named(
    "a web page (HTML)",
    &["html"],
    Advice("if a link led to this page, download the data file itself; save a table in it as CSV"),
);
pub(super) const XML: Foreign =
    named("XML", &[], Advice("export the layer as a GeoPackage, or the table as CSV"));
pub(super) const LFS_POINTER: Foreign =
    named("a Git LFS pointer in place of the data", &[], Advice("fetch the file with `git lfs pull`"));

// Archives
pub(super) const SEVEN_ZIP: Foreign = named("a 7z archive", &["7z"], UNPACK);
pub(super) const RAR: Foreign = named("a RAR archive", &["rar"], UNPACK);
pub(super) const TAR: Foreign = named("a tar archive", &["tar", "tgz"], UNPACK);
pub(super) const BZIP2: Foreign = named("bzip2 data", &["bz2"], UNPACK);
pub(super) const XZ: Foreign = named("xz data", &["xz"], UNPACK);
pub(super) const ZSTD: Foreign = named("zstd data", &["zst"], UNPACK);
pub(super) const INNER_ARCHIVE: Foreign = named("another zip or gzip archive", &["zip", "gz"], UNPACK);
