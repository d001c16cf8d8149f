//! The plugin's files, taken in at compile time.

use std::borrow::Cow;
use std::io::{self, Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{help_page, program};

/// The name of the plugin's folder, by which QGIS knows it.
pub(super) const NAME: &str = "geospanner";

/// The plugin repository asks for one file of this name.
const LICENSE: &str = concat!(
    "You may use this plugin under either of the two licences below, at your option.\n\n",
    include_str!("../../../LICENSE-MIT"),
    "\n\n",
    include_str!("../../../LICENSE-APACHE"),
);

macro_rules! plugin_files {
    ($($name:literal),* $(,)?) => {
        &[("LICENSE", LICENSE), $(($name, include_str!(concat!("../../../plugins/qgis/geospanner/", $name)))),*]
    };
}

/// Each file's path in the plugin's folder, and its text. A test compares the list with that folder.
pub(super) const SOURCES: &[(&str, &str)] = plugin_files![
    "__init__.py",
    "algorithm.py",
    "barriers.py",
    "build_algorithm.py",
    "check_algorithm.py",
    "crs.py",
    "databases.py",
    "destinations.py",
    "enums.py",
    "ground.py",
    "icons/build.svg",
    "icons/check.svg",
    "icons/importtsplib.svg",
    "icons/planstreets.svg",
    "icons/planterrain.svg",
    "icons/plantowns.svg",
    "icons/sweep.svg",
    "icons/traffic.svg",
    "import_algorithm.py",
    "inputs.py",
    "job.py",
    "metadata.txt",
    "networks.py",
    "options.py",
    "outputs.py",
    "parameters.py",
    "places.py",
    "plan_algorithms.py",
    "process.py",
    "program.py",
    "provider.py",
    "rasters.py",
    "reprojection.py",
    "results.py",
    "settings.py",
    "snapping.py",
    "styles.py",
    "sweep_algorithm.py",
    "traffic_algorithm.py",
    "wording.py",
];

/// The path and the content of each file of the plugin, with its help page.
pub(super) fn all() -> impl Iterator<Item = (&'static str, Cow<'static, [u8]>)> {
    let help = [
        ("help/index.html", help_page::text().into_bytes().into()),
        ("help/images/qgis.png", help_page::SCREENSHOT.into()),
    ];
    SOURCES.iter().map(|&(name, text)| (name, text.as_bytes().into())).chain(help)
}

/// The plugin as QGIS takes it: one folder in a zip. The plugin repository takes it only without the program.
pub(super) fn zipped(program: Option<&[u8]>) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in all() {
        zip.start_file(format!("{NAME}/{name}"), SimpleFileOptions::default())?;
        zip.write_all(&content)?;
    }
    if let Some(bytes) = program {
        let runnable = SimpleFileOptions::default().unix_permissions(0o755);
        zip.start_file(format!("{NAME}/bin/{}", program::FILE_NAME), runnable)?;
        zip.write_all(bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
