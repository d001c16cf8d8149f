//! The problem that every job starts from: places, a ground and any network, in the engine's coordinates.

use super::decor::{Decor, DecorInputs};
use super::ground::{Ground, GroundInputs};
use super::input::{self, Input};
use super::lines::{Lines, Origin};
use super::monitor::Monitor;
use super::network::{self, WorkingNetwork};
use super::picture::{self, View};
use super::points::Points;
use super::settings::{Distance, Joining, StudySettings};
use super::source::Source;
use super::weights;
use super::{costs, doubts, levels};
use crate::crs::{Crs, Xy};
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, Result, Role, Warning};
use crate::layer::Column;
use crate::spanner::{Error, Link};
use crate::words;

/// The inputs of a study, as a front end has read them.
pub(crate) struct StudyInputs {
    pub(crate) points: Input,
    /// The layers that together make the network to extend or to measure. There may be none.
    pub(crate) networks: Vec<Input>,
    pub(crate) ground: GroundInputs,
    pub(crate) decor: DecorInputs,
}

pub(super) struct Study {
    pub(super) points: Points,
    pub(super) ground: Box<dyn Ground>,
    /// The network to extend or to measure, in the same coordinates as the points and the ground.
    pub(super) network: Option<WorkingNetwork>,
    /// In the unit in which the engine measures trips.
    pub(super) allowance: f64,
    /// The same as the user gave it.
    given_allowance: Option<Distance>,
    joining: Joining,
    pub(super) decor: Decor,
}

impl Study {
    pub(super) fn new(inputs: StudyInputs, settings: &StudySettings, monitor: &dyn Monitor) -> Result<Self> {
        let StudyInputs { points, mut networks, mut ground, decor } = inputs;

        // 1. Give every layer its CRS. The command's main input goes first, because an assigned CRS is about that.
        let (own_count, points_at) =
            (networks.len() + 1, if points.role == Role::Main { 0 } else { networks.len() });
        networks.insert(points_at, points);
        let mut networks =
            input::settle(networks.into_iter().chain(ground.take_layers()), &settings.input, monitor)?;
        let (layers, mut points) = (networks.split_off(own_count), networks.remove(points_at));
        points.id_field.clone_from(&settings.id_field);
        // A lake or a forest may well lie apart from the points.
        let is_under_points =
            |layer: &&Source| !layer.vertices().is_empty() && !matches!(layer.role, Role::Avoid | Role::Cost);
        if let Some(layer) = layers.iter().chain(&networks).find(is_under_points) {
            doubts::warn_of_swapped_axes(&points, layer, monitor);
        }
        if let Some(name) = &settings.level_field {
            levels::require_field(layers.iter().filter(|it| it.role == Role::Ground).chain(&networks), name)?;
        }
        let classes = ground.streets.as_ref().and_then(|streets| streets.classes.as_ref());
        let of_features = |name| {
            costs::of_networks(
                &mut networks,
                name,
                ground.streets.is_some(),
                classes.or(settings.network_classes.as_ref()),
                settings.input.skip_invalid,
                monitor,
            )
        };
        let feature_costs = settings.network_cost_field.as_deref().map(of_features).transpose()?;

        // 2. Bring them all into the plane, or onto the sphere, where distances are taken.
        let crs = ground.crs(&points, &layers).or_else(|| crs_of_networks(&networks, &points)).cloned();
        let lines = (!networks.is_empty()).then(|| Lines::new(networks, crs, monitor)).transpose()?;
        let (points, ground) = ground.prepare(points, layers, lines.as_ref(), settings, monitor)?;
        let main_input =
            lines.as_ref().filter(|_| points_at > 0).map_or(points.source.name.clone(), Lines::name);
        let allowance = ground.allowance(settings.allowance, &points).map_err(|it| it.in_file(main_input))?;

        // 3. Join the network's lines. On streets all its parts are kept: the points on a part that was left out
        // would get straight links, and could pass a check that they should fail.
        let main_component = settings.joining.main_component && ground.lines().is_none();
        let join = |lines: Lines| {
            let space = &points.space;
            let costs =
                feature_costs.as_ref().map(|costs| costs::of_lines(&lines, costs, space)).transpose()?;
            let is_existing =
                |origin: &Origin| feature_costs.as_ref().is_some_and(|it| it[origin.source].is_none());
            let existing = lines.origins.iter().map(is_existing).collect();
            let mut working = lines.project(space)?;
            ground.wrap(&mut working);
            WorkingNetwork::new(working, lines, space, Joining { main_component, ..settings.joining }, costs)
                .map(|network| network.with_levels(settings.level_field.as_deref()))
                .map(|joined| WorkingNetwork {
                    network: joined.network.with_existing_lines(existing),
                    ..joined
                })
        };
        let network = lines.map(join).transpose()?;
        let own = &points.source;
        let lines =
            || network.iter().flat_map(|it| points.reprojection.backward(it.lines.vertices())).collect();
        let decor = Decor::new(decor, (own.crs.as_ref(), own.vertices()), lines, monitor)?;
        Ok(Self {
            decor,
            points,
            ground,
            network,
            allowance,
            given_allowance: settings.allowance,
            joining: settings.joining,
        })
    }

    /// Converts spots from the engine's coordinates to those of the points' layer. A spot on a vertex of the streets
    /// or of the network gets exactly the coordinates of that vertex.
    pub(super) fn in_own_crs(&self, working: &[Xy]) -> Vec<Xy> {
        let networks = Vec::from_iter(self.ground.lines().into_iter().chain(&self.network));
        self.points.reprojection.backward(&network::spots(&networks, working, &self.points.space))
    }

    /// Where links end, in the CRS of the points' layer.
    pub(super) fn feet(&self, links: &[Link]) -> Vec<Xy> {
        self.in_own_crs(&links.iter().map(Link::foot).collect::<Vec<_>>())
    }

    /// Puts an error of the engine in terms of the user's files and settings.
    pub(super) fn explain(&self, error: &Error) -> Failure {
        let of_network = || self.network.as_ref()?.lines.explain(error);
        let explained = match error {
            Error::Unsupported { .. } if self.ground.for_engine().is_some() => {
                Some(Failure::new(error).cure(Cure::UseDefaultAlgorithm))
            }
            Error::InGround { error } => self.ground.explain(error),
            Error::CostsTooUneven => self.ground.explain(error).or_else(of_network),
            _ => of_network().or_else(|| self.ground.explain(error)),
        };
        explained.unwrap_or_else(|| self.points.explain(error))
    }

    /// Warns of points that are far from the ground, or on open ground from the network.
    pub(super) fn warn_of_links(&self, links: &[Link], monitor: &dyn Monitor) {
        let lengths = self.points.link_lengths(links, &self.feet(links));
        match self.network.as_ref().filter(|_| self.ground.for_engine().is_none()) {
            Some(network) => network.warn_of_far_points(&self.points, links, &lengths, monitor),
            None => self.ground.warn_of_links(&self.points, links, &lengths, monitor),
        }
    }

    /// Warns if the ground parts the points into several groups. The largest group comes first.
    pub(super) fn warn_of_components(
        &self,
        components: &[Vec<usize>],
        last_cure: Option<Cure>,
        monitor: &dyn Monitor,
    ) {
        let Some((_, others @ [_, ..])) = components.split_first() else { return };
        let examples: Vec<_> = others.iter().map(|component| self.points.rows[component[0]]).collect();
        let cause = format!(
            "there is no route between {} groups of points, so each has a network of its own; {} outside the \
             largest, such as {}",
            words::grouped(components.len()),
            match others.iter().map(Vec::len).sum() {
                1 => "1 point is".to_owned(),
                count => format!("{} points are", words::grouped(count)),
            },
            self.points.source.name_some(&examples),
        );
        let cures = if self.ground.lines().is_some() { self.joining.cures() } else { Vec::new() };
        monitor.warn(
            cures
                .into_iter()
                .chain(last_cure)
                .fold(Warning::new(cause).in_file(&self.points.source.name), Warning::or_cure),
        );
    }

    /// How pictures show the CRS of the points' layer.
    pub(super) fn view(&self) -> View<'_> {
        View::new(self.points.source.crs.as_ref(), self.points.source.vertices())
    }

    /// Calls `paint` with a map of the points over the ground. `further` has other spots that the picture will show,
    /// in the engine's coordinates, and `distinct` is the number of places for its caption.
    pub(super) fn draw(
        &self,
        view: &View,
        further: &[Xy],
        distinct: usize,
        names: Option<&Column>,
        paint: impl Fn(&draw::Map) -> Picture,
    ) -> Picture {
        let (source, label) =
            (&self.points.source, names.map(|names| picture::labeller(&self.points, names)));
        let weights = weights::for_map(&self.points);
        let map = draw::Map {
            title: self.decor.title(&source.layer.name),
            background: self.decor.background.as_ref(),
            space: view.space,
            points: &view.positions(source.vertices()),
            distinct,
            label: label.as_ref().map(|label| label as &dyn Fn(usize) -> String),
            ground: None,
            weights: weights.as_deref(),
            allowance: picture::allowance(self.given_allowance, self.ground.has_costs()),
        };
        self.ground.draw(&self.points, further, view, &|ground| paint(&draw::Map { ground, ..map }))
    }
}

/// `build` works in the CRS of an existing network, and writes in that of the points. So among several networks
/// the old one is that whose CRS differs from the points', and a check must be made in that CRS too.
fn crs_of_networks<'a>(networks: &'a [Source], points: &Source) -> Option<&'a Crs> {
    let mut systems = networks.iter().filter_map(|network| network.crs.as_ref());
    let differing = points.crs.as_ref().and_then(|own| systems.clone().find(|crs| !crs.is_same(own)));
    differing.or_else(|| systems.next())
}
