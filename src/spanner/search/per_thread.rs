//! Working memory for searches on several threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::state::Search;

/// One `Search` for each thread, kept between parallel passes because each is as long as the graph.
pub(in crate::spanner) struct ThreadSearches(Vec<Mutex<Search>>);

impl ThreadSearches {
    pub(in crate::spanner) fn new(vertex_count: usize) -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Mutex::new(Search::new(vertex_count))).collect())
    }

    /// This thread's search. Start no parallel work while holding it: the thread could steal a task that
    /// asks for it again.
    pub(in crate::spanner) fn for_this_thread(&self) -> MutexGuard<'_, Search> {
        let thread = rayon::current_thread_index().unwrap_or(0);
        self.0[thread % self.0.len()].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
