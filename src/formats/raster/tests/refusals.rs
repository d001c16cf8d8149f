//! What is not read is named, and the command in its cure mends it.

use super::support::Folder;

#[test]
fn other_encodings_and_formats_are_named_and_mended() {
    let folder = Folder::with(
        r#"
import gzip, zipfile
values = noise("uint8")
make("plain.tif", values)
for method in ["LERC", "LZMA", "JPEG"]:
    make(f"{method}.tif", values, f"COMPRESS={method}")
make("webp.tif", np.stack([values] * 3), "COMPRESS=WEBP WEBP_LOSSLESS=YES")
make("complex.tif", values.astype("complex64"))
make("24.tif", values.astype("uint32"), "NBITS=24")
for name, driver in [("it's here.img", "HFA"), ("a.vrt", "VRT"), ("a.nc", "netCDF"), ("a.png", "PNG"),
                     ("a.gpkg", "GPKG"), ("a.bil", "EHdr"), ("a.jp2", "JP2OpenJPEG"), ("a.pix", "PCIDSK")]:
    gdal.Translate(name, "plain.tif", format=driver)
make("N37W112.hgt", np.ones((1201, 1201), "int16"), crs="EPSG:4326", driver="SRTMHGT",
     transform=(-112 - 1 / 2400, 1 / 1200, 0, 38 + 1 / 2400, 0, -1 / 1200))
Path("a.tif.gz").write_bytes(gzip.compress(Path("plain.tif").read_bytes()))
with zipfile.ZipFile("a.zip", "w") as archive:
    archive.writestr("readme.txt", "")
    archive.write("plain.tif", "data/dem.tif")
"#,
    );
    let plain = folder.read("plain.tif");
    for (name, words, is_lossless) in [
        ("LERC.tif", "compressed with LERC", true),
        ("LZMA.tif", "compressed with LZMA", true),
        ("JPEG.tif", "compressed with JPEG", false),
        ("webp.tif", "compressed with WebP", true),
        ("complex.tif", "complex numbers", true),
        ("24.tif", "numbers of 24 bits", true),
        ("it's here.img", "Erdas Imagine", true),
        ("a.vrt", "VRT", true),
        ("a.nc", "NetCDF", true),
        ("a.png", "PNG", true),
        ("a.gpkg", "a raster in a GeoPackage", true),
        ("a.bil", "raw raster", true),
        ("a.jp2", "JPEG 2000", false),
        ("a.pix", "neither a GeoTIFF nor", true),
        ("N37W112.hgt", "SRTM", false),
        ("a.tif.gz", "gzip", true),
        ("a.zip", "holds 'data/dem.tif'", true),
    ] {
        let mended = folder.read(folder.mend(&folder.refusal(name, words), &[]));
        assert!(mended.crs.is_some(), "{name}");
        assert!(!is_lossless || (mended.values == plain.values && mended.origin == plain.origin), "{name}");
    }
}

#[test]
fn a_raster_without_an_upright_grid_is_refused_and_mended() {
    let folder = Folder::with(
        r#"
values = np.full((20, 20), 5, "int16")
make("rotated.tif", values, transform=(5e5, 30, 10, 4e6, 10, -30))
make("nowhere.tif", values, crs=None, transform=None)
points = [gdal.GCP(5e5, 4e6, 0, 0, 0), gdal.GCP(500600, 4000200, 0, 20, 0), gdal.GCP(500200, 3999400, 0, 0, 20)]
gdal.Translate("points.tif", "nowhere.tif", GCPs=points, outputSRS="EPSG:32612")
"#,
    );
    for (name, words) in [("rotated.tif", "rotated grid"), ("points.tif", "ground control points")] {
        let values = folder.read(folder.mend(&folder.refusal(name, words), &[])).values;
        assert!(values[0].is_nan() && values.contains(&5.0) && !values.contains(&0.0), "{name}");
    }
    let position = [("CRS", "EPSG:32612"), ("WEST NORTH EAST SOUTH", "0 40 60 0")];
    let mended = folder.mend(&folder.refusal("nowhere.tif", "does not say where it lies"), &position);
    assert_eq!(folder.read(mended).cell, [3.0, -2.0]);
}

#[test]
fn what_is_no_raster_is_named() {
    let folder = Folder::empty();
    let geometry = r#"{"type": "Polygon", "coordinates": [[[0, 0], [4, 0], [4, 4], [0, 0]]]}"#;
    folder.write(
        "a.geojson",
        format!(r#"{{"type": "Feature", "properties": {{"cost": 3}}, "geometry": {geometry}}}"#),
    );
    let mended =
        folder.mend(&folder.refusal("a.geojson", "vector layer"), &[("FIELD", "cost"), ("SIZE", "1")]);
    assert!(folder.read(mended).values.contains(&3.0));

    folder.write("empty.tif", "");
    folder.write("page.tif", "<!DOCTYPE html><html></html>");
    folder.write("$(a).png", b"\x89PNG");
    folder.refusal("empty.tif", "is empty");
    folder.refusal("page.tif", "web page");
    folder.refusal("missing.tif", "no such file");
    folder.refusal("", "is a folder");
    assert!(!format!("{:?}", folder.refusal("$(a).png", "PNG").cures()).contains('$'));
}
