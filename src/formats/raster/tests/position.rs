//! Where the cells lie.

use super::support::{Folder, read};

#[test]
fn every_way_to_give_a_position_agrees_with_gdal() {
    let folder = Folder::with(
        r#"
for name, transform in [("north", TRANSFORM), ("south", (5e5, 30, 0, 4e6, 0, 20)), ("west", (5e5, -3, 0, 4e6, 0, 2))]:
    make(f"{name}.tif", transform=transform)
    make(f"{name}-point.tif", transform=transform).SetMetadataItem("AREA_OR_POINT", "Point")
by_hand("inner-tiepoint.tif", tags={33922: [1.0, 2.0, 0.0, 5e5, 4e6, 0.0]})
by_hand("negative.tif", tags={33550: [30.0, -20.0, 0.0]})
for number, extension in enumerate(["tfw", "TFW", "tifw", "wld"]):
    make(f"world{number}.tif", crs=None, transform=None)
    Path(f"world{number}.{extension}").write_bytes(b"30\r\n0\r\n0\r\n-20,5\r\n5e5\r\n4100000\r\n")
Path("north.tfw").write_text("not read, as the tags rank higher")
"#,
    );
    folder.assert_all_equal_gdal(12);
    assert!(folder.warnings("negative.tif", None)[0].statement().contains("north up"));

    folder.write("world0.prj", "\u{feff}EPSG:25832\r\n");
    assert_eq!(folder.read("world0.tif").crs.unwrap().code.unwrap(), "EPSG:25832");
    folder.write("world0.shp", "");
    assert_eq!(folder.read("world0.tif").crs, None);
    folder.write("world0.tfw", "30 0 0");
    assert!(read(&folder.path("world0.tif"), None).unwrap_err().statement().contains("world0.tfw"));
}
