//! Qt's INI files, changed a line at a time. They hold passwords and binary values in an encoding that
//! depends on the version of Qt, so every other byte stays as it is.

use std::io::{self, ErrorKind};
use std::path::Path;

#[derive(Default)]
pub(super) struct Settings {
    /// Each with its line end.
    lines: Vec<Vec<u8>>,
}

impl Settings {
    /// A file that does not exist has no settings.
    pub(super) fn read(path: &Path) -> io::Result<Self> {
        match std::fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::default()),
            bytes => Ok(Self::parse(&bytes?)),
        }
    }

    fn parse(bytes: &[u8]) -> Self {
        Self { lines: bytes.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect() }
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.lines.concat()
    }

    pub(super) fn get(&self, section: &str, key: &str) -> Option<String> {
        let line = String::from_utf8_lossy(&self.lines[*self.find(section, key).1.last()?]);
        Some(unescaped(line.split_once('=')?.1.trim()))
    }

    pub(super) fn set(&mut self, section: &str, key: &str, value: &str) {
        let end = if self.lines.first().is_some_and(|line| line.ends_with(b"\r\n")) { "\r\n" } else { "\n" };
        if let Some(last) = self.lines.last_mut().filter(|last| !last.ends_with(b"\n")) {
            last.extend(end.bytes());
        }
        let entry = format!("{key}={}{end}", escaped(value)).into_bytes();
        match self.find(section, key) {
            (_, found) if !found.is_empty() => {
                found.into_iter().for_each(|at| self.lines[at] = entry.clone())
            }
            (Some(heading), _) => self.lines.insert(heading + 1, entry),
            (None, _) => {
                if !self.lines.is_empty() {
                    self.lines.push(end.into());
                }
                self.lines.extend([format!("[{section}]{end}").into_bytes(), entry]);
            }
        }
    }

    /// The line of a section's heading, and those of a key in it.
    fn find(&self, section: &str, key: &str) -> (Option<usize>, Vec<usize>) {
        let same = |a: &str, b: &str| if cfg!(windows) { a.eq_ignore_ascii_case(b) } else { a == b };
        let (mut heading, mut found, mut inside) = (None, Vec::new(), false);
        for (at, line) in self.lines.iter().enumerate() {
            let line = String::from_utf8_lossy(line);
            let line = line.trim_start_matches('\u{feff}').trim();
            if let Some((name, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
                inside = same(name, section);
                heading = heading.or(inside.then_some(at));
            } else if inside && line.split_once('=').is_some_and(|(name, _)| same(name.trim(), key)) {
                found.push(at);
            }
        }
        (heading, found)
    }
}

/// A value in ASCII, which Qt 5 and Qt 6 read alike.
fn escaped(value: &str) -> String {
    let (mut text, mut after_escape) = (String::new(), false);
    for unit in value.encode_utf16() {
        // Qt reads a \x escape up to the last hex digit, so a digit after one must be escaped too.
        let plain = u8::try_from(unit).ok().filter(|byte| (b' '..=b'~').contains(byte));
        let plain = plain.filter(|byte| !(after_escape && byte.is_ascii_hexdigit()));
        after_escape = plain.is_none();
        match plain {
            Some(byte @ (b'\\' | b'"')) => text.extend(['\\', byte.into()]),
            Some(byte) => text.push(byte.into()),
            None => text += &format!("\\x{unit:x}"),
        }
    }
    if text.contains([',', ';', '=']) || text.trim() != text { format!("\"{text}\"") } else { text }
}

fn unescaped(text: &str) -> String {
    let (mut units, mut characters) = (Vec::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        let literal = match character {
            '"' => None,
            '\\' if characters.next_if_eq(&'x').is_some() => {
                let digits = std::iter::from_fn(|| characters.next_if(char::is_ascii_hexdigit)?.to_digit(16));
                units.push(digits.fold(0, |unit: u16, digit| unit << 4 | digit as u16));
                None
            }
            '\\' => characters.next(),
            other => Some(other),
        };
        if let Some(literal) = literal {
            units.extend_from_slice(literal.encode_utf16(&mut [0; 2]));
        }
    }
    String::from_utf16_lossy(&units)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_leaves_every_other_byte() {
        let mut settings = Settings::parse(b"\xef\xbb\xbf[A]\r\nkey = old\r\n\r\n[B]\r\nkey=\xfc;[A]");
        settings.set("A", "key", "new");
        settings.set("B", "more", "1");
        settings.set("C", "key", "2");
        let expected =
            b"\xef\xbb\xbf[A]\r\nkey=new\r\n\r\n[B]\r\nmore=1\r\nkey=\xfc;[A]\r\n\r\n[C]\r\nkey=2\r\n";
        assert_eq!(settings.into_bytes(), expected);
    }

    #[test]
    fn values_are_escaped_as_qt_does() {
        let path = r"C:\Users\Zoë A, é1\🌍.exe";
        assert_eq!(escaped(path), r#""C:\\Users\\Zo\xeb A, \xe9\x31\\\xd83c\xdf0d.exe""#);
        assert_eq!(unescaped(&escaped(path)), path);
    }
}
