//! Colours, pens and lettering. Classes of line differ in weight as well as hue, so they survive grey print.

use super::scene::{Colour, Lettering, Stroke};

pub(super) const PAPER: Colour = Colour(0xffffff);
pub(super) const GROUND: Colour = Colour(0xfbfaf7);
pub(super) const INK: Colour = Colour(0x1c2430);
pub(super) const MUTED: Colour = Colour(0x626b78);
pub(super) const ALERT: Colour = Colour(0xc2183c);
pub(super) const HILLS: Colour = Colour(0x9b9484);
pub(super) const COSTLY: Colour = Colour(0xc3cdb0);
pub(super) const WATER: Colour = Colour(0xbcd6e8);
/// Land that routes must keep out of.
pub(super) const OUTSIDE: Colour = Colour(0xe6e4df);
/// The hatching of cells that are blocked or have no data.
pub(super) const IMPASSABLE: Colour = Colour(0xa9adb3);
pub(super) const GRID: Stroke = Stroke { colour: Colour(0xd8dcdf), width: 0.6, dashed: false };
pub(super) const NEATLINE: Stroke = Stroke { colour: Colour(0xb4bac1), width: 0.8, dashed: false };

/// For all components but the largest, in turn: from Okabe and Ito's palette for colour-blind readers.
pub(super) const COMPONENTS: [Colour; 5] =
    [Colour(0xd55e00), Colour(0x0072b2), Colour(0x009e73), Colour(0xcc79a7), Colour(0xe69f00)];

pub(super) const TITLE: Lettering = Lettering { size: 22.0, bold: true, colour: INK, halo: false };
pub(super) const HEADING: Lettering = Lettering { size: 15.0, ..TITLE };
pub(super) const CAPTION: Lettering = Lettering { size: 15.0, bold: false, colour: INK, halo: false };
pub(super) const NOTE: Lettering = Lettering { size: 12.0, colour: MUTED, ..CAPTION };
pub(super) const DEGREES: Lettering = Lettering { size: 10.0, colour: Colour(0x7a828e), ..CAPTION };
pub(super) const LABEL: Lettering = Lettering { size: 10.5, halo: true, ..CAPTION };
pub(super) const CITY_LABEL: Lettering = Lettering { size: 12.0, bold: true, ..LABEL };
pub(super) const MARK_LABEL: Lettering = Lettering { size: 13.0, bold: true, colour: ALERT, halo: true };

pub(super) const SITE_LABEL: Lettering = Lettering { size: 11.5, ..MARK_LABEL };
pub(super) const SITE_NUMBER: Lettering = Lettering { size: 11.0, colour: PAPER, ..TITLE };

/// The stroke around a name on the map; half of it shows.
pub(super) const HALO_WIDTH: f32 = 2.6;

/// A class of line, whose width follows how crowded the map is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pen {
    pub(super) name: &'static str,
    pub(super) colour: Colour,
    /// The width as a multiple of the map's base width, and the least width.
    weight: f32,
    least: f32,
    dashed: bool,
}

impl Pen {
    const fn new(name: &'static str, colour: u32, weight: f32, least: f32) -> Self {
        Self { name, colour: Colour(colour), weight, least, dashed: false }
    }

    pub(super) fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub(super) fn as_heavy_as(self, other: Self) -> Self {
        Self { weight: other.weight, ..self }
    }

    /// This pen, with a weight halfway to another's.
    pub(super) fn between(self, other: Self) -> Self {
        Self { weight: self.weight.midpoint(other.weight), ..self }
    }

    pub(super) fn at_least(self, width: f32) -> Self {
        Self { least: self.least.max(width), ..self }
    }

    /// A broad line that stands for a shading in a legend.
    pub(super) const fn swatch(colour: Colour) -> Self {
        Self::new("shading", colour.0, 0.0, 9.0)
    }

    /// The stroke where neighbours are about `spacing` apart.
    pub(super) fn stroke(self, spacing: f32) -> Stroke {
        let base = (0.38 * spacing.sqrt()).clamp(0.33, 2.6);
        Stroke { colour: self.colour, width: (base * self.weight).max(self.least), dashed: self.dashed }
    }
}

pub(super) const BACKBONE: Pen = Pen::new("backbone", 0x1f4e79, 1.0, 0.0);
pub(super) const SHORTCUT: Pen = Pen::new("shortcut", 0xe8862e, 0.55, 0.28);
pub(super) const EXISTING: Pen = Pen::new("existing", 0xa9b0b8, 0.9, 0.0);
/// Pale grey would be lost among streets and hills.
pub(super) const EXISTING_ON_GROUND: Pen = Pen::new("existing", 0x4f5866, 1.05, 0.5);
pub(super) const DROPPED: Pen = Pen { dashed: true, ..Pen::new("dropped", 0xb9bfc6, 0.5, 0.6) };
pub(super) const STREET: Pen = Pen::new("street", 0xcdd1d6, 0.4, 0.35);
pub(super) const COAST: Pen = Pen::new("coast", 0x8fb2cc, 0.25, 0.5);
pub(super) const WALL: Pen = Pen::new("wall", 0x6f9fc4, 0.5, 0.9);
pub(super) const LINK: Pen = Pen::new("link", 0x009e73, 0.7, 0.3);
pub(super) const NETWORK: Pen = Pen::new("network", 0x7d8fa3, 0.7, 0.3);
pub(super) const COMPONENT: Pen = Pen::new("component", 0, 1.1, 1.0);
pub(super) const ROUTE: Pen = Pen::new("route", 0xf08c00, 1.7, 2.4);
pub(super) const DIRECT: Pen = Pen { dashed: true, ..Pen::new("direct", ALERT.0, 0.9, 1.6) };

pub(super) const LATER: Pen = Pen { dashed: true, ..Pen::new("later", 0xcf9678, 0.45, 0.7) };
pub(super) const FERRY: Pen = Pen { dashed: true, ..Pen::new("ferry", 0x1f5fa8, 0.6, 1.1) };
/// A legend shows this as a few slanting strokes.
pub(super) const HATCHING: Pen = Pen::new("hatching", IMPASSABLE.0, 0.0, 1.2);

/// The pen of one of a plan's tiers, counted from 0. The top one is heavy and red, and the last fine and brown.
pub(super) fn tier_pen(index: usize, count: usize) -> Pen {
    const TIERS: [Pen; 5] = [
        Pen::new("tier-1", 0xc62828, 2.1, 1.8),
        Pen::new("tier-2", 0xee8a12, 1.35, 1.1),
        Pen::new("tier-3", 0x7f9a34, 0.95, 0.7),
        Pen::new("tier-4", 0x4f8f9c, 0.75, 0.5),
        Pen::new("tier-5", 0x8a6d4f, 0.6, 0.3),
    ];
    let pen = TIERS[index.min(TIERS.len() - 1)];
    match count - index {
        _ if count == 1 => Pen { least: 0.6, ..pen.as_heavy_as(TIERS[1]) },
        1 if count > 2 => Pen { name: pen.name, ..TIERS[4] },
        1 => pen.as_heavy_as(TIERS[2]),
        _ => pen,
    }
}

pub(super) const UNUSED: Pen = Pen::new("unused", 0xc4c9cf, 0.0, 0.45);
pub(super) const FLOW_LINK: Pen = Pen { dashed: true, ..Pen::new("link", 0x009e73, 0.0, 0.8) };

/// The pen for a share of the greatest flow. Its width grows in proportion, and its colour darkens from amber to red.
/// It depends on the number of places, but not on the frame, so that the legend shows true widths.
pub(super) fn flow_pen(share: f64, places: usize) -> Pen {
    let (light, dark) = (Colour(0xe9a13b).rgb(), Colour(0x9c1230).rgb());
    let mix = |at: usize| {
        (f64::from(light[at]) + share.sqrt() * (f64::from(dark[at]) - f64::from(light[at]))) as u8
    };
    let colour = u32::from_be_bytes([0, mix(0), mix(1), mix(2)]);
    let finest = (6.0 / (places as f32).powf(0.3)).clamp(0.2, 0.9);
    Pen::new("flow", colour, 0.0, finest * (1.0 + 13.0 * share as f32))
}

/// The radius of a point where neighbours are about `spacing` apart; none where dots would hide the lines.
pub(super) fn dot_radius(spacing: f32) -> Option<f32> {
    (spacing >= 6.0).then(|| (0.52 * spacing.sqrt()).min(4.0))
}
