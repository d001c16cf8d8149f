//! Polygons from a loose list of outer rings and holes, as shapefiles and OpenStreetMap give them.

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree};

use super::shapes::Shapes;
use crate::failure::Result;
use crate::layer::{Position, signed_area};

/// Adds polygons to the open feature. Each hole joins the smallest outer ring around it. One that lies in none
/// is an outer ring itself, as many programs write rings in the wrong direction.
pub(super) fn add(outer: &[Vec<Position>], holes: &[Vec<Position>], shapes: &mut Shapes) -> Result<()> {
    let mut holes_of = vec![Vec::new(); outer.len()];
    let mut loose = Vec::new();
    // The search needs finite numbers of a size that can be squared. Adding the rings reports the others.
    let is_tame = outer.iter().chain(holes).flatten().all(|[x, y, _]| x.abs() < 1e100 && y.abs() < 1e100);
    if is_tame && !holes.is_empty() {
        let finder = Finder::new(outer);
        for hole in holes.iter().filter(|hole| !hole.is_empty()) {
            finder.owner(hole).map_or(&mut loose, |owner| &mut holes_of[owner]).push(hole);
        }
    } else {
        loose.extend(holes);
    }
    for (ring, holes) in outer.iter().zip(holes_of) {
        shapes.ring(ring, false)?;
        holes.into_iter().try_for_each(|hole| shapes.ring(hole, true))?;
    }
    loose.into_iter().try_for_each(|ring| shapes.ring(ring, false))
}

struct Finder {
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    /// Each outer ring with its area.
    rings: Vec<(geo::LineString, f64)>,
}

impl Finder {
    fn new(outer: &[Vec<Position>]) -> Self {
        let boxes = (outer.iter().enumerate().filter(|(_, ring)| !ring.is_empty()))
            .map(|(index, ring)| GeomWithData::new(Rectangle::from_aabb(envelope(ring)), index));
        let with_area = |ring: &Vec<Position>| {
            let mut line: geo::LineString = ring.iter().map(|&[x, y, _]| [x, y]).collect();
            line.close();
            (line, signed_area(ring.iter().map(|&[x, y, _]| [x, y])).abs())
        };
        Self { boxes: RTree::bulk_load(boxes.collect()), rings: outer.iter().map(with_area).collect() }
    }

    fn owner(&self, hole: &[Position]) -> Option<usize> {
        /// Real rings are not nested deeper, and a file of equal rings must not take quadratic time.
        const MOST_CANDIDATES: usize = 64;
        /// A lone candidate of more vertices is not tested, as a coast may have thousands of lakes.
        const MOST_TESTED_VERTICES: usize = 1000;
        let (bounds, [x, y, _]) = (envelope(hole), hole[0]);
        let mut candidates: Vec<usize> = (self.boxes.locate_all_at_point([x, y]).take(MOST_CANDIDATES))
            .filter(|found| rstar::RTreeObject::envelope(found.geom()).contains_envelope(&bounds))
            .map(|found| found.data)
            .collect();
        candidates.sort_by(|&a, &b| self.rings[a].1.total_cmp(&self.rings[b].1).then(a.cmp(&b)));
        let largest = *candidates.last()?;
        candidates.into_iter().find(|&index| {
            let ring = &self.rings[index].0;
            // A hole may touch its outer ring, so the first vertex that is off the ring decides.
            let mut sides =
                hole.iter().take(4).map(|&[x, y, _]| coord_pos_relative_to_ring([x, y].into(), ring));
            (index == largest && ring.0.len() > MOST_TESTED_VERTICES)
                || sides.find(|&side| side != CoordPos::OnBoundary) != Some(CoordPos::Outside)
        })
    }
}

fn envelope(ring: &[Position]) -> AABB<[f64; 2]> {
    ring.iter().fold(AABB::new_empty(), |bounds, &[x, y, _]| bounds.merged(&AABB::from_point([x, y])))
}
