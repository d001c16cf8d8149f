//! Guesses where features start, so that several threads can read one array.
//!
//! A guess may fall inside a feature or a string. It is trusted only once the reading of all that comes
//! before it has ended exactly there.

use std::ops::Range;

/// The same on any machine, so that the thread count cannot change what is read.
const PIECE_BYTES: usize = 1 << 20;

/// Up to `count` adjoining pieces, from the feature at `start` on. The rest after the last full piece is
/// left to the caller.
pub(super) fn pieces(text: &str, start: usize, count: usize) -> Vec<Range<usize>> {
    let text = text.as_bytes();
    // One writer opens all its features with the same key.
    let Some(colon) = text[start..].iter().take(200).position(|&byte| byte == b':') else {
        return Vec::new();
    };
    let opening = memchr::memmem::Finder::new(&text[start..=start + colon]);
    let follows_object = |at: usize| {
        text[..at]
            .trim_ascii_end()
            .strip_suffix(b",")
            .is_some_and(|before| before.trim_ascii_end().ends_with(b"}"))
    };
    let next = |&start: &usize| {
        let from = start + PIECE_BYTES;
        opening
            .find_iter(text.get(from..)?)
            .map(|at| from + at)
            .find(|&at| text[at] == b'{' && follows_object(at))
    };
    let starts: Vec<usize> = std::iter::successors(Some(start), next).take(count + 1).collect();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
