//! Conversion and coarsening while reading, and the limit on the result.

use super::support::{Folder, first_difference};
use crate::failure::{Cure, Failure, Warnings};
use crate::formats::raster::Reading;
use crate::layer::Raster;

/// The definition, cell by cell.
fn means(fine: &Raster, [across, down]: [usize; 2]) -> Vec<f64> {
    let mean = |row: usize, column: usize| {
        let rows = fine.values.chunks(fine.columns).skip(row).take(down);
        let cells = rows.flat_map(|cells| &cells[column..fine.columns.min(column + across)]);
        let finite = cells.clone().filter(|value| value.is_finite());
        let count = finite.clone().count();
        if 2 * count > cells.count() { finite.sum::<f64>() / count as f64 } else { f64::NAN }
    };
    let rows = (0..fine.rows).step_by(down);
    rows.flat_map(|row| (0..fine.columns).step_by(across).map(move |column| mean(row, column))).collect()
}

#[test]
fn coarse_cells_are_means_however_the_file_is_cut_up() {
    // Each file takes several windows.
    let folder = Folder::with(
        r#"
values = noise("uint8", (141, 9001), bits=3)
make("tiles.tif", values, "TILED=YES BLOCKXSIZE=48 BLOCKYSIZE=128", no_data=0)
make("strips.tif", values, "BLOCKYSIZE=7", no_data=0)
make("one-strip.tif", values, "BLOCKYSIZE=141", no_data=0)
make("one-packed-strip.tif", values, "BLOCKYSIZE=141 COMPRESS=ZSTD", no_data=0)
make("text.asc", values, no_data=0, driver="AAIGrid")
"#,
    );
    folder.assert_all_equal_gdal(5);
    let convert = |class: f64| Ok(if class < 4.0 { f64::INFINITY } else { class * class });
    let mut fine = folder.read("strips.tif");
    fine.values.iter_mut().for_each(|value| *value = convert(*value).unwrap());
    for factor in [[2, 2], [1, 3], [7, 1], [13, 50], [9001, 141]] {
        let expected = means(&fine, factor);
        for name in ["tiles.tif", "strips.tif", "one-strip.tif", "one-packed-strip.tif", "text.asc"] {
            let coarse = folder
                .open(name)
                .read(Reading { factor, convert: &convert, ..Reading::PLAIN }, &mut Warnings::default())
                .unwrap();
            assert_eq!(first_difference(&coarse.values, &expected), None, "{name} by {factor:?}");
            assert_eq!(
                (coarse.columns, coarse.rows),
                (9001usize.div_ceil(factor[0]), 141usize.div_ceil(factor[1]))
            );
            assert_eq!(
                (coarse.origin, coarse.cell),
                (fine.origin, [30.0 * factor[0] as f64, -20.0 * factor[1] as f64])
            );
        }
    }
}

#[test]
fn a_failed_conversion_names_the_first_such_cell() {
    let folder =
        Folder::with("make('a.tif', np.array([[-9, 1, 1], [1, 1, -2], [-3, 1, 1]], 'int16'), no_data=-9)");
    let convert =
        |cost: f64| if cost < 0.0 { Err(Failure::new(format!("{cost} is negative"))) } else { Ok(cost) };
    for factor in [[1, 1], [2, 2], [0, usize::MAX]] {
        let failure = folder
            .open("a.tif")
            .read(Reading { factor, convert: &convert, ..Reading::PLAIN }, &mut Warnings::default())
            .unwrap_err();
        assert!(failure.statement().ends_with("a.tif: row 2, column 3: -2 is negative"), "{failure:?}");
    }
}

#[test]
fn a_raster_past_the_limit_is_refused_with_a_size_that_would_do() {
    let folder = Folder::with(
        r#"
raster = gdal.GetDriverByName("GTiff").Create("a.tif", 30000, 20000, options=["SPARSE_OK=YES", "TILED=YES"])
raster.SetGeoTransform(TRANSFORM)
raster = None
"#,
    );
    // Cells of 30 by 20 become 2 by 3 times as large, which makes 100,005,000, and then 2 by 4 times.
    let failure = folder.refusal("a.tif", "30,000 by 20,000 cells are more than the limit of 100,000,000");
    assert_eq!(failure.cures(), [Cure::CoarsenRaster(80.0)]);
    assert!(folder.open("a.tif").grid().coarsened([2, 4]).is_ok());
}

#[test]
fn a_reading_ends_soon_after_it_is_cancelled() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use crate::formats::raster::{CellArray, RasterFile};

    const SIDE: usize = 2000;
    let folder = Folder::with(r#"make("a.tif", noise("uint8", (2000, 2000)))"#);
    let transform = [0.0, 1.0, 0.0, 0.0, 0.0, -1.0];
    let array = CellArray { values: vec![1.0; SIDE * SIDE], columns: SIDE, transform, crs: None };
    for file in [folder.open("a.tif"), RasterFile::of_array(array, "array").unwrap()] {
        let seen = AtomicUsize::new(0);
        let convert = |value: f64| Ok(value + 0.0 * seen.fetch_add(1, Relaxed) as f64);
        let go_on = || if seen.load(Relaxed) > 0 { Err(Failure::new("cancelled")) } else { Ok(()) };
        let reading = Reading { factor: [10, 10], convert: &convert, go_on: &go_on, ..Reading::PLAIN };
        assert!(file.read(reading, &mut Warnings::default()).unwrap_err().statement().ends_with("cancelled"));
        assert!(seen.load(Relaxed) < SIDE * SIDE / 3);
    }
}
