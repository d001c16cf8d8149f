//! A scene as SVG 1.1, with text as text.

use std::fmt::{self, Display, Formatter};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::scene::{Anchor, Colour, Scene, Segment, Shape, Stroke, Text, Xy, runs};
use super::style::{GROUND, HALO_WIDTH, PAPER};
use super::{font, png};
use crate::failure::Result;

pub(super) fn encode(scene: &Scene) -> Result<Vec<u8>> {
    let [width, height] = scene.size;
    let mut svg = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"{}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"{PAPER}\"/>\n",
        font::FAMILY,
        Escaped(&scene.title),
    );
    for shape in &scene.shapes {
        svg += &match shape {
            Shape::Area { corners, colour } => {
                let sides: Vec<Segment> = corners.windows(2).map(|pair| [pair[0], pair[1]]).collect();
                format!("<path class=\"ground\" fill=\"{colour}\" d=\"{}z\"/>\n", Path(&sides))
            }
            Shape::Lines { name, segments, stroke } => stroked(name, *stroke, Path(segments)),
            // A round cap on a line of next to no length is a dot, in a quarter of the bytes of a circle.
            Shape::Dots { name, centres, radius, colour } => {
                let dots: String =
                    centres.iter().map(|&centre| format!("M{}h.01", Pair::of(centre))).collect();
                stroked(name, Stroke::solid(*colour, 2.0 * radius), dots)
            }
            Shape::Shade(shade) => format!(
                "<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" xlink:href=\"data:image/png;base64,{}\"/>\n",
                shade.frame.left,
                shade.frame.top,
                shade.frame.width(),
                shade.frame.height(),
                BASE64_STANDARD.encode(png::encode_shade(shade)?),
            ),
            Shape::Text(text) => written(text),
        };
    }
    svg += "</svg>\n";
    Ok(svg.into_bytes())
}

fn stroked(name: &str, stroke: Stroke, path: impl Display) -> String {
    let Stroke { colour, width, .. } = stroke;
    let dashes = stroke
        .dashes()
        .map_or_else(String::new, |[on, off]| format!(" stroke-dasharray=\"{on:.1} {off:.1}\""));
    format!(
        "<path class=\"{name}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.2}\"{dashes} d=\"{path}\"/>\n"
    )
}

fn written(Text { words, at: [x, y], anchor, lettering }: &Text) -> String {
    let anchor = match anchor {
        Anchor::Start => "",
        Anchor::Middle => " text-anchor=\"middle\"",
        Anchor::End => " text-anchor=\"end\"",
    };
    let weight = if lettering.bold { " font-weight=\"bold\"" } else { "" };
    let start = format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{}\"{weight}{anchor}", lettering.size);
    let (words, colour) = (Escaped(words), lettering.colour);
    if !lettering.halo {
        return format!("{start} fill=\"{colour}\">{words}</text>\n");
    }
    // The halo is a copy beneath, since Qt, and so QGIS, ignores `paint-order` and would blot the letters.
    let halo =
        format!("fill=\"{GROUND}\" stroke=\"{GROUND}\" stroke-width=\"{HALO_WIDTH}\" aria-hidden=\"true\"");
    format!(
        "{start} class=\"halo\" {halo}>{words}</text>\n{start} class=\"label\" fill=\"{colour}\">{words}</text>\n"
    )
}

impl Display for Colour {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// Path data: each polyline starts at an absolute position and goes on by steps.
struct Path<'a>(&'a [Segment]);

impl Display for Path<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for run in runs(self.0) {
            let mut at = Pair::of(run[0][0]);
            write!(f, "M{at}")?;
            for &[_, end] in run {
                let next = Pair::of(end);
                write!(f, "l{}", Pair([next.0[0] - at.0[0], next.0[1] - at.0[1]]))?;
                at = next;
            }
        }
        Ok(())
    }
}

/// A position or a step in whole hundredths of a unit, so that steps add up without drift.
#[derive(Clone, Copy)]
struct Pair([i32; 2]);

impl Pair {
    fn of(at: Xy) -> Self {
        Self(at.map(|part| (part * 100.0).round() as i32))
    }
}

impl Display for Pair {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [x, y] = self.0.map(|hundredths| f64::from(hundredths) / 100.0);
        write!(f, "{x} {y}")
    }
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
    }
}
