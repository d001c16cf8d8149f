//! What `check` found, in terms of the user's ids, coordinates and lengths.

use serde_json::{Value, json};

use crate::crs::Xy;
use crate::jobs::summary::{self, Surface};

/// A stretch passes that is this little above the limit, for coordinates are rounded in files.
pub(super) const TOLERANCE: f64 = 1e-9;

pub(crate) struct Summary {
    pub(crate) places: usize,
    pub(crate) lines: usize,
    pub(crate) components: usize,
    /// The first few components, largest first: the number of places in each, and one of them.
    pub(crate) largest_components: Vec<(usize, Place)>,
    /// Missing if the network is disconnected.
    pub(crate) max_stretch: Option<f64>,
    /// The pair with the largest stretch; in a disconnected network, the nearest pair without a route.
    pub(crate) worst: Option<Pair>,
    pub(crate) limit: Option<f64>,
    pub(crate) surface: Surface,
}

pub(crate) struct Place {
    /// Null, a number or text.
    pub(crate) id: Value,
    /// The id as messages show it.
    pub(crate) name: String,
    /// As the place's layer has it.
    pub(crate) position: Xy,
}

pub(crate) struct Pair {
    pub(crate) from: Place,
    pub(crate) to: Place,
    pub(crate) stretch: f64,
    /// The straight distance, on the ground.
    pub(crate) length: f64,
}

/// How a network stands to the limit on its stretch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Passes,
    Disconnected,
    /// It fails by no more than measuring on another plane or the sphere could explain.
    FailsNarrowly,
    Fails,
}

impl Summary {
    /// Missing if no limit was set.
    pub(crate) fn verdict(&self) -> Option<Verdict> {
        let limit = self.limit?;
        Some(match self.max_stretch.filter(|&stretch| stretch > limit * (1.0 + TOLERANCE)) {
            _ if self.components > 1 => Verdict::Disconnected,
            None => Verdict::Passes,
            Some(stretch) if self.surface.in_metres && stretch <= limit * 1.005 => Verdict::FailsNarrowly,
            Some(_) => Verdict::Fails,
        })
    }

    pub(crate) fn to_json(&self) -> Value {
        let worst = self.worst.as_ref().map(|Pair { from, to, stretch, length }| {
            json!({
                "from_id": from.id, "to_id": to.id, "stretch": stretch, "length": length,
                "network_length": length * stretch, "from": from.position, "to": to.position,
            })
        });
        let found = json!({
            "points": self.places,
            "components": self.components,
            "max_stretch": self.max_stretch,
            "worst": worst,
            "stretch": self.limit,
        });
        summary::merged([found, self.surface.to_json()])
    }
}
