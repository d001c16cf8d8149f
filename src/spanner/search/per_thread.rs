//! Working memory for searches on several threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// One value for each thread, kept between parallel passes because each is as long as the graph.
pub(in crate::spanner) struct PerThread<T>(Vec<OwnCacheLines<T>>);

/// Threads that write to the same cache line slow each other down. Some processors fetch lines in pairs.
#[repr(align(128))]
struct OwnCacheLines<T>(Mutex<T>);

impl<T> PerThread<T> {
    pub(in crate::spanner) fn new(make: impl Fn() -> T) -> Self {
        Self((0..rayon::current_num_threads()).map(|_| OwnCacheLines(Mutex::new(make()))).collect())
    }

    /// This thread's value. Start no parallel work while holding it: the thread could steal a task that
    /// asks for it again.
    pub(in crate::spanner) fn for_this_thread(&self) -> MutexGuard<'_, T> {
        let thread = rayon::current_thread_index().unwrap_or(0);
        self.0[thread % self.0.len()].0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
