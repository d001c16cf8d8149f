//! What users are told when routes on a terrain may not be what they expect.

use rayon::prelude::*;

use super::Rasters;
use crate::crs::Xy;
use crate::failure::{Cure, Warning};
use crate::jobs::ground::line_kinds::{LineKind, warn_of_lines};
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::points::Points;
use crate::spanner::{Crossing, Link, Profiler, Route, RoutedSpanner};
use crate::words;

/// A route between neighbours is distorted by the cells if it is this many times as long as the straight line.
const DETOUR_BY_CENTRES: f64 = 1.5;
/// The most groups for which a warning gives the grade that would join them.
const GROUPS_NAMED: usize = 10;

impl Rasters {
    pub(super) fn warn_of_blocked_points(
        &self,
        points: &Points,
        links: &[Link],
        lengths: &[f64],
        monitor: &dyn Monitor,
    ) {
        let blocked: Vec<_> =
            (0..links.len()).filter(|&at| self.leaves_its_cell(&links[at], points)).collect();
        let Some(longest) = blocked.iter().map(|&at| lengths[at]).reduce(f64::max) else { return };
        let features: Vec<_> = blocked.iter().map(|&at| points.rows[links[at].point()]).collect();
        let cause = format!(
            "{} on impassable cells{}, and linked to the nearest passable one, up to {} away: {}",
            words::count(blocked.len(), "point"),
            if self.barriers.is_some() { " or at barriers" } else { "" },
            words::MESSAGE.length(longest, points.space.is_on_globe()),
            points.source.name_some(&features),
        );
        monitor.warn(Warning::new(cause).in_file(&points.source.name));
    }

    /// A link ends at the centre of a cell. If it leaves the point's own cell, that cell is impassable.
    fn leaves_its_cell(&self, link: &Link, points: &Points) -> bool {
        let [point, foot] = [points.working[link.point()], link.foot()].map(|it| self.grid.in_cells(it));
        (point[0] - foot[0]).abs().max((point[1] - foot[1]).abs()) > 0.501
    }

    /// Warns of routes between near points that are mostly the way to the centres of their cells and back.
    pub(super) fn warn_of_large_cells(
        &self,
        points: &Points,
        spanner: &RoutedSpanner,
        monitor: &dyn Monitor,
    ) {
        let mut link_of = vec![0.0; points.working.len()];
        for link in spanner.links().iter().filter(|link| !self.leaves_its_cell(link, points)) {
            link_of[link.point()] = link.length();
        }
        let straight = |route: &Route| {
            let [a, b] = [route.from(), route.to()].map(|point| points.working[point]);
            let [east, north] = self.grid.scale.at(a[1].midpoint(b[1]));
            ((a[0] - b[0]) * east).hypot((a[1] - b[1]) * north)
        };
        let is_distorted = |route: &&Route| {
            let (straight, links) = (straight(route), link_of[route.from()] + link_of[route.to()]);
            route.length() > DETOUR_BY_CENTRES * straight && links > (DETOUR_BY_CENTRES - 1.0) * straight
        };
        let distorted = || spanner.routes().iter().filter(is_distorted);
        let ratio = |route: &Route| route.length() / straight(route);
        let Some(worst) = distorted().max_by(|a, b| ratio(a).total_cmp(&ratio(b))) else { return };
        let [length, distance] =
            [worst.length(), straight(worst)].map(|it| words::MESSAGE.length(it, points.space.is_on_globe()));
        let cause = format!(
            "the cells are too large for some of the points: routes run through the centres of cells, which makes {} \
             far longer than the straight line; the worst is {length} for {distance}, between {}",
            words::count(distorted().count(), "route"),
            [worst.from(), worst.to()]
                .map(|point| points.source.name_some(&[points.rows[point]]))
                .join(" and "),
        );
        monitor.warn(
            Warning::new(cause)
                .in_file(&self.name)
                .cure("use smaller cells, or merge points that are this near"),
        );
    }

    /// Warns of routes over cells that merging has made passable, and over cells whose heights do not count.
    pub(super) fn warn_of_cells_crossed(
        &self,
        points: &Points,
        spanner: &RoutedSpanner,
        monitor: &dyn Monitor,
    ) {
        let costs = self.terrain.costs.as_ref().filter(|_| self.terrain.heights.is_some());
        let costs = costs.filter(|costs| costs.contains(&0.0));
        if costs.is_none() && self.opened.is_empty() {
            return;
        }
        let Ok(profiler) = Profiler::new(&self.terrain) else { return };
        let (mut opened, mut free_length) = (Vec::new(), 0.0);
        for section in spanner.sections().iter().filter(|section| !section.is_link() && !section.is_ferry()) {
            profiler.follow(section.vertices(), |Crossing { cell, length, .. }| {
                let Some(cell) = cell.filter(|_| length > 0.0) else { return };
                opened.extend(self.opened.binary_search(&(cell as u32)).is_ok().then_some(cell));
                free_length += if costs.is_some_and(|costs| costs[cell] == 0.0) { length } else { 0.0 };
            });
        }
        opened.sort_unstable();
        opened.dedup();
        if let Some(&first) = opened.first() {
            let [x, y] = points.unproject(&[self.grid.centre(first)])[0];
            let cause = format!(
                "merging has opened impassable cells on a route: it crosses {} with impassable parts, the \
                 first at ({x}, {y}), so it may cross a river or a wall that is thinner than a cell",
                words::count(opened.len(), "larger cell"),
            );
            let cure = "use a smaller cell size, or give such rivers and walls as barriers to avoid";
            monitor.warn(Warning::new(cause).in_file(&self.name).cure(cure));
        }
        if free_length > 0.0 {
            let cause = format!(
                "{} of the routes run over free cells, of cost 0, where heights count for nothing",
                words::MESSAGE.length(free_length, points.space.is_on_globe()),
            );
            let cure = "a cell's cost multiplies that of the climb, so give ordinary ground a cost of 1";
            let blocked = Cure::DeclareNoData("0".to_owned()).when("if 0 stands for no data");
            monitor.warn(Warning::new(cause).in_file(&self.name).cure(cure).or_cure(blocked));
        }
    }

    /// Warns of lines in a network that no route could follow, as they cross impassable cells or are too steep.
    pub(super) fn warn_of_impassable_lines(&self, network: &WorkingNetwork, monitor: &dyn Monitor) {
        let (Ok(profiler), lines) = (Profiler::new(&self.terrain), &network.lines) else { return };
        let all = LineKind::of_all(lines).zip(lines.polylines.split(&network.working)).enumerate();
        let routes: Vec<_> = all.filter(|(_, (kind, _))| *kind == LineKind::Route).collect();
        let follow = |&(index, (_, line)): &(usize, (LineKind, &[Xy]))| {
            let (mut is_passable, mut steepest) = (true, 0.0f64);
            profiler.follow(line, |it| {
                (is_passable, steepest) = (is_passable && it.is_passable, steepest.max(it.grade))
            });
            (index, is_passable, steepest)
        };
        let found: Vec<_> = routes.par_iter().map(follow).collect();

        let blocked: Vec<_> = found.iter().filter(|it| !it.1).map(|it| it.0).collect();
        let fault = |count| {
            format!(
                "{count} on impassable cells or off {}, where a metre without a cost is taken to cost 1",
                self.name
            )
        };
        warn_of_lines(lines, &blocked, fault, monitor);
        let steep: Vec<_> = found.iter().filter(|it| profiler.is_too_steep(it.2)).map(|it| it.0).collect();
        let percent = (1000.0 * found.iter().map(|it| it.2).fold(0.0, f64::max) - 1e-8).ceil() / 10.0;
        warn_of_lines(
            lines,
            &steep,
            |count| format!("{count} steeper than the limit on the grade, at up to {percent}%"),
            monitor,
        );
    }

    /// Tells what would join the groups of points that the terrain parts. The largest group comes first.
    pub(super) fn warn_of_parted_groups(
        &self,
        points: &Points,
        groups: &[Vec<usize>],
        monitor: &dyn Monitor,
    ) {
        if groups.len() < 2 {
            return;
        }
        // If the run is cancelled here, the next step of the job will find that too.
        let go_on = || monitor.advance(1.0);
        let spots: Vec<Vec<Xy>> =
            groups.iter().map(|group| group.iter().map(|&point| points.working[point]).collect()).collect();
        if self.terrain.is_parted_at_corners(&spots, &go_on) == Ok(true) {
            let cause = "between some of the groups, passable cells touch only at corners, and no route passes between \
                         two impassable cells";
            let cure = Cure::CrossCorners.when("if those cells are a road or a channel");
            monitor.warn(Warning::new(cause).in_file(&self.name).cure(cure));
        }
        let grades = self.terrain.grades_that_join(&spots, &go_on).unwrap_or_default();
        // Rounded up to a tenth of a percent, so that the figure will do as a limit.
        let in_percent = |grade: f64| (1000.0 * grade - 1e-8).ceil() / 10.0;
        let mut cut_off: Vec<_> = grades
            .into_iter()
            .zip(groups)
            .skip(1)
            .filter_map(|(grade, group)| Some((in_percent(grade?), group)))
            .collect();
        cut_off.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(&(steepest, _)) = cut_off.last() else { return };
        let named = |(grade, group): &(f64, &Vec<usize>)| {
            let others = if group.len() > 1 {
                format!(" with {} more", words::grouped(group.len() - 1))
            } else {
                String::new()
            };
            format!("{grade}% for {}{others}", points.source.name_some(&[points.rows[group[0]]]))
        };
        let mut list: Vec<_> = cut_off.iter().take(GROUPS_NAMED).map(named).collect();
        if cut_off.len() > GROUPS_NAMED {
            list.push(format!(
                "and up to {steepest}% for {}",
                words::count(cut_off.len() - GROUPS_NAMED, "more group")
            ));
        }
        let cause = format!(
            "the limit on the grade cuts off {}; the least grade that would join each to the largest group is {}",
            words::count(cut_off.iter().map(|(_, group)| group.len()).sum(), "point"),
            list.join(", "),
        );
        let warning = Warning::new(cause).in_file(&points.source.name).cure(Cure::RaiseMaxGrade(steepest));
        monitor.warn(if self.has_most_neighbours {
            warning
        } else {
            warning.or_cure(Cure::UseMoreNeighbours)
        });
    }
}
