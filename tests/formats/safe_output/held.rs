//! A run that waits between staging its outputs and committing them, while a test changes the folder.

use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{Folder, assert_says, messages};

/// The run's summary goes to a pipe, which holds it until `release` reads from there.
pub struct Held<'a> {
    folder: &'a Folder,
    pipe: String,
    child: Child,
}

impl<'a> Held<'a> {
    pub fn start(folder: &'a Folder, arguments: &[&str]) -> Self {
        let staged = || folder.listing().iter().filter(|name| folder.path(name).join("0").exists()).count();
        let before = staged();
        let pipe = format!("pipe-{before}");
        folder.tool("mkfifo", &[&pipe]);
        let mut command = folder.command(&[arguments, &["--summary", &pipe]].concat());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        while staged() == before {
            assert!(child.try_wait().unwrap().is_none(), "the run ended before it staged its output");
            std::thread::sleep(Duration::from_millis(2));
        }
        Self { folder, pipe, child }
    }

    /// Lets the run go on to its commit.
    pub fn release(&self) {
        self.folder.bytes(&self.pipe);
        self.folder.remove(&self.pipe);
    }

    /// Waits for a run that has been released, and returns its exit status and messages.
    pub fn wait(self) -> (Option<i32>, String) {
        let output = self.child.wait_with_output().unwrap();
        (output.status.code(), messages(&output))
    }

    #[track_caller]
    pub fn succeeds(self) {
        self.release();
        let (status, said) = self.wait();
        assert_eq!(status, Some(0), "{said}");
    }

    #[track_caller]
    pub fn fails(self, words: &[&str]) {
        self.release();
        let (status, said) = self.wait();
        assert_eq!(status, Some(1), "{said}");
        assert_says(&said, words);
    }
}
