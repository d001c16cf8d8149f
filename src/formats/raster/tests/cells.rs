//! The values of a GeoTIFF, however they are stored.

use std::path::PathBuf;

use super::support::{Folder, rasters_in, read};
use crate::failure::Cure;
use crate::formats::raster::Reading;

#[test]
fn every_type_compression_and_layout_gives_gdals_values() {
    let folder = Folder::with(
        r#"
TILES = "TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=32"
for dtype in "uint8 int16 uint16 int32 uint32 int64 uint64 float32 float64".split():
    for method in "NONE PACKBITS LZW DEFLATE ZSTD LZW:2 DEFLATE:2 ZSTD:2 LZW:3 DEFLATE:3".split():
        if method.endswith("3") and not dtype.startswith("float"):
            continue
        for number, layout in enumerate(["BLOCKYSIZE=5", TILES + " BIGTIFF=YES", TILES + " ENDIANNESS=BIG"]):
            options = f"COMPRESS={method.replace(':', ' PREDICTOR=')} {layout}"
            make(f"{dtype}-{method.replace(':', '')}-{number}.tif", noise(dtype), options, crs=None)
"#,
    );
    folder.assert_all_equal_gdal((9 * 8 + 2 * 2) * 3);
}

#[test]
fn narrow_types_and_several_bands_give_gdals_values() {
    let folder = Folder::with(
        r#"
for number, layout in enumerate(["", "TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16 ENDIANNESS=BIG COMPRESS=LZW"]):
    for bits, dtype in [(1, "uint8"), (2, "uint8"), (4, "uint8"), (7, "uint8"), (12, "uint16"), (31, "uint32")]:
        make(f"bits{bits}-{number}.tif", noise(dtype, (2, 37, 53), bits), f"NBITS={bits} {layout}")
    make(f"half-{number}.tif", noise("float32") ** 3 / 1e6, f"NBITS=16 {layout}")
    make(f"signed-{number}.tif", noise("uint8"), f"PIXELTYPE=SIGNEDBYTE {layout}")
    make(f"white-{number}.tif", noise("uint8"), f"PHOTOMETRIC=MINISWHITE {layout}")
    make(f"rgb-{number}.tif", noise("uint8", (5, 37, 53)), f"PHOTOMETRIC=RGB {layout}")
    for order in ["PIXEL", "BAND"]:
        for dtype, predictor in [("int16", 2), ("float32", 3)]:
            options = f"INTERLEAVE={order} COMPRESS=LZW PREDICTOR={predictor} {layout}"
            make(f"{order}-{dtype}-{number}.tif", noise(dtype, (3, 37, 53)), options)
by_hand("unused-predictor.tif", tags={317: [2]})
"#,
    );
    folder.assert_all_equal_gdal(29);
}

#[test]
fn empty_cells_are_those_that_gdal_masks() {
    let folder = Folder::with(
        r#"
for dtype, marker in [("uint8", 0), ("int16", -9999), ("uint32", 2**32 - 1), ("float32", -3.4e38),
                      ("float32", 0.1), ("float32", np.nan), ("float64", -1.7976931348623157e308)]:
    values = noise(dtype)
    values[::3, ::4] = marker
    make(f"{dtype}-{marker}.tif", values, no_data=marker)
make("infinite.tif", np.array([[np.inf, 1], [-np.inf, np.nan]]))
make("out-of-range.tif", np.array([[241, 0]], "uint8"), no_data=-9999)
first_band(make("long.tif", np.array([[2**63 - 1, 2**63 - 2]], "int64"))).SetNoDataValue(2**63 - 1)
for marker in [None, 7]:
    values = noise()
    values[16:] = marker or 0
    make(f"sparse-{marker}.tif", values, "SPARSE_OK=YES TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16", no_data=marker)
make("alpha.tif", noise("uint8", (2, 37, 53), bits=2), "ALPHA=YES")
make("planar-alpha.tif", noise("uint8", (4, 37, 53), bits=2), "ALPHA=YES PHOTOMETRIC=RGB INTERLEAVE=BAND")
for inside in ["YES", "NO"]:
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", inside)
    raster = make(f"mask-{inside}.tif", noise(shape=(70, 600)))
    raster.CreateMaskBand(gdal.GMF_PER_DATASET)
    raster.GetRasterBand(1).GetMaskBand().WriteArray(noise("uint8", (70, 600), bits=1) * 255)
    raster.BuildOverviews("NEAREST", [2, 4])
    raster = None
gdal.Translate("cloud.tif", "mask-YES.tif", format="COG", creationOptions=["BLOCKSIZE=128"])
"#,
    );
    assert!(folder.path("mask-NO.tif.msk").exists());
    folder.assert_all_equal_gdal(17);
    for name in ["cloud.tif", "mask-NO.tif", "alpha.tif", "sparse-7.tif", "long.tif"] {
        assert!(folder.read(name).values.iter().any(|value| value.is_nan()), "{name}");
        assert!(name == "long.tif" || folder.warnings(name, None).is_empty(), "{name}");
    }
}

#[test]
fn a_marker_with_too_few_digits_is_found_and_an_undeclared_one_is_warned_of() {
    let folder = Folder::with(
        r#"
values = np.array([[np.finfo("float32").min, 1]], "float32")
make("short.tif", values, no_data=-3.40282e38)
make("undeclared.tif", values)
"#,
    );
    assert!(folder.read("short.tif").values[0].is_nan());
    let warning = &folder.warnings("undeclared.tif", None)[0];
    assert!(warning.statement().contains("-3.4028235e38"));
    let reading = Reading { no_data: &[-3.4028235e38], ..Reading::PLAIN };
    assert!(folder.open("undeclared.tif").read(reading, &mut Default::default()).unwrap().values[0].is_nan());
}

#[test]
fn scale_and_offset_come_from_tags_or_the_file_beside() {
    let folder = Folder::with(
        r#"
for name, options, crs, bands in [("tags", "", "EPSG:32612", 2), ("aux", "PROFILE=BASELINE", "EPSG:32612", 2),
                                  ("third-axis", "", "EPSG:26912+5703", 1)]:
    raster = make(name + ".tif", noise(shape=(bands, 5, 6)), options, crs)
    raster.GetRasterBand(bands).SetScale(0.25)
    raster.GetRasterBand(bands).SetOffset(-100)
raster = None
make("overridden.tif", np.array([[1, 2, 0.1]]), no_data=1)
Path("overridden.tif.aux.xml").write_text("""<PAMDataset><!-- <SRS>no</SRS> --><SRS>EPSG:25832</SRS>
  <GeoTransform>4e5, 2, 0, 5e6, 0, -3</GeoTransform><Metadata><MDI key="a>b"/></Metadata>
  <PAMRasterBand band="1"><NoDataValue le_hex_equiv="9A9999999999B93F">0.1001</NoDataValue></PAMRasterBand>
</PAMDataset>""")
"#,
    );
    folder.assert_all_equal_gdal(4);
}

#[test]
fn a_palette_gives_its_class_numbers() {
    let folder = Folder::with(
        r#"
colours = gdal.ColorTable()
colours.CreateColorRamp(0, (255, 0, 0), 15, (0, 0, 255))
for bits in [4, 8]:
    raster = make(f"{bits}.tif", noise("uint8", bits=4), f"NBITS={bits} PHOTOMETRIC=PALETTE")
    raster.GetRasterBand(1).SetColorTable(colours)
raster = None
make("grey.tif")
"#,
    );
    folder.assert_all_equal_gdal(3);
    assert_eq!(
        ["4.tif", "8.tif", "grey.tif"].map(|name| folder.open(name).is_palette()),
        [true, true, false]
    );
}

#[test]
fn a_choice_among_bands_or_images_is_warned_of() {
    let folder = Folder::with(
        r#"
make("two.tif", noise(shape=(2, 5, 6)))
make("photo.tif", noise("uint8", (3, 5, 6)))
make("pages.tif", np.array([[1.0]]))
make("pages.tif", np.array([[2.0]]), "APPEND_SUBDATASET=YES")
"#,
    );
    assert_eq!(folder.warnings("two.tif", None)[0].cures(), [Cure::ChooseBand(2)]);
    assert!(folder.warnings("two.tif", Some(1)).is_empty());
    for band in [0, 3] {
        assert_eq!(read(&folder.path("two.tif"), Some(band)).unwrap_err().cures(), [Cure::ChooseBand(2)]);
    }
    assert!(folder.warnings("photo.tif", None)[0].statement().contains("photo.tif: is a colour picture"));
    assert_eq!(folder.read("pages.tif").values, [1.0]);
    assert_eq!(folder.read(folder.mend(&folder.warnings("pages.tif", None)[0], &[])).values, [2.0]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn real_rasters_equal_gdals() {
    let data = PathBuf::from(std::env::var_os("GEOSPANNER_DATA").unwrap()).join("ground/rasters");
    let (lerc, others): (Vec<_>, Vec<_>) =
        rasters_in(&data).into_iter().partition(|path| path.ends_with("jacksboro_lerc.tif"));
    assert!(others.len() >= 8);
    let folder = Folder::empty();
    folder.assert_equal_gdal(&others);
    let mended = folder.read(folder.mend(&read(&lerc[0], None).unwrap_err(), &[]));
    assert_eq!(mended, read(&data.join("jacksboro_dem.tif"), None).unwrap());
}
