//! A scratch folder to draw in.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::common::{geospanner, sample};
use crate::svg::Svg;

pub struct Studio(TempDir);

impl Studio {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Runs geospanner, expects `status`, and returns its standard error. `samples/NAME` is a sample.
    pub fn run_for(&self, status: i32, arguments: &str) -> String {
        let arguments =
            arguments.split(' ').map(|word| word.strip_prefix("samples/").map_or(word.into(), sample));
        let output = geospanner().args(arguments).current_dir(self.0.path()).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{messages}");
        messages
    }

    pub fn run(&self, arguments: &str) -> String {
        self.run_for(0, arguments)
    }

    /// Runs a command with `--picture`, and reads the picture.
    pub fn draw(&self, arguments: &str) -> Svg {
        self.run(&format!("{arguments} --picture picture.svg --overwrite"));
        self.svg("picture.svg")
    }

    pub fn svg(&self, name: &str) -> Svg {
        Svg::read(&self.path(name))
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }
}
