//! Moving coordinates from one CRS to another.

use super::binding::{Direction, Object};
use super::ellipsoid::Ellipsoid;
use super::{Crs, Xy};
use crate::failure::{Failure, Result, Warnings};

/// The way from one CRS to another. Between equal ones it leaves every bit alone.
pub(crate) struct Reprojection(Option<Object>);

impl Reprojection {
    /// `sample` holds points in the first CRS, to find out whether PROJ must guess where they lie.
    /// Where either CRS is missing, coordinates stay as they are.
    pub(crate) fn new(
        from: Option<&Crs>,
        to: Option<&Crs>,
        sample: &[Xy],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (Some(from), Some(to)) = (from, to) else { return Ok(Self(None)) };
        if from.is_same(to) {
            return Ok(Self(None));
        }
        let transformation = from.object().transformation_to(to.object()).ok_or_else(|| {
            Failure::new(format!("PROJ knows no way from {from} to {to}"))
                .cure("check the coordinate systems, or assign another with --input-crs")
        })?;
        // Datums on the ellipsoid of WGS 84 or GRS 80 for which no shift is known agree within metres.
        let is_modern =
            |crs: &Crs| crs.globe().is_some_and(|globe| globe.ellipsoid.radius == Ellipsoid::WGS84_RADIUS);
        let may_differ = !(is_modern(from) && is_modern(to));
        if may_differ && sample.first().is_some_and(|&point| transformation.is_guess_at(point)) {
            warnings.push(format!(
                "no shift is known here between the datums of {from} and {to}, so positions may be off by \
                 some hundreds of metres"
            ));
        }
        Ok(Self(Some(transformation)))
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn forward(&self, mut points: Vec<Xy>) -> Vec<Xy> {
        if let Some(transformation) = &self.0 {
            transformation.transform(Direction::Forward, &mut points);
        }
        points
    }

    /// The points that `forward` takes to these, as nearly as f64 allows.
    pub(crate) fn backward(&self, points: &[Xy]) -> Vec<Xy> {
        let Some(transformation) = &self.0 else { return points.to_vec() };
        let inverse = |mut points: Vec<Xy>| {
            transformation.transform(Direction::Inverse, &mut points);
            points
        };
        invert(points, |points| self.forward(points), inverse)
    }
}

/// Inverts a map with one step of correction.
///
/// PROJ's inverses stop within micrometres or millimetres, but the foot of a link must come back to
/// the line that it was put on.
pub(super) fn invert(
    targets: &[Xy],
    forward: impl Fn(Vec<Xy>) -> Vec<Xy>,
    inverse: impl Fn(Vec<Xy>) -> Vec<Xy>,
) -> Vec<Xy> {
    let aim = |(&target, reached): (&Xy, Xy)| {
        let miss = [target[0] - reached[0], target[1] - reached[1]];
        // A large miss is no rounding, but a jump across the edge of the map.
        if miss[0].hypot(miss[1]) < 1.0 { [target[0] + miss[0], target[1] + miss[1]] } else { target }
    };
    inverse(targets.iter().zip(forward(inverse(targets.to_vec()))).map(aim).collect())
}
