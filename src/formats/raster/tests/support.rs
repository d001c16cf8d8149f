//! A folder of rasters, and their comparison with what GDAL reads.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::crs::{Crs, Reprojection};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::formats::raster::{RasterFile, Reading, open};
use crate::layer::Raster;

pub(super) struct Folder(tempfile::TempDir);

impl Folder {
    /// Runs Python that may use the functions of gdal_files.py.
    pub(super) fn with(script: &str) -> Self {
        let folder = Self::empty();
        folder.python(script, &[]);
        folder
    }

    pub(super) fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn python(&self, script: &str, arguments: &[PathBuf]) {
        let script = format!("{}\n{script}", include_str!("gdal_files.py"));
        self.run(Command::new("/usr/bin/python3").args(["-c", &script]).args(arguments));
    }

    fn run(&self, command: &mut Command) {
        let output = command.current_dir(self.0.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    /// Runs the commands in the cures, with these words replaced, and gives the name of their output.
    pub(super) fn mend(&self, failure: &Failure, replacements: &[(&str, &str)]) -> &'static str {
        let _ = fs::remove_file(self.path("converted.tif"));
        let _ = fs::remove_file(self.path("converted.tif.aux.xml"));
        for cure in failure.cures() {
            let Cure::Advice(advice) = cure else { continue };
            for command in advice.split('`').skip(1).step_by(2) {
                let replace = |command: String, (from, to): &(&str, &str)| command.replace(from, to);
                self.run(
                    Command::new("sh").args(["-c", &replacements.iter().fold(command.to_owned(), replace)]),
                );
            }
        }
        "converted.tif"
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(super) fn open(&self, name: &str) -> RasterFile {
        open(&self.path(name), None, &mut Warnings::default()).unwrap()
    }

    pub(super) fn read(&self, name: &str) -> Raster {
        read(&self.path(name), None).unwrap()
    }

    /// The failure of a file, which must name it and hold these words.
    pub(super) fn refusal(&self, name: &str, words: &str) -> Failure {
        let Err(failure) = read(&self.path(name), None) else { panic!("{name} was read") };
        let statement = failure.statement();
        assert!(statement.contains(name) && statement.contains(words), "{name}: {statement}");
        failure
    }

    pub(super) fn warnings(&self, name: &str, band: Option<usize>) -> Vec<Failure> {
        let mut warnings = Warnings::default();
        open(&self.path(name), band, &mut warnings).unwrap().read(Reading::PLAIN, &mut warnings).unwrap();
        warnings.take()
    }

    /// Compares each raster in the folder, of which there must be so many.
    pub(super) fn assert_all_equal_gdal(&self, count: usize) {
        let paths = rasters_in(self.0.path());
        assert_eq!(paths.len(), count);
        self.assert_equal_gdal(&paths);
    }

    pub(super) fn assert_equal_gdal(&self, paths: &[PathBuf]) {
        self.python("import sys; save_references(sys.argv[1:])", paths);
        let faults: Vec<String> = paths
            .iter()
            .filter_map(|path| Some(format!("{}: {}", path.display(), self.compare(path).err()?)))
            .collect();
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }

    fn compare(&self, path: &Path) -> std::result::Result<(), String> {
        let name = path.file_name().unwrap().to_str().unwrap();
        let json = fs::read(self.path(&format!("{name}.json"))).unwrap();
        let gdal: serde_json::Value = serde_json::from_slice(&json).unwrap();
        let [columns, rows, bands]: [usize; 3] = serde_json::from_value(gdal["size"].clone()).unwrap();
        let [x, width, _, y, _, height]: [f64; 6] =
            serde_json::from_value(gdal["transform"].clone()).unwrap();
        for band in 1..=bands {
            let ours = read(path, Some(band)).map_err(|failure| failure.statement())?;
            let bytes = fs::read(self.path(&format!("{name}.{band}.f64"))).unwrap();
            let expected: Vec<f64> =
                bytes.as_chunks().0.iter().map(|word| f64::from_le_bytes(*word)).collect();
            assert_eq!(
                (ours.columns, ours.rows, ours.values.len()),
                (columns, rows, expected.len()),
                "{name}"
            );
            if let Some(at) = first_difference(&ours.values, &expected) {
                return Err(format!("band {band}, cell {at}: {} for {}", ours.values[at], expected[at]));
            }
            let position = [ours.origin, ours.cell].concat();
            if position.iter().zip([x, y, width, height]).any(|(a, b)| (a - b).abs() > 1e-9 * width.abs()) {
                return Err(format!("{position:?} for {}", gdal["transform"]));
            }
            if band == 1 {
                compare_crs(&ours, gdal["crs"].as_str())?;
            }
        }
        Ok(())
    }
}

pub(super) fn rasters_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "tif" || end == "asc")).collect();
    paths.sort();
    paths
}

pub(super) fn read(path: &Path, band: Option<usize>) -> Result<Raster> {
    let warnings = &mut Warnings::default();
    open(path, band, warnings)?.read(Reading::PLAIN, warnings)
}

pub(super) fn first_difference(a: &[f64], b: &[f64]) -> Option<usize> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).position(|(a, b)| a != b && !(a.is_nan() && b.is_nan()))
}

/// Both systems must put the raster's corner at one place on WGS 84, within a millimetre.
fn compare_crs(ours: &Raster, gdal: Option<&str>) -> std::result::Result<(), String> {
    let (Some(label), Some(gdal)) = (&ours.crs, gdal) else {
        return if ours.crs.is_none() == gdal.is_none() {
            Ok(())
        } else {
            Err(format!("{:?} for {gdal:?}", ours.crs))
        };
    };
    let own = Crs::from_label(label).map_err(|failure| format!("{}: {label:?}", failure.statement()))?;
    let (gdal, wgs84) = (Crs::parse(gdal).unwrap(), Crs::parse("EPSG:4326").unwrap());
    let place = |crs: &Crs| {
        let way = Reprojection::new(Some(crs), Some(&wgs84), &[], &mut Warnings::default());
        way.map(|way| way.forward(vec![ours.origin])[0]).map_err(|failure| failure.statement())
    };
    if own.is_same(&gdal) && !own.is_on_globe() {
        return Ok(());
    }
    let (a, b) = (place(&own)?, place(&gdal)?);
    if (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-8 {
        Ok(())
    } else {
        Err(format!("{a:?} for {b:?} by {label:?}"))
    }
}
