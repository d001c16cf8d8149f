//! A scratch folder to draw in.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::common::{geospanner, sample};
use crate::svg::Svg;

pub const WATER: [u8; 3] = [0xbc, 0xd6, 0xe8];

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

    /// The colour of each pixel of a PNG, row by row.
    pub fn pixels(&self, name: &str) -> Vec<Vec<[u8; 3]>> {
        let file = std::io::BufReader::new(fs::File::open(self.path(name)).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        let row =
            |row: &[u8]| row.chunks(frame.color_type.samples()).map(|it| [it[0], it[1], it[2]]).collect();
        bytes.chunks(frame.line_size).map(row).collect()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }
}
