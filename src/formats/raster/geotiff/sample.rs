//! The types in which a TIFF file stores a value.

use crate::formats::raster::no_data::NoData;

/// The values of the SampleFormat tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Unsigned = 1,
    Signed = 2,
    Float = 3,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct SampleType {
    pub(super) kind: Kind,
    pub(super) bits: usize,
}

/// Some of the samples in a decoded row: one for each cell.
pub(super) struct Samples<'a> {
    pub(super) row: &'a [u8],
    pub(super) first: usize,
    pub(super) step: usize,
}

impl SampleType {
    /// The type that the tags give, or the name of one that we do not read.
    pub(super) fn new(format: u16, bits: u16) -> Result<Self, String> {
        let kind = match (format, bits) {
            // Programs disagree on the byte order of 24 bits. Format 4 is "undefined".
            (1 | 4, 1..=23 | 25..=32 | 64) => Kind::Unsigned,
            (2, 8 | 16 | 32 | 64) => Kind::Signed,
            (3, 16 | 32 | 64) => Kind::Float,
            (5 | 6, _) => return Err("complex numbers".to_owned()),
            (1..=4, _) => return Err(format!("numbers of {bits} bits")),
            _ => return Err(format!("numbers in sample format {format}")),
        };
        Ok(Self { kind, bits: bits.into() })
    }

    /// Whether samples follow each other bit by bit, not in whole words.
    pub(super) fn is_packed(self) -> bool {
        ![8, 16, 32, 64].contains(&self.bits)
    }

    /// Fills the cells, with NaN for no data. Whole words are in the machine's byte order.
    pub(super) fn decode(self, samples: &Samples, no_data: Option<NoData>, cells: &mut [f64]) {
        let marker = no_data.unwrap_or(NoData::new(f64::NAN));
        let double = |value: f64| if value == marker.value { f64::NAN } else { value };
        let single = |value: f32| if marker.matches_f32(value) { f64::NAN } else { value.into() };
        let long = |value: i128| if Some(value) == marker.whole { f64::NAN } else { value as f64 };
        match (self.kind, self.bits) {
            (Kind::Unsigned, 8) => samples.words(cells, |word| double(u8::from_ne_bytes(word).into())),
            (Kind::Unsigned, 16) => samples.words(cells, |word| double(u16::from_ne_bytes(word).into())),
            (Kind::Unsigned, 32) => samples.words(cells, |word| double(u32::from_ne_bytes(word).into())),
            (Kind::Unsigned, 64) => samples.words(cells, |word| long(u64::from_ne_bytes(word).into())),
            (Kind::Unsigned, bits) => samples.packed(cells, bits, double),
            (Kind::Signed, 8) => samples.words(cells, |word| double(i8::from_ne_bytes(word).into())),
            (Kind::Signed, 16) => samples.words(cells, |word| double(i16::from_ne_bytes(word).into())),
            (Kind::Signed, 32) => samples.words(cells, |word| double(i32::from_ne_bytes(word).into())),
            (Kind::Signed, _) => samples.words(cells, |word| long(i64::from_ne_bytes(word).into())),
            (Kind::Float, 16) => samples.words(cells, |word| single(half(u16::from_ne_bytes(word)))),
            (Kind::Float, 32) => samples.words(cells, |word| single(f32::from_ne_bytes(word))),
            (Kind::Float, _) => samples.words(cells, |word| double(f64::from_ne_bytes(word))),
        }
    }
}

impl Samples<'_> {
    fn words<const N: usize>(&self, cells: &mut [f64], value: impl Fn([u8; N]) -> f64) {
        let words = self.row.as_chunks::<N>().0[self.first..].iter().step_by(self.step);
        cells.iter_mut().zip(words).for_each(|(cell, word)| *cell = value(*word));
    }

    /// The most significant bit comes first.
    fn packed(&self, cells: &mut [f64], bits: usize, value: impl Fn(f64) -> f64) {
        for (index, cell) in cells.iter_mut().enumerate() {
            let start = (self.first + index * self.step) * bits;
            let end = start + bits;
            let bytes = &self.row[start / 8..end.div_ceil(8)];
            let joined = bytes.iter().fold(0, |joined, &byte| joined << 8 | u64::from(byte));
            *cell = value((joined >> (end.next_multiple_of(8) - end) & ((1 << bits) - 1)) as f64);
        }
    }
}

/// IEEE 754 half precision: a sign, 5 bits of exponent and 10 of fraction.
fn half(bits: u16) -> f32 {
    let fraction = f32::from(bits & 0x3ff);
    let size = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f32.powi(-24),
        // Infinity is no data too.
        31 => f32::NAN,
        exponent => (1024.0 + fraction) * 2f32.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
