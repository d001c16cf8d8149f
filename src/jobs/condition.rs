//! Simple conditions on one field, such as `highway=primary,secondary` or `population>=20000`.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use crate::layer::{Value, Values};
use crate::words;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Condition {
    pub(crate) field: String,
    comparison: Comparison,
    /// `=` and `!=` may have several. An empty one stands for an empty cell.
    operands: Vec<Operand>,
    /// As the user wrote it.
    text: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Comparison {
    OneOf,
    NoneOf,
    /// The cell lies on this side of the operand, or may equal it.
    Ordered {
        side: Ordering,
        or_equal: bool,
    },
}

/// Each sign comes before those that are the start of it.
const SIGNS: [(&str, Comparison); 8] = [
    ("==", Comparison::OneOf),
    ("!=", Comparison::NoneOf),
    ("<>", Comparison::NoneOf),
    ("<=", Comparison::Ordered { side: Ordering::Less, or_equal: true }),
    (">=", Comparison::Ordered { side: Ordering::Greater, or_equal: true }),
    ("=", Comparison::OneOf),
    ("<", Comparison::Ordered { side: Ordering::Less, or_equal: false }),
    (">", Comparison::Ordered { side: Ordering::Greater, or_equal: false }),
];

#[derive(Debug, Clone, PartialEq)]
struct Operand {
    text: String,
    number: Option<f64>,
}

impl Operand {
    fn new(text: &str) -> Self {
        let text = unquoted(text);
        Self { text: text.to_owned(), number: text.parse().ok().filter(|number: &f64| number.is_finite()) }
    }

    /// A number equals a number however it is written. Text must be the same, so that 007 is not 7.
    fn equals(&self, cell: Value<'_>) -> bool {
        match cell {
            Value::Null => self.text.is_empty(),
            Value::Text(text) => text.trim() == self.text,
            Value::Boolean(flag) => {
                let spellings = if flag { ["true", "yes", "1"] } else { ["false", "no", "0"] };
                spellings.iter().any(|spelling| self.text.eq_ignore_ascii_case(spelling))
            }
            _ => self.compare(cell) == Some(Ordering::Equal),
        }
    }

    /// On which side of this operand a cell lies, if the two can be compared.
    fn compare(&self, cell: Value<'_>) -> Option<Ordering> {
        match (cell, self.number) {
            // Long ids differ in digits that a real number lacks.
            (Value::Integer(whole), _) if let Ok(own) = self.text.parse::<i64>() => Some(whole.cmp(&own)),
            (Value::Integer(whole), Some(own)) => (whole as f64).partial_cmp(&own),
            (Value::Real(real), Some(own)) => real.partial_cmp(&own),
            (Value::Text(text), Some(own)) => text.trim().parse::<f64>().ok()?.partial_cmp(&own),
            // A time counts as its day if the operand is only a day.
            (Value::Text(text), None) if is_date(text) => {
                Some(text.get(..self.text.len()).unwrap_or(text).cmp(&self.text))
            }
            _ => None,
        }
    }
}

impl Condition {
    pub(super) fn holds(&self, values: &Values, row: usize) -> bool {
        let cell = cell(values, row);
        match self.comparison {
            Comparison::OneOf => self.operands.iter().any(|operand| operand.equals(cell)),
            Comparison::NoneOf => !self.operands.iter().any(|operand| operand.equals(cell)),
            Comparison::Ordered { side, or_equal } => self.operands[0]
                .compare(cell)
                .is_some_and(|found| found == side || (or_equal && found.is_eq())),
        }
    }

    /// The values that the condition lists and that no cell has. They may be misspelt.
    pub(super) fn absent_values(&self, values: &Values) -> Vec<&str> {
        let is_listed = matches!(self.comparison, Comparison::OneOf | Comparison::NoneOf);
        let is_absent = |operand: &&Operand| {
            is_listed
                && !operand.text.is_empty()
                && !(0..values.len()).any(|row| operand.equals(cell(values, row)))
        };
        self.operands.iter().filter(is_absent).map(|operand| operand.text.as_str()).collect()
    }

    /// The number of cells that hold something, but nothing that `<` or `>` can compare.
    pub(super) fn incomparable_count(&self, values: &Values) -> usize {
        let Comparison::Ordered { .. } = self.comparison else { return 0 };
        let is_incomparable =
            |cell: &Value| !Operand::new("").equals(*cell) && self.operands[0].compare(*cell).is_none();
        (0..values.len()).map(|row| cell(values, row)).filter(is_incomparable).count()
    }
}

/// A field of mixed types holds JSON, in which text has quotes.
pub(super) fn cell(values: &Values, row: usize) -> Value<'_> {
    match (values, values.get(row)) {
        (Values::Json(_), Value::Text(json)) => Value::Text(unquoted(json)),
        (_, cell) => cell,
    }
}

/// What a field holds, for a message: the range of its numbers, or its commonest values.
pub(super) fn examples(values: &Values) -> String {
    const LISTED: usize = 8;
    let cells = || (0..values.len()).map(|row| cell(values, row));
    let mut counts: HashMap<String, usize> = HashMap::new();
    for text in cells().map(super::source::text).filter(|text| !text.is_empty()) {
        *counts.entry(text).or_default() += 1;
    }
    if counts.is_empty() {
        return "is always empty".to_owned();
    }
    if matches!(values, Values::Integer(_) | Values::Real(_)) && counts.len() > LISTED {
        let numbers = || counts.keys().filter_map(|text| text.parse::<f64>().ok());
        let (least, most) =
            (numbers().fold(f64::INFINITY, f64::min), numbers().fold(f64::NEG_INFINITY, f64::max));
        return format!("runs from {least} to {most}");
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    let listed = Vec::from_iter(counts.iter().take(LISTED).map(|(text, _)| format!("{text:.40}"))).join(", ");
    match counts.len().saturating_sub(LISTED) {
        0 => format!("has the values {listed}"),
        more => format!("has the values {listed} and {} more", words::grouped(more)),
    }
}

/// Whether text starts as a date in ISO 8601 does. Such dates sort as text.
fn is_date(text: &str) -> bool {
    matches!(text.as_bytes(), [a, b, c, d, b'-', ..] if [a, b, c, d].iter().all(|digit| digit.is_ascii_digit()))
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

/// The items of a list with commas. An item in quotes may hold commas.
fn items(mut list: &str) -> Vec<&str> {
    let mut items = Vec::new();
    loop {
        list = list.trim_start();
        let quote = list.chars().next().filter(|first| matches!(first, '"' | '\''));
        let after_quotes = quote.and_then(|quote| list[1..].find(quote)).map_or(0, |length| length + 2);
        let Some(comma) = list[after_quotes..].find(',').map(|at| after_quotes + at) else { break };
        items.push(&list[..comma]);
        list = &list[comma + 1..];
    }
    items.push(list);
    items
}

impl FromStr for Condition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const WRONG: &str = "a condition is a field, one of = != < <= > >=, and a value, as highway=primary,secondary \
                             or \"population>=20000\". Repeat the option for each further condition";
        let (field, rest) = text.split_at(text.find(['=', '!', '<', '>']).ok_or(WRONG)?);
        let with_sign =
            |&(sign, comparison): &(&str, Comparison)| Some((comparison, rest.strip_prefix(sign)?));
        let (comparison, list) = SIGNS.iter().find_map(with_sign).ok_or(WRONG)?;
        let (field, items) = (unquoted(field), items(list));
        // In `a=1 and b=2` or `a=>1`, a value has a further sign outside quotes.
        let has_sign = |item: &&str| item.contains(['=', '<', '>']) && unquoted(item) == item.trim();
        if field.is_empty() || items.iter().any(has_sign) {
            return Err(WRONG);
        }
        let operands = Vec::from_iter(items.into_iter().map(Operand::new));
        let is_ordered = matches!(comparison, Comparison::Ordered { .. });
        if is_ordered && !matches!(&operands[..], [only] if only.number.is_some() || is_date(&only.text)) {
            return Err("< and > take one number without commas, or a date such as 2024-02-29");
        }
        Ok(Self { field: field.to_owned(), comparison, operands, text: text.trim().to_owned() })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
