//! The shape of an element. A way or a relation may hold its coordinates, or only name its parts.

use std::collections::{HashMap, HashSet};

use super::areas::is_area;
use super::elements::Element;
use crate::failure::{Cure, Failure, Result};
use crate::formats::json::scanner::Scanner;
use crate::formats::rings;
use crate::formats::shapes::{Shapes, unusable};
use crate::layer::Position;

pub(super) struct Index<'e, 'a> {
    text: &'a str,
    nodes: HashMap<i64, [f64; 2]>,
    ways: HashMap<i64, &'e Element<'a>>,
    /// The relations that have no tags, and so only give another relation its shape.
    bare_relations: HashMap<i64, &'e Element<'a>>,
    /// How many more vertices and members may be looked up. A small file could name one long way over and over.
    budget: usize,
}

impl<'e, 'a> Index<'e, 'a> {
    pub(super) fn new(text: &'a str, elements: &'e [Element<'a>]) -> Self {
        let of_kind = |kind| elements.iter().filter(move |element| element.kind == kind);
        let has_vertices = |way: &&Element| !way.nodes.is_empty() || !way.geometry.is_empty();
        Self {
            text,
            nodes: of_kind("node").filter_map(|node| Some((node.id, node.position?))).collect(),
            ways: of_kind("way").filter(has_vertices).map(|way| (way.id, way)).collect(),
            bare_relations: (of_kind("relation").filter(|relation| relation.tags.is_none()))
                .map(|relation| (relation.id, relation))
                .collect(),
            budget: 4 * text.len(),
        }
    }

    pub(super) fn add(&mut self, element: &Element, shapes: &mut Shapes) -> Result<()> {
        let tags = element.tags.and_then(|offset| {
            (element.kind != "node").then(|| Scanner::new(self.text, offset).tree(3).ok())?
        });
        let tags = tags.as_ref().and_then(|tags| tags.as_object()).into_iter().flatten();
        let mut tags = tags.filter_map(|(key, value)| Some((key.as_str(), value.as_str()?)));
        let outline = match &*element.kind {
            "way" => Some(self.add_way(element, is_area(tags), shapes)?),
            "relation" => match tags.find(|&(key, _)| key == "type").map(|(_, value)| value) {
                Some("multipolygon" | "boundary") => Some(self.add_multipolygon(element, shapes)?),
                Some("route" | "superroute" | "route_master" | "waterway" | "multilinestring") => {
                    self.add_route(element, shapes)?.then_some(true)
                }
                _ => None,
            },
            _ => None,
        };
        match (outline, element.position) {
            (Some(true), _) | (None, None) => Ok(()),
            (_, Some(position)) => shapes.point(position, None),
            (Some(false), None) => Err(Failure::new("the positions of its nodes are not in the file")
                .cure("end the query with `out geom;` or `out center;`")
                .or_cure(Cure::SkipInvalid)),
        }
    }

    fn spend(&mut self, count: usize) -> Result<()> {
        self.budget = self.budget.checked_sub(count).ok_or_else(|| {
            Failure::new("its relations repeat the same ways too often for a file of this size")
        })?;
        Ok(())
    }

    /// Nothing if the file lacks the way or one of its nodes.
    fn vertices(&mut self, way: &Element) -> Result<Option<Vec<Option<Position>>>> {
        let way = if way.geometry.is_empty() { self.ways.get(&way.id).copied() } else { Some(way) };
        let Some(way) = way else { return Ok(None) };
        self.spend(way.nodes.len().max(way.geometry.len()))?;
        let position = |[x, y]: [f64; 2]| [x, y, f64::NAN];
        Ok(match way.geometry.is_empty() {
            true => way.nodes.iter().map(|node| Some(Some(position(*self.nodes.get(node)?)))).collect(),
            false => Some(way.geometry.iter().map(|vertex| vertex.map(position)).collect()),
        })
    }

    /// Returns whether the file has its vertices.
    fn add_way(&mut self, way: &Element, is_area: bool, shapes: &mut Shapes) -> Result<bool> {
        let Some(vertices) = self.vertices(way)? else { return Ok(false) };
        for stretch in vertices.split(Option::is_none) {
            let line: Vec<Position> = stretch.iter().flatten().copied().collect();
            let is_ring = line.len() == vertices.len() && line.len() > 3 && is_closed(&line);
            if is_ring && is_area { shapes.ring(&line, false)? } else { shapes.line(&line)? }
        }
        Ok(true)
    }

    /// Adds each way of a route once, but no platform. Returns whether the file has any of them.
    ///
    /// A query for one town gives only some of the ways of a long route, so the others are not missed.
    fn add_route(&mut self, route: &Element, shapes: &mut Shapes) -> Result<bool> {
        let (mut waiting, mut seen, mut has_ways) = (vec![route], HashSet::new(), false);
        while let Some(relation) = waiting.pop() {
            self.spend(relation.members.len())?;
            for member in &relation.members {
                let is_beside = member.role.starts_with("platform") || member.role.starts_with("stop");
                if is_beside || !seen.insert((&*member.kind, member.id)) {
                    continue;
                }
                match &*member.kind {
                    "way" => has_ways |= self.add_way(member, false, shapes)?,
                    "relation" => waiting.extend(self.bare_relations.get(&member.id).copied()),
                    _ => {}
                }
            }
        }
        Ok(has_ways)
    }

    /// Returns whether the file has its vertices.
    fn add_multipolygon(&mut self, relation: &Element, shapes: &mut Shapes) -> Result<bool> {
        let mut ways = [Vec::new(), Vec::new()];
        for member in relation.members.iter().filter(|member| member.kind == "way") {
            let whole = self.vertices(member)?.and_then(|vertices| vertices.into_iter().collect());
            let Some(vertices) = whole else { return Ok(false) };
            ways[usize::from(member.role == "inner")].push(vertices);
        }
        let [outer, inner] = ways.map(join);
        rings::add(&outer?, &inner?, shapes)?;
        Ok(relation.members.iter().any(|member| member.kind == "way"))
    }
}

fn is_closed(line: &[Position]) -> bool {
    line.first().map(end) == line.last().map(end)
}

fn end(&[x, y, _]: &Position) -> [u64; 2] {
    [x.to_bits(), y.to_bits()]
}

/// The rings that some ways form. They come in any order and direction.
fn join(mut ways: Vec<Vec<Position>>) -> Result<Vec<Vec<Position>>> {
    ways.retain(|way| way.len() > 1);
    let mut ending_at: HashMap<[u64; 2], Vec<usize>> = HashMap::new();
    for (index, way) in ways.iter().enumerate().filter(|(_, way)| !is_closed(way)) {
        [&way[0], &way[way.len() - 1]]
            .into_iter()
            .for_each(|at| ending_at.entry(end(at)).or_default().push(index));
    }
    let mut rings = Vec::new();
    for first in 0..ways.len() {
        // A way that is taken is left empty.
        let mut ring = std::mem::take(&mut ways[first]);
        while !is_closed(&ring) {
            let joint = end(&ring[ring.len() - 1]);
            let waiting = ending_at.entry(joint).or_default();
            let next = std::iter::from_fn(|| waiting.pop()).find(|&index| !ways[index].is_empty());
            let mut way =
                std::mem::take(&mut ways[next.ok_or_else(|| unusable("its ways do not form closed rings"))?]);
            if end(&way[0]) != joint {
                way.reverse();
            }
            ring.extend(&way[1..]);
        }
        rings.extend((!ring.is_empty()).then_some(ring));
    }
    Ok(rings)
}
