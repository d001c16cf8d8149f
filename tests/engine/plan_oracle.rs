//! A plan's guarantee, tested on its lines against all pairs, with none of the library's code.

use geospanner::{Metric, Plan, Section};

use super::ground_oracle::Steps;
use super::oracle::{Point, distance};

/// Existing segments, each with what a unit of its length costs.
pub type Existing = Vec<([Point; 2], f64)>;

pub struct Case<'a> {
    pub name: String,
    pub metric: Metric,
    pub points: &'a [Point],
    pub tiers: &'a [usize],
    pub stretches: &'a [f64],
    pub allowance: f64,
    pub existing: &'a Existing,
    /// Further spots at which existing lines join each other, if they pass there.
    pub junctions: &'a [Point],
}

pub fn ends(section: &Section) -> [Point; 2] {
    [section.vertices()[0], *section.vertices().last().unwrap()]
}

pub fn segments(lines: &[Vec<Point>], rate: f64) -> Existing {
    lines.iter().flat_map(|line| line.windows(2)).map(|step| ([step[0], step[1]], rate)).collect()
}

impl Case<'_> {
    /// The existing lines, cut where a point or the end of a new line lies on them.
    fn old_network(&self, plan: &Plan) -> Steps {
        let new_ends = plan.network().sections().iter().flat_map(ends);
        let spots: Vec<Point> = new_ends.chain(self.points.iter().chain(self.junctions).copied()).collect();
        let (mut steps, span) = (Steps::default(), |a, b| distance(self.metric, a, b));
        self.points.iter().for_each(|&point| _ = steps.vertex(point));
        for &([a, b], rate) in self.existing {
            let lies_on = |&&spot: &&Point| span(a, spot) + span(spot, b) <= span(a, b) + 1e-13;
            let mut vertices: Vec<Point> = spots.iter().filter(lies_on).copied().chain([a, b]).collect();
            vertices.sort_by(|&p, &q| span(a, p).total_cmp(&span(a, q)));
            vertices.windows(2).for_each(|step| steps.add(step[0], step[1], rate * span(step[0], step[1])));
        }
        steps
    }

    /// A pair whose trip breaks its bound on the old lines and on the sections that are kept.
    fn broken_pair(
        &self,
        plan: &Plan,
        old: &Steps,
        best: &[Vec<f64>],
        is_kept: impl Fn(usize) -> bool,
    ) -> Option<String> {
        let mut network = old.clone();
        for (tier, &stretch) in (1..).zip(self.stretches) {
            for (index, section) in plan.network().sections().iter().enumerate() {
                if plan.tier_of_route(section.route()) == tier && is_kept(index) {
                    network.add(ends(section)[0], ends(section)[1], section.cost());
                }
            }
            let members: Vec<usize> =
                (0..self.points.len()).filter(|&point| self.tiers[point] <= tier).collect();
            let trips = network.between(&members.iter().map(|&point| self.points[point]).collect::<Vec<_>>());
            for (i, j) in (0..members.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let (a, b) = (members[i], members[j]);
                let limit = if stretch.is_finite() { stretch * best[a][b] + self.allowance } else { 1e300 };
                if best[a][b].is_finite() && trips[i][j] > limit * (1.0 + 1e-9) + 1e-7 {
                    return Some(format!(
                        "tier {tier}: {} from {a} to {b}, which are {} apart",
                        trips[i][j], best[a][b]
                    ));
                }
            }
        }
        None
    }

    /// `best` has the distance between every two points.
    #[track_caller]
    pub fn assert_bounded(&self, plan: &Plan, best: &[Vec<f64>]) {
        if let Some(pair) = self.broken_pair(plan, &self.old_network(plan), best, |_| true) {
            panic!("{}: {pair}", self.name);
        }
    }

    /// The cost of the sections that could each be dropped alone.
    pub fn waste(&self, plan: &Plan, best: &[Vec<f64>]) -> f64 {
        let (old, sections) = (self.old_network(plan), plan.network().sections().iter().enumerate());
        let needless = sections
            .filter(|&(index, _)| self.broken_pair(plan, &old, best, |other| other != index).is_none());
        needless.map(|(_, section)| section.cost()).sum()
    }
}

/// Lowers distances by some further ways between points, each with its cost.
pub fn with_ways(
    mut best: Vec<Vec<f64>>,
    ways: impl IntoIterator<Item = ([usize; 2], f64)>,
) -> Vec<Vec<f64>> {
    for ([p, q], cost) in ways {
        let [from_p, from_q] = [p, q].map(|end| best[end].clone());
        for (a, row) in best.iter_mut().enumerate() {
            for (b, distance) in row.iter_mut().enumerate() {
                *distance = distance.min(cost + (from_p[a] + from_q[b]).min(from_q[a] + from_p[b]));
            }
        }
    }
    best
}

/// Asserts that a plan's ferries are as long as those of Kruskal's algorithm, and adds them to the distances.
#[track_caller]
pub fn with_ferries(
    plan: &Plan,
    points: &[Point],
    best: Vec<Vec<f64>>,
    longest: f64,
    case: &str,
) -> Vec<Vec<f64>> {
    let span = |[a, b]: [usize; 2]| distance(Metric::Plane, points[a], points[b]);
    let mut pairs: Vec<_> = (0..points.len()).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
    pairs.sort_by(|&p, &q| span(p).total_cmp(&span(q)));
    let (mut joined, mut expected) = (best.clone(), Vec::new());
    for pair in pairs.into_iter().filter(|&pair| span(pair) <= longest) {
        if joined[pair[0]][pair[1]].is_infinite() {
            joined = with_ways(joined, [(pair, 1.0)]);
            expected.push(span(pair));
        }
    }
    let ferries = || plan.network().sections().iter().filter(|section| section.is_ferry());
    let mut lengths: Vec<_> = ferries().map(Section::length).collect();
    lengths.sort_by(f64::total_cmp);
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-7;
    assert!(
        lengths.len() == expected.len() && lengths.iter().zip(&expected).all(is_close),
        "{case}: {lengths:?} for {expected:?}"
    );
    with_ways(best, ferries().map(|ferry| (ferry.points().map(Option::unwrap), ferry.cost())))
}
