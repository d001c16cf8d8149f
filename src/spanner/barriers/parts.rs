//! The parts of free space that no route leads between, such as the sea and a pond.

use super::feet::Foot;
use super::mesh::{Mesh, NO_EDGE, next, orientation};
use super::winding::Classes;

const NO_PART: u32 = u32::MAX;

pub(super) struct Parts {
    /// For each triangle, its part; `NO_PART` if it is not free.
    of_triangle: Vec<u32>,
    /// Twice the area of each part. That of the one outside all barriers is infinite.
    areas: Vec<f64>,
}

impl Parts {
    pub(super) fn new(mesh: &Mesh, classes: &Classes) -> Self {
        let (mut of_triangle, mut areas) = (vec![NO_PART; classes.is_free.len()], Vec::new());
        for first in (0..classes.is_free.len()).filter(|&triangle| classes.is_free[triangle]) {
            if of_triangle[first] != NO_PART {
                continue;
            }
            let (part, mut area, mut stack) = (areas.len() as u32, 0.0, vec![first]);
            of_triangle[first] = part;
            while let Some(triangle) = stack.pop() {
                area += doubled_area(mesh, triangle);
                for edge in 3 * triangle..3 * triangle + 3 {
                    let beyond = mesh.twins[edge] as usize / 3;
                    if mesh.twins[edge] == NO_EDGE {
                        area = f64::INFINITY;
                    } else if !classes.is_wall[edge]
                        && classes.is_free[beyond]
                        && of_triangle[beyond] == NO_PART
                    {
                        of_triangle[beyond] = part;
                        stack.push(beyond);
                    }
                }
            }
            areas.push(area);
        }
        Self { of_triangle, areas }
    }

    /// The size of the part that holds a half-edge of a free triangle.
    pub(super) fn size_at(&self, edge: u32) -> f64 {
        self.areas[self.of_triangle[edge as usize / 3] as usize]
    }

    /// A spot well inside the largest of the parts that hold some vertices, or the feet of those in barriers.
    pub(super) fn spot_in_largest(&self, mesh: &Mesh, vertices: &[u32], feet: &[Foot]) -> Option<[f64; 2]> {
        let edges = vertices.iter().flat_map(|&vertex| mesh.around(vertex));
        let edges = edges.chain(feet.iter().filter_map(|foot| foot.at_nearer_end(mesh)));
        let parts = edges.map(|edge| self.of_triangle[edge as usize / 3]).filter(|&part| part != NO_PART);
        let largest = parts
            .max_by(|&a, &b| self.areas[a as usize].total_cmp(&self.areas[b as usize]).then(b.cmp(&a)))?;
        let triangles = (0..self.of_triangle.len()).filter(|&triangle| self.of_triangle[triangle] == largest);
        let [a, b, c] = corners(
            mesh,
            triangles.max_by(|&a, &b| doubled_area(mesh, a).total_cmp(&doubled_area(mesh, b)))?,
        );
        Some([0, 1].map(|axis| (a[axis] + b[axis] + c[axis]) / 3.0))
    }

    /// Leaves free only the part that holds a spot.
    pub(super) fn keep_only(&self, spot: [f64; 2], mesh: &Mesh, classes: &mut Classes) {
        let is_left_of = |edge: u32| {
            let [from, to] = [edge, next(edge)].map(|edge| mesh.points[mesh.origins[edge as usize] as usize]);
            orientation(from, to, spot) >= 0.0
        };
        let holds_spot = |&triangle: &usize| {
            classes.is_free[triangle] && (3 * triangle as u32..3 * triangle as u32 + 3).all(is_left_of)
        };
        if let Some(kept) = (0..self.of_triangle.len()).find(holds_spot) {
            classes.is_free = self.of_triangle.iter().map(|&part| part == self.of_triangle[kept]).collect();
        }
    }
}

fn corners(mesh: &Mesh, triangle: usize) -> [[f64; 2]; 3] {
    [0, 1, 2].map(|at| mesh.points[mesh.origins[3 * triangle + at] as usize])
}

fn doubled_area(mesh: &Mesh, triangle: usize) -> f64 {
    let [a, b, c] = corners(mesh, triangle);
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}
