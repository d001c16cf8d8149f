//! Keeps a picture's size bounded: past a budget, the shortest lines become shading, and the rest stay lines.

use super::scene::{RESOLUTION, Rect, Segment, Shade, Stroke, length};

/// Takes from `segments` all but the `budget` longest, and returns those as shading.
pub(super) fn shade_shortest(
    segments: &mut Vec<Segment>,
    budget: usize,
    frame: Rect,
    stroke: Stroke,
) -> Option<Shade> {
    if segments.len() <= budget {
        return None;
    }
    let mut lengths: Vec<f32> = segments.iter().copied().map(length).collect();
    let (_, &mut cut, _) = lengths.select_nth_unstable_by(budget, |a, b| b.total_cmp(a));
    // A line of a few pixels looks the same either way, and costs more as a line.
    let cut = cut.max(4.0);
    let mut canvas = Canvas::new(frame);
    segments.retain(|&segment| {
        let stays = length(segment) > cut;
        if !stays {
            canvas.add(segment, stroke.width);
        }
        stays
    });
    // Where lines lie at random, this is the share of a pixel that they cover.
    let level = |&ink: &f32| {
        if ink > 0.0 { ((1.0 - (-ink).exp()) * f32::from(Shade::OPAQUE) + 0.7) as u8 } else { 0 }
    };
    Some(Shade {
        frame,
        colour: stroke.colour,
        columns: canvas.columns,
        levels: canvas.ink.iter().map(level).collect(),
    })
}

/// The area of line that has fallen on each pixel of a frame.
///
/// A rasteriser rounds each line's coverage to eight bits, which loses lines far shorter than a pixel; a sum does not.
pub(super) struct Canvas {
    frame: Rect,
    columns: usize,
    rows: usize,
    ink: Vec<f32>,
}

impl Canvas {
    pub(super) fn new(frame: Rect) -> Self {
        let [columns, rows] =
            [frame.width(), frame.height()].map(|side| (side * RESOLUTION).round() as usize);
        Self { frame, columns, rows, ink: vec![0.0; columns * rows] }
    }

    pub(super) fn add(&mut self, segment: Segment, width: f32) {
        let [a, b] =
            segment.map(|[x, y]| [(x - self.frame.left) * RESOLUTION, (y - self.frame.top) * RESOLUTION]);
        let pixels = length([a, b]);
        let drops = pixels as usize + 1;
        // Round caps add to a line; and a third more, as a lone line hides none of itself but is shaded as if it did.
        let ink = 1.3 * (pixels + 0.2) * width * RESOLUTION / drops as f32;
        for drop in 0..drops {
            let share = (drop as f32 + 0.5) / drops as f32;
            let [x, y] = [0, 1].map(|axis| (a[axis] + share * (b[axis] - a[axis]) - 0.5).max(0.0));
            let (column, row) = ((x as usize).min(self.columns - 2), (y as usize).min(self.rows - 2));
            let (right, below) = ((x - column as f32).min(1.0), (y - row as f32).min(1.0));
            for (row, ink) in [(row, ink * (1.0 - below)), (row + 1, ink * below)] {
                self.ink[row * self.columns + column] += ink * (1.0 - right);
                self.ink[row * self.columns + column + 1] += ink * right;
            }
        }
    }

    /// The area of line within a part of the frame, in page units.
    pub(super) fn within(&self, part: Rect) -> f32 {
        let pixel = |offset: f32, limit: usize| ((offset * RESOLUTION) as usize).min(limit);
        let [left, right] = [part.left, part.right].map(|x| pixel(x - self.frame.left, self.columns));
        let [top, bottom] = [part.top, part.bottom].map(|y| pixel(y - self.frame.top, self.rows));
        let ink: f32 = (top..bottom).flat_map(|row| &self.ink[row * self.columns..][left..right]).sum();
        ink / RESOLUTION.powi(2)
    }
}
