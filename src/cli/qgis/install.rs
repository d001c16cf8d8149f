//! Putting the plugin into one profile.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::files::{self, NAME};
use super::profiles::Profile;
use super::program::Program;
use super::settings::Settings;
use crate::failure::{Failure, Result};
use crate::formats::{PlainOutput, Staged};

/// Replaces any older plugin whole, switches it on, and has it run `program`.
pub(super) fn into(profile: &Profile, program: &Program) -> Result<()> {
    // Stage the settings first, so that the old plugin stays if they cannot be changed.
    let settings = profile.settings.iter().map(|file| stage_settings(file, program.setting()));
    let settings = settings.collect::<Result<Vec<_>>>()?;
    let plugins = profile.folder.join("python").join("plugins");
    fs::create_dir_all(&plugins).map_err(|error| cannot_install(&plugins, &error))?;
    // Beside the plugin's folder, the program outlasts an update from the plugin repository.
    program.copy_into(&profile.folder).map_err(|error| cannot_install(&profile.folder, &error))?;
    replace_plugin(&plugins).map_err(|error| cannot_install(&plugins, &error))?;
    settings.into_iter().try_for_each(Staged::commit)
}

fn stage_settings(file: &Path, program: &str) -> Result<Staged> {
    let read = || {
        file.parent().map(fs::create_dir_all).transpose()?;
        Settings::read(file)
    };
    let mut settings = read().map_err(|error| cannot_install(file, &error))?;
    settings.set("PythonPlugins", NAME, "true");
    settings.set("Processing", r"Configuration\GEOSPANNER_BINARY", program);
    PlainOutput::plan(file, true, &[])?.stage(settings.into_bytes())
}

fn replace_plugin(plugins: &Path) -> io::Result<()> {
    let aside = tempfile::Builder::new().prefix(".geospanner-").tempdir_in(plugins)?;
    let (new, old, target) = (aside.path().join("new"), aside.path().join("old"), plugins.join(NAME));
    for (name, content) in files::all() {
        let file = new.join(name);
        file.parent().map(fs::create_dir_all).transpose()?;
        fs::write(file, content)?;
    }
    // If the old plugin is a link to a checkout, only the link goes.
    match fs::rename(&target, &old) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    fs::rename(&new, &target).inspect_err(|_| {
        // The first error is the one to report.
        let _ = fs::rename(&old, &target);
    })
}

fn cannot_install(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot install here: {error}"))
        .in_file(path.display())
        .cure("close QGIS and check the folder's permissions, or name another with --profile-dir")
}
