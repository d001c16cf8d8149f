//! Cutting rings and lines to a box.

type Xy = [f64; 2];

/// The least and the greatest corner.
pub(crate) type Window = [Xy; 2];

/// The part of a ring in a window, by Sutherland and Hodgman's method. It is closed, or empty. Where the ring leaves
/// the window it runs along the border instead, so it winds round each spot inside as often as before.
pub(crate) fn clip_ring(ring: &[Xy], window: Window) -> Vec<Xy> {
    let mut ring = ring.to_vec();
    for border in borders(window) {
        if ring.iter().all(|&vertex| border.holds(vertex)) {
            continue;
        }
        let sides = ring.iter().zip(ring.iter().cycle().skip(1));
        let kept =
            sides.flat_map(|(&from, &to)| [border.holds(from).then_some(from), border.crossing(from, to)]);
        ring = kept.flatten().collect();
    }
    ring.extend(ring.first().copied());
    ring.dedup();
    if ring.len() < 3 { Vec::new() } else { ring }
}

/// The parts of a line in a window.
pub(crate) fn clip_line(line: &[Xy], window: Window) -> Vec<Vec<Xy>> {
    let mut parts = vec![line.to_vec()];
    for border in borders(window) {
        let mut kept = Vec::new();
        for line in parts {
            let mut part: Vec<Xy> =
                line.first().copied().filter(|&first| border.holds(first)).into_iter().collect();
            for side in line.windows(2) {
                part.extend(border.crossing(side[0], side[1]));
                match border.holds(side[1]) {
                    true => part.push(side[1]),
                    false if part.is_empty() => {}
                    false => kept.push(std::mem::take(&mut part)),
                }
            }
            kept.push(part);
        }
        parts = kept.into_iter().filter(|part| part.len() > 1).collect();
    }
    parts
}

#[derive(Clone, Copy)]
struct Border {
    axis: usize,
    at: f64,
    is_upper: bool,
}

fn borders(window: Window) -> [Border; 4] {
    [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(axis, end)| Border {
        axis,
        at: window[end][axis],
        is_upper: end == 1,
    })
}

impl Border {
    fn holds(self, vertex: Xy) -> bool {
        if self.is_upper { vertex[self.axis] <= self.at } else { vertex[self.axis] >= self.at }
    }

    /// The same for a side in either direction, so that polygons which share it still do.
    fn crossing(self, from: Xy, to: Xy) -> Option<Xy> {
        let (a, b) = if from < to { (from, to) } else { (to, from) };
        let share = (self.at - a[self.axis]) / (b[self.axis] - a[self.axis]);
        let spot = [0, 1]
            .map(|axis| if axis == self.axis { self.at } else { a[axis] + share * (b[axis] - a[axis]) });
        (self.holds(from) != self.holds(to)).then_some(spot)
    }
}
