//! The figures that trade one kind of work for another. They change the time taken, never the result.

pub(in crate::spanner) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().map_or(default, |v| v.parse().unwrap())
}

#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The factor from one round's longest pair to the next one's.
    pub(super) growth: f64,
    /// Up to this share of a leaf's width, pairs are so few that searching them all beats pruning.
    pub(super) unpruned: f64,
    /// The most paths that a point explores before it is left to the long phase.
    pub(super) budget: usize,
    /// The most unsettled neighbours that a leaf compares with before it is left to the long phase.
    pub(super) crowd: usize,
    /// The most partners in the long phase that a point lists before it joins them.
    pub(super) far_partners: usize,
    /// Two nodes are well separated if neither is wider than this share of their distance.
    pub(super) separation: f64,
    pub(super) batch: usize,
    pub(super) enough: f64, pub(super) slack: f64, pub(super) bridges: usize,
    pub(super) first_batch: usize,
    pub(super) head_start: f64,
    pub(super) patience: f64,
    pub(super) stride: usize,
}

impl Tuning {
    pub(super) fn new(stretch: f64, is_fixed: bool) -> Self {
        // Paths keep to ellipses whose width, relative to their length, falls with this.
        let narrowness = (stretch - 1.0).clamp(1e-3, 1.0).powf(-0.5);
        Self {
            growth: knob("GROW", 2.0),
            unpruned: knob("FREE", 0.33) * narrowness.powf(0.4),
            budget: (knob("BUDGET", 64.0) * narrowness.powf(knob("BEXP", 1.0))).min(2000.0) as usize,
            crowd: (knob("CROWD", 256.0) * narrowness) as usize,
            far_partners: (knob("FARP", 8.0) * narrowness) as usize,
            separation: knob("SEP", 1.5),
            batch: (knob("BATCH", 12.0) * narrowness) as usize,
            enough: knob("ENOUGH", 0.9), slack: knob("SLACK", 2.0), bridges: knob("BRIDGES", 23.0) as usize,
            first_batch: (knob("FB", 8.0) * narrowness) as usize,
            head_start: if is_fixed { knob("HEAD", 2.6) } else { 1.0 },
            patience: knob("PAT", 0.25) * (1.0 - 1.0 / stretch),
            stride: knob("STRIDE", 2.0) as usize,
        }
    }
}
