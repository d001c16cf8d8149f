//! The box around vertices, and the area in a ring of them.

/// The least and the greatest corner of the box around some vertices.
pub(crate) fn bounds<'a>(vertices: impl IntoIterator<Item = &'a [f64; 2]>) -> Option<[[f64; 2]; 2]> {
    vertices
        .into_iter()
        .map(|&vertex| [vertex; 2])
        .reduce(|[low, high], [[x, y], _]| [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]])
}

/// The area in a ring, which is positive if the ring runs anticlockwise.
pub(crate) fn signed_area(ring: impl IntoIterator<Item = [f64; 2]>) -> f64 {
    let mut ring = ring.into_iter();
    let Some(origin) = ring.next() else { return 0.0 };
    // Measured from the first vertex, a small ring far from (0, 0) keeps its digits.
    let offsets = ring.map(|[x, y]| [x - origin[0], y - origin[1]]);
    offsets.fold(([0.0; 2], 0.0), |([ax, ay], sum), [x, y]| ([x, y], sum + ax * y - ay * x)).1 / 2.0
}
