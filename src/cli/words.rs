//! Numbers as messages show them.

use std::path::Path;

/// A whole number with its thousands set apart.
pub(super) fn grouped(number: usize) -> String {
    group(&number.to_string())
}

/// `1 edge`, `4,682 edges`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// A length in metres or kilometres, or bare where the unit is not known.
pub(super) fn length(value: f64, in_metres: bool) -> String {
    match in_metres {
        true if value >= 10_000.0 => format!("{} km", rounded(value / 1000.0)),
        true => format!("{} m", rounded(value)),
        false => rounded(value),
    }
}

/// The summary's name for the unit of its lengths.
pub(super) fn unit(in_metres: bool) -> &'static str {
    if in_metres { "metre" } else { "file" }
}

/// Four significant digits, or all before the point if those are more.
pub(super) fn rounded(value: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    if !(1e-4..1e15).contains(&value) {
        return format!("{value:.3e}");
    }
    let decimals = (3.0 - value.log10().floor()).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 { group(&text) } else { text }
}

/// A file as messages name it; `stream` is what `-` stands for.
pub(super) fn file(path: &Path, stream: &str) -> String {
    if path == Path::new("-") { stream.to_owned() } else { path.display().to_string() }
}

fn group(digits: &str) -> String {
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_read_well_at_every_size() {
        assert_eq!(length(0.012_345_6, true), "0.01235 m");
        assert_eq!(length(9_876.5, true), "9,876 m");
        assert_eq!(length(123_456.0, true), "123.5 km");
        assert_eq!(length(253_599.592, false), "253,600");
        assert_eq!(length(2e-30, false), "2.000e-30");
    }
}
