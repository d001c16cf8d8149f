//! A scene as PNG.

use png::{BitDepth, ColorType, Compression, Encoder, Filter};
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, StrokeDash, Transform};

use super::font;
use super::scene::{Colour, RESOLUTION, Scene, Shade, Shape, Stroke, Text, runs};
use super::style::{GROUND, HALO_WIDTH, PAPER};
use crate::failure::{Failure, Result, Warnings};

pub(super) fn encode(scene: &Scene, warnings: &mut Warnings) -> Result<Vec<u8>> {
    let [width, height] = scene.size.map(|side| (side * RESOLUTION).ceil() as u32);
    let mut sheet = Sheet(Pixmap::new(width, height).ok_or_else(|| Failure::new("the picture has no size"))?);
    let [red, green, blue] = PAPER.rgb();
    sheet.0.fill(tiny_skia::Color::from_rgba8(red, green, blue, u8::MAX));
    let mut unset = Vec::new();
    for shape in &scene.shapes {
        match shape {
            Shape::Area { corners, colour } => {
                let mut path = PathBuilder::new();
                path.move_to(corners[0][0], corners[0][1]);
                corners.iter().for_each(|&[x, y]| path.line_to(x, y));
                sheet.fill(path, *colour);
            }
            // One path for all would be slower: each scan line walks every edge of a path that it meets.
            Shape::Lines { segments, stroke, .. } => runs(segments).for_each(|run| {
                let mut path = PathBuilder::new();
                path.move_to(run[0][0][0], run[0][0][1]);
                run.iter().for_each(|&[_, [x, y]]| path.line_to(x, y));
                sheet.stroke(path, *stroke);
            }),
            Shape::Dots { centres, radius, colour, .. } => centres.iter().for_each(|&[x, y]| {
                let mut path = PathBuilder::new();
                path.push_circle(x, y, *radius);
                sheet.fill(path, *colour);
            }),
            Shape::Shade(shade) => sheet.shade(shade),
            Shape::Text(text) => {
                let settable = font::can_set(&text.words, text.lettering);
                if !settable {
                    unset.push(&text.words);
                }
                // A caption is worth having with gaps; a name is not.
                if settable || !text.lettering.halo {
                    sheet.write(text);
                }
            }
        }
    }
    if let Some(first) = unset.first() {
        warnings.push(format_args!(
            "the PNG's font cannot set {} of the picture's texts, such as {first:?}; an SVG keeps them",
            unset.len()
        ));
    }

    let rgb: Vec<u8> = sheet.0.pixels().iter().flat_map(|it| [it.red(), it.green(), it.blue()]).collect();
    compressed([width, height], &rgb, |encoder| encoder.set_color(ColorType::Rgb))
}

/// Shading by itself, as a PNG whose sixteen colours differ only in opacity.
pub(super) fn encode_shade(shade: &Shade) -> Result<Vec<u8>> {
    let pairs = shade.levels.chunks(shade.columns).flat_map(|row| row.chunks(2));
    let packed: Vec<u8> = pairs.map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)).collect();
    compressed(
        [shade.columns, shade.levels.len() / shade.columns].map(|side| side as u32),
        &packed,
        |encoder| {
            encoder.set_color(ColorType::Indexed);
            encoder.set_depth(BitDepth::Four);
            encoder.set_palette(shade.colour.rgb().repeat(usize::from(Shade::OPAQUE) + 1));
            encoder.set_trns(
                (0..=Shade::OPAQUE).map(|level| level * (u8::MAX / Shade::OPAQUE)).collect::<Vec<_>>(),
            );
        },
    )
}

fn compressed(
    [width, height]: [u32; 2],
    pixels: &[u8],
    describe: impl Fn(&mut Encoder<'_, &mut Vec<u8>>),
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width, height);
    encoder.set_compression(Compression::Balanced);
    // Line work has few colours, which repeat; filters only hide that from the compressor.
    encoder.set_filter(Filter::NoFilter);
    describe(&mut encoder);
    let mut writer = encoder.write_header().map_err(Failure::new)?;
    writer.write_image_data(pixels).and_then(|()| writer.finish()).map_err(Failure::new)?;
    Ok(bytes)
}

struct Sheet(Pixmap);

impl Sheet {
    fn fill(&mut self, path: PathBuilder, colour: Colour) {
        if let Some(path) = path.finish() {
            self.0.fill_path(&path, &paint(colour), FillRule::Winding, to_pixels(), None);
        }
    }

    fn stroke(&mut self, path: PathBuilder, stroke: Stroke) {
        let pen = tiny_skia::Stroke {
            width: stroke.width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash: stroke.dashes().and_then(|dashes| StrokeDash::new(dashes.into(), 0.0)),
            ..Default::default()
        };
        if let Some(path) = path.finish() {
            self.0.stroke_path(&path, &paint(stroke.colour), &pen, to_pixels(), None);
        }
    }

    fn shade(&mut self, shade: &Shade) {
        let [left, top] =
            [shade.frame.left, shade.frame.top].map(|edge| (edge * RESOLUTION).round() as usize);
        let (stride, colour, opaque) =
            (4 * self.0.width() as usize, shade.colour.rgb(), u16::from(Shade::OPAQUE));
        for (row, levels) in
            self.0.data_mut().chunks_mut(stride).skip(top).zip(shade.levels.chunks(shade.columns))
        {
            for (pixel, &level) in row.chunks_mut(4).skip(left).zip(levels) {
                let level = u16::from(level);
                for (under, over) in pixel.iter_mut().zip(colour) {
                    *under =
                        ((u16::from(*under) * (opaque - level) + u16::from(over) * level) / opaque) as u8;
                }
            }
        }
    }

    fn write(&mut self, Text { words, at, anchor, lettering }: &Text) {
        let face = font::face(*lettering);
        let left = font::bounds(words, *at, *anchor, *lettering).left;
        let scale = lettering.size / f32::from(face.units_per_em());
        let mut outline = Outline { path: PathBuilder::new(), origin: [left, at[1]], scale };
        for (glyph, advance) in font::glyphs(words, *lettering) {
            // Glyph 0 is the box that stands for a missing one.
            face.outline_glyph(glyph.unwrap_or_default(), &mut outline);
            outline.origin[0] += advance;
        }
        if lettering.halo {
            self.stroke(outline.path.clone(), Stroke::solid(GROUND, HALO_WIDTH));
        }
        self.fill(outline.path, lettering.colour);
    }
}

fn to_pixels() -> Transform {
    Transform::from_scale(RESOLUTION, RESOLUTION)
}

fn paint(colour: Colour) -> Paint<'static> {
    let [red, green, blue] = colour.rgb();
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

/// Gathers glyphs into one path on the page.
struct Outline {
    path: PathBuilder,
    origin: [f32; 2],
    scale: f32,
}

impl Outline {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        (self.origin[0] + x * self.scale, self.origin[1] - y * self.scale)
    }
}

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) = (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
