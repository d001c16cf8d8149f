//! The picture of a built network.

use super::input::{Ground, Map, Network, Position, Routes};
use super::page::{self, Heading};
use super::panel::{Content, Source, Stratum};
use super::picture::Picture;
use super::style::{BACKBONE, DROPPED, EXISTING, LINK, Pen, SHORTCUT, STREET};
use super::view::Extent;
use super::{relief, words};

/// Draws a network: backbone and shortcuts, over the existing network if there is one.
pub(crate) fn network(map: &Map<'_>, network: &Network) -> Picture {
    let mut caption = vec![
        format!("t = {}", words::stretch(network.stretch)),
        words::count(map.distinct, "point"),
        network.edges_in_words(),
        words::length(network.length, map.space),
    ];
    caption.splice(1..1, words::allowance(map));
    caption.extend(network.over_tree().map(|ratio| format!("{ratio:.2} × the backbone")));
    caption.extend(network.cost.map(words::cost));
    let heading = Heading { title: map.title, caption, legend: legend(map, std::slice::from_ref(network)) };
    // The points may take up only a corner of an existing network.
    let focus =
        (network.is_extension() && map.distinct > 1).then(|| Extent::around(map.space, &[map.points]));
    page::single(&heading, &content(map, network), &network.line_vertices(), focus)
}

impl Network {
    pub(super) fn edge_count(&self) -> usize {
        self.routes.as_ref().map_or(self.backbone.len() + self.shortcuts.len(), |routes| routes.count)
    }

    /// What a map must show besides the points.
    pub(super) fn line_vertices(&self) -> Vec<Position> {
        let routes = self.routes.iter().flat_map(|routes| [&routes.backbone, &routes.shortcuts]);
        routes.chain([&self.existing, &self.dropped]).flat_map(|lines| &lines.vertices).copied().collect()
    }

    pub(super) fn edges_in_words(&self) -> String {
        if let Some(routes) = &self.routes {
            return words::count(routes.count, "route");
        }
        let edges = words::count(self.edge_count(), if self.is_extension() { "new edge" } else { "edge" });
        if self.links.count() > 0 {
            format!("{edges}, {} joined to the network", words::count(self.links.count(), "point"))
        } else {
            edges
        }
    }

    fn is_extension(&self) -> bool {
        self.existing.count() > 0
    }

    /// The length as a multiple of the minimum spanning tree's, where that tree is part of the network.
    pub(super) fn over_tree(&self) -> Option<f64> {
        (self.mst_length > 0.0 && !self.is_extension()).then(|| self.length / self.mst_length)
    }
}

pub(super) fn content<'a>(map: &'a Map<'a>, network: &'a Network) -> Content<'a> {
    let (backbone, shortcuts) = match &network.routes {
        Some(Routes { backbone, shortcuts, .. }) => (Source::Lines(backbone), Source::Lines(shortcuts)),
        None => (Source::Edges(&network.backbone), Source::Edges(&network.shortcuts)),
    };
    let strata = vec![
        Stratum { source: Source::Lines(&network.dropped), pen: DROPPED, sets_spacing: false },
        Stratum { source: Source::Lines(&network.existing), pen: EXISTING, sets_spacing: true },
        Stratum { source: shortcuts, pen: shortcut_pen(network), sets_spacing: true },
        Stratum { source: Source::Lines(&network.links), pen: LINK, sets_spacing: false },
        Stratum { source: backbone, pen: BACKBONE, sets_spacing: true },
    ];
    Content::new(map, strata)
}

/// Over an existing network the new edges are the news, so they are as heavy as a backbone. Over a ground they
/// must be too, to stand out from it.
fn shortcut_pen(network: &Network) -> Pen {
    if network.is_extension() || network.routes.is_some() { SHORTCUT.as_heavy_as(BACKBONE) } else { SHORTCUT }
}

/// The classes of line that occur in any of the networks.
pub(super) fn legend(map: &Map<'_>, networks: &[Network]) -> Vec<(Pen, String)> {
    let Some(first) = networks.first() else { return Vec::new() };
    let any = |count: fn(&Network) -> usize| networks.iter().any(|network| count(network) > 0);
    let (backbone, link) = match (first.is_extension(), first.routes.is_some()) {
        (true, _) => ("new backbone", "link to the existing network"),
        (_, true) => ("backbone", "link from a point"),
        _ => ("backbone (minimum spanning tree)", ""),
    };
    let classes = [
        (
            any(|it| it.routes.as_ref().map_or(it.backbone.len(), |it| it.backbone.count())),
            BACKBONE,
            backbone,
        ),
        (
            any(|it| it.routes.as_ref().map_or(it.shortcuts.len(), |it| it.shortcuts.count())),
            shortcut_pen(first),
            "shortcut",
        ),
        (any(|it| it.links.count()), LINK, link),
        (any(|it| it.existing.count()), EXISTING, "existing network"),
        (any(|it| it.dropped.count()), DROPPED, words::DROPPED),
    ];
    let lines =
        classes.into_iter().filter(|class| class.0).map(|(_, pen, meaning)| (pen, meaning.to_owned()));
    lines.chain(ground_legend(map)).collect()
}

/// The entries of a legend for what lies under the network.
pub(super) fn ground_legend(map: &Map<'_>) -> Vec<(Pen, String)> {
    match map.ground {
        Some(Ground::Lines(..)) => vec![(STREET, "lines to choose from".to_owned())],
        Some(Ground::Relief(raster)) => relief::legend(raster),
        Some(Ground::Areas(_)) | None => Vec::new(),
    }
}
