//! A scratch folder in which to run the binary, and a layer in a form that tests can compare.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::{Value, json};

use crate::common::geospanner;

/// Three places with a name that is not ASCII and an id that only looks like a number.
pub const CLEAN: &str = "name,code,longitude,latitude\nKöln,007,6.95,50.9375\nSão Paulo,010,-46.625,-23.55\nSuva,123,178.425,-18.125\n";

/// Every format with a layer of its own, by extension. Each holds points and lines.
pub const LAYER_FORMATS: [&str; 9] =
    ["geojson", "geojsonl", "geojsons", "shp", "zip", "gpkg", "fgb", "csv", "tsv"];

pub struct Folder(tempfile::TempDir);

/// What the binary made of a file.
#[derive(Debug)]
pub struct Layer {
    pub features: Vec<Value>,
    /// The name in the `crs` member, or `WGS 84` without one.
    pub crs: String,
    pub messages: String,
}

impl Layer {
    pub fn column(&self, name: &str) -> Value {
        self.features.iter().map(|feature| feature["properties"][name].clone()).collect()
    }

    pub fn ids(&self) -> Value {
        self.features.iter().map(|feature| feature["id"].clone()).collect()
    }

    pub fn coordinates(&self) -> Value {
        self.features.iter().map(|feature| feature["geometry"]["coordinates"].clone()).collect()
    }

    /// All but the ids, which only some formats have.
    pub fn content(&self) -> Value {
        let features =
            self.features.iter().map(|feature| json!([feature["geometry"], feature["properties"]]));
        json!({"crs": self.crs, "features": features.collect::<Value>()})
    }

    /// Asserts that the features are these points, without a Z, but for rounding.
    #[track_caller]
    pub fn assert_near(&self, points: &[[f64; 2]], case: &str) {
        let found: Vec<[f64; 2]> = serde_json::from_value(self.coordinates()).unwrap();
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-12;
        let pairs = || found.as_flattened().iter().zip(points.as_flattened());
        assert!(found.len() == points.len() && pairs().all(is_near), "{case}: {found:?}");
    }

    pub fn has_no_crs(&self) -> bool {
        self.crs.contains("Undefined Cartesian SRS")
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `CLEAN` as clean.csv.
    pub fn with_clean() -> Self {
        let folder = Self::new();
        folder.write("clean.csv", CLEAN);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.bytes(name);
        change(&mut bytes);
        self.write(name, bytes);
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// Everything in the folder, hidden or not, sorted.
    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = geospanner();
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its messages.
    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments:?}: {}", messages(&output));
        messages(&output)
    }

    /// Runs a command that must fail with status 1 and a message with all these words.
    #[track_caller]
    pub fn fails(&self, arguments: &[&str], words: &[&str]) {
        let output = self.run(arguments);
        assert_eq!(output.status.code(), Some(1), "{arguments:?}: {}", messages(&output));
        assert_says(&messages(&output), words);
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Layer {
        self.read_with(name, &[])
    }

    #[track_caller]
    pub fn read_with(&self, name: &str, options: &[&str]) -> Layer {
        let output = self.run(&[&["convert", name, "-"], options].concat());
        assert!(output.status.success(), "{name}: {}", messages(&output));
        let mut collection: Value = serde_json::from_slice(&output.stdout).unwrap();
        Layer {
            crs: collection["crs"]["properties"]["name"].as_str().unwrap_or("WGS 84").to_owned(),
            features: std::mem::take(collection["features"].as_array_mut().unwrap()),
            messages: messages(&output),
        }
    }

    /// Runs another program, which must be installed and must succeed, and returns all that it printed.
    #[track_caller]
    pub fn tool(&self, program: &str, arguments: &[&str]) -> Output {
        let output = Command::new(program).current_dir(self.0.path()).args(arguments).output();
        let output = output.unwrap_or_else(|error| panic!("{program} is needed for this test: {error}"));
        assert!(output.status.success(), "{program} {arguments:?}: {}", messages(&output));
        output
    }
}

pub fn messages(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
pub fn assert_says(message: &str, words: &[&str]) {
    for word in words {
        assert!(message.contains(word), "expected {word:?} in: {message}");
    }
}

/// Reads one file from its name and content.
#[track_caller]
pub fn read(name: &str, content: impl AsRef<[u8]>) -> Layer {
    read_with(name, content, &[])
}

#[track_caller]
pub fn read_with(name: &str, content: impl AsRef<[u8]>, options: &[&str]) -> Layer {
    let folder = Folder::new();
    folder.write(name, content);
    folder.read_with(name, options)
}

/// Asserts that a file is refused by name, with these words, and that nothing is written.
#[track_caller]
pub fn assert_refused(name: &str, content: impl AsRef<[u8]>, words: &[&str]) {
    let folder = Folder::new();
    folder.write(name, content);
    folder.fails(&["convert", name, "out.geojson"], &[&[name], words].concat());
    assert_eq!(folder.listing(), [name]);
}

/// The content of `CLEAN`, spelled out.
pub fn clean_content() -> Value {
    let place =
        |name, code, x, y| json!([{"type": "Point", "coordinates": [x, y]}, {"name": name, "code": code}]);
    let places = [
        place("Köln", "007", 6.95, 50.9375),
        place("São Paulo", "010", -46.625, -23.55),
        place("Suva", "123", 178.425, -18.125),
    ];
    json!({"crs": "WGS 84", "features": places})
}

/// A FeatureCollection from pairs of properties and geometry.
pub fn collection(features: impl IntoIterator<Item = (Value, Value)>) -> String {
    let feature =
        |(properties, geometry)| json!({"type": "Feature", "properties": properties, "geometry": geometry});
    json!({"type": "FeatureCollection", "features": features.into_iter().map(feature).collect::<Value>()})
        .to_string()
}

pub fn point(x: f64, y: f64) -> Value {
    json!({"type": "Point", "coordinates": [x, y]})
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packed, bytes).unwrap();
    packed.finish().unwrap()
}

pub fn zip(files: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// SplitMix64, so that every run makes the same files.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A CSV file of points in a square of 100 km, with every digit in use.
    pub fn table(&mut self, rows: usize) -> String {
        let row = |_| format!("{},{}\n", 4e5 + 1e5 * self.unit(), 5.5e6 + 1e5 * self.unit());
        format!("x,y\n{}", (0..rows).map(row).collect::<String>())
    }
}

/// The path of a file in tests/cases.
pub fn case_path(name: &str) -> String {
    format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))
}
