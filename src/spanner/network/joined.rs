//! A network's lines with all that joins them to each other and to points.
//!
//! Each join becomes a new vertex in a line and, if it spans a gap, a short new line. After that, lines need
//! join only at shared vertices.

use rayon::prelude::*;

use super::attach::Attacher;
use super::crossings;
use super::input::Network;
use super::link::Link;
use super::rejoin::Rejoiner;
use super::segments::Attachment;
use crate::polylines::Polylines;
use crate::spanner::components::Components;
use crate::spanner::error::Error;
use crate::spanner::geometry::{MAX_POINTS, Point, Sites};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::spanner) enum LineKind {
    /// One of the caller's lines.
    Given,
    /// From a line's end to a line that it is snapped to.
    Connection,
    /// From a point to a line.
    Link,
}

#[derive(Clone, Copy)]
pub(in crate::spanner) struct LineSource {
    pub(in crate::spanner) kind: LineKind,
    /// The caller's line that this one is, or leads to.
    pub(in crate::spanner) line: u32,
}

/// What the lines are to the points.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::spanner) enum LineUse {
    /// They may have been built for the points, and so may include their links.
    Network,
    /// Routes are chosen among them. A point that lies on them becomes one of their vertices.
    Ground,
}

pub(in crate::spanner) struct JoinedLines<P> {
    /// The caller's lines that are kept come first, in their order.
    pub(in crate::spanner) lines: Polylines<P>,
    pub(in crate::spanner) sources: Vec<LineSource>,
    /// Those of the points that are off the lines, in the order of the points.
    pub(in crate::spanner) links: Vec<Link>,
    /// For each of the distinct points, the vertex of the lines at which its trips start.
    pub(in crate::spanner) starts_of_trips: Vec<P>,
}

impl<P: Point> JoinedLines<P> {
    pub(in crate::spanner) fn new(
        network: &Network,
        lines: Polylines<P>,
        places: Option<&Sites<P>>,
        line_use: LineUse,
    ) -> Result<Self, Error> {
        let sources =
            (0..lines.count() as u32).map(|line| LineSource { kind: LineKind::Given, line }).collect();
        let mut joined = Self { lines, sources, links: Vec::new(), starts_of_trips: Vec::new() };
        if network.joins_crossings {
            let mut contacts = crossings::contacts(&joined.lines, &[]);
            contacts.retain(|contact| network.are_on_one_level(contact.lines));
            joined.lines =
                joined.lines.with_vertices(contacts.iter().map(|it| (it.start, it.spot)).collect());
        }
        let linked = places.filter(|_| line_use == LineUse::Network);
        let mut connections = Vec::new();
        if network.keeps_main_component {
            if network.joins_ends() || linked.is_some() {
                joined.add(joined.connections(&joined.attacher(), network, linked)?, Vec::new())?;
            }
            joined.keep_main_component().map_err(|error| joined.blame(error))?;
        }
        if places.is_none() && (network.keeps_main_component || !network.joins_ends()) {
            return Ok(joined);
        }
        let attacher = joined.attacher();
        if !network.keeps_main_component {
            connections = joined.connections(&attacher, network, linked)?;
        }
        let attacher = attacher
            .among(|line| network.linkable.get(joined.sources[line].line as usize) != Some(&false))?;
        let (attachments, links, starts_of_trips) =
            places.map(|places| attach_places(&attacher, places, line_use)).unwrap_or_default();
        drop(attacher);
        joined.add(connections, attachments)?;
        Ok(Self { links, starts_of_trips, ..joined })
    }

    /// The number of the caller's lines that are kept.
    pub(in crate::spanner) fn given_count(&self) -> usize {
        self.sources.partition_point(|source| source.kind == LineKind::Given)
    }

    /// Turns an error about vertices into one about the caller's line that has them.
    pub(in crate::spanner) fn blame(&self, error: Error) -> Error {
        let Error::TooClose { first, .. } = error else { return error };
        let line = self.lines.line_of(first).min(self.sources.len() - 1);
        Error::InvalidLine { line: self.sources[line].line as usize }
    }

    fn attacher(&self) -> Attacher<'_, P> {
        Attacher::new(&self.lines, self.given_count())
    }

    /// Snaps the ends of lines, and joins additions and the links of `places` to the lines that they end on.
    /// No line may have been added or dropped.
    fn connections(
        &self,
        attacher: &Attacher<'_, P>,
        network: &Network,
        places: Option<&Sites<P>>,
    ) -> Result<Vec<Attachment<P>>, Error> {
        let mut connections = Vec::new();
        if network.snaps() {
            let ends: Vec<usize> = self.lines.ends().collect();
            let snap = |(end, &vertex): (usize, &usize)| attacher.snap_end(vertex, network.snap_range(end));
            connections.par_extend(ends.par_iter().enumerate().flat_map_iter(snap));
        }
        let rejoiner = Rejoiner::new(&self.lines, &attacher.index);
        let added = network.additions.par_iter().enumerate().filter(|(_, addition)| addition.is_some());
        connections
            .par_extend(added.flat_map_iter(|(line, _)| rejoiner.join_addition(line, &network.additions)));
        if let Some(places) = places {
            let components = network.keeps_main_component.then(|| self.components()).transpose();
            let components = components.map_err(|error| self.blame(error))?.map(|(of_lines, _)| of_lines);
            let all_lines = (0..self.lines.count()).into_par_iter();
            connections.par_extend(
                all_lines.flat_map_iter(|line| rejoiner.join_link(line, places, components.as_deref())),
            );
        }
        Ok(connections)
    }

    /// Puts each attachment's foot into its line, and adds a line for each attachment that has a length.
    fn add(&mut self, connections: Vec<Attachment<P>>, links: Vec<Attachment<P>>) -> Result<(), Error> {
        let feet = connections.iter().chain(&links).map(|attachment| (attachment.start, attachment.foot));
        let mut lines = self.lines.with_vertices(feet.collect());
        for (kind, attachments) in [(LineKind::Connection, connections), (LineKind::Link, links)] {
            for attachment in attachments.iter().filter(|attachment| attachment.from != attachment.foot) {
                lines.push([attachment.from, attachment.foot]);
                self.sources.push(LineSource { kind, line: self.sources[attachment.line].line });
            }
        }
        let count = lines.vertices.len();
        self.lines = lines;
        if count > MAX_POINTS { Err(Error::TooManyPoints { count, limit: MAX_POINTS }) } else { Ok(()) }
    }

    /// A number for the component of each line, and that of the component with the greatest total length.
    fn components(&self) -> Result<(Vec<u32>, u32), Error> {
        let Sites { points, vertex_of, .. } = Sites::new(&self.lines.vertices)?;
        let mut components = Components::new(points.len());
        for step in self.lines.ranges().flat_map(|line| vertex_of[line].windows(2)) {
            components.join(step[0], step[1]);
        }
        let roots: Vec<u32> =
            self.lines.ranges().map(|line| components.root(vertex_of[line.start])).collect();
        let mut lengths = vec![0.0; points.len()];
        for (line, &root) in self.lines.ranges().zip(&roots) {
            lengths[root as usize] += self.lines.length(line);
        }
        // Of equally long components, that with the lowest vertex is kept, whatever the order of the lines.
        let mut rank = |vertex: u32| (-lengths[components.root(vertex) as usize], points[vertex as usize]);
        let first =
            (0..points.len() as u32).fold(0, |best, at| if rank(at) < rank(best) { at } else { best });
        Ok((roots, components.root(first)))
    }

    /// Drops all lines but the connected ones of the greatest total length.
    fn keep_main_component(&mut self) -> Result<(), Error> {
        let (roots, main) = self.components()?;
        let (mut lines, mut sources) = (Polylines::default(), Vec::new());
        for ((line, &source), _) in
            self.lines.ranges().zip(&self.sources).zip(roots).filter(|it| it.1 == main)
        {
            lines.push(self.lines.vertices[line].iter().copied());
            sources.push(source);
        }
        (self.lines, self.sources) = (lines, sources);
        Ok(())
    }
}

/// The attachments of the places, the links among those, and where each place's trips start.
fn attach_places<P: Point>(
    attacher: &Attacher<'_, P>,
    places: &Sites<P>,
    line_use: LineUse,
) -> (Vec<Attachment<P>>, Vec<Link>, Vec<P>) {
    let attach = |&point: &P| {
        let mut found = attacher.attach_point(point);
        attacher.keep_off_other_lines(&mut found);
        if line_use == LineUse::Ground && !found.iter().any(|attachment| attacher.is_link(attachment)) {
            attacher.merge_into_lines(point, &mut found);
        }
        found
    };
    let attached: Vec<_> = places.points.par_iter().map(attach).collect();
    let link = |(found, &point): (&Vec<Attachment<P>>, &u32)| {
        let link = found.first().filter(|attachment| attacher.is_link(attachment))?;
        Some(Link { point: point as usize, foot: link.foot.coordinates(), length: link.length() })
    };
    let mut links: Vec<_> = attached.iter().zip(&places.first_input).filter_map(link).collect();
    links.sort_by_key(Link::point);
    let start = |(found, &point): (&Vec<Attachment<P>>, &P)| found.first().map_or(point, |first| first.from);
    let starts_of_trips = attached.iter().zip(&places.points).map(start).collect();
    (attached.concat(), links, starts_of_trips)
}
