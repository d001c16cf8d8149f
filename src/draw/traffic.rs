//! The picture of a network with its lines as wide as their flows.

use super::input::Map;
use super::page::{self, Heading};
use super::panel::{Content, Source, Stratum};
use super::picture::Picture;
use super::style::{self, FLOW_LINK, UNUSED};
use super::view::Extent;
use super::words;
use crate::polylines::Polylines;

/// The number of widths. The eye cannot tell one from the next.
const WIDTHS: usize = 48;

/// The sections of a network over a [`Map`]'s points. `flows` and `are_links` have a value for each line.
pub(crate) struct Traffic {
    pub(crate) lines: Polylines,
    pub(crate) flows: Vec<f64>,
    pub(crate) are_links: Vec<bool>,
    pub(crate) trips: f64,
    pub(crate) total_travel: f64,
    pub(crate) has_costs: bool,
    pub(crate) is_estimated: bool,
}

/// Draws each line as wide as its flow. Lines without any are faint, and the links from places are dashed.
pub(crate) fn traffic(map: &Map<'_>, traffic: &Traffic) -> Picture {
    let Traffic { lines, flows, are_links, .. } = traffic;
    let of_lines = flows.iter().zip(are_links).filter(|(_, is_link)| !**is_link);
    let greatest = of_lines.fold(0.0, |greatest: f64, (&flow, _)| greatest.max(flow));
    let (mut unused, mut links, mut by_width) = (Vec::new(), Vec::new(), vec![Vec::new(); WIDTHS + 1]);
    for (line, (&flow, &is_link)) in flows.iter().zip(are_links).enumerate() {
        match flow {
            _ if is_link => links.push(line),
            0.0 => unused.push(line),
            _ => by_width[(flow / greatest * WIDTHS as f64).round() as usize].push(line),
        }
    }

    let travel = match traffic.has_costs {
        true => words::figure(traffic.total_travel),
        false => words::length(traffic.total_travel, map.space),
    };
    let mut caption = vec![
        words::count(map.distinct, "place"),
        format!("{} trips", words::figure(traffic.trips)),
        format!("total travel {travel}"),
    ];
    caption.extend(traffic.is_estimated.then(|| "estimated from a sample".to_owned()));
    let (mut legend, pen) = (Vec::new(), |share| style::flow_pen(share, map.distinct));
    if greatest > 0.0 {
        let examples = [1.0, 3.0, 12.0].map(|part| words::round_down(greatest / part));
        legend.extend(examples.map(|flow| (pen(flow / greatest), format!("{} trips", words::figure(flow)))));
    }
    legend.extend((!unused.is_empty()).then(|| (UNUSED, "no trips".to_owned())));
    legend.extend((!links.is_empty()).then(|| (FLOW_LINK, "link from a place".to_owned())));

    let stratum =
        |chosen, pen, sets_spacing| Stratum { source: Source::Chosen(lines, chosen), pen, sets_spacing };
    let mut strata = vec![stratum(&unused, UNUSED, false), stratum(&links, FLOW_LINK, false)];
    for (width, chosen) in by_width.iter().enumerate() {
        // The finest lines are the most, and tell how crowded the map is.
        strata.push(stratum(chosen, pen(width as f64 / WIDTHS as f64), width == 0 && map.distinct > 1000));
    }
    // The frame holds the places and the lines in use. The others may reach far beyond those.
    let mut shown: Vec<_> =
        by_width.iter().flatten().chain(&links).flat_map(|&line| lines.get(line)).copied().collect();
    let reach = |vertices| Extent::around(map.space, &[map.points, vertices]).reach();
    if greatest == 0.0 || reach(&lines.vertices) < 1.5 * reach(&shown) {
        shown.clone_from(&lines.vertices);
    }
    let content = Content::new(map, strata);
    page::single(&Heading { title: map.title, caption, legend }, &content, &shown, None)
}
