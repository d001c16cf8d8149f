//! From a table of trips to rows of two points and a number.

use std::collections::BTreeSet;

use super::ids::Ids;
use super::layout::{self, Layout};
use super::{TripSource, Trips};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::Table;
use crate::jobs::monitor::{Monitor, Silent};
use crate::jobs::points::Points;
use crate::jobs::source;
use crate::jobs::weights::numbers_of;
use crate::layer::{Column, Value, Values};
use crate::spanner::Demand;
use crate::words;

/// A message gives this many ids as examples.
const EXAMPLES: usize = 3;

/// A table of trips, as a front end has read it.
pub(crate) struct TripTable {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) table: Table,
    /// The columns of the origin, the destination and the number, if the user has named them.
    pub(crate) fields: Vec<String>,
}

/// One row of a list, or one cell of a matrix.
struct Entry<'a> {
    ends: [Value<'a>; 2],
    /// Missing if the cell is empty.
    number: Option<f64>,
}

/// What has been read so far.
#[derive(Default)]
struct Tally {
    rows: Vec<(usize, usize, f64)>,
    known_ends: usize,
    unknown_ends: usize,
    unknown_ids: BTreeSet<String>,
    unknown_trips: f64,
    empty: usize,
}

impl TripTable {
    pub(super) fn read(
        mut self,
        points: &Points,
        id_field: Option<&str>,
        monitor: &dyn Monitor,
    ) -> Result<Trips> {
        let name = self.name.clone();
        self.trips(points, id_field, monitor).map_err(|failure| failure.in_file(name))
    }

    fn trips(&mut self, points: &Points, id_field: Option<&str>, monitor: &dyn Monitor) -> Result<Trips> {
        let features = points.source.layer.geometry.len();
        // Any warning about the ids is given when the layers are made.
        let mut ids = Ids::new(&points.source.ids(id_field, &Silent)?, points);
        let layout = match &self.fields[..] {
            [] => Layout::guess(&self.table.columns, &ids, features, self.table.may_lack_header())?,
            names => Layout::named(&self.table.columns, names)?,
        };
        let columns = layout.in_words(&self.table.columns);
        if matches!(layout, Layout::BareMatrix | Layout::List { has_header: false, .. }) {
            self.table.take_header_as_row();
        }
        if matches!(layout, Layout::BareMatrix) {
            ids = Ids::new(&Values::Integer((0..features as i64).map(Some).collect()), points);
        }

        let mut tally = Tally::default();
        self.for_each_entry(&layout, |entry| tally.add(entry, &ids))?;
        let examples =
            Vec::from_iter(tally.unknown_ids.iter().take(EXAMPLES).map(|id| format!("\"{id:.40}\"")));
        let (examples, points_name) = (examples.join(", "), &points.source.name);
        if tally.unknown_ends > tally.known_ends {
            let cause =
                format!("most of its ids are not those of the points in {points_name}, such as {examples}");
            let failure = Failure::new(cause).cure(Cure::NameIdField(self.best_id_field(&layout, points)));
            return Err(failure
                .or_cure(layout::choose_among(&self.table.columns).when("if the wrong fields were read")));
        }
        if tally.unknown_ends > 0 {
            let cause = format!(
                "left out {} with {} that no point in {points_name} has, such as {examples}",
                words::trips(tally.unknown_trips),
                words::count(tally.unknown_ids.len(), "id"),
            );
            monitor.warn(Warning::new(cause).in_file(&self.name));
        }
        if tally.empty > 0 && matches!(layout, Layout::List { .. }) {
            let cause = format!(
                "the number of trips is empty in {}, and counts as 0",
                words::count(tally.empty, "row")
            );
            monitor.warn(Warning::new(cause).in_file(&self.name));
        }
        if !tally.rows.iter().map(|row| row.2).sum::<f64>().is_finite() {
            return Err(Failure::new("its numbers are too large to be added up")
                .cure("divide them all by the same number"));
        }
        let source = TripSource::Table { file: self.name.clone(), columns, unknown: tally.unknown_trips };
        Ok(Trips { demand: Demand::table(tally.rows), source })
    }

    fn for_each_entry<'a>(&'a self, layout: &Layout, mut visit: impl FnMut(Entry<'a>)) -> Result<()> {
        let columns = &self.table.columns;
        let (rows, name) = (0..columns[0].values.len(), |column: usize| Value::Text(&columns[column].name));
        match *layout {
            Layout::List { ends, number, has_header } => {
                let numbers = number.map(|column| self.numbers(&columns[column]));
                for row in rows {
                    let ids = ends.map(|column| columns[column].values.get(row));
                    // Files that were joined end to end repeat their header.
                    if !(has_header && ids == ends.map(name)) {
                        visit(Entry {
                            ends: ids,
                            number: numbers.as_ref().map_or(Ok(Some(1.0)), |it| it(row))?,
                        });
                    }
                }
            }
            Layout::Matrix { .. } | Layout::BareMatrix => {
                let has_origins = matches!(layout, Layout::Matrix { has_origins: true });
                for (index, column) in columns.iter().enumerate().skip(has_origins.into()) {
                    let numbers = self.numbers(column);
                    for row in rows.clone() {
                        let ends = match layout {
                            Layout::BareMatrix => [row, index].map(|feature| Value::Integer(feature as i64)),
                            _ => [
                                if has_origins { columns[0].values.get(row) } else { name(row) },
                                name(index),
                            ],
                        };
                        // A row and a column of sums are no trips.
                        if !ends.into_iter().any(is_total) {
                            visit(Entry { ends, number: numbers(row)? });
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Reads the rows of a column as numbers of trips.
    fn numbers(&self, column: &Column) -> impl Fn(usize) -> Result<Option<f64>> {
        let numbers = numbers_of(column);
        move |row| {
            numbers(row).map_err(|()| {
                let (name, value) = (&column.name, source::text(column.values.get(row)));
                Failure::new(format!(
                    "its \"{name}\" is \"{value:.40}\", but a number of trips is at least 0"
                ))
                .at(self.table.place(row))
                .cure("correct it, or remove the row")
            })
        }
    }

    /// The field of the points that knows most of the table's first ids, if any knows more than half.
    fn best_id_field(&self, layout: &Layout, points: &Points) -> Option<String> {
        const TRIED: usize = 2000;
        let mut ends = Vec::new();
        self.for_each_entry(layout, |entry| ends.extend(entry.ends.into_iter().take(TRIED - ends.len())))
            .ok()?;
        let known = |field: &Column| {
            let ids = Ids::new(&field.values, points);
            ends.iter().filter(|&&id| ids.point(id).is_some()).count()
        };
        let (count, field) =
            points.source.layer.fields.iter().rev().map(|it| (known(it), it)).max_by_key(|it| it.0)?;
        (2 * count > ends.len()).then(|| field.name.clone())
    }
}

impl Tally {
    fn add(&mut self, Entry { ends, number }: Entry<'_>, ids: &Ids) {
        let points = ends.map(|id| ids.point(id));
        for (id, _) in ends.into_iter().zip(points).filter(|(_, point)| point.is_none()) {
            self.unknown_ids.insert(source::text(id));
            self.unknown_ends += 1;
        }
        self.known_ends += points.iter().flatten().count();
        match (points, number) {
            (_, None) => self.empty += 1,
            ([Some(from), Some(to)], Some(number)) => {
                self.rows.extend((number > 0.0).then_some((from, to, number)))
            }
            (_, Some(number)) => self.unknown_trips += number,
        }
    }
}

fn is_total(id: Value<'_>) -> bool {
    matches!(id, Value::Text(text) if ["total", "sum", "grand total"].iter().any(|it| text.eq_ignore_ascii_case(it)))
}
