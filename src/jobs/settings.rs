//! Settings that several jobs share. A value of one of these types is always valid.

use std::str::FromStr;

use super::classes::ClassCosts;
use super::input::InputSettings;
use crate::crs::{MetricRequest, Space, Xy};
use crate::failure::{self, Cure, Failure};
use crate::layer::bounds;

/// How the inputs of a study are understood, joined and measured.
pub(crate) struct StudySettings {
    pub(crate) input: InputSettings,
    pub(crate) metric: MetricRequest,
    /// How the lines of the network, and those of the ground, join.
    pub(crate) joining: Joining,
    /// Lines join where they cross only if this field is the same in both.
    pub(crate) level_field: Option<String>,
    pub(crate) allowance: Option<Distance>,
    /// The field by which messages name the points.
    pub(crate) id_field: Option<String>,
    /// The field that takes the place of length in the network's lines.
    pub(crate) network_cost_field: Option<String>,
    /// What a metre costs in each class of that field, where no streets say so.
    pub(crate) network_classes: Option<ClassCosts>,
}

/// A stretch to build for: above 1, or infinite for the backbone alone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stretch(f64);

impl Stretch {
    pub(crate) fn get(self) -> f64 {
        self.0
    }
}

impl FromStr for Stretch {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let stretch = text.trim().parse().ok().filter(|stretch: &f64| *stretch > 1.0);
        stretch.map(Self).ok_or(
            "the stretch is a number above 1: 1.5 allows trips half as long again as the straight line, and inf \
             gives the backbone alone",
        )
    }
}

/// A stretch to test against. It may be 1, which a complete network meets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct StretchLimit(f64);

impl StretchLimit {
    pub(crate) fn get(self) -> f64 {
        self.0
    }
}

impl FromStr for StretchLimit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.trim().parse() == Ok(1.0) { Ok(Self(1.0)) } else { text.parse().map(Stretch::get).map(Self) }
    }
}

/// Which field names the points in a picture.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Label {
    /// The id field, else a text field called `name`.
    Auto,
    Field(String),
    None,
}

/// A distance on Earth, as the user wrote it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Distance {
    Metres(f64),
    /// Metres where the CRS is known, else the file's own units, as all lengths are.
    Bare(f64),
}

impl Distance {
    /// In metres, or in the units that a bare number stands for.
    pub(crate) fn number(self) -> f64 {
        let (Self::Metres(number) | Self::Bare(number)) = self;
        number
    }

    /// An allowance in the engine's unit of length, by the scale in the middle of the places.
    pub(super) fn in_space(allowance: Option<Self>, space: &Space, places: &[Xy]) -> failure::Result<f64> {
        let (Some(allowance), Some([low, high])) = (allowance, bounds(places)) else { return Ok(0.0) };
        match (space.scales(&[[0, 1].map(|axis| low[axis].midpoint(high[axis]))]), allowance) {
            (Some(scales), _) => Ok(allowance.number() / (scales[0].least * scales[0].most).sqrt()),
            (None, Self::Bare(number)) => Ok(number),
            (None, Self::Metres(_)) => {
                Err(Failure::new("the allowance has a unit, but that of the coordinates is unknown")
                    .cure(Cure::UseBareAllowance)
                    .or_cure(Cure::AssignCrs))
            }
        }
    }

    /// An allowance where trips have costs in place of lengths.
    pub(super) fn as_cost(allowance: Option<Self>) -> failure::Result<f64> {
        match allowance {
            Some(Self::Metres(_)) => Err(Failure::new(
                "the allowance is a length, but trips are measured in the unit of the cost field",
            )
            .cure(Cure::UseBareAllowance)),
            _ => Ok(allowance.map_or(0.0, Self::number)),
        }
    }
}

/// Where lines join besides at shared vertices, and which of them are kept.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Joining {
    /// How near the end of a line must be to another line to join it.
    pub(crate) snap: Option<Distance>,
    pub(crate) crossings: bool,
    pub(crate) main_component: bool,
}

impl Joining {
    /// What is yet to be tried for lines that fall into parts.
    pub(crate) fn cures(self) -> Vec<Cure> {
        let untried = [
            (!self.main_component).then_some(Cure::KeepMainComponent),
            self.snap.is_none().then_some(Cure::UseSnap),
            (!self.crossings).then_some(Cure::JoinCrossings),
        ];
        untried.into_iter().flatten().collect()
    }
}

impl FromStr for Distance {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const WRONG: &str = "a distance is a number that is not negative, as 2m, 50cm, 1.5km or 10ft \
                             (units: mm, cm, m, km, ft, yd, mi)";
        let text = text.trim().to_ascii_lowercase();
        let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        let number = number.trim().parse().ok().filter(|n: &f64| n.is_finite() && *n >= 0.0).ok_or(WRONG)?;
        let metres = match unit {
            "" => return Ok(Self::Bare(number)),
            "mm" => 0.001,
            "cm" => 0.01,
            "m" => 1.0,
            "km" => 1000.0,
            "ft" => 0.3048,
            "yd" => 0.9144,
            "mi" => 1609.344,
            _ => return Err(WRONG),
        };
        Some(number * metres).filter(|metres| metres.is_finite()).map(Self::Metres).ok_or(WRONG)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_take_units() {
        assert_eq!("2m".parse(), Ok(Distance::Metres(2.0)));
        assert_eq!("1.5 KM".parse(), Ok(Distance::Metres(1500.0)));
        assert_eq!("1e-3".parse(), Ok(Distance::Bare(0.001)));
        for wrong in ["", "m", "-1m", "2 parsecs", "inf", "nan", "1e999"] {
            assert!(wrong.parse::<Distance>().is_err(), "{wrong}");
        }
    }
}
