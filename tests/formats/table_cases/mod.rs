//! Odd but ordinary tables.

mod coordinate_systems;
mod headers;
mod one_cell;
mod quotes;
mod rows;
mod wkt;

use serde_json::{Value, json};

use crate::support::Layer;

const TOWNS: [(&str, f64, f64); 4] = [
    ("Alder", 6.9603, 50.9375),
    ("Birch", 7.0982, 50.7374),
    ("Cedar", 6.7735, 51.2277),
    ("Dunes", 6.0839, 50.7753),
];

/// The four towns as rows of name, latitude and longitude, below some lines.
fn towns_below(header: &str, separator: char) -> String {
    let rows = TOWNS.map(|(name, x, y)| format!("{name}{separator}{y}{separator}{x}\n"));
    format!("{header}\n{}", rows.concat())
}

fn town_coordinates() -> Value {
    TOWNS.iter().map(|(_, x, y)| json!([x, y])).collect()
}

#[track_caller]
fn assert_is_the_towns(layer: &Layer) {
    assert_eq!(
        (layer.coordinates(), layer.crs.as_str()),
        (town_coordinates(), "WGS 84"),
        "{}",
        layer.messages
    );
}

#[track_caller]
fn assert_no_warning(layer: &Layer) {
    assert!(!layer.messages.contains("warning"), "{}", layer.messages);
}
