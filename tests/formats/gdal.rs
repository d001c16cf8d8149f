//! GDAL and other programs as the outside judges of what we write, and as writers of what we read.

use serde_json::Value;

use crate::support::{Folder, messages};

/// The system's own Python has GDAL's bindings, where one earlier on the path may not.
pub fn python() -> &'static str {
    if std::path::Path::new("/usr/bin/python3").exists() { "/usr/bin/python3" } else { "python3" }
}

impl Folder {
    /// The layers of each file as gdal_dump.py describes them. GDAL must have no complaint.
    #[track_caller]
    pub fn gdal_layers(&self, names: &[impl AsRef<str>]) -> Vec<Value> {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/gdal_dump.py");
        let arguments: Vec<&str> = [script].into_iter().chain(names.iter().map(AsRef::as_ref)).collect();
        let output = self.tool(python(), &arguments);
        assert_eq!(messages(&output), "");
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Runs a script of this folder with the Python that has GeoPandas, and returns what it printed.
    #[track_caller]
    pub fn peer(&self, script: &str, arguments: &[&str]) -> Vec<u8> {
        let script = format!("{}/tests/formats/{script}", env!("CARGO_MANIFEST_DIR"));
        let python = crate::common::peer_python();
        self.tool(python.to_str().unwrap(), &[&[script.as_str()], arguments].concat()).stdout
    }

    #[track_caller]
    pub fn ogr2ogr(&self, arguments: &[&str]) {
        self.tool("ogr2ogr", arguments);
    }

    #[track_caller]
    pub fn validate_geopackage(&self, name: &str) {
        self.tool(
            python(),
            &["-m", "osgeo_utils.samples.validate_gpkg", "--extra", "--warning-as-error", name],
        );
    }
}

/// One member of every feature of a dumped layer, by its JSON pointer.
pub fn each(layer: &Value, pointer: &str) -> Value {
    let features = layer["features"].as_array().unwrap();
    features.iter().map(|feature| feature.pointer(pointer).cloned().unwrap_or_default()).collect()
}
