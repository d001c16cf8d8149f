//! A list that is filled without a branch for the processor to mispredict.

use std::ops::Deref;

/// Every item is written, wanted or not. Only the length depends on that, so the next item overwrites one that
/// was not wanted.
#[derive(Default)]
pub(super) struct BranchlessVec<T> {
    items: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> BranchlessVec<T> {
    #[inline(always)]
    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline(always)]
    pub(super) fn push_if(&mut self, item: T, is_wanted: bool) {
        if self.len >= self.items.len() {
            self.grow(self.len + 1);
        }
        self.items[self.len] = item;
        self.len += usize::from(is_wanted);
    }

    /// Appends the items marked `true`, out of at most `count`.
    #[inline(always)]
    pub(super) fn extend_if(&mut self, count: usize, candidates: impl Iterator<Item = (T, bool)>) {
        let mut len = self.len;
        if self.items.len() < len + count {
            self.grow(len + count);
        }
        let items = &mut self.items[..];
        for (item, is_wanted) in candidates {
            items[len] = item;
            len += usize::from(is_wanted);
        }
        self.len = len;
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.items.resize(room + room / 2, T::default());
    }
}

impl<T> Deref for BranchlessVec<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}
