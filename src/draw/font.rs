//! The built-in font: it measures text for the layout, and gives its outlines to the PNG.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use super::scene::{Anchor, Lettering, Rect, Xy};

/// The fallbacks are about as wide as the built-in font, so the layout holds where that is not installed.
pub(super) const FAMILY: &str = "'DejaVu Sans Condensed', Arial, Helvetica, 'Liberation Sans', sans-serif";

pub(super) fn face(lettering: Lettering) -> &'static Face<'static> {
    static FACES: LazyLock<[Face<'static>; 2]> = LazyLock::new(|| {
        [dejavu::sans_condensed::regular(), dejavu::sans_condensed::bold()]
            .map(|bytes| Face::parse(bytes, 0).expect("the built-in font is valid"))
    });
    &FACES[usize::from(lettering.bold)]
}

/// Each character's glyph, if the font has one, and the distance to the next.
pub(super) fn glyphs(words: &str, lettering: Lettering) -> impl Iterator<Item = (Option<GlyphId>, f32)> {
    let face = face(lettering);
    words.chars().map(move |character| {
        let glyph = face.glyph_index(character);
        // What the font lacks is mostly East Asian, and a full em wide in the viewer's font.
        let advance = glyph.and_then(|glyph| face.glyph_hor_advance(glyph)).unwrap_or(face.units_per_em());
        (glyph, f32::from(advance) * lettering.size / f32::from(face.units_per_em()))
    })
}

/// Whether setting glyphs side by side, left to right, spells the words.
pub(super) fn can_set(words: &str, lettering: Lettering) -> bool {
    let needs_shaping =
        |c| matches!(c, '\u{590}'..='\u{109f}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
    !words.chars().any(needs_shaping) && glyphs(words, lettering).all(|(glyph, _)| glyph.is_some())
}

pub(super) fn width(words: &str, lettering: Lettering) -> f32 {
    glyphs(words, lettering).map(|(_, advance)| advance).sum()
}

/// The room that words take, from ascenders to descenders.
pub(super) fn bounds(words: &str, [x, baseline]: Xy, anchor: Anchor, lettering: Lettering) -> Rect {
    let width = width(words, lettering);
    let left = match anchor {
        Anchor::Start => x,
        Anchor::Middle => x - width / 2.0,
        Anchor::End => x - width,
    };
    Rect::new([left, baseline - 0.8 * lettering.size], [width, lettering.size])
}

/// Users' text as one line of printable characters, cut with an ellipsis to fit `room`.
pub(super) fn fitted(words: &str, lettering: Lettering, room: f32) -> String {
    // XML cannot hold control characters or these two, even escaped.
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let line = words.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    // Combining marks have no width, so width alone would not bound the length.
    const MOST_CHARACTERS: usize = 200;
    if line.chars().count() <= MOST_CHARACTERS && width(&line, lettering) <= room {
        return line;
    }
    let mut left = room - width("…", lettering);
    let fits = glyphs(&line, lettering).take(MOST_CHARACTERS).take_while(|(_, advance)| {
        left -= advance;
        left >= 0.0
    });
    line.chars().take(fits.count()).chain(['…']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::style::LABEL;

    #[test]
    fn users_text_becomes_one_line_that_fits() {
        assert_eq!(fitted(" Bad\r\n\0Ems\u{ffff}", LABEL, 100.0), "Bad Ems");
        let cut = fitted(&"Llanfair".repeat(9), LABEL, 100.0);
        assert!(cut.starts_with("LlanfairLlan") && cut.ends_with('…') && width(&cut, LABEL) <= 100.0);
    }

    #[test]
    fn knows_which_scripts_it_can_set() {
        assert!(["Köln", "Αθήνα", "Київ", "Nuku‘alofa"].iter().all(|name| can_set(name, LABEL)));
        assert!(!["東京", "القاهرة", "חיפה"].iter().any(|name| can_set(name, LABEL)));
    }
}
