//! Walking through XML element by element, on the `quick-xml` crate, and escaping text for it.
//!
//! Only the five entities that XML itself defines, and numbered characters, are expanded. A DOCTYPE is passed
//! over, so nothing is ever fetched, and text cannot grow.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::encoding::{self, Encoding};
use super::request::{Request, printable, quote};
use super::rows::Text;
use super::{limits, markup};
use crate::failure::{Failure, Result, Warnings};

/// The text of a file, in the encoding that the user or else the file names.
pub(super) fn decode(bytes: Vec<u8>, request: &mut Request) -> Result<String> {
    let start = markup::ascii_start(&bytes);
    let declaration = start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
    let label = declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    // Files claim Unicode whatever they hold, and `decode_file` tells its encodings by itself.
    let declared = label.filter(|label| !label.starts_with("utf") && !bytes.starts_with(b"<\0"));
    encoding::decode_file(
        bytes,
        request.encoding.or(declared.and_then(Encoding::from_label)),
        &mut request.warnings,
    )
}

pub(super) struct Xml<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
    first_unknown_entity: Option<String>,
}

/// An element that has been opened. One of `child`, `text` and `skip` must then read on to its end.
pub(super) struct Element<'a>(BytesStart<'a>);

impl Element<'_> {
    /// Without the prefix of its namespace.
    pub(super) fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The prefix of its namespace, which is empty for the default one.
    pub(super) fn prefix(&self) -> &str {
        self.0.name().prefix().map_or("", |prefix| prefix.into_inner())
    }

    /// By its name without a prefix.
    pub(super) fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        // The check for repeated names takes quadratic time.
        let found = attributes
            .with_checks(false)
            .map_while(|found| found.ok())
            .find(|found| found.key.local_name().into_inner() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).unwrap_or(found.value).into_owned())
    }
}

impl<'a> Xml<'a> {
    /// Reads a document. `read` is given each element at the top, and a failure is given its line.
    pub(super) fn read(
        text: &'a str,
        warnings: &mut Warnings,
        mut read: impl FnMut(&mut Self, Element<'a>) -> Result<()>,
    ) -> Result<()> {
        if text.trim_start().is_empty() {
            return Err(Failure::new("is empty"));
        }
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut xml = Self { text, reader, depth: 0, first_unknown_entity: None };
        let mut is_empty = true;
        let outcome = xml.children(|xml, root| {
            is_empty = false;
            read(xml, root)
        });
        outcome
            .and_then(|()| if is_empty { Err(cut_off()) } else { Ok(()) })
            .map_err(|failure| failure.at(xml.line(xml.offset())))?;
        if let Some(entity) = xml.first_unknown_entity {
            warnings.push(format_args!(
                "entities such as {} are not expanded, and are read as text",
                quote(&entity)
            ));
        }
        Ok(())
    }

    pub(super) fn offset(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    /// It takes time to count, so it is for one message and not for every element.
    pub(super) fn line(&self, offset: usize) -> String {
        encoding::line_at(self.text, offset)
    }

    fn next(&mut self) -> Result<Event<'a>> {
        let event = self.reader.read_event().map_err(|error| match error {
            quick_xml::Error::Syntax(_) if self.offset() >= self.text.len() => cut_off(),
            error => {
                Failure::new(format!("the XML is not well formed ({})", printable(&error.to_string(), 120)))
                    .cure("mend it, or export it again")
            }
        })?;
        match event {
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => return Err(cut_off()),
            _ => {}
        }
        limits::check_nesting(self.depth).map(|()| event)
    }

    /// Hands over each child of the open element. `read` must read each to its end.
    pub(super) fn children(
        &mut self,
        mut read: impl FnMut(&mut Self, Element<'a>) -> Result<()>,
    ) -> Result<()> {
        loop {
            match self.next()? {
                Event::Start(start) => read(self, Element(start))?,
                Event::End(_) | Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    pub(super) fn skip(&mut self) -> Result<()> {
        self.children(|xml, _| xml.skip())
    }

    /// The text in the open element, without the padding around it. Tags in it stay as they are written.
    pub(super) fn text(&mut self) -> Result<String> {
        self.content(None)
    }

    /// The same, but each tag that opens an element gives way to the text that it stands for.
    pub(super) fn text_without_tags(&mut self, stands_for: fn(&Element) -> String) -> Result<String> {
        self.content(Some(stands_for))
    }

    fn content(&mut self, stands_for: Option<fn(&Element) -> String>) -> Result<String> {
        let depth = self.depth;
        // Spaces that are escaped or in CDATA are meant, so `meant` is the length that may not be trimmed.
        let (mut text, mut meant) = (String::new(), 0);
        loop {
            let start = self.offset();
            match self.next()? {
                Event::End(_) if self.depth < depth => break,
                Event::Text(plain) => {
                    let plain = plain.xml10_content();
                    text.push_str(if text.is_empty() { plain.trim_ascii_start() } else { &plain });
                    continue;
                }
                Event::CData(data) => text.push_str(&data.xml10_content()),
                Event::GeneralRef(name) => match (name.resolve_char_ref(), resolve_xml_entity(&name)) {
                    (Ok(Some(character)), _) => text.push(character),
                    (_, Some(character)) => text.push_str(character),
                    _ => {
                        let written = format!("&{};", &*name);
                        text.push_str(&written);
                        self.first_unknown_entity.get_or_insert(written);
                    }
                },
                Event::Start(tag) if let Some(stands_for) = stands_for => {
                    text.push_str(&stands_for(&Element(tag)))
                }
                Event::Start(_) | Event::End(_) if stands_for.is_none() => {
                    text.push_str(self.text.get(start..self.offset()).unwrap_or_default())
                }
                _ => continue,
            }
            meant = text.len();
        }
        text.truncate(text.trim_ascii_end().len().max(meant));
        Ok(text)
    }

    /// Whether the open element starts with another element, and not with text.
    pub(super) fn has_children(&self) -> bool {
        let rest = self.text.get(self.offset()..).unwrap_or_default();
        let is_empty_element = self.text.get(..self.offset()).is_some_and(|before| before.ends_with("/>"));
        !is_empty_element
            && rest.trim_ascii_start().strip_prefix('<').is_some_and(|tag| !tag.starts_with(['/', '!']))
    }
}

fn cut_off() -> Failure {
    Failure::new("the file is cut off: it ends in the middle of the XML").cure("copy or export it again")
}

/// Whether XML has no way to write a character.
pub(super) fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// Appends text for an element or an attribute, so that it reads back the same. A forbidden character is U+FFFD.
pub(super) fn escape(out: &mut Vec<u8>, text: &str) {
    for (at, character) in text.char_indices() {
        match character {
            '&' => out.text("&amp;"),
            '<' => out.text("&lt;"),
            '>' => out.text("&gt;"),
            '"' => out.text("&quot;"),
            '\t' => out.text("&#9;"),
            '\n' => out.text("&#10;"),
            '\r' => out.text("&#13;"),
            ' ' if at == 0 || at + 1 == text.len() => out.text("&#32;"),
            _ if is_forbidden(character) => out.text("\u{fffd}"),
            _ => out.text(character.encode_utf8(&mut [0; 4])),
        }
    }
}
