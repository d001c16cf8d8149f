//! The option that gives points their weights.

use clap::Args;

use crate::jobs::WeightField;

#[derive(Args)]
pub(super) struct WeightOptions {
    /// The field that says how much each place matters, or "none" [default: a field for population]
    #[arg(long, value_name = "FIELD")]
    weight: Option<String>,
}

impl WeightOptions {
    pub(super) fn field(&self) -> WeightField {
        match self.weight.as_deref().map(str::trim) {
            None => WeightField::Auto,
            Some(name) if name.eq_ignore_ascii_case("none") => WeightField::None,
            Some(name) => WeightField::Named(name.to_owned()),
        }
    }
}
