//! What a picture is to show.

use crate::polylines::Polylines;

/// A finite position in a [`Space`].
pub(crate) type Position = [f64; 2];

/// What positions mean. Lengths are in metres, except in a plane of unknown units, where they are in those units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Space {
    /// East and north in a plane, which is drawn as it is.
    Plane { metres_per_unit: Option<f64> },
    /// Longitude and latitude in degrees. A projection is chosen to suit the data, and every segment follows its
    /// great circle, so lines need neither extra vertices nor a cut at 180°.
    Globe,
}

/// The points that every kind of picture shows.
#[derive(Clone, Copy)]
pub(crate) struct Map<'a> {
    /// The heading, such as the input layer's name.
    pub(crate) title: &'a str,
    pub(crate) space: Space,
    pub(crate) points: &'a [Position],
    /// The number of distinct points, for the caption.
    pub(crate) distinct: usize,
    /// The name of the point at an index, or nothing. Where not all names fit, heavier points win, and then earlier ones.
    pub(crate) label: Option<&'a dyn Fn(usize) -> String>,
    pub(crate) ground: Option<Ground<'a>>,
    pub(crate) background: Option<&'a Background>,
    /// How much each point matters. Its dot grows with that.
    pub(crate) weights: Option<&'a [f64]>,
    /// What a trip may take besides t times its distance, as a length or a cost.
    pub(crate) allowance: Option<Allowance>,
}

#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) amount: f64,
    pub(crate) is_cost: bool,
}

/// What routes follow. It is drawn faintly under them, as far as it falls in the frame.
#[derive(Clone, Copy)]
pub(crate) enum Ground<'a> {
    /// Streets, over any barriers.
    Lines(&'a Polylines, Option<&'a Areas>),
    Relief(&'a Relief<'a>),
    Areas(&'a Areas),
}

/// What is drawn under everything else, and has no effect on the network. On the globe, its sides are straight in
/// longitude and latitude, and its longitudes run on beyond 180°.
#[derive(Default)]
pub(crate) struct Background {
    /// Each polygon is given as its rings. If there are any, all else is water.
    pub(crate) land: Vec<Polylines>,
    pub(crate) lines: Polylines,
}

/// Barriers. Each polygon is given as its rings.
#[derive(Default)]
pub(crate) struct Areas {
    /// Whether all that is not `within` is a barrier.
    pub(crate) is_confined: bool,
    pub(crate) within: Vec<Polylines>,
    pub(crate) avoid: Vec<Polylines>,
    pub(crate) walls: Polylines,
}

/// A raster whose values are given row by row, and are not finite where it is impassable.
pub(crate) struct Relief<'a> {
    /// Columns and rows.
    pub(crate) size: [usize; 2],
    /// How far east the next column is, and how far north the next row.
    pub(crate) cell: [f64; 2],
    pub(crate) costs: Option<&'a [f64]>,
    pub(crate) heights: Option<&'a [f64]>,
    /// From positions to the columns and rows from the outer corner of the first cell.
    pub(crate) in_cells: &'a dyn Fn(&[Position]) -> Vec<[f64; 2]>,
}

/// A built network over a [`Map`]'s points.
#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(crate) stretch: f64,
    /// Edges of the minimum spanning tree, as indices of points.
    pub(crate) backbone: Vec<[usize; 2]>,
    /// The other edges.
    pub(crate) shortcuts: Vec<[usize; 2]>,
    /// The length of all that is new: edges and links.
    pub(crate) length: f64,
    pub(crate) mst_length: f64,
    /// Of all that is new, if the ground has costs.
    pub(crate) cost: Option<f64>,
    /// The network that was there before, if any.
    pub(crate) existing: Polylines,
    /// Its lines that are not used, as they are outside its main component.
    pub(crate) dropped: Polylines,
    /// From points to the existing network or the ground.
    pub(crate) links: Polylines,
    /// On a ground, these take the place of the edges.
    pub(crate) routes: Option<Routes>,
}

/// The lines of a network on a ground.
#[derive(Debug, Default)]
pub(crate) struct Routes {
    pub(crate) count: usize,
    pub(crate) backbone: Polylines,
    pub(crate) shortcuts: Polylines,
}

/// A checked network, whose places are a [`Map`]'s points.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Check<'a> {
    pub(crate) lines: &'a Polylines,
    /// The lines that are not used, as they are outside the main component.
    pub(crate) dropped: &'a Polylines,
    /// From places to the network.
    pub(crate) links: &'a Polylines,
    /// The places of each component, the largest component first; or nothing, if the ground connects no more.
    pub(crate) components: &'a [Vec<usize>],
    pub(crate) worst: Option<Detour<'a>>,
    /// The worst pairs at distinct sites, worst first, if those were asked for.
    pub(crate) sites: &'a [Site],
    /// The stretch that was asked for.
    pub(crate) limit: Option<f64>,
}

/// A pair of places that is numbered on the map. Its stretch is infinite if it has no route.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Site {
    pub(crate) ends: [usize; 2],
    pub(crate) stretch: f64,
}

/// The pair of places with the largest stretch; in a disconnected network, the nearest pair with no route.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Detour<'a> {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) stretch: f64,
    pub(crate) distance: f64,
    pub(crate) network_distance: f64,
    pub(crate) route: &'a [Position],
    /// What the trip is measured against, if that is not the straight line.
    pub(crate) best_route: &'a [Position],
    /// Whether the two distances are costs, and not lengths.
    pub(crate) has_costs: bool,
}
