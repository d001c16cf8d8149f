//! Where points and loose line ends join the middle of lines.

use super::segments::{Attachment, Segment, SegmentIndex};
use super::snap::SnapRange;
use crate::polylines::Polylines;
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;

/// Finds attachments to the first lines of a set.
pub(super) struct Attacher<'a, P: Point> {
    lines: &'a Polylines<P>,
    count: usize,
    pub(super) index: SegmentIndex<P>,
    /// All the segments, if `index` has only those that points may join.
    all: Option<SegmentIndex<P>>,
}

impl<'a, P: Point> Attacher<'a, P> {
    pub(super) fn new(lines: &'a Polylines<P>, count: usize) -> Self {
        Self { lines, count, index: SegmentIndex::new(Segment::of_lines(lines, count).collect()), all: None }
    }

    /// Narrows it to the lines that points may join. There must be one.
    pub(super) fn among(self, is_linkable: impl Fn(usize) -> bool) -> Result<Self, Error> {
        if (0..self.count).all(&is_linkable) {
            return Ok(self);
        }
        let segments = Vec::from_iter(
            Segment::of_lines(self.lines, self.count).filter(|it| is_linkable(it.line as usize)),
        );
        if segments.is_empty() {
            return Err(Error::EmptyNetwork);
        }
        Ok(Self { index: SegmentIndex::new(segments), all: Some(self.index), ..self })
    }

    /// A point may be a vertex of a line that it must not join, such as a tunnel below it. Its link would then join
    /// that line too. So the link starts beside the point, by less than the rounding.
    pub(super) fn keep_off_other_lines(&self, attachments: &mut [Attachment<P>]) {
        let Some((all, link)) = self.all.as_ref().zip(attachments.first().copied()) else { return };
        if self.is_link(&link) && !all.within(link.from, all.rounding, |_| true).is_empty() {
            let share = self.index.rounding / link.length() / 100.0;
            let beside = link.from.plus(link.foot.minus(link.from).times(share));
            attachments.iter_mut().for_each(|attachment| attachment.from = beside);
        }
    }

    /// A point joins every line that it lies on, or else the nearest spot.
    pub(super) fn attach_point(&self, point: P) -> Vec<Attachment<P>> {
        let on_lines = self.index.within(point, self.index.rounding, |_| true);
        if on_lines.is_empty() { self.index.nearest(point) } else { on_lines }
    }

    /// Whether an attachment is longer than rounding can explain.
    pub(super) fn is_link(&self, attachment: &Attachment<P>) -> bool {
        attachment.length() > self.index.rounding
    }

    /// Makes a point that lies on lines a vertex of them: a vertex that differs from it only by rounding, or
    /// else a new one.
    pub(super) fn merge_into_lines(&self, point: P, attachments: &mut [Attachment<P>]) {
        let Polylines { vertices, starts } = self.lines;
        let to_ends = attachments.iter().flat_map(|attachment| {
            let ends = [attachment.start, (attachment.start + 1).min(starts[attachment.line + 1] - 1)];
            ends.map(|end| Attachment { foot: vertices[end], ..*attachment })
        });
        let nearest = to_ends.filter(|to_end| !self.is_link(to_end)).min_by(Attachment::compare);
        let vertex = nearest.map_or(point, |to_end| to_end.foot);
        attachments.iter_mut().for_each(|attachment| (attachment.from, attachment.foot) = (vertex, vertex));
    }

    /// Joins the line end at a vertex to the lines within its range, and straight to their ends as well,
    /// so that two ends which nearly meet are no detour.
    pub(super) fn snap_end(&self, end: usize, range: SnapRange) -> Vec<Attachment<P>> {
        let Polylines { vertices, starts } = self.lines;
        let (from, own_line) = (vertices[end], self.lines.line_of(end));
        // A line can close a loop on itself, once it has been out of that range.
        let mut own = starts[own_line]..starts[own_line + 1];
        let is_away = |&at: &usize| !range.reaches(from, [vertices[at]; 2]);
        let returning = if end == own.start {
            own.clone().find(is_away).map(|away| away..own.end)
        } else {
            own.rfind(is_away).map(|away| own.start..away)
        };
        let mut found = self.index.within(from, range.longest, |&Attachment { start, line, .. }| {
            let segment = [start, (start + 1).min(starts[line + 1] - 1)].map(|at| vertices[at]);
            let may_join = line != own_line || returning.as_ref().is_some_and(|part| part.contains(&start));
            may_join && range.reaches(from, segment)
        });
        for line in found.iter().map(|attachment| attachment.line).collect::<Vec<_>>() {
            let ends = [starts[line], starts[line + 1] - 1].into_iter();
            let to_ends = ends.map(|start| Attachment { from, foot: vertices[start], start, line });
            found.extend(to_ends.filter(|attachment| range.reaches(from, [attachment.foot; 2])));
        }
        found
    }
}
