//! Moving coordinates from one CRS to another.

use super::binding::Direction;
use super::ellipsoid::Ellipsoid;
use super::sample::sample;
use super::system::Crs;
use super::transformation::Transformation;
use super::xy::Xy;
use crate::failure::{Cure, Failure, Result, Warnings};

/// The side of the grid from which points are taken to test for a datum shift.
const SAMPLE_SIDE: usize = 200;

/// Takes coordinates from one CRS to another. Between equal ones it leaves every bit alone.
pub(crate) struct Reprojection(Option<Transformation>);

impl Reprojection {
    /// Warns if no datum shift is known at some of the `points`, which are in the first CRS.
    /// Where either CRS is missing, coordinates stay as they are.
    pub(crate) fn new(
        from: Option<&Crs>,
        to: Option<&Crs>,
        points: &[Xy],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (Some(from), Some(to)) = (from, to) else { return Ok(Self(None)) };
        if from.is_same(to) {
            return Ok(Self(None));
        }
        let transformation =
            Transformation::between(from.definition(), to.definition()).ok_or_else(|| {
                Failure::new(format!("PROJ knows no way from {from} to {to}"))
                    .cure(Cure::AssignCrs.when("if the first is wrong"))
            })?;
        // Datums on the ellipsoid of WGS 84 or GRS 80 for which no shift is known agree within metres.
        let is_modern =
            |crs: &Crs| crs.globe().is_some_and(|globe| globe.ellipsoid.radius == Ellipsoid::WGS84_RADIUS);
        let may_differ = !(is_modern(from) && is_modern(to));
        if may_differ && transformation.lacks_datum_shift(sample(points, SAMPLE_SIDE).into_iter()) {
            warnings.push(format!(
                "no shift is known between the datums of {from} and {to} at some or all of these points, so \
                 they may be off by some hundreds of metres"
            ));
        }
        Ok(Self(Some(transformation)))
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn forward(&self, mut points: Vec<Xy>) -> Vec<Xy> {
        if let Some(transformation) = &self.0 {
            transformation.apply(Direction::Forward, &mut points);
        }
        points
    }

    /// The points that `forward` takes to these, as nearly as f64 allows.
    pub(crate) fn backward(&self, points: &[Xy]) -> Vec<Xy> {
        let Some(transformation) = &self.0 else { return points.to_vec() };
        let inverse = |mut points: Vec<Xy>| {
            transformation.apply(Direction::Inverse, &mut points);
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
