//! The settings of a terrain. A value of one of these types is always valid.

use std::str::FromStr;

/// A rise over a run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Grade(pub(super) f64);

impl FromStr for Grade {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = text.trim().trim_end_matches('%').trim();
        match number.parse::<f64>() {
            // 0.2 could be meant as a fraction.
            Ok(percent) if percent > 0.0 && percent < 1.0 && !text.contains('%') => {
                Err("a grade is in percent; below 1, write the sign too, as in 0.5%")
            }
            Ok(percent) if (1e-6..=1e9).contains(&percent) => Ok(Self(percent / 100.0)),
            _ => Err("a grade is a percentage above 0, as 10%"),
        }
    }
}

/// The number of cells that a step can lead to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Neighbours(pub(super) usize);

impl Neighbours {
    pub(super) const MOST: Self = Self(32);
}

impl FromStr for Neighbours {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.trim()
            .parse()
            .ok()
            .filter(|count| [8, 16, 32].contains(count))
            .map(Self)
            .ok_or("give 8, 16 or 32")
    }
}
