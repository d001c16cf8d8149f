//! `geospanner manual`, hidden: shell completions and man pages for the release archive.

use std::fs::create_dir_all;
use std::path::PathBuf;

use clap_complete::Shell;

use crate::failure::{Failure, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Where to make the folders completions and man
    folder: PathBuf,
}

pub(super) fn run(arguments: &Arguments, mut command: clap::Command) -> Result<()> {
    let (completions, pages) = (arguments.folder.join("completions"), arguments.folder.join("man"));
    let mut write = || {
        create_dir_all(&completions)?;
        create_dir_all(&pages)?;
        clap_mangen::generate_to(command.clone(), &pages)?;
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish, Shell::PowerShell] {
            clap_complete::generate_to(shell, &mut command, "geospanner", &completions)?;
        }
        Ok(())
    };
    write().map_err(|failure: Failure| failure.in_file(arguments.folder.display()))
}
