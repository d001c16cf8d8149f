//! A pull scanner for JSON that borrows from the text.
//!
//! Beyond the standard it takes `NaN` and `Infinity`, which Python and GDAL write, and a comma before a
//! closing bracket, which editing by hand leaves. Neither can be misread.

use std::borrow::Cow;

use crate::failure::{Failure, Result};
use crate::formats::limits;
use crate::formats::request::quote;
use crate::formats::rows::Text;
use crate::layer::Value;

pub(in crate::formats) struct Scanner<'a> {
    pub(in crate::formats) text: &'a str,
    pub(in crate::formats) offset: usize,
    /// Whether half a surrogate pair was read as U+FFFD.
    pub(in crate::formats) has_broken_character: bool,
}

impl<'a> Scanner<'a> {
    pub(in crate::formats) fn new(text: &'a str, offset: usize) -> Self {
        Self { text, offset, has_broken_character: false }
    }

    /// The next byte that is not white space, or zero at the end.
    #[inline]
    pub(in crate::formats) fn peek(&mut self) -> u8 {
        loop {
            match self.text.as_bytes().get(self.offset) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.offset += 1,
                Some(&byte) => return byte,
                None => return 0,
            }
        }
    }

    #[inline]
    pub(in crate::formats) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.offset += usize::from(found);
        found
    }

    pub(in crate::formats) fn eat_null(&mut self) -> bool {
        let found = self.peek() == b'n' && self.text[self.offset..].starts_with("null");
        self.offset += if found { 4 } else { 0 };
        found
    }

    #[inline]
    pub(in crate::formats) fn expect(&mut self, byte: u8, what: &str) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.unexpected(what)) }
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Failure {
        let rest = self.text[self.offset..].trim();
        if rest.bytes().all(is_word_byte) {
            return cut_off();
        }
        let found = rest[..rest.floor_char_boundary(20)].lines().next().unwrap_or_default();
        Failure::new(format!("expected {expected} but found {}", quote(found)))
    }

    /// Steps over the comma after an item, which only the last item may lack.
    #[inline]
    pub(in crate::formats) fn end_item(&mut self, close: u8) -> Result<()> {
        if self.eat(b',') || self.peek() == close {
            Ok(())
        } else {
            Err(self.unexpected(if close == b']' { "',' or ']'" } else { "',' or '}'" }))
        }
    }

    /// The next key of an open object, or nothing once it is closed.
    #[inline(always)]
    pub(in crate::formats) fn key(&mut self) -> Result<Option<Cow<'a, str>>> {
        if self.eat(b'}') {
            return Ok(None);
        }
        let key = self.string()?;
        self.expect(b':', "':'")?;
        Ok(Some(key))
    }

    #[inline(always)]
    pub(in crate::formats) fn string(&mut self) -> Result<Cow<'a, str>> {
        self.expect(b'"', "a string")?;
        let rest = &self.text[self.offset..];
        match find_quote_or_backslash(rest.as_bytes()) {
            Some(end) if rest.as_bytes()[end] == b'"' => {
                self.offset += end + 1;
                Ok(Cow::Borrowed(&rest[..end]))
            }
            _ => self.escaped_string().map(Cow::Owned),
        }
    }

    /// The rest of an open string. `serde_json` would refuse half a surrogate pair, which is left where a
    /// program cut text in the middle of an emoji.
    #[inline(never)]
    fn escaped_string(&mut self) -> Result<String> {
        let mut string = String::new();
        loop {
            let rest = &self.text[self.offset..];
            let end = memchr::memchr2(b'"', b'\\', rest.as_bytes()).ok_or_else(cut_off)?;
            string.push_str(&rest[..end]);
            self.offset += end;
            let escaped = match rest.as_bytes()[end..] {
                [b'"', ..] => {
                    self.offset += 1;
                    return Ok(string);
                }
                [_, b'u', ..] => {
                    self.unicode_escapes(&mut string)?;
                    continue;
                }
                [_, byte @ (b'"' | b'\\' | b'/'), ..] => char::from(byte),
                [_, b'b', ..] => '\u{8}',
                [_, b'f', ..] => '\u{c}',
                [_, b'n', ..] => '\n',
                [_, b'r', ..] => '\r',
                [_, b't', ..] => '\t',
                [_, _, ..] => return Err(bad_escape()),
                _ => return Err(cut_off()),
            };
            string.push(escaped);
            self.offset += 2;
        }
    }

    /// Appends a run of `\uXXXX` escapes, which are UTF-16.
    fn unicode_escapes(&mut self, string: &mut String) -> Result<()> {
        let mut units = Vec::new();
        while let Some(rest) = self.text.as_bytes()[self.offset..].strip_prefix(b"\\u") {
            let digits = rest.get(..4).ok_or_else(cut_off)?;
            let add = |unit: u16, &digit: &u8| Some(16 * unit + char::from(digit).to_digit(16)? as u16);
            units.push(digits.iter().try_fold(0, add).ok_or_else(bad_escape)?);
            self.offset += 6;
        }
        for character in char::decode_utf16(units) {
            self.has_broken_character |= character.is_err();
            string.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
        Ok(())
    }

    /// A number or a literal, unparsed.
    #[inline]
    fn word(&mut self) -> &'a str {
        self.peek();
        let rest = &self.text[self.offset..];
        let end = rest.bytes().position(|byte| !is_word_byte(byte)).unwrap_or(rest.len());
        self.offset += end;
        &rest[..end]
    }

    /// A number, or nothing if something else is there. The scanner may then be past it.
    #[inline]
    pub(in crate::formats) fn real(&mut self) -> Option<f64> {
        self.word().parse().ok()
    }

    #[cold]
    fn not_a(&mut self, word: &str, expected: &str) -> Failure {
        self.offset -= word.len();
        self.unexpected(expected)
    }

    /// A value that is no string, array or object. An integer too wide for 64 bits comes as its digits.
    #[inline]
    pub(in crate::formats) fn scalar(&mut self) -> Result<Value<'a>> {
        Ok(match self.word() {
            "null" => Value::Null,
            "true" => Value::Boolean(true),
            "false" => Value::Boolean(false),
            word => match (word.parse(), word.strip_prefix('-').unwrap_or(word).as_bytes()) {
                (Ok(integer), _) => Value::Integer(integer),
                (_, digits @ [b'1'..=b'9', ..]) if digits.iter().all(u8::is_ascii_digit) => Value::Text(word),
                _ => Value::Real(word.parse().map_err(|_| self.not_a(word, "a value"))?),
            },
        })
    }

    /// Any value as a tree, for those that are small or rare. A number that is not finite becomes null.
    pub(in crate::formats) fn tree(&mut self, depth: usize) -> Result<serde_json::Value> {
        let mut copy = Vec::new();
        self.skip(depth, Some(&mut copy))?;
        serde_json::from_slice(&copy).map_err(|_| Failure::new("a number has too many digits"))
    }

    /// Steps over a value. With `copy`, appends it there as strict JSON on one line.
    pub(in crate::formats) fn skip(&mut self, depth: usize, mut copy: Option<&mut Vec<u8>>) -> Result<()> {
        limits::check_nesting(depth)?;
        let (open, close) = match self.peek() {
            b'[' => (b'[', b']'),
            b'{' => (b'{', b'}'),
            b'"' => return self.string().map(|text| copy.map_or((), |copy| copy.json_string(&text))),
            _ => {
                match (self.scalar()?, copy) {
                    (Value::Text(digits), Some(copy)) => copy.text(digits),
                    (value, Some(copy)) => copy.json_value(value),
                    (_, None) => {}
                }
                return Ok(());
            }
        };
        self.offset += 1;
        copy.iter_mut().for_each(|copy| copy.push(open));
        while !self.eat(close) {
            if open == b'{' {
                let key = self.key()?.unwrap_or_default();
                if let Some(copy) = &mut copy {
                    copy.json_string(&key);
                    copy.push(b':');
                }
            }
            self.skip(depth + 1, copy.as_deref_mut())?;
            self.end_item(close)?;
            if self.peek() != close {
                copy.iter_mut().for_each(|copy| copy.push(b','));
            }
        }
        copy.iter_mut().for_each(|copy| copy.push(close));
        Ok(())
    }
}

/// Tests eight bytes at a time, which for short strings is faster than `memchr`. The last seven bytes of
/// the text may go untested; the caller then takes its slow path.
#[inline(always)]
fn find_quote_or_backslash(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    bytes.as_chunks::<8>().0.iter().enumerate().find_map(|(index, &word)| {
        // The lowest set bit is the top bit of the first byte that matches.
        let matches = |byte: u8| {
            let difference = u64::from_le_bytes(word) ^ (ONES * u64::from(byte));
            difference.wrapping_sub(ONES) & !difference & (ONES << 7)
        };
        let found = matches(b'"') | matches(b'\\');
        (found != 0).then(|| 8 * index + found.trailing_zeros() as usize / 8)
    })
}

#[inline]
fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

fn bad_escape() -> Failure {
    Failure::new("a string has a bad escape").cure(r"write a backslash as \\")
}

fn cut_off() -> Failure {
    Failure::new("the file is cut off: it ends in the middle of the JSON").cure("copy or export it again")
}
