//! Areas under a network. Barriers, and all that is not the background's land, are blue like water. Land that routes
//! must keep out of is grey.

use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

use super::graticule;
use super::input::Areas;
use super::scene::{Colour, RESOLUTION, Scene, Shade, Shape};
use super::style::{OUTSIDE, WATER};
use super::view::View;
use crate::layer::clip_ring;
use crate::polylines::Polylines;

/// `land` is in the coordinates of the page.
pub(super) fn draw(scene: &mut Scene, land: Option<&[Polylines]>, barriers: Option<&Areas>, view: &View) {
    if land.is_none() && barriers.is_none() {
        return;
    }
    let size = [view.frame.width(), view.frame.height()].map(|side| (side * RESOLUTION).round() as u32);
    let of_positions =
        |polygons: &[Polylines]| covered(polygons, |at| view.place(at).map(f64::from), view, size);
    let avoid = barriers.and_then(|barriers| of_positions(&barriers.avoid));
    let within =
        barriers.filter(|barriers| barriers.is_confined).and_then(|barriers| of_positions(&barriers.within));
    let land = land.and_then(|land| covered(land, |at| at, view, size));
    let outline = Polylines::from_iter([graticule::outline(view).into_iter().map(|at| at.map(f64::from))]);
    let world = view.is_world().then(|| covered(&[outline], |at| at, view, size)).flatten();

    let is_in = |mask: &Option<Mask>, pixel: usize| mask.as_ref().map(|mask| mask.data()[pixel] > 0);
    let mut shade = |colour: Colour, is_shaded: &dyn Fn(usize) -> bool| {
        let level =
            |pixel| if is_shaded(pixel) && is_in(&world, pixel) != Some(false) { Shade::OPAQUE } else { 0 };
        let levels = (0..size[0] as usize * size[1] as usize).map(level).collect();
        scene.shapes.push(Shape::Shade(Shade {
            frame: view.frame,
            colour,
            columns: size[0] as usize,
            levels,
        }));
    };
    if land.is_some() && within.is_some() {
        shade(OUTSIDE, &|pixel| is_in(&within, pixel) == Some(false));
    }
    shade(WATER, &|pixel| {
        let is_dry = [&within, &land].into_iter().filter_map(|mask| is_in(mask, pixel)).reduce(|a, b| a || b);
        is_dry == Some(false) || is_in(&avoid, pixel) == Some(true)
    });
}

/// The pixels of the frame that are in any of some polygons.
fn covered(
    polygons: &[Polylines],
    on_page: impl Fn([f64; 2]) -> [f64; 2],
    view: &View,
    [width, height]: [u32; 2],
) -> Option<Mask> {
    let mut mask = Mask::new(width, height)?;
    let pixel = |&vertex| {
        let [x, y] = on_page(vertex);
        [x - f64::from(view.frame.left), y - f64::from(view.frame.top)].map(|at| at * f64::from(RESOLUTION))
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
