//! The picture of a built network.

use super::input::{Map, Network};
use super::page::{self, Heading};
use super::panel::{Content, Source, Stratum};
use super::picture::Picture;
use super::style::{BACKBONE, EXISTING, LINK, Pen, SHORTCUT};
use super::view::Extent;
use super::words;

/// Draws a network: backbone and shortcuts, over the existing network if there is one.
pub(crate) fn network(map: &Map<'_>, network: &Network) -> Picture {
    let mut caption = vec![
        format!("t = {}", words::stretch(network.stretch)),
        words::count(map.distinct, "point"),
        network.edges_in_words(),
        words::length(network.length, map.space),
    ];
    caption.extend(network.over_tree().map(|ratio| format!("{ratio:.2} × the backbone")));
    let heading = Heading { title: map.title, caption, legend: legend(std::slice::from_ref(network)) };
    // The points may take up only a corner of an existing network.
    let focus =
        (network.is_extension() && map.distinct > 1).then(|| Extent::around(map.space, &[map.points]));
    page::single(&heading, &content(map, network), &network.existing.vertices, focus)
}

impl Network {
    pub(super) fn edge_count(&self) -> usize {
        self.backbone.len() + self.shortcuts.len()
    }

    pub(super) fn edges_in_words(&self) -> String {
        let edges = words::count(self.edge_count(), if self.is_extension() { "new edge" } else { "edge" });
        if self.links.len() > 0 {
            format!("{edges}, {}", words::count(self.links.len(), "link"))
        } else {
            edges
        }
    }

    fn is_extension(&self) -> bool {
        self.existing.len() > 0
    }

    /// The length as a multiple of the minimum spanning tree's, where that tree is part of the network.
    pub(super) fn over_tree(&self) -> Option<f64> {
        (self.mst_length > 0.0 && !self.is_extension()).then(|| self.length / self.mst_length)
    }
}

pub(super) fn content<'a>(map: &'a Map<'a>, network: &'a Network) -> Content<'a> {
    let strata = vec![
        Stratum { source: Source::Lines(&network.existing), pen: EXISTING, sets_spacing: true },
        Stratum { source: Source::Edges(&network.shortcuts), pen: shortcut_pen(network), sets_spacing: true },
        Stratum { source: Source::Lines(&network.links), pen: LINK, sets_spacing: false },
        Stratum { source: Source::Edges(&network.backbone), pen: BACKBONE, sets_spacing: true },
    ];
    Content { map, strata, tinted: Vec::new(), marks: Vec::new() }
}

/// Over an existing network the new edges are the news, so they are as heavy as a backbone.
fn shortcut_pen(network: &Network) -> Pen {
    if network.is_extension() { SHORTCUT.as_heavy_as(BACKBONE) } else { SHORTCUT }
}

/// The classes of line that occur in any of the networks.
pub(super) fn legend(networks: &[Network]) -> Vec<(Pen, String)> {
    let Some(first) = networks.first() else { return Vec::new() };
    let any = |count: fn(&Network) -> usize| networks.iter().any(|network| count(network) > 0);
    let backbone = if first.is_extension() { "new backbone" } else { "backbone (minimum spanning tree)" };
    let classes = [
        (any(|it| it.backbone.len()), BACKBONE, backbone),
        (any(|it| it.shortcuts.len()), shortcut_pen(first), "shortcut"),
        (any(|it| it.links.len()), LINK, "link to the existing network"),
        (any(|it| it.existing.len()), EXISTING, "existing network"),
    ];
    classes.into_iter().filter(|class| class.0).map(|(_, pen, meaning)| (pen, meaning.to_owned())).collect()
}
