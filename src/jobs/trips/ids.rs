//! Finding points by the ids that a table gives them.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::jobs::points::Points;
use crate::jobs::source;
use crate::layer::{Value, Values};

/// The points by their ids. If those are numbers, `007` and `7.0` both mean 7. Otherwise the text must be the same.
pub(super) struct Ids {
    are_numbers: bool,
    point_of: HashMap<Key<'static>, usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Whole(i64),
    Text(Cow<'a, str>),
}

impl Ids {
    /// `ids` has one for each feature. Of points with the same id, the first has it.
    pub(super) fn new(ids: &Values, points: &Points) -> Self {
        let are_numbers = matches!(ids, Values::Integer(_) | Values::Real(_));
        let mut point_of = HashMap::default();
        for (point, &row) in points.rows.iter().enumerate() {
            let owned = match key(ids.get(row), are_numbers) {
                Some(Key::Whole(number)) => Key::Whole(number),
                Some(Key::Text(text)) => Key::Text(text.into_owned().into()),
                None => continue,
            };
            point_of.entry(owned).or_insert(point);
        }
        Self { are_numbers, point_of }
    }

    pub(super) fn point(&self, id: Value<'_>) -> Option<usize> {
        let point_of: &HashMap<Key<'_>, usize> = &self.point_of;
        point_of.get(&key(id, self.are_numbers)?).copied()
    }
}

fn key(id: Value<'_>, as_number: bool) -> Option<Key<'_>> {
    let real = |number: f64| match number {
        _ if number == (number as i64) as f64 => Key::Whole(number as i64),
        _ => Key::Text(number.to_string().into()),
    };
    match id {
        Value::Null => None,
        Value::Integer(number) if as_number => Some(Key::Whole(number)),
        Value::Real(number) if as_number => Some(real(number)),
        Value::Text(text) if as_number => {
            text.trim().parse().map(Key::Whole).ok().or_else(|| text.trim().parse().ok().map(real))
        }
        Value::Text(text) => Some(Key::Text(text.trim().into())),
        other => Some(Key::Text(source::text(other).into())),
    }
}
