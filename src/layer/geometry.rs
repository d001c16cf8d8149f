//! The coordinates of a layer, in flat arrays.

use std::ops::Range;

/// What a layer's features are made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Point,
    Line,
    Polygon,
}

pub(crate) const SHAPES: [Shape; 3] = [Shape::Point, Shape::Line, Shape::Polygon];

impl Shape {
    pub(crate) fn noun(self) -> &'static str {
        ["point", "line", "polygon"][self as usize]
    }

    /// The name that GeoJSON and the other OGC standards give the type.
    pub(crate) fn type_name(self, is_multi: bool) -> &'static str {
        let name = ["MultiPoint", "MultiLineString", "MultiPolygon"][self as usize];
        if is_multi { name } else { &name["Multi".len()..] }
    }
}

/// x, y and Z. The Z is NaN where there is none.
pub(crate) type Position = [f64; 3];

/// Features made of parts made of vertices.
///
/// A part is one point, one line string, or one closed ring of a polygon. A polygon is an outer ring and the
/// holes that follow it; rings may run in either direction. A feature without parts has no location.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Geometry {
    shape: Shape,
    vertices: Vec<[f64; 2]>,
    /// Where each part starts in `vertices`, and where the last one ends.
    part_starts: Vec<u32>,
    /// Where each feature starts in `part_starts`, and where the last one ends.
    feature_starts: Vec<u32>,
    /// The parts that are holes, rising.
    holes: Vec<u32>,
    /// The Z of each vertex, NaN where it has none. It ends with the last vertex that has one.
    heights: Vec<f64>,
    /// Whether the source had M values, which are not kept.
    had_measures: bool,
    /// Whether the source spelled even its features of one part as a multi type.
    always_multi: bool,
}

impl Geometry {
    pub(crate) fn new(shape: Shape) -> Self {
        Self {
            shape,
            vertices: Vec::new(),
            part_starts: vec![0],
            feature_starts: vec![0],
            holes: Vec::new(),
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

    /// Like `push_part`, with heights. One that is not finite counts as none.
    pub(crate) fn push_positions(&mut self, positions: impl IntoIterator<Item = Position>) {
        for [x, y, z] in positions {
            self.vertices.push([x, y]);
            if z.is_finite() {
                self.set_last_height(z);
            }
        }
        self.part_starts.push(self.vertices.len() as u32);
    }

    /// Makes the ring pushed last a hole in the polygon before it.
    pub(crate) fn mark_hole(&mut self) {
        self.holes.push(self.part_starts.len() as u32 - 2);
    }

    /// Whether a part was added since the last `end_feature`.
    pub(crate) fn has_open_parts(&self) -> bool {
        self.part_starts.len() - 1 > self.feature_starts[self.len()] as usize
    }

    pub(crate) fn end_feature(&mut self) {
        self.feature_starts.push(self.part_starts.len() as u32 - 1);
    }

    /// Takes back the parts that were added since the last `end_feature`.
    pub(crate) fn discard_open_feature(&mut self) {
        let parts = self.feature_starts[self.len()] as usize;
        self.part_starts.truncate(parts + 1);
        while self.holes.pop_if(|hole| *hole as usize >= parts).is_some() {}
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
        self.holes.extend(other.holes.iter().map(|hole| hole + parts as u32));
        self.part_starts.extend(other.part_starts[1..].iter().map(|start| start + vertices as u32));
        self.feature_starts.extend(other.feature_starts[1..].iter().map(|start| start + parts as u32));
    }

    /// The given features, in that order; `None` gives one without a location.
    pub(crate) fn take(&self, features: impl Iterator<Item = Option<usize>>) -> Self {
        let (had_measures, always_multi) = (self.had_measures, self.always_multi);
        let mut taken = Self { had_measures, always_multi, ..Self::new(self.shape) };
        for feature in features {
            for part in feature.map_or(0..0, |feature| span(&self.feature_starts, feature)) {
                taken.push_positions(self.part_vertices(part).map(|vertex| self.position(vertex)));
                if self.is_hole(part) {
                    taken.mark_hole();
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

    /// The numbers of one feature's parts.
    pub(crate) fn part_range(&self, feature: usize) -> Range<usize> {
        span(&self.feature_starts, feature)
    }

    /// The indices into `vertices` that one part owns.
    pub(crate) fn part_vertices(&self, part: usize) -> Range<usize> {
        span(&self.part_starts, part)
    }

    /// The points, lines or polygons of one feature, each as the numbers of its parts. Only a polygon may have
    /// several: its outer ring, then its holes.
    pub(crate) fn members(&self, feature: usize) -> impl Iterator<Item = Range<usize>> {
        let parts = self.part_range(feature);
        let end_of =
            move |first: usize| (first + 1..parts.end).find(|&part| !self.is_hole(part)).unwrap_or(parts.end);
        parts.filter(|&part| !self.is_hole(part)).map(move |first| first..end_of(first))
    }

    pub(crate) fn is_hole(&self, part: usize) -> bool {
        self.holes.binary_search(&(part as u32)).is_ok()
    }

    /// The indices into `vertices` that one feature owns.
    pub(crate) fn vertex_range(&self, feature: usize) -> Range<usize> {
        let parts = span(&self.feature_starts, feature);
        self.part_starts[parts.start] as usize..self.part_starts[parts.end] as usize
    }

    /// Gives the vertex pushed last a Z.
    pub(crate) fn set_last_height(&mut self, height: f64) {
        self.heights.resize(self.vertices.len() - 1, f64::NAN);
        self.heights.push(height);
    }

    pub(crate) fn drop_heights_if_all_zero(&mut self) {
        if self.heights.iter().all(|&height| height == 0.0 || height.is_nan()) {
            self.heights = Vec::new();
        }
    }

    pub(crate) fn has_heights(&self) -> bool {
        !self.heights.is_empty()
    }

    /// The Z of an index into `vertices`.
    pub(crate) fn height(&self, vertex: usize) -> Option<f64> {
        self.heights.get(vertex).copied().filter(|height| !height.is_nan())
    }

    pub(crate) fn position(&self, vertex: usize) -> Position {
        let [x, y] = self.vertices[vertex];
        [x, y, self.height(vertex).unwrap_or(f64::NAN)]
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

    /// Whether a feature is a MultiPoint, a MultiLineString or a MultiPolygon.
    pub(crate) fn is_multi(&self, feature: usize) -> bool {
        self.always_multi || (self.parts(feature).len() > 1 && self.members(feature).nth(1).is_some())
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

fn span(starts: &[u32], index: usize) -> Range<usize> {
    starts[index] as usize..starts[index + 1] as usize
}
