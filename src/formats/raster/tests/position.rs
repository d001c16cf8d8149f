//! Where the cells lie, and the comparison of two grids.

use super::support::{Folder, read};
use crate::crs::Crs;
use crate::formats::raster::{Grid, Resampling};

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

#[test]
fn the_command_for_another_grid_puts_a_raster_on_the_first() {
    let folder = Folder::with(
        r#"
make("first.tif")
make("south up.tif", transform=(500000, 30, 0, 4099260, 0, 20))
make("own crs.tif", crs="+proj=tmerc +lon_0=-111.001 +k=0.9996 +x_0=500000 +datum=WGS84")
make("rounded.tif", transform=(500000.001, 30.00001, 0, 4100000, 0, -20))
make("shifted.tif", np.full((37, 53), 5, "float32"), transform=(500300, 30, 0, 4100000, 0, -20))
make("degrees.tif", np.full((9, 9), 5, "int16"), crs="EPSG:4326", transform=(-110.99, 0.01, 0, 37.1, 0, -0.01))
"#,
    );
    assert!(
        folder
            .open("first.tif")
            .check_same_grid(&folder.open("rounded.tif"), true, Resampling::Nearest)
            .is_ok()
    );
    for (first, second, is_same_crs, resampling) in [
        ("first.tif", "shifted.tif", true, Resampling::Bilinear),
        ("south up.tif", "shifted.tif", true, Resampling::Nearest),
        ("first.tif", "degrees.tif", false, Resampling::Nearest),
        ("own crs.tif", "degrees.tif", false, Resampling::Bilinear),
    ] {
        let first = folder.open(first);
        let failure = first.check_same_grid(&folder.open(second), is_same_crs, resampling).unwrap_err();
        assert!(failure.statement().contains(&format!("{second}: is not on the grid of")));
        let mended = folder.mend(&failure, &[]);
        let (values, mended) = (folder.read(mended).values, folder.open(mended));
        let crs = |grid: &Grid| Crs::from_label(grid.crs.as_ref().unwrap()).unwrap();
        first.check_same_grid(&mended, crs(first.grid()).is_same(&crs(mended.grid())), resampling).unwrap();
        // What the second raster does not cover is empty, not 0.
        assert!(values[0].is_nan() && values[52] == 5.0, "{failure:?}");
        assert!(values.iter().all(|value| value.is_nan() || *value == 5.0));
    }
}
