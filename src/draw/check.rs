//! The picture of a check: the worst detour with its route, or the components of a disconnected network.

use std::collections::HashMap;

use super::input::{Check, Detour, Ground, Map, Position};
use super::page::{self, Heading};
use super::panel::{Content, Mark, Source, Stratum};
use super::picture::Picture;
use super::style::{ALERT, CAPTION, COMPONENT, COMPONENTS, DIRECT, DROPPED, LINK, NETWORK, ROUTE, STREET};
use super::view::Extent;
use super::{font, words};
use crate::polylines::Polylines;

/// On a crowded map so many of the smaller components are ringed; more rings would hide the network.
const MOST_RINGED: usize = 40;

/// Draws a checked network.
pub(crate) fn check(map: &Map<'_>, check: &Check<'_>) -> Picture {
    let mut heading = Heading { title: map.title, caption: Vec::new(), legend: Vec::new() };
    let strata = vec![
        Stratum { source: Source::Lines(check.dropped), pen: DROPPED, sets_spacing: false },
        Stratum { source: Source::Lines(check.lines), pen: NETWORK, sets_spacing: true },
        Stratum { source: Source::Lines(check.links), pen: LINK, sets_spacing: false },
    ];
    let mut content = Content::new(map, strata);
    // The first site is the worst pair, which gets its own line below.
    let further: Vec<_> = check.sites.iter().skip(1).map(|site| site.ends).collect();
    content.strata.push(Stratum { source: Source::Edges(&further), pen: DIRECT, sets_spacing: false });
    let note = |stretch: f64| {
        if stretch.is_finite() { format!("{} ×", words::figure(stretch)) } else { String::new() }
    };
    content.sites = check.sites.iter().map(|site| (site.ends, note(site.stretch))).collect();
    heading.legend.push((NETWORK, "network".to_owned()));
    if check.dropped.count() > 0 {
        heading.legend.push((DROPPED, words::DROPPED.to_owned()));
    }
    if check.links.count() > 0 {
        heading.legend.push((LINK, "link from a point".to_owned()));
    }
    if matches!(map.ground, Some(Ground::Lines(..))) {
        heading.legend.push((STREET, "lines to compare with".to_owned()));
    }
    match check.worst {
        _ if check.components.len() > 1 => disconnected(heading, content, check),
        Some(worst) => detour(heading, content, check, worst),
        None => {
            heading.caption = vec!["No pair to check".to_owned(), words::count(map.distinct, "place")];
            page::single(&heading, &content, &check.line_vertices(), None)
        }
    }
}

impl Check<'_> {
    /// What the map must show besides the points.
    fn line_vertices(&self) -> Vec<Position> {
        [&self.lines.vertices[..], &self.dropped.vertices].concat()
    }
}

impl Detour<'_> {
    fn measure(&self, value: f64, map: &Map<'_>) -> String {
        if self.has_costs {
            format!("a cost of {}", words::figure(value))
        } else {
            words::length(value, map.space)
        }
    }

    fn direct_line(&self, map: &Map<'_>) -> Polylines {
        let ends = [self.from, self.to].map(|place| map.points[place]);
        Polylines::from_iter([if self.best_route.is_empty() { &ends } else { self.best_route }
            .iter()
            .copied()])
    }
}

fn detour(mut heading: Heading<'_>, content: Content<'_>, check: &Check<'_>, worst: Detour<'_>) -> Picture {
    let map = content.map;
    // The same tolerance as the verdict has, for coordinates rounded in files.
    let verdict = check.limit.map_or_else(String::new, |limit| {
        let side = if worst.stretch > limit * (1.0 + 1e-9) { "above" } else { "within" };
        format!(", {side} t = {}", words::stretch(limit))
    });
    let stretch =
        if worst.stretch < 1000.0 { format!("{:.3}", worst.stretch) } else { words::figure(worst.stretch) };
    heading.caption.push(format!("Largest stretch {stretch}{verdict}"));
    heading.caption.extend(words::allowance(map));
    if let Some(label) = map.label {
        let [from, to] = [worst.from, worst.to].map(|place| font::fitted(&label(place), CAPTION, 240.0));
        heading.caption.extend((!from.is_empty() && !to.is_empty()).then(|| format!("{from} to {to}")));
    }
    heading.caption.push(words::count(map.distinct, "place"));
    heading.caption.extend(
        (check.sites.len() > 1).then(|| format!("the {} worst sites are numbered", check.sites.len())),
    );
    let route = (ROUTE, format!("shortest route, {}", worst.measure(worst.network_distance, map)));
    let against = if worst.best_route.is_empty() { "straight line" } else { "best route on the ground" };
    let direct = (DIRECT, format!("{against}, {}", worst.measure(worst.distance, map)));
    heading.legend.splice(0..0, [route, direct]);

    let (route, ends) = (Polylines::from_iter([worst.route.iter().copied()]), [[worst.from, worst.to]]);
    let (mut content, direct) = (content, worst.direct_line(map));
    content.strata.push(Stratum { source: Source::Lines(&route), pen: ROUTE, sets_spacing: false });
    content.strata.push(Stratum { source: Source::Lines(&direct), pen: DIRECT, sets_spacing: false });
    content.marks.extend(ends[0].map(|point| Mark { point, colour: ALERT, named: true }));
    let focus = Extent::around(map.space, &[worst.route, &direct.vertices]);
    page::single(&heading, &content, &check.line_vertices(), Some(focus.grown(1.25)))
}

fn disconnected(mut heading: Heading<'_>, content: Content<'_>, check: &Check<'_>) -> Picture {
    let map = content.map;
    let (largest, others) = (&check.components[0], &check.components[1..]);
    heading.caption = vec![
        format!("Disconnected: {}", words::count(check.components.len(), "component")),
        format!(
            "the largest has {} of {}",
            words::grouped(largest.len()),
            words::count(map.distinct, "place")
        ),
    ];
    heading
        .caption
        .extend((check.sites.len() > 1).then(|| format!("{} gaps are numbered", check.sites.len())));
    let meaning = if others.len() == 1 { "the other component" } else { "other components, in colours" };
    heading.legend.push((COMPONENT.coloured(COMPONENTS[0]), meaning.to_owned()));

    // A line is known to be in a component when one of that component's places is a vertex of it.
    let key = |position: Position| position.map(|part| (part + 0.0).to_bits());
    let mut tinted = COMPONENTS.map(|colour| (colour, Vec::new()));
    let mut tint_at = HashMap::new();
    for (rank, places) in others.iter().enumerate() {
        let tint = rank % COMPONENTS.len();
        tinted[tint].1.extend(places);
        tint_at.extend(places.iter().map(|&place| (key(map.points[place]), tint)));
    }
    let mut lines = COMPONENTS.map(|_| Vec::new());
    for line in 0..check.lines.count() {
        if let Some(&tint) = check.lines.get(line).iter().find_map(|&vertex| tint_at.get(&key(vertex))) {
            lines[tint].push(line);
        }
    }

    let mut content = content;
    content.strata.extend(lines.iter().zip(COMPONENTS).map(|(chosen, colour)| Stratum {
        source: Source::Chosen(check.lines, chosen),
        pen: COMPONENT.coloured(colour),
        sets_spacing: false,
    }));
    content.tinted = tinted.into();
    let rings = others.iter().zip(COMPONENTS.into_iter().cycle()).take(MOST_RINGED);
    let gap: Vec<[usize; 2]> = check.worst.iter().map(|worst| [worst.from, worst.to]).collect();
    let apart = rings.filter(|(places, _)| !gap.iter().flatten().any(|end| places.contains(end)));
    content.marks.extend(
        apart.filter_map(|(places, colour)| Some(Mark { point: *places.first()?, colour, named: false })),
    );
    content.marks.extend(gap.iter().flatten().map(|&point| Mark { point, colour: ALERT, named: true }));
    content.strata.push(Stratum { source: Source::Edges(&gap), pen: DIRECT, sets_spacing: false });
    let focus = check.worst.map(|worst| {
        heading.legend.push((
            DIRECT,
            format!("nearest places with no route, {} apart", worst.measure(worst.distance, map)),
        ));
        Extent::around(map.space, &[&[map.points[worst.from], map.points[worst.to]]]).grown(3.0)
    });
    page::single(&heading, &content, &check.line_vertices(), focus)
}
