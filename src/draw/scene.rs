//! A picture as a list of shapes, painted in order. Units are CSS pixels, from the top left corner.

pub(super) type Xy = [f32; 2];
pub(super) type Segment = [Xy; 2];

/// Red, green and blue as `0xRRGGBB`. Shapes are opaque.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Colour(pub(super) u32);

impl Colour {
    pub(super) fn rgb(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Rect {
    pub(super) left: f32,
    pub(super) top: f32,
    pub(super) right: f32,
    pub(super) bottom: f32,
}

impl Rect {
    pub(super) fn new([left, top]: Xy, [width, height]: Xy) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub(super) fn around([x, y]: Xy, reach: f32) -> Self {
        Self::new([x - reach, y - reach], [2.0 * reach; 2])
    }

    pub(super) fn along([a, b]: Segment) -> Self {
        Self { left: a[0].min(b[0]), top: a[1].min(b[1]), right: a[0].max(b[0]), bottom: a[1].max(b[1]) }
    }

    pub(super) fn width(self) -> f32 {
        self.right - self.left
    }

    pub(super) fn height(self) -> f32 {
        self.bottom - self.top
    }

    pub(super) fn centre(self) -> Xy {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    pub(super) fn grown(self, by: f32) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    pub(super) fn contains(self, [x, y]: Xy) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub(super) fn encloses(self, other: Self) -> bool {
        self.contains([other.left, other.top]) && self.contains([other.right, other.bottom])
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub(super) fn corners(self) -> Vec<Xy> {
        vec![
            [self.left, self.top],
            [self.right, self.top],
            [self.right, self.bottom],
            [self.left, self.bottom],
        ]
    }
}

pub(super) fn length([a, b]: Segment) -> f32 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    (dx * dx + dy * dy).sqrt()
}

/// The sides of a polygon.
pub(super) fn ring(corners: &[Xy]) -> Vec<Segment> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]).collect()
}

/// Groups segments into polylines: each goes on from where the one before it ended.
pub(super) fn runs(segments: &[Segment]) -> impl Iterator<Item = &[Segment]> {
    segments.chunk_by(|before, after| before[1] == after[0])
}

/// How lines are drawn. Caps and joins are round.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stroke {
    pub(super) colour: Colour,
    pub(super) width: f32,
    pub(super) dashed: bool,
}

impl Stroke {
    pub(super) fn solid(colour: Colour, width: f32) -> Self {
        Self { colour, width, dashed: false }
    }

    /// The lengths of a dash and a gap.
    pub(super) fn dashes(self) -> Option<[f32; 2]> {
        self.dashed.then_some([2.0 + 1.5 * self.width, 1.5 + 2.0 * self.width])
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Lettering {
    pub(super) size: f32,
    pub(super) bold: bool,
    pub(super) colour: Colour,
    /// A pale rim, for names that lie on the map.
    pub(super) halo: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Text {
    pub(super) words: String,
    /// A position on the baseline.
    pub(super) at: Xy,
    pub(super) anchor: Anchor,
    pub(super) lettering: Lettering,
}

/// One colour, laid on with an opacity for each pixel.
#[derive(Debug)]
pub(super) struct Shade {
    pub(super) frame: Rect,
    pub(super) colour: Colour,
    pub(super) columns: usize,
    /// Row by row, from 0 for clear to [`Shade::OPAQUE`].
    pub(super) levels: Vec<u8>,
}

impl Shade {
    /// Four bits a pixel: the eye sees no steps in line work, and files stay small.
    pub(super) const OPAQUE: u8 = 15;
}

/// Pixels to a unit, in a PNG and in a [`Shade`].
pub(super) const RESOLUTION: f32 = 2.0;

#[derive(Debug)]
pub(super) enum Shape {
    Area { corners: Vec<Xy>, colour: Colour },
    Lines { name: &'static str, segments: Vec<Segment>, stroke: Stroke },
    Dots { name: &'static str, centres: Vec<Xy>, radius: f32, colour: Colour },
    Shade(Shade),
    Text(Text),
}

#[derive(Debug, Default)]
pub(super) struct Scene {
    pub(super) title: String,
    pub(super) size: Xy,
    pub(super) shapes: Vec<Shape>,
}

impl Scene {
    pub(super) fn area(&mut self, corners: Vec<Xy>, colour: Colour) {
        self.shapes.push(Shape::Area { corners, colour });
    }

    /// `name` becomes the class in SVG, so that the lines can be restyled.
    pub(super) fn lines(&mut self, name: &'static str, segments: Vec<Segment>, stroke: Stroke) {
        if !segments.is_empty() {
            self.shapes.push(Shape::Lines { name, segments, stroke });
        }
    }

    pub(super) fn dots(&mut self, name: &'static str, centres: Vec<Xy>, radius: f32, colour: Colour) {
        if !centres.is_empty() {
            self.shapes.push(Shape::Dots { name, centres, radius, colour });
        }
    }

    pub(super) fn text(&mut self, words: impl Into<String>, at: Xy, anchor: Anchor, lettering: Lettering) {
        self.shapes.push(Shape::Text(Text { words: words.into(), at, anchor, lettering }));
    }
}
