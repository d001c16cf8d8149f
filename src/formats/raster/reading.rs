//! How the caller wants a raster's cells to be read.

use crate::failure::Result;

/// What the values of a raster stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Meaning {
    Heights,
    Costs,
    /// Classes, which the conversion turns into costs.
    Classes,
    /// Classes that stay classes. A merged cell gets the one that most of its source cells have, if there is
    /// such a class, and otherwise one of theirs.
    Labels,
}

#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub(crate) meaning: Meaning,
    /// So many columns and rows make one cell. It is the mean of those that have data, or has none unless they
    /// are more than half.
    pub(crate) factor: [usize; 2],
    /// Stored values that stand for no data, besides any that the file declares.
    pub(crate) no_data: &'a [f64],
    /// Gets each value that is data, after scale and offset. A result that is not finite is no data.
    pub(crate) convert: &'a (dyn Fn(f64) -> Result<f64> + Sync),
    /// Is called often, and ends the reading if it fails.
    pub(crate) go_on: &'a (dyn Fn() -> Result<()> + Sync),
}

#[cfg(any(fuzzing, test))]
impl Reading<'_> {
    /// Every cell as it is.
    pub(crate) const PLAIN: Reading<'static> =
        Reading { meaning: Meaning::Heights, factor: [1, 1], no_data: &[], convert: &Ok, go_on: &|| Ok(()) };
}
