//! Brings the land of a background onto the page. On the globe it may cover the whole Earth, so it is cut to what
//! the frame shows before it is projected.

use super::graticule;
use super::input::Position;
use super::scene::Segment;
use super::view::View;
use crate::layer::{Window, bounds, clip_ring};
use crate::polylines::Polylines;

/// Sides are straight in longitude and latitude, so they bend on the page. They are drawn in pieces of at most this
/// share of the window.
const LONGEST_PIECE: f64 = 0.01;
/// In degrees. A side this near to the edge of the window, or to 180°, comes from a cut and is no coast.
const ON_A_CUT: f64 = 1e-4;

/// Polygons in the coordinates of the page, each as its rings, and what the frame shows of their outlines.
#[derive(Default)]
pub(super) struct Land {
    pub(super) polygons: Vec<Polylines>,
    pub(super) outlines: Vec<Segment>,
}

pub(super) fn in_view(polygons: &[Polylines], view: &View) -> Land {
    let mut land = Land::default();
    let Some(projection) = view.extent.projection else {
        polygons.iter().for_each(|rings| land.add(rings, view, |at| view.page(at), |_| false));
        return land;
    };
    let meridian = projection.meridian();
    let [low, high] = graticule::coverage(view, projection).0;
    let room = [0, 1].map(|axis| 0.1 * (high[axis] - low[axis]));
    let window @ [low, high]: Window = [
        [(low[0] - room[0]).max(meridian - 180.0), (low[1] - room[1]).max(-90.0)],
        [(high[0] + room[0]).min(meridian + 180.0), (high[1] + room[1]).min(90.0)],
    ];
    let longest = LONGEST_PIECE * (high[0] - low[0]).max(high[1] - low[1]);
    let cuts = [(0, low[0]), (0, high[0]), (0, -180.0), (0, 180.0), (1, low[1]), (1, high[1])];
    let is_cut = |side: &[Position]| {
        cuts.iter().any(|&(axis, at)| side.iter().all(|end| (end[axis] - at).abs() < ON_A_CUT))
    };
    let on_page = |[longitude, latitude]: Position| {
        view.page(projection.project_centred([longitude - meridian, latitude]))
    };
    for rings in polygons {
        let Some([least, most]) = bounds(&rings.vertices) else { continue };
        let turns = [-720.0, -360.0, 0.0, 360.0, 720.0].into_iter();
        for shift in turns.filter(|shift| least[0] + shift < high[0] && most[0] + shift > low[0]) {
            let shifted: Vec<_> = rings.vertices.iter().map(|&[x, y]| [x + shift, y]).collect();
            let inside =
                rings.split(&shifted).map(|ring| in_pieces(&clip_ring(ring, window), longest)).collect();
            land.add(&inside, view, on_page, is_cut);
        }
    }
    land
}

impl Land {
    fn add(
        &mut self,
        rings: &Polylines,
        view: &View,
        on_page: impl Fn(Position) -> [f64; 2],
        is_cut: impl Fn(&[Position]) -> bool,
    ) {
        let page: Vec<_> = rings.vertices.iter().map(|&position| on_page(position)).collect();
        let sides = rings.segments().filter(|side| !is_cut(&side.map(|end| rings.vertices[end])));
        self.outlines.extend(sides.filter_map(|[from, to]| view.clip(page[from], page[to])));
        self.polygons.push(rings.split(&page).map(|ring| ring.iter().copied()).collect());
    }
}

/// A ring with more vertices, so that no side is longer than `longest`.
fn in_pieces(ring: &[Position], longest: f64) -> Vec<Position> {
    let mut vertices = Vec::from_iter(ring.first().copied());
    for side in ring.windows(2) {
        let step = [0, 1].map(|axis| side[1][axis] - side[0][axis]);
        let pieces = ((step[0].hypot(step[1]) / longest).ceil() as usize).clamp(1, 1000);
        let at = |piece: usize| [0, 1].map(|axis| side[0][axis] + step[axis] * piece as f64 / pieces as f64);
        vertices.extend((1..=pieces).map(at));
    }
    vertices
}
