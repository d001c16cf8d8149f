//! Bytes to text: byte-order marks, UTF-16 and code pages.

use std::borrow::Cow;

use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::failure::{Cure, Failure, Result, Warning, Warnings};

/// A character encoding. `encoding_rs` has those of the web, which leaves out the DOS code pages.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Web(&'static encoding_rs::Encoding),
    Dos(u16),
}

impl Encoding {
    pub(super) const UTF_8: Self = Self::Web(encoding_rs::UTF_8);
    pub(super) const WINDOWS_1252: Self = Self::Web(encoding_rs::WINDOWS_1252);

    pub(super) fn from_option(label: &str) -> Result<Self> {
        Self::from_label(label)
            .ok_or_else(|| Failure::new(format!("unknown encoding '{label}'")).cure(Cure::UseKnownEncoding))
    }

    /// Understands the usual names, and the spellings of .cpg files: `1252`, `ANSI 1251`, `88591`.
    pub(super) fn from_label(label: &str) -> Option<Self> {
        let web =
            |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web);
        let label = label.trim_matches(|c: char| !c.is_ascii_alphanumeric()).to_ascii_lowercase();
        let compact = label.replace(['-', '_', ' '], "");
        let number = compact.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        web(&label).or_else(|| web(&compact)).or_else(|| web(&label.replace('_', "-"))).or_else(|| {
            match number.strip_prefix("8859") {
                Some(part) => web(&format!("iso-8859-{part}")),
                None if compact == "utf8sig" => Some(Self::UTF_8),
                None if compact == "macroman" => web("macintosh"),
                None => Self::from_code_page(number.parse().ok()?),
            }
        })
    }

    pub(super) fn from_code_page(page: u16) -> Option<Self> {
        let label = match page {
            65001 => "utf-8".to_owned(),
            1200 => "utf-16le".to_owned(),
            932 => "shift_jis".to_owned(),
            936 => "gbk".to_owned(),
            949 => "euc-kr".to_owned(),
            950 => "big5".to_owned(),
            10000 => "macintosh".to_owned(),
            10007 => "x-mac-cyrillic".to_owned(),
            20866 => "koi8-r".to_owned(),
            874 | 1250..=1258 => format!("windows-{page}"),
            28591..=28606 => format!("iso-8859-{}", page - 28590),
            _ => return DECODING_TABLE_CP_MAP.get(&page).map(|_| Self::Dos(page)),
        };
        encoding_rs::Encoding::for_label(label.as_bytes()).map(Self::Web)
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Web(encoding) => encoding.name().to_owned(),
            Self::Dos(page) => format!("code page {page}"),
        }
    }

    /// The text, with U+FFFD for bytes that mean nothing, and whether there were any.
    pub(super) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes),
            Self::Dos(page) => {
                let text = DECODING_TABLE_CP_MAP[&page].decode_string_lossy(bytes);
                let damaged = text.contains(char::REPLACEMENT_CHARACTER);
                (text.into(), damaged)
            }
        }
    }
}

/// The text of a whole file. A byte-order mark outranks the user's choice, since it cannot be wrong.
pub(super) fn decode_file(
    bytes: Vec<u8>,
    chosen: Option<Encoding>,
    warnings: &mut Warnings,
) -> Result<String> {
    let marked = encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| Encoding::Web(encoding));
    let mut text = match (utf_32(&bytes), marked.or(chosen).or_else(|| unmarked_utf_16(&bytes))) {
        (Some(text), _) => text,
        (None, Some(encoding)) => match encoding.decode(&bytes) {
            (text, false) => text.into_owned(),
            (text, true) => {
                return Err(Failure::new(format!("the text is not valid {}", encoding.name()))
                    .at(line_at(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0)))
                    .cure(Cure::NameEncoding.when("if the file is not cut off")));
            }
        },
        (None, None) => {
            String::from_utf8(bytes).unwrap_or_else(|error| decode_unmarked(error.as_bytes(), warnings))
        }
    };
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    match memchr::memchr(0, text.as_bytes()) {
        None => Ok(text),
        Some(offset) => Err(Failure::new("holds a zero byte, so it is damaged or is not text")
            .at(line_at(&text, offset))
            .cure(Cure::NameInputFormat.when("if it is not text"))
            .or_cure(Cure::NameEncoding.when("if it is"))),
    }
}

/// Text that is not all UTF-8: in a code page, or UTF-8 into which some other text was pasted.
fn decode_unmarked(bytes: &[u8], warnings: &mut Warnings) -> String {
    let code_page = |bytes| Encoding::WINDOWS_1252.decode(bytes).0;
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if sound <= stray {
        warnings.add(guessed_code_page());
        return code_page(bytes).into_owned();
    }
    let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let cause =
        format!("not UTF-8 as the rest of the file is; such bytes ({stray}) were read as windows-1252");
    warnings.add(
        Warning::new(cause)
            .at(line_at(before, before.len()))
            .cure(Cure::NameEncoding.when("if names look wrong")),
    );
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), code_page(chunk.invalid())]).collect()
}

pub(super) fn guessed_code_page() -> Warning {
    Warning::new("the text is not UTF-8 and names no encoding, so it was read as windows-1252")
        .cure(Cure::NameEncoding.when("if names look wrong"))
}

/// Recognises UTF-16 without a byte-order mark: our formats start with ASCII, so every other byte is zero.
fn unmarked_utf_16(bytes: &[u8]) -> Option<Encoding> {
    let units = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly =
        |zero: usize| 2 * units.iter().filter(|u| u[zero] == 0 && u[1 - zero] != 0).count() > units.len();
    [(1, encoding_rs::UTF_16LE), (0, encoding_rs::UTF_16BE)]
        .into_iter()
        .find_map(|(zero, encoding)| mostly(zero).then_some(Encoding::Web(encoding)))
}

fn utf_32(bytes: &[u8]) -> Option<String> {
    let unit = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    let (units, []) = bytes.as_chunks::<4>() else { return None };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}

/// `line N` for a byte offset, whichever line ends the text has.
pub(super) fn line_at(text: &str, offset: usize) -> String {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', &bytes[..offset.min(bytes.len())])
        .filter(|&end| !bytes[end..].starts_with(b"\r\n"));
    format!("line {}", ends.count() + 1)
}

/// The lines that are not blank, each with its byte offset.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]).filter_map(move |end| {
        let start = std::mem::replace(&mut next, end + 1);
        let line = &text[start..end];
        (!line.trim_start().is_empty()).then_some((start, line))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_cpg_files_are_understood() {
        for (label, name) in [
            ("1252", "windows-1252"),
            ("ANSI 1251\r\n", "windows-1251"),
            ("65001", "UTF-8"),
            ("\u{feff}UTF8", "UTF-8"),
            ("88592", "ISO-8859-2"),
            ("8859-15", "ISO-8859-15"),
            ("latin-1", "windows-1252"),
            ("OEM 437", "code page 437"),
            ("cp850", "code page 850"),
            ("936", "GBK"),
        ] {
            assert_eq!(Encoding::from_label(label).map(Encoding::name).as_deref(), Some(name), "{label}");
        }
        assert_eq!(Encoding::from_label("System"), None);
    }
}
