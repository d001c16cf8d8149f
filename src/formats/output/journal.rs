//! Bringing back the old files of an output whose run was killed between two renames.
//!
//! Before its first rename, a run lists the output's files in a journal in its hidden folder. It keeps the journal
//! locked, and the system frees that lock when the process ends. So a journal that can be locked is a dead run's.
//! The output's main file is the first to go and the last to come. So the output is whole if that file is there.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::place::Place;
use super::rename::rename_to_free_name;
use crate::failure::Warning;
use crate::formats::format;
use crate::formats::scratch::{self, Scratch};
use crate::formats::source::is_standard_stream;

/// In the hidden folder, a JSON list of the names that the new files are to get, the main one first.
const JOURNAL: &str = "journal.json";
/// In the hidden folder, the folder that holds the old files under their own names.
const OLD: &str = "old";

#[derive(Debug)]
pub(super) struct Journal {
    _locked: File,
    old: PathBuf,
}

impl Journal {
    pub(super) fn begin(folder: &Scratch, targets: &[PathBuf]) -> io::Result<Self> {
        let names: Vec<_> = targets.iter().map(|target| file_name(target).to_string_lossy()).collect();
        fs::create_dir(folder.file(OLD))?;
        let mut file = File::create_new(folder.file(JOURNAL))?;
        // Where the file system has no locks, no other run can take one either, and so none touches the folder.
        let _ = file.lock();
        file.write_all(&serde_json::to_vec(&names)?)?;
        if targets.iter().any(|target| target.exists()) {
            file.sync_data()?;
        }
        Ok(Self { _locked: file, old: folder.file(OLD) })
    }

    /// Where to keep a file that is being replaced.
    pub(super) fn aside(&self, file: &Path) -> PathBuf {
        self.old.join(file_name(file))
    }
}

/// Takes back the unfinished renames of all the killed runs in the folder of a file, which need not exist.
pub(super) fn restore_beside(path: &Path, warn: &dyn Fn(Warning)) {
    // What stands for an input in memory is no valid path.
    let is_invalid = path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::InvalidInput);
    if is_invalid || is_standard_stream(path) {
        return;
    }
    let Ok(place) = Place::resolve(path) else { return };
    for entry in format::folder(place.path()).read_dir().into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(scratch::PREFIX.as_bytes())
            && let Some(abandoned) = Abandoned::open(entry.path())
        {
            abandoned.clear_up().into_iter().for_each(warn);
        }
    }
}

/// The hidden folder of a run that has ended without removing it.
struct Abandoned {
    folder: PathBuf,
    /// Its lock keeps other runs from doing the same work.
    journal: File,
    targets: Vec<PathBuf>,
}

impl Abandoned {
    fn open(folder: PathBuf) -> Option<Self> {
        // A folder may have come out of somebody's archive. Its links and names must not lead to other files.
        let kind = |path: &Path| path.symlink_metadata().ok().map(|found| found.file_type());
        if !(kind(&folder)?.is_dir()
            && kind(&folder.join(OLD))?.is_dir()
            && kind(&folder.join(JOURNAL))?.is_file())
        {
            return None;
        }
        let journal = File::open(folder.join(JOURNAL)).ok()?;
        journal.try_lock().ok()?;
        let names: Vec<PathBuf> = serde_json::from_reader(io::BufReader::new(&journal)).ok()?;
        let stem = names.first()?.file_stem();
        if !names.iter().all(|name| file_name(name) == name && name.file_stem() == stem) {
            return None;
        }
        Some(Self {
            targets: names.iter().map(|name| folder.with_file_name(name)).collect(),
            folder,
            journal,
        })
    }

    /// Restores the output unless it is whole, and removes the folder. Returns what the user should know.
    fn clear_up(self) -> Option<Warning> {
        let main = &self.targets[0];
        // If the new main file has left the hidden folder, it had arrived, and the user has moved it since.
        let is_unfinished = main.symlink_metadata().is_err() && self.folder.join("0").exists();
        let done = match is_unfinished.then(|| self.restore()) {
            None => None,
            Some(Ok(0)) => Some("the parts that it had written are removed"),
            Some(Ok(_)) => Some("the old files are back"),
            Some(Err(error)) => {
                let cause =
                    format!("a run was killed while it wrote this, and that cannot be undone: {error}");
                let cure = format!("the old files are in {}", self.folder.join(OLD).display());
                return Some(Warning::new(cause).in_file(main.display()).cure(cure));
            }
        };
        drop(self.journal);
        // Nothing in the folder is needed any more, so it does no harm if it stays.
        let _ = fs::remove_dir_all(&self.folder);
        done.map(|done| {
            Warning::new(format!("a run was killed while it wrote this; {done}")).in_file(main.display())
        })
    }

    /// Returns the number of old files. If this is cut short in its turn, it can be done again.
    fn restore(&self) -> io::Result<usize> {
        for (index, target) in self.targets.iter().enumerate() {
            // A new file that has left the hidden folder is in its place, unless the user has deleted it since.
            let staged = self.folder.join(index.to_string());
            if !staged.exists() {
                match fs::rename(target, &staged) {
                    Err(error) if error.kind() == ErrorKind::NotFound => drop(File::create_new(&staged)?),
                    outcome => outcome?,
                }
            }
        }
        let old = self.folder.join(OLD).read_dir()?.map(|entry| Ok(entry?.path()));
        let mut old = old.collect::<io::Result<Vec<_>>>()?;
        old.sort_by_key(|file| format::extension(file) == format::extension(&self.targets[0]));
        old.iter()
            .try_for_each(|file| rename_to_free_name(file, &self.folder.with_file_name(file_name(file))))?;
        Ok(old.len())
    }
}

fn file_name(path: &Path) -> &Path {
    Path::new(path.file_name().unwrap_or_default())
}
