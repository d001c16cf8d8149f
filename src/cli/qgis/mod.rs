//! `geospanner qgis`: installs or packs the QGIS plugin, which is built into the binary.

mod files;
mod install;
mod profiles;
mod settings;

use std::path::{Path, PathBuf};

use serde_json::json;

use super::console::Console;
use crate::failure::{Failure, Result};
use crate::formats::{PlainOutput, file_label};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Put the plugin in your QGIS profile, switch it on, and point it at this program
    Install {
        /// The profile's folder, as Settings > User Profiles > Open Active Profile Folder shows it
        /// [default: the profile that QGIS 3 starts with, and that of QGIS 4]
        #[arg(long, value_name = "FOLDER")]
        profile_dir: Option<PathBuf>,
    },
    /// Write the plugin for "Install from ZIP", or the single-file Processing script
    Package {
        /// A .zip for the plugin, or a .py for the script
        output: PathBuf,

        /// Replace the output if it exists
        #[arg(long)]
        overwrite: bool,
    },
}

pub(super) fn run(arguments: &Arguments, _launcher: Option<&Path>, console: &Console) -> Result<()> {
    let message = match &arguments.action {
        Action::Install { profile_dir } => install(profile_dir.as_deref())?,
        Action::Package { output, overwrite } => package(output, *overwrite)?,
    };
    console.close(message, &json!({}));
    Ok(())
}

fn install(folder: Option<&Path>) -> Result<String> {
    let program = std::env::current_exe()?;
    let program = program.to_str().ok_or_else(|| {
        Failure::new("QGIS cannot store a path that is not Unicode")
            .in_file(program.display())
            .cure("move the program to another folder")
    })?;
    let profiles = match folder {
        Some(folder) => vec![profiles::named(folder)?],
        None => profiles::usual()?,
    };
    let mut message = String::new();
    for profile in &profiles {
        install::into(profile, program)?;
        message += &format!("installed the plugin in {}\n", profile.folder.display());
    }
    Ok(format!("{message}it runs {program}\nrestart QGIS, and find geospanner in the Processing toolbox"))
}

fn package(path: &Path, overwrite: bool) -> Result<String> {
    let ends_in = |wanted: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
    let (bytes, next_step) = if ends_in("py") {
        (files::SCRIPT.into(), "Processing Toolbox > Scripts > Add Script to Toolbox")
    } else if ends_in("zip") || path == Path::new("-") {
        (files::zipped()?, "Plugins > Manage and Install Plugins > Install from ZIP")
    } else {
        return Err(Failure::new("the extension names no kind of package")
            .in_file(path.display())
            .cure("end it in .zip for the plugin, or in .py for the Processing script"));
    };
    PlainOutput::plan(path, overwrite, &[])?.stage(bytes)?.commit()?;
    Ok(format!("wrote {}; in QGIS, choose {next_step}", file_label(path, "standard output")))
}
