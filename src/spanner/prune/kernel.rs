//! The vector kernel that folds path-hyperbolas into an envelope, chosen for the processor at run time.

/// The number of sectors updated at once. Sector counts are multiples of it.
pub(super) const LANES: usize = 32;

/// The unit vectors along the borders of `LANES` sectors: cosines and sines of the first, then of the second.
pub(super) type Borders = [[f32; LANES]; 4];

/// Runs `work` as compiled for the widest vector instructions that this processor has. That holds for what
/// is inlined into it, so the closure and the hot functions below it are `#[inline(always)]`. The results are
/// the same bits either way: Rust never fuses or reorders arithmetic.
#[inline(always)]
pub(in crate::spanner) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if !cfg!(test)
        && is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt")
    {
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[allow(unsafe_code, reason = "calls a function compiled for a processor feature")]
        // SAFETY: the processor has these features, as checked above.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// The least closeness in an envelope.
#[inline(always)]
pub(super) fn floor(envelope: &[u16]) -> u16 {
    let least = |group: &[u16; LANES]| group.iter().fold(u16::MAX, |least, &closeness| least.min(closeness));
    envelope.as_chunks::<LANES>().0.iter().map(least).fold(u16::MAX, u16::min)
}

/// What a hyperbola gives up, relative to its length, to pay for single precision and for sector borders.
const SAFETY: f32 = 1e-5;
/// The cost of a path that has been extended, or is not there.
const TAKEN: f32 = 1e9;
const GROUP: usize = 8;
const GROUPS: usize = Paths::CAPACITY / GROUP;

/// `GROUP` paths, a lane each.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Group {
    /// Where the path ends.
    x: [f32; GROUP],
    y: [f32; GROUP],
    /// Its length divided by the stretch.
    c: [f32; GROUP],
    /// What its offset in a direction must exceed for it to be worth extending.
    cost: [f32; GROUP],
    /// What its hyperbola's closeness is multiplied by; 0 if it gives none.
    weight: [f32; GROUP],
    /// Toward a unit vector `(cos, sin)`, the closeness is `[0] * cos + [1] * sin - [2]`.
    hyperbola: [[f32; GROUP]; 3],
}

impl Group {
    #[inline(always)]
    fn hyperbolas(&self) -> [[f32; GROUP]; 3] {
        let Self { x, y, c, weight, .. } = *self;
        let room = lanes(|at| (x[at] * x[at] + y[at] * y[at]) * (1.0 + SAFETY) - c[at] * c[at]);
        // A path with no room settles nothing: dividing by infinity makes its terms zero.
        let room = lanes(|at| if room[at] > 0.0 { room[at] } else { f32::INFINITY });
        let factor = lanes(|at| weight[at] / room[at]);
        let offset = lanes(|at| c[at] + SAFETY * (x[at].abs() + y[at].abs()));
        [lanes(|at| factor[at] * x[at]), lanes(|at| factor[at] * y[at]), lanes(|at| factor[at] * offset[at])]
    }
}

#[inline(always)]
fn lanes(value: impl Fn(usize) -> f32) -> [f32; GROUP] {
    let mut lanes = [0.0; GROUP];
    for (at, lane) in lanes.iter_mut().enumerate() {
        *lane = value(at);
    }
    lanes
}

/// The paths from one point, in a unit near their length.
pub(super) struct Paths {
    groups: Box<[Group; GROUPS]>,
    len: usize,
    /// How many of them are in the envelope.
    included: usize,
}

impl Paths {
    pub(super) const CAPACITY: usize = 1 << 11;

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

    /// Adds paths while there is room: the offset of each one's end, its c, and its weight. One that just
    /// settles the point at distance 1 in some direction has an offset there of `patience` above its cost.
    #[inline(always)]
    pub(super) fn extend(&mut self, paths: impl Iterator<Item = [f32; 4]>, patience: f32) {
        let mut len = self.len;
        for [x, y, c, weight] in paths.take(Self::CAPACITY - len) {
            let (group, lane) = (&mut self.groups[len / GROUP % GROUPS], len % GROUP);
            let room = x * x + y * y - c * c;
            (group.x[lane], group.y[lane], group.c[lane], group.weight[lane]) = (x, y, c, weight);
            group.cost[lane] = c + if room > 0.0 { room / 2.0 } else { 0.0 } - patience;
            len += 1;
        }
        self.len = len;
    }

    /// Marks a path as extended.
    #[inline(always)]
    pub(super) fn take(&mut self, path: usize) {
        self.groups[path / GROUP % GROUPS].cost[path % GROUP] = TAKEN;
    }

    /// The path whose offset in a direction most exceeds its cost, if that is by anything at all.
    #[inline(always)]
    pub(super) fn most_promising(&self, [cos, sin]: [f32; 2]) -> Option<usize> {
        // Positive floats are in the order of their bits, and the low bits can carry the index along.
        const INDEX: i32 = Paths::CAPACITY as i32 - 1;
        let mut best = [0; GROUP];
        let mut indices: [i32; GROUP] = std::array::from_fn(|lane| lane as i32);
        for group in &self.groups[..self.len.div_ceil(GROUP)] {
            for lane in 0..GROUP {
                let gain = group.x[lane] * cos + group.y[lane] * sin - group.cost[lane];
                let is_there = -i32::from(indices[lane] < self.len as i32);
                best[lane] = best[lane].max((gain.to_bits() as i32 & !INDEX | indices[lane]) & is_there);
                indices[lane] += GROUP as i32;
            }
        }
        let best = best.into_iter().fold(0, i32::max);
        (best > INDEX).then_some((best & INDEX) as usize)
    }

    /// Raises an envelope to include the hyperbolas of the paths added since the last call.
    #[inline(always)]
    pub(super) fn include_in(&mut self, borders: &[Borders], envelope: &mut [u16]) {
        let new = self.included..self.len;
        if new.is_empty() {
            return;
        }
        for group in &mut self.groups[new.start / GROUP..new.end.div_ceil(GROUP)] {
            group.hyperbola = group.hyperbolas();
        }
        self.included = self.len;
        for (borders, envelope) in borders.iter().zip(envelope.as_chunks_mut::<LANES>().0) {
            let mut best = [0.0f32; LANES];
            for path in new.clone() {
                let (group, at) = (&self.groups[path / GROUP % GROUPS], path % GROUP);
                let (x, y, offset) = (group.hyperbola[0][at], group.hyperbola[1][at], group.hyperbola[2][at]);
                for lane in 0..LANES {
                    // Where it is positive the value is concave in the angle, so it is least at a border.
                    let first = x * borders[0][lane] + y * borders[1][lane];
                    let second = x * borders[2][lane] + y * borders[3][lane];
                    let value = if first < second { first } else { second } - offset;
                    best[lane] = if best[lane] > value { best[lane] } else { value };
                }
            }
            let mut raised = *envelope;
            for lane in 0..LANES {
                // Cutting off the low bits rounds toward zero, which settles less, never more.
                raised[lane] = raised[lane].max(((best[lane].to_bits() as i32) >> 16).max(0) as u16);
            }
            *envelope = raised;
        }
    }
}
