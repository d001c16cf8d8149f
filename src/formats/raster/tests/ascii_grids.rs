//! Esri ASCII grids.

use super::support::{Folder, first_difference};
use crate::formats::raster::units::FOOT;

const HEADER: &str = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 5\n";

#[test]
fn grids_agree_with_gdal() {
    let folder = Folder::with(
        r#"
make("oblong.asc", noise(bits=2), no_data=3, driver="AAIGrid")
make("long.asc", noise("float64", (300, 500)), transform=(9, 0.01, 0, 50, 0, -0.01), crs="EPSG:4326", driver="AAIGrid")
text = "NCOLS 3\r\nNROWS 2\r\nXLLCENTER 5e5\r\nYLLCENTER 4e6\r\nCELLSIZE 2,5\r\nNODATA_VALUE -1\r\n1 -1,0\r\n3\t4,5 5 6"
for name, lines in [("typed", "UTM;Zone 12;Datum NAD83;Units METERS"),
                    ("south", "UTM;Zone 33;Datum WGS84;Units METERS;Yshift 10000000"),
                    ("plane", None)]:
    Path(name + ".asc").write_text(text)
    if lines:
        Path(name + ".prj").write_text(f"Projection {lines};Zunits FEET;Xshift 0.0;Parameters;".replace(";", "\n"))
"#,
    );
    assert!(folder.path("long.asc").metadata().unwrap().len() > 2 << 20);
    folder.assert_all_equal_gdal(5);
    assert_eq!(folder.read("typed.asc").metres_per_value, Some(FOOT));

    folder
        .write("plane.prj", "Projection STATEPLANE\nFipszone 4303\nDatum NAD83\nUnits METERS\nParameters\n");
    let mended = folder.mend(&folder.refusal("plane.asc", "'STATEPLANE'"), &[]);
    assert!(folder.read(mended).crs.is_some());
}

#[test]
fn empty_cells_have_many_spellings() {
    let folder = Folder::empty();
    for (marker, cell) in
        [("null", "null"), ("-3.4028234663852886e+38", "-3.402823466e+38"), ("-9999", "NaN"), ("0", "inf")]
    {
        folder.write("a.txt", format!("\u{feff}{HEADER}NODATA_value {marker}\n{cell} 1 2\n3 4 5\n\x1a"));
        assert_eq!(
            first_difference(&folder.read("a.txt").values, &[f64::NAN, 1.0, 2.0, 3.0, 4.0, 5.0]),
            None
        );
    }
}

#[test]
fn faults_are_named() {
    let folder = Folder::empty();
    for (text, words) in [
        (format!("{HEADER}1 2 3\n4 x 6"), "row 2, column 2: 'x' is not a number"),
        (format!("{HEADER}10 20 30\n40 50"), "has only 5 of the values for the 3 columns and 2 rows"),
        (format!("{HEADER}1 2 3\n4 5 6 7"), "has more values than"),
        (HEADER.replace("ncols 3", "ncols 4000000000"), "is too short for"),
        (HEADER.replace("ncols 3", "ncols 2.5"), "ncols is '2.5'"),
        (HEADER.replace("cellsize 5", "cellsize 0"), "cellsize is '0'"),
        (HEADER.replace("yllcorner 20", ""), "the header has no yllcorner"),
    ] {
        folder.write("a.asc", text);
        assert!(!folder.refusal("a.asc", words).cures().is_empty());
    }
}
