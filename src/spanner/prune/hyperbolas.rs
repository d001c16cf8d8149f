//! The paths from one place, and the vector code that adds their hyperbolas to its envelope.
//!
//! The letters are those of `envelope.rs`. All is in single precision, where one operation is off by up to
//! w = 6e-8.

use super::envelope::{InverseRadius, encode};
use super::sectors::{Borders, SECTOR_LANES};

/// What a hyperbola gives up, relative to d, so that rounding can only make it smaller: 168w.
///
/// - The denominator d² - c² is raised by `SAFETY` · d². Rounding x, y and c, squaring them and adding up
///   changes it by at most 10w · d².
/// - The numerator d cos φ - c is lowered by `SAFETY` · (|x| + |y|), which is at least `SAFETY` · d. Rounding
///   its terms, the border's unit vector and the common factor changes it by at most 12w · (|x| + |y|).
///
/// What is left of the second covers a direction that is up to 9e-6 radians outside the sector that it is
/// counted in. Directions are computed in double precision, and are far better than that.
const SAFETY: f32 = 1e-5;
/// The `cost` of a path that has been expanded: more than any offset, so that it is not chosen again.
const EXPANDED: f32 = 1e9;
const CAPACITY: usize = 1 << 11;
const PATH_LANES: usize = 8;
const GROUPS: usize = CAPACITY / PATH_LANES;

/// A path from u to v. Lengths are in a unit near the radius that is to be settled.
#[derive(Clone, Copy)]
pub(super) struct Path {
    /// Where v lies on the local map about u.
    pub(super) x: f32,
    pub(super) y: f32,
    /// The length divided by the stretch, with its padding.
    pub(super) c: f32,
    /// What turns (d cos φ - c) / (d² - c²) into an `InverseRadius`; 0 if the path gives no hyperbola.
    pub(super) weight: f32,
}

/// `PATH_LANES` paths, field by field.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Group {
    x: [f32; PATH_LANES],
    y: [f32; PATH_LANES],
    c: [f32; PATH_LANES],
    /// What a path's offset in a direction must exceed for it to be worth expanding.
    cost: [f32; PATH_LANES],
    weight: [f32; PATH_LANES],
    hyperbolas: Hyperbolas,
}

/// Toward a unit vector (cos, sin), a hyperbola's inverse radius is `per_cos * cos + per_sin * sin - offset`.
#[derive(Clone, Copy, Default)]
struct Hyperbolas {
    per_cos: [f32; PATH_LANES],
    per_sin: [f32; PATH_LANES],
    offset: [f32; PATH_LANES],
}

impl Group {
    /// Nothing here overflows. With m = `max_length` in this unit, which is above 2, the padding makes c at
    /// least 4e-15 m. A positive denominator is at least w c² / 2, and the weight is 2 m. So the factor is
    /// below 5e36 / m, and its products with x, y and c are below 1e23.
    #[inline(always)]
    fn hyperbolas(&self) -> Hyperbolas {
        let Self { x, y, c, weight, .. } = *self;
        let denominator = lanes(|at| (x[at] * x[at] + y[at] * y[at]) * (1.0 + SAFETY) - c[at] * c[at]);
        // A path with c >= d is no t-path, and settles nothing: dividing by infinity makes its terms zero.
        let denominator = lanes(|at| if denominator[at] > 0.0 { denominator[at] } else { f32::INFINITY });
        let factor = lanes(|at| weight[at] / denominator[at]);
        let safe_c = lanes(|at| c[at] + SAFETY * (x[at].abs() + y[at].abs()));
        Hyperbolas {
            per_cos: lanes(|at| factor[at] * x[at]),
            per_sin: lanes(|at| factor[at] * y[at]),
            offset: lanes(|at| factor[at] * safe_c[at]),
        }
    }
}

/// As `std::array::from_fn`, but certain to be inlined.
#[inline(always)]
fn lanes(value: impl Fn(usize) -> f32) -> [f32; PATH_LANES] {
    let mut lanes = [0.0; PATH_LANES];
    for (at, lane) in lanes.iter_mut().enumerate() {
        *lane = value(at);
    }
    lanes
}

/// The paths from one place. Indices are taken modulo `GROUPS` only to spare a bounds check.
pub(super) struct Paths {
    groups: Box<[Group; GROUPS]>,
    len: usize,
    /// How many of them are in the envelope.
    included: usize,
}

impl Paths {
    pub(super) fn new() -> Self {
        Self { groups: Box::new([Group::default(); GROUPS]), len: 0, included: 0 }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.len, self.included) = (0, 0);
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Adds paths while there is room. Those that do not fit are left out, which only settles less.
    #[inline(always)]
    pub(super) fn extend(&mut self, paths: impl Iterator<Item = Path>, allowed_shortfall: f32) {
        let mut len = self.len;
        for Path { x, y, c, weight } in paths.take(CAPACITY - len) {
            let (group, lane) = (&mut self.groups[len / PATH_LANES % GROUPS], len % PATH_LANES);
            (group.x[lane], group.y[lane], group.c[lane], group.weight[lane]) = (x, y, c, weight);
            // The hyperbola holds the point at r = 1 if the offset d cos φ is at least c + (d² - c²) / 2.
            let denominator = x * x + y * y - c * c;
            group.cost[lane] =
                c + if denominator > 0.0 { denominator / 2.0 } else { 0.0 } - allowed_shortfall;
            len += 1;
        }
        self.len = len;
    }

    #[inline(always)]
    pub(super) fn mark_expanded(&mut self, path: usize) {
        self.groups[path / PATH_LANES % GROUPS].cost[path % PATH_LANES] = EXPANDED;
    }

    /// The path whose offset in a direction most exceeds its cost, if any exceeds it. This only steers the
    /// search, so it need not be exact.
    #[inline(always)]
    pub(super) fn most_promising(&self, [cos, sin]: [f32; 2]) -> Option<usize> {
        // Positive floats are in the order of their bits, and negative ones are negative as integers too. The
        // low bits are replaced by the path's index, so that one maximum finds both.
        const INDEX_BITS: i32 = CAPACITY as i32 - 1;
        let mut best = [0; PATH_LANES];
        let mut indices: [i32; PATH_LANES] = std::array::from_fn(|lane| lane as i32);
        for group in &self.groups[..self.len.div_ceil(PATH_LANES)] {
            for lane in 0..PATH_LANES {
                let gain = group.x[lane] * cos + group.y[lane] * sin - group.cost[lane];
                let in_use = -i32::from(indices[lane] < self.len as i32);
                best[lane] = best[lane].max((gain.to_bits() as i32 & !INDEX_BITS | indices[lane]) & in_use);
                indices[lane] += PATH_LANES as i32;
            }
        }
        let best = best.into_iter().fold(0, i32::max);
        (best > INDEX_BITS).then_some((best & INDEX_BITS) as usize)
    }

    /// Raises an envelope to include the hyperbolas of the paths added since the last call.
    #[inline(always)]
    pub(super) fn include_in(&mut self, borders: &[Borders], envelope: &mut [InverseRadius]) {
        let new = self.included..self.len;
        if new.is_empty() {
            return;
        }
        for group in &mut self.groups[new.start / PATH_LANES..new.end.div_ceil(PATH_LANES)] {
            group.hyperbolas = group.hyperbolas();
        }
        self.included = self.len;
        for (borders, envelope) in borders.iter().zip(envelope.as_chunks_mut::<SECTOR_LANES>().0) {
            let mut best = [0.0f32; SECTOR_LANES];
            for path in new.clone() {
                let (group, at) = (&self.groups[path / PATH_LANES % GROUPS].hyperbolas, path % PATH_LANES);
                let (per_cos, per_sin, offset) = (group.per_cos[at], group.per_sin[at], group.offset[at]);
                for (lane, best) in best.iter_mut().enumerate() {
                    // Where it is positive the value is concave in the angle, so it is least at a border.
                    let start = per_cos * borders.start_cos[lane] + per_sin * borders.start_sin[lane];
                    let end = per_cos * borders.end_cos[lane] + per_sin * borders.end_sin[lane];
                    let value = if start < end { start } else { end } - offset;
                    // Valid input gives no NaN, and one would not get past this line. A NaN in a path makes
                    // `value` a NaN, and a comparison with a NaN is false on every processor. This order
                    // matters: the bits of a NaN must not reach `encode`. Those that x86 makes are negative
                    // and would count as 0, but those that ARM makes are positive and would settle
                    // everything.
                    *best = if value > *best { value } else { *best };
                }
            }
            let mut raised = *envelope;
            for lane in 0..SECTOR_LANES {
                raised[lane] = raised[lane].max(encode(best[lane]));
            }
            *envelope = raised;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spanner::prune::envelope::decode;
    use crate::spanner::prune::sectors::Sectors;
    use crate::spanner::prune::simd::with_avx2_if_present;

    /// The envelope of some paths, which must be the same with and without AVX2.
    fn envelope(sectors: &Sectors, list: &[Path]) -> Vec<InverseRadius> {
        #[inline(always)]
        fn compute(sectors: &Sectors, list: &[Path]) -> Vec<InverseRadius> {
            let (mut paths, mut envelope) = (Paths::new(), vec![0; sectors.count()]);
            paths.extend(std::hint::black_box(list).iter().copied(), 0.0);
            paths.include_in(&sectors.borders, &mut envelope);
            envelope
        }
        let portable = compute(sectors, list);
        let widest = with_avx2_if_present(
            #[inline(always)]
            || compute(sectors, list),
        );
        assert_eq!(portable, widest);
        portable
    }

    /// The first is the NaN that ARM makes of an invalid operation, and the second is x86's. Arithmetic passes
    /// either on, so both can be tried on any processor.
    #[test]
    fn a_nan_of_either_sign_settles_nothing_and_spoils_nothing() {
        let (sectors, good) = (Sectors::for_stretch(2.0), Path { x: 1.0, y: 0.5, c: 0.6, weight: 8.0 });
        let expected = envelope(&sectors, &[good]);
        assert!(expected.iter().any(|&value| value > 0));
        for nan in [0x7fc0_0000, 0xffc0_0000].map(f32::from_bits) {
            for bad in [
                Path { x: nan, ..good },
                Path { y: nan, ..good },
                Path { c: nan, ..good },
                Path { weight: nan, ..good },
            ] {
                assert_eq!(envelope(&sectors, &[bad]), vec![0; sectors.count()]);
                assert_eq!(envelope(&sectors, &[good, bad]), expected);
                assert_eq!(envelope(&sectors, &[bad, good]), expected);
            }
        }
    }

    /// Holds `SAFETY` against the hyperbola's definition in double precision, just outside each sector, for
    /// paths from the shortest that padding allows to the longest, and from straight ones to barely t-paths.
    #[test]
    fn what_a_sector_settles_is_inside_the_hyperbola() {
        let (sectors, max_length) = (Sectors::for_stretch(1.1), 4.0);
        let mut tested = 0;
        for (case, d) in (0..20_000).zip([3e-14, 1e-6, 0.01, 1.0, 60.0].into_iter().cycle()) {
            let case = f64::from(case);
            let (sin, cos) = case.sin_cos();
            let (x, y, c) = (d * cos, d * sin, d * (1.0 - 0.4 * 1e-7f64.powf((case * 0.618).fract())));
            let path = Path { x: x as f32, y: y as f32, c: c as f32, weight: (2.0 * max_length) as f32 };
            for (sector, value) in envelope(&sectors, &[path]).into_iter().enumerate().filter(|at| at.1 > 0) {
                let before = (sector + sectors.count() - 1) % sectors.count();
                for (border, outward) in [(before, -5e-6), (sector, 5e-6)] {
                    let [cos, sin] = sectors.end_direction(border).map(f64::from);
                    let (sin, cos) = (sin.atan2(cos) + outward).sin_cos();
                    let exact = 2.0 * (x * cos + y * sin - c) / ((d - c) * (d + c));
                    assert!(decode(value) / max_length <= exact, "d = {d}, c = {c}, sector {sector}");
                    tested += 1;
                }
            }
        }
        assert!(tested > 10_000, "{tested}");
    }
}
