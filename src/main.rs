//! The `geospanner` command.

use std::alloc::{GlobalAlloc, Layout, System};

fn main() -> std::process::ExitCode {
    geospanner::run_command_line()
}

/// The system's allocator, but a lack of memory ends the run with an error, where Rust would abort it.
/// It is set here, since a program that uses the library chooses its own.
struct ReportingAllocator;

#[global_allocator]
static ALLOCATOR: ReportingAllocator = ReportingAllocator;

fn or_exit(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { geospanner::exit_for_lack_of_memory() } else { memory }
}

#[allow(unsafe_code, reason = "stable Rust has no other way to learn that an allocation failed")]
// SAFETY: each method passes its arguments to the system's allocator, and returns that one's result or ends
// the process. None unwinds.
unsafe impl GlobalAlloc for ReportingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
