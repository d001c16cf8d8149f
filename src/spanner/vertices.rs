//! The vertices of a graph, as searches and pruning see them.

/// Where each vertex lies, and which of them are places.
#[derive(Clone, Copy)]
pub(super) struct Vertices<'a, P> {
    pub(super) points: &'a [P],
    /// `None` if all are places.
    pub(super) places: Option<&'a [bool]>,
}

impl<P> Vertices<'_, P> {
    /// Whether trips from this vertex count. Only pairs of places are promised a t-path, so a proof that
    /// relies on a shorter pair must end that pair at places.
    #[inline(always)]
    pub(super) fn is_place(&self, vertex: u32) -> bool {
        self.places.is_none_or(|places| places[vertex as usize])
    }
}
