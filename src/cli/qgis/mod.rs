//! `geospanner qgis`: installs or packs the QGIS plugin, which is built into the binary.

mod files;
mod help_page;
mod install;
mod profiles;
mod program;
mod script;
mod settings;

use std::path::{Path, PathBuf};

use serde_json::json;

use super::console::Console;
use crate::failure::{Failure, Result};
use crate::formats::{PlainOutput, file_label};
use program::Program;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Put the plugin and this program in your QGIS profile, and switch the plugin on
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

        /// Put this program in the zip, so that a computer of the same kind needs nothing else
        #[arg(long)]
        with_program: bool,

        /// Replace the output if it exists
        #[arg(long)]
        overwrite: bool,
    },
}

pub(super) fn run(arguments: &Arguments, launcher: Option<&Path>, console: &Console) -> Result<()> {
    let message = match &arguments.action {
        Action::Install { profile_dir } => install(profile_dir.as_deref(), &Program::this_one(launcher)?)?,
        Action::Package { output, with_program, overwrite } => {
            let program = with_program.then(|| Program::this_one(launcher)).transpose()?;
            package(output, program.as_ref(), *overwrite)?
        }
    };
    console.close(message, &json!({}));
    Ok(())
}

fn install(folder: Option<&Path>, program: &Program) -> Result<String> {
    let profiles = match folder {
        Some(folder) => vec![profiles::named(folder)?],
        None => profiles::usual()?,
    };
    let mut message = String::new();
    for profile in &profiles {
        install::into(profile, program)?;
        message += &format!("installed the plugin in {}\n", profile.folder.display());
    }
    let runs = match program {
        Program::Binary(_) => "a copy of this program, which is in that folder too",
        Program::Launcher(path) => path,
    };
    Ok(format!("{message}it runs {runs}\nrestart QGIS, and find geospanner in the Processing toolbox"))
}

fn package(path: &Path, program: Option<&Program>, overwrite: bool) -> Result<String> {
    let ends_in = |wanted: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
    let (bytes, next_step) = if ends_in("zip") || path == Path::new("-") {
        let program = program.map(Program::bytes).transpose()?;
        (files::zipped(program.as_deref())?, "Plugins > Manage and Install Plugins > Install from ZIP")
    } else if !ends_in("py") {
        return Err(Failure::new("the extension names no kind of package")
            .in_file(path.display())
            .cure("end it in .zip for the plugin, or in .py for the Processing script"));
    } else if program.is_some() {
        return Err(Failure::new("a script cannot hold the program")
            .in_file(path.display())
            .cure("end it in .zip, or leave out --with-program"));
    } else {
        (script::text().into_bytes(), "Processing Toolbox > Scripts > Add Script to Toolbox")
    };
    PlainOutput::plan(path, overwrite, &[])?.stage(bytes)?.commit()?;
    Ok(format!("wrote {}; in QGIS, choose {next_step}", file_label(path, "standard output")))
}
