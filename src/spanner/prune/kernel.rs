//! The vector kernel that folds path-hyperbolas into an envelope, chosen for the processor at run time.

/// The number of sectors updated at once. Sector counts are multiples of it.
pub(super) const LANES: usize = 32;

/// A path-hyperbola. In the direction of a unit vector `(cos, sin)`, it holds every point whose inverse
/// distance is at most `x * cos + y * sin - offset`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Hyperbola {
    pub(super) x: f32,
    pub(super) y: f32,
    pub(super) offset: f32,
}

/// The unit vectors along the borders of `LANES` sectors: cosines and sines of the first, then of the second.
pub(super) type Borders = [[f32; LANES]; 4];

/// Raises an envelope to include some hyperbolas, and returns its lowest value.
pub(super) type Kernel = fn(&[Borders], &[Hyperbola], &mut [u16]) -> u16;

/// The fastest kernel that this processor runs. All give the same bits.
pub(super) fn select() -> Kernel {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[allow(unsafe_code, reason = "calls a function compiled for a processor feature")]
        // SAFETY: the processor has AVX2, as checked above.
        return |borders, hyperbolas, envelope| unsafe { with_avx2(borders, hyperbolas, envelope) };
    }
    portable
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(borders: &[Borders], hyperbolas: &[Hyperbola], envelope: &mut [u16]) -> u16 {
    portable(borders, hyperbolas, envelope)
}

/// Written so that the compiler turns each inner loop into the vector instructions at hand.
#[inline(always)]
fn portable(borders: &[Borders], hyperbolas: &[Hyperbola], envelope: &mut [u16]) -> u16 {
    let mut floor = u16::MAX;
    for (borders, envelope) in borders.iter().zip(envelope.as_chunks_mut::<LANES>().0) {
        let mut best = [0.0f32; LANES];
        for hyperbola in hyperbolas {
            for lane in 0..LANES {
                // Where it is positive the value is concave in the angle, so it is least at a border.
                let first = hyperbola.x * borders[0][lane] + hyperbola.y * borders[1][lane];
                let second = hyperbola.x * borders[2][lane] + hyperbola.y * borders[3][lane];
                let value = if first < second { first } else { second } - hyperbola.offset;
                best[lane] = if value > best[lane] { value } else { best[lane] };
            }
        }
        for lane in 0..LANES {
            // Cutting off the low bits rounds toward zero, which settles less, never more.
            envelope[lane] = envelope[lane].max((best[lane].to_bits() >> 16) as u16);
            floor = floor.min(envelope[lane]);
        }
    }
    floor
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_selected_kernel_equals_the_portable_one() {
        let wave = |at: usize, rate: f32| (at as f32 * rate).sin();
        let borders: Vec<Borders> = (0..2)
            .map(|part| [0.3, 0.7, 1.1, 1.9].map(|rate| std::array::from_fn(|at| wave(at + part, rate))))
            .collect();
        let hyperbolas: Vec<_> = (0..40)
            .map(|at| Hyperbola { x: wave(at, 2.3), y: wave(at, 3.1), offset: wave(at, 0.9).abs() })
            .collect();
        let (mut selected, mut plain) = ([0; 2 * LANES], [0; 2 * LANES]);
        assert_eq!(
            select()(&borders, &hyperbolas, &mut selected),
            portable(&borders, &hyperbolas, &mut plain)
        );
        assert_eq!(selected, plain);
        assert!(plain.iter().any(|&value| value > 0));
    }
}
