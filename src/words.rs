//! Numbers and lengths as messages and pictures show them.

use std::ops::Range;

/// A whole number with its thousands set apart.
pub(crate) fn grouped(number: usize) -> String {
    group(&number.to_string())
}

/// A number of at least 0 with all its digits, and its thousands set apart.
pub(crate) fn exact(number: f64) -> String {
    let text = number.to_string();
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    group(whole) + fraction
}

/// `1 edge`, `4,682 edges`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `1 trip`, `4,682 trips`, `0.25 trips`.
pub(crate) fn trips(number: f64) -> String {
    if number.fract() == 0.0 && number < 1e15 {
        count(number as usize, "trip")
    } else {
        format!("{} trips", CAPTION.number(number))
    }
}

/// A share in percent, rounded down so that only the whole is 100%.
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", (1000.0 * share).floor() / 10.0)
}

/// How closely a number is given.
pub(crate) struct Precision {
    /// Significant digits; all before the point are given if those are more.
    digits: usize,
    /// Whether zeros at the end of the decimals are left out.
    is_trimmed: bool,
    /// The sizes that need no exponent.
    plain: Range<f64>,
    /// The least length, in metres, that is given in kilometres.
    kilometres_from: f64,
}

/// For messages and tables.
pub(crate) const MESSAGE: Precision =
    Precision { digits: 4, is_trimmed: false, plain: 1e-4..1e15, kilometres_from: 10_000.0 };
/// For pictures, which have less room.
pub(crate) const CAPTION: Precision =
    Precision { digits: 3, is_trimmed: true, plain: 1e-3..1e12, kilometres_from: 1000.0 };

impl Precision {
    /// A positive number or zero.
    pub(crate) fn number(&self, value: f64) -> String {
        if value == 0.0 {
            return "0".to_owned();
        }
        let decimals = self.digits - 1;
        if !self.plain.contains(&value) {
            let text = format!("{value:.decimals$e}");
            return if self.is_trimmed { text.replace(".00e", "e") } else { text };
        }
        match (decimals as f64 - value.log10().floor()).max(0.0) as usize {
            0 => group(&format!("{value:.0}")),
            decimals if self.is_trimmed => {
                format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
            }
            decimals => format!("{value:.decimals$}"),
        }
    }

    /// A length in metres or kilometres, or bare where the unit is not known.
    pub(crate) fn length(&self, value: f64, in_metres: bool) -> String {
        match in_metres {
            true if value >= self.kilometres_from => format!("{} km", self.number(value / 1000.0)),
            true => format!("{} m", self.number(value)),
            false => self.number(value),
        }
    }
}

/// The width of a gap between lines, which may be far below a metre.
pub(crate) fn gap(width: f64, in_metres: bool) -> String {
    const ROUGH: Precision = Precision { digits: 1, ..CAPTION };
    match in_metres {
        true if width < 0.01 => format!("{} mm", ROUGH.number(1000.0 * width)),
        true if width < 1.0 => format!("{:.0} cm", 100.0 * width),
        _ => CAPTION.length(width, in_metres),
    }
}

/// A cell's value, with no more digits than a raster of 32-bit floats has, and no long row of zeros.
pub(crate) fn cell_value(value: f64) -> String {
    match value as f32 {
        single if value.abs() >= 1e16 && f64::from(single) == value => format!("{single:e}"),
        _ if value.abs() >= 1e16 => format!("{value:e}"),
        single if value.fract() != 0.0 && f64::from(single) == value => single.to_string(),
        _ => value.to_string(),
    }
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
        assert_eq!(MESSAGE.length(0.012_345_6, true), "0.01235 m");
        assert_eq!(MESSAGE.length(9_876.5, true), "9,876 m");
        assert_eq!(MESSAGE.length(123_456.0, true), "123.5 km");
        assert_eq!(MESSAGE.length(253_599.592, false), "253,600");
        assert_eq!(MESSAGE.length(2e-30, false), "2.000e-30");
    }
}
