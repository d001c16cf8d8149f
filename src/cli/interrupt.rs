//! Ending a run on Ctrl-C, with nothing half written.

use std::sync::Mutex;

use super::console::Console;
use super::status;
use crate::failure::Failure;
use crate::formats;

/// Held from an interrupt to the end of the process.
static INTERRUPTING: Mutex<()> = Mutex::new(());

/// Makes Ctrl-C and a request to terminate remove what is half written, unless the outputs are already being put in
/// place. Call it before any thread starts, for threads inherit what signals are blocked.
pub(super) fn clean_up_on_interrupt(console: Console) {
    #[cfg(unix)]
    {
        use std::io::IsTerminal;

        use nix::sys::signal::{SigSet, Signal};
        // A file past the size limit then gives an error, as a full disk does, instead of a sudden end.
        let mut blocked = SigSet::from(Signal::SIGXFSZ);
        // The handler below would undo `nohup`, which also takes standard error off the terminal.
        if !std::io::stderr().is_terminal() {
            blocked.add(Signal::SIGHUP);
        }
        let _ = blocked.thread_block();
    }
    // Without a handler an interrupt still ends the run, and at worst leaves a temporary file.
    let _ = ctrlc::set_handler(move || {
        let _held = INTERRUPTING.lock();
        if formats::discard_staged() {
            console.error(&Failure::new("interrupted"));
            std::process::exit(status::INTERRUPTED.into());
        }
    });
}

/// An interrupt makes writing fail. This waits for it to end the process, so that it alone is reported.
pub(super) fn yield_to_interrupt() {
    drop(INTERRUPTING.lock());
}
