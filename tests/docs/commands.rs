//! Runs the `sh` blocks that call geospanner, as a reader would: each page's blocks in order, in one folder.
//!
//! A command must succeed, unless its line ends in a comment such as `# exits 3`.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};
use std::{env, fs};

use tempfile::TempDir;

use crate::common::sample;
use crate::markdown::{Page, pages, root};

/// A folder like a fresh checkout, with the binary installed and an empty home.
struct Reader(TempDir);

impl Reader {
    fn new() -> Self {
        let scratch = TempDir::new().unwrap();
        for folder in ["bin", "home", "work/samples", "work/scripts"] {
            fs::create_dir_all(scratch.path().join(folder)).unwrap();
        }
        for entry in fs::read_dir(sample("")).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), scratch.path().join("work/samples").join(entry.file_name())).unwrap();
        }
        for name in ["bin/geospanner", "work/scripts/run"] {
            symlink(env!("CARGO_BIN_EXE_geospanner"), scratch.path().join(name)).unwrap();
        }
        Self(scratch)
    }

    fn run(&self, block: &str) -> Result<(), String> {
        let scratch = self.0.path();
        let output = Command::new("bash")
            .args(["-euxo", "pipefail", "-c", &script(block)])
            .current_dir(scratch.join("work"))
            .env_clear()
            .env("PATH", format!("{}:{}", scratch.join("bin").display(), env::var("PATH").unwrap()))
            .envs([("HOME", scratch.join("home")), ("XDG_RUNTIME_DIR", scratch.join("home"))])
            .envs([("LANG", "C.UTF-8"), ("QT_QPA_PLATFORM", "offscreen")])
            .stdin(Stdio::null())
            .output()
            .unwrap();
        if output.status.success() {
            Ok(())
        } else {
            Err(String::from_utf8_lossy(&output.stderr).into_owned())
        }
    }
}

fn calls_geospanner(block: &str) -> bool {
    let mut commands = block.split(['\n', '|', ';', '&', '(']).filter_map(|it| it.split_whitespace().next());
    commands.any(|program| matches!(program, "geospanner" | "scripts/run"))
}

/// Fetching, compiling, installing and testing cannot be done from inside a test.
fn is_set_up(line: &str) -> bool {
    let program = line.split_whitespace().next().unwrap_or_default();
    matches!(program, "cargo" | "git" | "sudo") || program.starts_with("scripts/") && program != "scripts/run"
}

fn script(block: &str) -> String {
    let joined = block.replace("\\\n", " ");
    let lines =
        joined.lines().filter(|line| !is_set_up(line)).map(|line| match line.split_once("# exits ") {
            Some((command, rest)) => {
                let expected: String = rest.chars().take_while(char::is_ascii_digit).collect();
                format!("status=0; {command} || status=$?; [ $status = {expected} ]\n")
            }
            None => format!("{line}\n"),
        });
    lines.collect()
}

#[test]
fn the_commands_in_the_manual_run() {
    let (mut ran, mut failures) = (0, Vec::new());
    for page in pages() {
        let reader = Reader::new();
        for block in
            Page::read(&page).blocks.iter().filter(|it| it.language == "sh" && calls_geospanner(&it.text))
        {
            if let Err(log) = reader.run(&block.text) {
                failures.push(format!("{}:{}\n{log}", page.display(), block.line));
            }
            ran += 1;
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(ran >= 5, "only {ran} blocks were found");
}

#[test]
fn the_scripts_in_the_manual_can_be_run() {
    let blocks: Vec<_> = pages().iter().flat_map(|page| Page::read(page).blocks).collect();
    let programs =
        blocks.iter().flat_map(|block| block.text.lines()).filter_map(|it| it.split_whitespace().next());
    let scripts: Vec<_> =
        programs.filter(|program| program.starts_with("scripts/") && !program.ends_with('/')).collect();
    assert!(scripts.contains(&"scripts/run") && scripts.contains(&"scripts/test"));
    for script in scripts {
        let mode = fs::metadata(root().join(script)).map_or(0, |file| file.permissions().mode());
        assert!(mode & 0o100 != 0, "{script} is missing or not executable");
    }
}

#[test]
fn a_wrong_command_or_status_is_caught() {
    let reader = Reader::new();
    assert!(reader.run("geospanner build samples/fiji.csv \\\n  fiji.geojson\n").is_ok());
    assert!(reader.run("geospanner check fiji.geojson -t 1.01  # exits 3\n").is_ok());
    assert!(reader.run("geospanner check fiji.geojson -t 9  # exits 3\n").is_err());
    assert!(reader.run("geospanner build samples/atlantis.csv | cat\ntrue\n").is_err());
}
