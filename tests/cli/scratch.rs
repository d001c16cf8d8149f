//! A scratch folder to run the binary in, and readers for what it writes.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::{Value, json};

use crate::common;

pub type Xy = [f64; 2];

pub struct Scratch(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error has each of these.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no \"{phrase}\" in: {}", self.stderr);
        }
        self
    }

    /// Asserts that standard error has none of these.
    #[track_caller]
    pub fn never_says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(!self.stderr.contains(phrase), "\"{phrase}\" in: {}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {}", self.stderr))
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The binary with a line's words as arguments. `@name` is a sample, `%path` a reference file,
    /// and `~` a space inside a word.
    pub fn command(&self, line: &str) -> Command {
        let mut command = common::geospanner();
        command.current_dir(self.0.path()).args(line.split_whitespace().map(argument));
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.status, Some(0), "{line}\n{}{}", run.stdout, run.stderr);
        run
    }

    /// Runs a command that must succeed, and gives its summary.
    #[track_caller]
    pub fn summary(&self, line: &str) -> Value {
        self.ok(&format!("{line} --summary summary.json --overwrite"));
        self.json("summary.json")
    }

    /// Runs one of GDAL's programs, which must succeed.
    #[track_caller]
    pub fn gdal(&self, line: &str) -> Run {
        let mut words = line.split_whitespace().map(argument);
        let mut command = Command::new(words.next().unwrap());
        Run::from(command.args(words).current_dir(self.0.path()).output().expect("GDAL is installed"))
            .exits(0)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let name =
            |entry: std::io::Result<std::fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
        let mut names: Vec<_> = std::fs::read_dir(self.0.path()).unwrap().map(name).collect();
        names.sort();
        names
    }

    /// Writes points as GeoJSON, which means degrees unless a test says otherwise.
    pub fn points(&self, name: &str, points: &[Xy]) {
        self.features(name, points.iter().map(|point| json!({"type": "Point", "coordinates": point})));
    }

    pub fn lines(&self, name: &str, lines: &[&[Xy]]) {
        self.features(name, lines.iter().map(|line| json!({"type": "LineString", "coordinates": line})));
    }

    pub fn features(&self, name: &str, geometries: impl IntoIterator<Item = Value>) {
        let feature = |geometry| json!({"type": "Feature", "properties": {}, "geometry": geometry});
        let features: Vec<_> = geometries.into_iter().map(feature).collect();
        self.write(name, json!({"type": "FeatureCollection", "features": features}).to_string());
    }
}

fn argument(word: &str) -> PathBuf {
    let word = word.replace('~', " ");
    match word.split_at_checked(1).unwrap_or_default() {
        ("@", name) => common::sample(name),
        ("%", path) => common::reference_data().join(path),
        _ => Path::new(&word).to_owned(),
    }
}

pub fn features(layer: &Value) -> &[Value] {
    layer["features"].as_array().unwrap()
}

/// One field of every feature.
pub fn field(layer: &Value, name: &str) -> Vec<Value> {
    features(layer).iter().map(|feature| feature["properties"][name].clone()).collect()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

pub fn positions(layer: &Value) -> Vec<Xy> {
    let position =
        |feature: &Value| serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap();
    features(layer).iter().map(position).collect()
}

/// The parts of a LineString or a MultiLineString.
pub fn parts(feature: &Value) -> Vec<Vec<Xy>> {
    let coordinates = feature["geometry"]["coordinates"].clone();
    let is_single = feature["geometry"]["type"] == "LineString";
    serde_json::from_value(if is_single { json!([coordinates]) } else { coordinates }).unwrap()
}

pub fn ends(feature: &Value) -> [Xy; 2] {
    let vertices = parts(feature).concat();
    [vertices[0], vertices[vertices.len() - 1]]
}

/// The edges as whole-number ids, the lower first.
pub fn pairs(layer: &Value) -> Vec<[usize; 2]> {
    let pair = |feature: &Value| {
        let [from, to] = ["from_id", "to_id"].map(|name| number(&feature["properties"][name]) as usize);
        [from.min(to), from.max(to)]
    };
    features(layer).iter().map(pair).collect()
}

#[track_caller]
pub fn assert_near(found: f64, wanted: f64, relative: f64) {
    assert!((found - wanted).abs() <= relative * wanted.abs(), "{found} is not {wanted} within {relative:e}");
}
