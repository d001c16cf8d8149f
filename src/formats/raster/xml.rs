//! The plain XML in which GDAL keeps metadata: elements, attributes and text, without a DTD.

use crate::formats::limits;

#[derive(Debug, Default)]
pub(super) struct Element<'a> {
    pub(super) name: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
    text: String,
    children: Vec<Element<'a>>,
}

impl<'a> Element<'a> {
    /// The root element, if the text is well formed up to its end.
    pub(super) fn parse(mut rest: &'a str) -> Option<Self> {
        // The elements that are open, inside one that stands for the document.
        let mut open = vec![Self::default()];
        while open[0].children.is_empty() {
            let (text, markup) = rest.split_once('<')?;
            open.last_mut()?.text += &unescape(text);
            if let Some(comment) = markup.strip_prefix("!--") {
                rest = comment.split_once("-->")?.1;
            } else if let Some(section) = markup.strip_prefix("![CDATA[") {
                let (text, after) = section.split_once("]]>")?;
                open.last_mut()?.text += text;
                rest = after;
            } else if markup.starts_with(['?', '!']) {
                rest = markup.split_once('>')?.1;
            } else if let Some(end_tag) = markup.strip_prefix('/') {
                let (name, after) = end_tag.split_once('>')?;
                let element = open.pop().filter(|element| element.name == name.trim_end())?;
                open.last_mut()?.children.push(element);
                rest = after;
            } else {
                let (element, after) = Self::start_tag(markup)?;
                limits::check_nesting(open.len()).ok()?;
                if after.starts_with('/') {
                    open.last_mut()?.children.push(element)
                } else {
                    open.push(element)
                }
                rest = after.split_once('>')?.1;
            }
        }
        open[0].children.pop()
    }

    /// Reads a name and attributes, and gives the text from the `>` or `/>` on.
    fn start_tag(markup: &'a str) -> Option<(Self, &'a str)> {
        let (name, rest) = markup.split_at(markup.find(|c: char| c.is_whitespace() || c == '/' || c == '>')?);
        let (mut element, mut rest) = (Self { name, ..Self::default() }, rest.trim_start());
        while !rest.starts_with(['/', '>']) {
            let (key, quoted) = rest.split_once('=')?;
            let mut quoted = quoted.trim_start().chars();
            let quote = quoted.next().filter(|c| ['"', '\''].contains(c))?;
            let (value, after) = quoted.as_str().split_once(quote)?;
            element.attributes.push((key.trim_end(), value));
            rest = after.trim_start();
        }
        Some((element, rest))
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| *value)
    }

    pub(super) fn children(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name.eq_ignore_ascii_case(name))
    }

    /// The first element of this name at any depth.
    pub(super) fn descendant(&self, name: &str) -> Option<&Self> {
        self.children(name).next().or_else(|| self.children.iter().find_map(|child| child.descendant(name)))
    }

    /// Its own text, unless that is blank.
    pub(super) fn text(&self) -> Option<&str> {
        Some(self.text.trim()).filter(|text| !text.is_empty())
    }
}

fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known = piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (character, rest) = known.unwrap_or(('&', piece));
        plain.push(character);
        plain += rest;
    }
    plain
}

fn entity(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}
