//! Finding the few pairs that could lack a t-path, in rounds of growing length.
//!
//! A place starts in the *short phase*. Each round it searches the graph around it for path-hyperbolas, and
//! lists its pairs that neither end's hyperbolas settle. It is *done* once they settle all that is left.
//! Where that costs too much it moves to the *long phase*, and its pairs with other such places are left to
//! well-separated pairs and bridges. So the paper's λ, which parts short edges from long ones, is each
//! place's own.
//!
//! | Part | Files, from the top down |
//! |---|---|
//! | Rounds | `pruner`, `round`, `tuning` |
//! | Short phase | `states` and `cell`; `tighten` and `explore` find hyperbolas; `listing` and `neighbours` list pairs |
//! | Envelopes | `hyperbolas`, `envelope`, `sectors`, `simd` |
//! | Long phase | `separated` and `queue`; `wspd`; `long_tree` discounts; `bridge`; `hull` |
//!
//! Leaving a pair in costs a search. Leaving one out wrongly loses an edge, so every test rounds toward "not
//! settled". The errors are counted in the ε of `rounding.rs`.

mod bridge;
mod cell;
mod envelope;
mod explore;
mod hull;
mod hyperbolas;
mod listing;
mod long_tree;
mod neighbours;
mod pruner;
mod queue;
mod round;
mod sectors;
mod separated;
mod simd;
mod states;
mod tighten;
mod tuning;
mod wspd;

pub(super) use bridge::BridgeCache;
pub(super) use pruner::{PruneMode, Pruner, Round};
pub(super) use separated::SeparatedPair;
pub(super) use simd::vectorised;
