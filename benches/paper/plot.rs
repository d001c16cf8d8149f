//! Rows of small line plots against the number of points, as SVG.

use std::path::Path;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use crate::Outcome;

const COLUMNS: usize = 3;
const PANEL_SIZE: (u32, u32) = (330, 270);
const COLOURS: [RGBColor; 2] = [RGBColor(23, 78, 134), RGBColor(214, 116, 32)];

pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

pub struct Panel {
    pub title: String,
    pub curves: [Curve; 2],
}

/// All panels share their axes, so that they can be compared.
pub fn draw(path: &Path, quantity: &str, logarithmic: bool, panels: &[Panel]) -> Outcome {
    let rows = panels.len().div_ceil(COLUMNS);
    let sheet = SVGBackend::new(path, (PANEL_SIZE.0 * COLUMNS as u32, PANEL_SIZE.1 * rows as u32))
        .into_drawing_area();
    sheet.fill(&WHITE)?;
    let values =
        || panels.iter().flat_map(|panel| &panel.curves).flat_map(|curve| &curve.points).map(|point| point.1);
    let (low, high) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
    for (area, panel) in sheet.split_evenly((rows, COLUMNS)).iter().zip(panels) {
        if logarithmic {
            draw_panel(area, panel, quantity, (low / 2.0..high * 2.0).log_scale())?;
        } else {
            draw_panel(area, panel, quantity, 0.0..high * 1.4)?;
        }
    }
    Ok(sheet.present()?)
}

fn draw_panel<Y>(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    panel: &Panel,
    quantity: &str,
    values: Y,
) -> Outcome
where
    Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let mut chart = ChartBuilder::on(area)
        .caption(&panel.title, ("sans-serif", 18))
        .margin(10)
        .x_label_area_size(38)
        .y_label_area_size(56)
        .build_cartesian_2d((700.0..1.5e6).log_scale(), values)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 14))
        .x_desc("points")
        .y_desc(quantity)
        .y_labels(7)
        .x_label_formatter(&|count| {
            if *count < 1e6 { format!("{:.0}k", count / 1e3) } else { format!("{:.0}M", count / 1e6) }
        })
        .y_label_formatter(&|value| format!("{}", *value as f32))
        .draw()?;
    for (curve, colour) in panel.curves.iter().zip(COLOURS) {
        let line =
            LineSeries::new(curve.points.iter().copied(), colour.filled().stroke_width(2)).point_size(3);
        let key = move |(x, y): (i32, i32)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2));
        chart.draw_series(line)?.label(&curve.label).legend(key);
    }
    Ok(chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 14))
        .draw()?)
}
