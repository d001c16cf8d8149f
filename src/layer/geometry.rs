//! The coordinates of a layer, in flat arrays.

use std::ops::Range;

/// What a layer's features are made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Point,
    Line,
}

/// Features made of parts made of vertices.
///
/// A part is one point or one line string. A feature with several parts is a MultiPoint or a
/// MultiLineString, and one with none has no location.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Geometry {
    shape: Shape,
    vertices: Vec<[f64; 2]>,
    /// Where each part starts in `vertices`, and where the last one ends.
    part_starts: Vec<u32>,
    /// Where each feature starts in `part_starts`, and where the last one ends.
    feature_starts: Vec<u32>,
}

impl Geometry {
    pub(crate) fn new(shape: Shape) -> Self {
        Self { shape, vertices: Vec::new(), part_starts: vec![0], feature_starts: vec![0] }
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of features.
    pub(crate) fn len(&self) -> usize {
        self.feature_starts.len() - 1
    }

    /// Adds a part to the feature that the next `end_feature` closes.
    pub(crate) fn push_part(&mut self, vertices: &[[f64; 2]]) {
        self.vertices.extend_from_slice(vertices);
        self.part_starts.push(self.vertices.len() as u32);
    }

    pub(crate) fn end_feature(&mut self) {
        self.feature_starts.push(self.part_starts.len() as u32 - 1);
    }

    /// The parts of one feature.
    pub(crate) fn parts(&self, feature: usize) -> impl ExactSizeIterator<Item = &[[f64; 2]]> {
        span(&self.feature_starts, feature).map(|part| &self.vertices[span(&self.part_starts, part)])
    }

    /// Every vertex of every feature, in order.
    pub(crate) fn vertices(&self) -> &[[f64; 2]] {
        &self.vertices
    }

    pub(crate) fn vertices_mut(&mut self) -> &mut [[f64; 2]] {
        &mut self.vertices
    }

    /// The feature that owns an index into `vertices`.
    pub(crate) fn feature_of(&self, vertex: usize) -> usize {
        let part = self.part_starts.partition_point(|&start| start as usize <= vertex) - 1;
        self.feature_starts.partition_point(|&start| start as usize <= part) - 1
    }
}

fn span(starts: &[u32], index: usize) -> Range<usize> {
    starts[index] as usize..starts[index + 1] as usize
}
