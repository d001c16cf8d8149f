//! What the stages of a round need of the network that is being built.

use super::context::GreedyContext;
use crate::spanner::pair::Pair;
use crate::spanner::search::{Search, SearchEffort};

/// A network that can be searched by many threads, or added to by one.
pub(super) trait SearchedNetwork<P>: Sync {
    /// The step of the search that proves a pair's t-path, if it has one.
    fn t_path(
        &self,
        context: &GreedyContext<'_, P>,
        pair: Pair,
        effort: SearchEffort,
        search: &mut Search,
    ) -> Option<usize>;

    /// As `t_path`, but it may miss a path.
    fn quick_t_path(
        &self,
        context: &GreedyContext<'_, P>,
        pair: Pair,
        effort: SearchEffort,
        search: &mut Search,
    ) -> Option<usize> {
        self.t_path(context, pair, effort, search)
    }

    fn add_edge(&mut self, points: &[P], pair: Pair);
}
