//! The nodes, ways and relations of an answer, as the file has them.

use std::borrow::Cow;

use crate::failure::{Failure, Result};
use crate::formats::encoding;
use crate::formats::json::scanner::Scanner;
use crate::layer::Value;

#[derive(Default)]
pub(super) struct Answer<'a> {
    pub(super) elements: Vec<Element<'a>>,
    /// What the server says if it has given up.
    pub(super) remark: Option<Cow<'a, str>>,
}

/// An element, or a member of a relation. What it has depends on the query's `out` statement.
#[derive(Default)]
pub(super) struct Element<'a> {
    pub(super) offset: usize,
    pub(super) kind: Cow<'a, str>,
    pub(super) id: i64,
    /// A node's own, or the centre of something else.
    pub(super) position: Option<[f64; 2]>,
    /// Where the object of tags starts.
    pub(super) tags: Option<usize>,
    pub(super) nodes: Vec<i64>,
    /// A vertex is missing where it lies outside the box that was asked for.
    pub(super) geometry: Vec<Option<[f64; 2]>>,
    pub(super) members: Vec<Element<'a>>,
    /// What a member is to its relation, such as `inner` or `platform`.
    pub(super) role: Cow<'a, str>,
}

pub(super) fn parse(text: &str) -> Result<Answer<'_>> {
    let (mut json, mut answer) = (Scanner::new(text, 0), Answer::default());
    let mut read = || {
        // Several answers may have been joined end to end.
        while json.peek() != 0 {
            json.expect(b'{', "an object")?;
            while let Some(key) = json.key()? {
                match &*key {
                    "elements" => answer.elements.extend(list(&mut json, |json| element(json, true))?),
                    "remark" => answer.remark = Some(json.string()?),
                    _ => json.skip(1, None)?,
                }
                json.end_item(b'}')?;
            }
        }
        Ok(())
    };
    read().map_err(|failure: Failure| failure.at(encoding::line_at(text, json.offset)))?;
    Ok(answer)
}

fn list<'a, T>(json: &mut Scanner<'a>, item: impl Fn(&mut Scanner<'a>) -> Result<T>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    json.expect(b'[', "an array")?;
    while !json.eat(b']') {
        items.push(item(json)?);
        json.end_item(b']')?;
    }
    Ok(items)
}

fn element<'a>(json: &mut Scanner<'a>, may_have_members: bool) -> Result<Element<'a>> {
    json.expect(b'{', "an element")?;
    let mut found = Element { offset: json.offset, ..Element::default() };
    let (mut longitude, mut latitude) = (None, None);
    while let Some(key) = json.key()? {
        match &*key {
            "type" => found.kind = json.string()?,
            "id" | "ref" => found.id = id(json)?,
            "role" => found.role = json.string()?,
            "lon" => longitude = Some(degrees(json)?),
            "lat" => latitude = Some(degrees(json)?),
            "center" => found.position = position(json)?,
            "nodes" => found.nodes = list(json, id)?,
            "geometry" if json.peek() == b'[' => found.geometry = list(json, position)?,
            "members" if may_have_members => found.members = list(json, |json| element(json, false))?,
            key => {
                found.tags = found.tags.or((key == "tags").then_some(json.offset));
                json.skip(3, None)?;
            }
        }
        json.end_item(b'}')?;
    }
    found.position = longitude.zip(latitude).map(Into::into).or(found.position);
    Ok(found)
}

fn position(json: &mut Scanner) -> Result<Option<[f64; 2]>> {
    if json.eat_null() {
        return Ok(None);
    }
    let mut position = [f64::NAN; 2];
    json.expect(b'{', "a position")?;
    while let Some(key) = json.key()? {
        match ["lon", "lat"].iter().position(|name| *name == key) {
            Some(axis) => position[axis] = degrees(json)?,
            None => json.skip(4, None)?,
        }
        json.end_item(b'}')?;
    }
    Ok(Some(position))
}

/// What is no number becomes NaN, which is reported with its element.
fn degrees(json: &mut Scanner) -> Result<f64> {
    if json.peek() == b'"' {
        return Ok(json.string()?.trim().parse().unwrap_or(f64::NAN));
    }
    Ok(match json.scalar()? {
        Value::Real(number) => number,
        Value::Integer(number) => number as f64,
        _ => f64::NAN,
    })
}

fn id(json: &mut Scanner) -> Result<i64> {
    match json.scalar()? {
        Value::Integer(id) => Ok(id),
        _ => Err(Failure::new("an id is not a whole number").cure("download it again")),
    }
}
