//! Barriers under a network: what cannot be crossed is blue like water, and the rest is left as land.

use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

use super::input::Areas;
use super::scene::{RESOLUTION, Scene, Shade, Shape};
use super::style::IMPASSABLE;
use super::view::View;
use crate::layer::clip_ring;
use crate::polylines::Polylines;

pub(super) fn draw(scene: &mut Scene, areas: &Areas, view: &View) {
    let size = [view.frame.width(), view.frame.height()].map(|side| (side * RESOLUTION).round() as u32);
    let Some((within, avoid)) = covered(&areas.within, view, size).zip(covered(&areas.avoid, view, size))
    else {
        return;
    };
    let level = |(&within, &avoid): (&u8, &u8)| {
        let blocked = if areas.is_confined { avoid.max(u8::MAX - within) } else { avoid };
        blocked / (u8::MAX / Shade::OPAQUE)
    };
    let levels = within.data().iter().zip(avoid.data()).map(level).collect();
    scene.shapes.push(Shape::Shade(Shade {
        frame: view.frame,
        colour: IMPASSABLE,
        columns: size[0] as usize,
        levels,
    }));
}

/// The pixels of the frame that are in any of some polygons.
fn covered(polygons: &[Polylines], view: &View, [width, height]: [u32; 2]) -> Option<Mask> {
    let mut mask = Mask::new(width, height)?;
    let pixel = |&position| {
        let [x, y] = view.place(position);
        [x - view.frame.left, y - view.frame.top].map(|at| f64::from(at * RESOLUTION))
    };
    for rings in polygons {
        let mut path = PathBuilder::new();
        for ring in (0..rings.count()).map(|ring| rings.get(ring).iter().map(pixel).collect::<Vec<_>>()) {
            for (at, [x, y]) in
                clip_ring(&ring, [[-1.0; 2], [width, height].map(|side| f64::from(side) + 1.0)])
                    .into_iter()
                    .enumerate()
            {
                if at == 0 { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
            }
        }
        // Smoothed edges would leave a seam between polygons that share a side. The outline hides the steps.
        path.finish()
            .into_iter()
            .for_each(|path| mask.fill_path(&path, FillRule::EvenOdd, false, Transform::identity()));
    }
    Some(mask)
}
