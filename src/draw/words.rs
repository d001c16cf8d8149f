//! Numbers as a caption gives them.

use super::input::{Allowance, Map, Space};
use crate::words::CAPTION;
pub(super) use crate::words::{count, grouped};

/// A positive number or zero, to three significant digits.
pub(super) fn figure(value: f64) -> String {
    match rounded(value) {
        value @ 1e6..1e9 => format!("{} million", CAPTION.number(value / 1e6)),
        value @ 1e9..1e12 => format!("{} billion", CAPTION.number(value / 1e9)),
        value => CAPTION.number(value),
    }
}

fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

pub(super) fn cost(value: f64) -> String {
    format!("cost {}", figure(value))
}

/// A stretch that the user gave, with all its digits.
pub(super) fn stretch(value: f64) -> String {
    match value {
        f64::INFINITY => "∞".to_owned(),
        ..1e6 => value.to_string(),
        _ => figure(value),
    }
}

/// `850 m`, `12.3 km` or, with no CRS, `850 units`
pub(super) fn length(value: f64, space: Space) -> String {
    match space {
        Space::Plane { metres_per_unit: None } if value == 1.0 => "1 unit".to_owned(),
        Space::Plane { metres_per_unit: None } => format!("{} units", figure(value)),
        _ if value >= 1e6 => format!("{} km", figure(value / 1000.0)),
        _ => CAPTION.length(rounded(value), true),
    }
}

/// `7.5°E`, with as many decimals as multiples of `step` need. `sides` are the positive and the negative letter.
pub(super) fn degrees(value: f64, step: f64, sides: [&str; 2]) -> String {
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let has_side = value.abs() > step / 2.0 && value.abs() < 180.0 - step / 2.0;
    format!("{:.decimals$}°{}", value.abs(), if has_side { sides[usize::from(value < 0.0)] } else { "" })
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `value`.
pub(super) fn round_down(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|&round| round <= value).unwrap_or(power)
}

/// The part of a caption that names the allowance, if there is one.
pub(super) fn allowance(map: &Map<'_>) -> Option<String> {
    let Allowance { amount, is_cost } = map.allowance?;
    Some(format!("allowance {}", if is_cost { figure(amount) } else { length(amount, map.space) }))
}

/// What a legend calls the lines outside the main component.
pub(super) const DROPPED: &str = "left out: not in the main component";

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        let figures = [0.0, 0.01234, 1.5, 10.0, 99.96, 1234567.8, 2e-7].map(figure);
        assert_eq!(figures, ["0", "0.0123", "1.5", "10", "100", "1.23 million", "2e-7"]);
        assert_eq!(length(12_340.0, Space::Globe), "12.3 km");
        assert_eq!(length(12_340.0, Space::Plane { metres_per_unit: None }), "12,300 units");
        assert_eq!(length(28_403_000.0, Space::Globe), "28,400 km");
        let meridians = [-180.0, -0.1, 0.0, 7.5].map(|value| degrees(value, 0.1, ["E", "W"]));
        assert_eq!(meridians, ["180.0°", "0.1°W", "0.0°", "7.5°E"]);
        assert_eq!([1.9, 20.0, 730.0].map(round_down), [1.0, 20.0, 500.0]);
    }
}
