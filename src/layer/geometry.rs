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
    /// The Z of each point, NaN where it has none. Empty for lines, and where no point has one.
    heights: Vec<f64>,
    /// Whether the source had M values, which are not kept.
    had_measures: bool,
    /// Whether the source spelled even its features of one part as MultiPoint or MultiLineString.
    always_multi: bool,
}

impl Geometry {
    pub(crate) fn new(shape: Shape) -> Self {
        Self {
            shape,
            vertices: Vec::new(),
            part_starts: vec![0],
            feature_starts: vec![0],
            heights: Vec::new(),
            had_measures: false,
            always_multi: false,
        }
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

    /// Takes back the parts that were added since the last `end_feature`.
    pub(crate) fn discard_open_feature(&mut self) {
        let parts = self.feature_starts[self.len()] as usize;
        self.part_starts.truncate(parts + 1);
        self.vertices.truncate(self.part_starts[parts] as usize);
        if self.heights.len() > self.vertices.len() {
            self.heights.truncate(self.vertices.len());
            while self.heights.pop_if(|height| height.is_nan()).is_some() {}
        }
    }

    /// Adds the features of another geometry of the same shape.
    pub(crate) fn append(&mut self, other: &Self) {
        let (vertices, parts) = (self.vertices.len(), self.part_starts.len() - 1);
        if other.has_heights() {
            self.heights.resize(vertices, f64::NAN);
            self.heights.extend(&other.heights);
        }
        self.had_measures |= other.had_measures;
        self.vertices.extend(&other.vertices);
        self.part_starts.extend(other.part_starts[1..].iter().map(|start| start + vertices as u32));
        self.feature_starts.extend(other.feature_starts[1..].iter().map(|start| start + parts as u32));
    }

    /// The given features, in that order; `None` gives one without a location.
    pub(crate) fn take(&self, features: impl Iterator<Item = Option<usize>>) -> Self {
        let (had_measures, always_multi) = (self.had_measures, self.always_multi);
        let mut taken = Self { had_measures, always_multi, ..Self::new(self.shape) };
        for feature in features {
            for part in feature.map_or(0..0, |feature| span(&self.feature_starts, feature)) {
                let vertices = span(&self.part_starts, part);
                taken.push_part(&self.vertices[vertices.clone()]);
                if let Some(height) = self.height(vertices.start) {
                    taken.set_last_height(height);
                }
            }
            taken.end_feature();
        }
        taken
    }

    /// The parts of one feature.
    pub(crate) fn parts(&self, feature: usize) -> impl ExactSizeIterator<Item = &[[f64; 2]]> {
        span(&self.feature_starts, feature).map(|part| &self.vertices[span(&self.part_starts, part)])
    }

    /// The indices into `vertices` that one feature owns.
    pub(crate) fn vertex_range(&self, feature: usize) -> Range<usize> {
        let parts = span(&self.feature_starts, feature);
        self.part_starts[parts.start] as usize..self.part_starts[parts.end] as usize
    }

    /// Gives the point pushed last a Z.
    pub(crate) fn set_last_height(&mut self, height: f64) {
        self.heights.resize(self.vertices.len() - 1, f64::NAN);
        self.heights.push(height);
    }

    pub(crate) fn has_heights(&self) -> bool {
        !self.heights.is_empty()
    }

    /// The Z of an index into `vertices`.
    pub(crate) fn height(&self, vertex: usize) -> Option<f64> {
        self.heights.get(vertex).copied().filter(|height| !height.is_nan())
    }

    pub(crate) fn note_measures(&mut self) {
        self.had_measures = true;
    }

    pub(crate) fn had_measures(&self) -> bool {
        self.had_measures
    }

    pub(crate) fn set_always_multi(&mut self) {
        self.always_multi = true;
    }

    /// Whether a feature is a MultiPoint or a MultiLineString.
    pub(crate) fn is_multi(&self, feature: usize) -> bool {
        self.always_multi || self.parts(feature).len() > 1
    }

    /// Whether a format with one geometry type a layer needs the multi type.
    pub(crate) fn has_multi(&self) -> bool {
        (0..self.len()).any(|feature| self.is_multi(feature))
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

/// The least and the greatest corner of the box around some vertices.
pub(crate) fn bounds<'a>(vertices: impl IntoIterator<Item = &'a [f64; 2]>) -> Option<[[f64; 2]; 2]> {
    vertices
        .into_iter()
        .map(|&vertex| [vertex; 2])
        .reduce(|[low, high], [[x, y], _]| [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]])
}

fn span(starts: &[u32], index: usize) -> Range<usize> {
    starts[index] as usize..starts[index + 1] as usize
}
