//! Which triangles are free, by how often each ring winds round them.
//!
//! That needs no union of polygons, and holds for those that overlap or cross themselves. A depth-first walk over
//! the triangles keeps count as it crosses sides.

use super::input::{Barriers, Effect, Outline};
use super::mesh::{Mesh, NO_EDGE, next};
use crate::polylines::Polylines;

pub(super) struct Classes {
    /// For each triangle.
    pub(super) is_free: Vec<bool>,
    /// For each half-edge, whether it cannot be crossed even between two free triangles.
    pub(super) is_wall: Vec<bool>,
}

/// Where the walk is, as seen from each ring and polygon.
struct Windings<'a> {
    barriers: &'a Barriers,
    of_outline: Vec<i32>,
    /// For each polygon, its outer ring if the walk is outside it, and its holes that the walk is inside.
    exclusions: Vec<u32>,
    /// For each effect, the polygons that the walk is in.
    inside: [i32; 4],
    has_limit: bool,
}

impl Windings<'_> {
    fn cross(&mut self, outline: usize, change: i32) {
        let Outline { effect, shape, is_hole } = self.barriers.outlines[outline];
        let (winding, exclusions) = (&mut self.of_outline[outline], &mut self.exclusions[shape as usize]);
        let (excluded, was_inside) = ((*winding != 0) == is_hole, *exclusions == 0);
        *winding += change;
        *exclusions = *exclusions + u32::from((*winding != 0) == is_hole) - u32::from(excluded);
        self.inside[effect as usize] += i32::from(*exclusions == 0) - i32::from(was_inside);
    }

    fn is_free(&self) -> bool {
        let is_in = |effect: Effect| self.inside[effect as usize] > 0;
        is_in(Effect::Within) == self.barriers.is_confined
            && is_in(Effect::Limit) == self.has_limit
            && !is_in(Effect::Avoid)
    }
}

pub(super) fn classify(mesh: &Mesh, outlines: &Polylines<u32>, barriers: &Barriers) -> Classes {
    let (crossings, is_wall) = sides(mesh, outlines, barriers);
    let mut is_side = vec![false; mesh.twins.len()];
    crossings.iter().for_each(|&(edge, ..)| is_side[edge as usize] = true);
    let mut windings = Windings {
        barriers,
        of_outline: vec![0; barriers.outlines.len()],
        exclusions: vec![1; barriers.shape_count as usize],
        inside: [0; 4],
        has_limit: barriers.outlines.iter().any(|outline| outline.effect == Effect::Limit),
    };
    let leave_by = |windings: &mut Windings<'_>, edge: u32| {
        if is_side[edge as usize] {
            let here =
                crossings[crossings.partition_point(|it| it.0 < edge)..].iter().take_while(|it| it.0 == edge);
            here.for_each(|&(_, outline, change)| windings.cross(outline as usize, change));
        }
    };

    let mut is_free: Vec<Option<bool>> = vec![None; mesh.twins.len() / 3];
    // The walk enters from beyond the frame, where it is outside everything. Each entry of the stack has the
    // half-edge by which a triangle was entered, and the one that was tried last.
    let mut stack: Vec<_> =
        (0..).zip(&mesh.twins).find(|it| *it.1 == NO_EDGE).map(|it| (it.0, it.0)).into_iter().collect();
    while let Some((entry, tried)) = stack.last_mut() {
        is_free[*entry as usize / 3].get_or_insert_with(|| windings.is_free());
        *tried = next(*tried);
        let (edge, twin) = (*tried, mesh.twins[*tried as usize]);
        if edge == *entry {
            stack.pop();
            leave_by(&mut windings, edge);
        } else if twin != NO_EDGE && is_free[twin as usize / 3].is_none() {
            stack.push((twin, twin));
            leave_by(&mut windings, edge);
        }
    }
    Classes { is_free: is_free.into_iter().map(|is_free| is_free == Some(true)).collect(), is_wall }
}

/// Each half-edge on a ring, in order, with that ring and what leaving the triangle there does to its winding
/// number; and which half-edges are walls.
fn sides(mesh: &Mesh, outlines: &Polylines<u32>, barriers: &Barriers) -> (Vec<(u32, u32, i32)>, Vec<bool>) {
    let (mut crossings, mut is_wall) = (Vec::new(), vec![false; mesh.twins.len()]);
    for ((index, outline), line) in (0..).zip(&barriers.outlines).zip(outlines.ranges()) {
        // An area to avoid is a barrier also where it has no width.
        let blocks = outline.effect == Effect::Wall || (outline.effect == Effect::Avoid && !outline.is_hole);
        for side in outlines.vertices[line].windows(2) {
            let mut from = side[0];
            while from != side[1]
                && let Some(edge) = mesh.edge_toward(from, side[1])
            {
                for (edge, change) in [(edge, -1), (mesh.twins[edge as usize], 1)] {
                    is_wall[edge as usize] |= blocks;
                    crossings.extend((outline.effect != Effect::Wall).then_some((edge, index, change)));
                }
                from = mesh.end(edge);
            }
            debug_assert_eq!(from, side[1], "every side is in the triangulation");
        }
    }
    crossings.sort_unstable();
    (crossings, is_wall)
}
