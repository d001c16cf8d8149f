//! `geospanner plan`: points and existing lines in, the new lines of a network in tiers out.

use std::path::PathBuf;
use std::time::Instant;

use clap::{ArgGroup, Args};

use super::existing::ExistingOptions;
use super::front_end::{Closing, FrontEnd};
use super::ground::{GroundOptions, LineFieldOptions};
use super::outputs::Outputs;
use super::study::{JoiningOptions, StudyOptions};
use super::trips::TripOptions;
use super::weights::WeightOptions;
use super::writing::{LayerOptions, ReportOptions, Writing};
use super::{options, wording};
use crate::failure::{Failure, Result};
use crate::formats::WrittenNumbers;
use crate::jobs::plan::{self, PhaseSummary, Settings, Summary, TierRule, TierSummary};
use crate::jobs::{Distance, Stretch, StudyInputs, StudySettings};
use crate::words;

#[derive(Args)]
#[command(group(ArgGroup::new("lines").args(["existing", "along"]).multiple(true)), group(JoiningOptions::group("lines")))]
#[command(group(ArgGroup::new("parts").args(["existing", "along", "within", "avoid"]).multiple(true)))]
#[command(mut_arg("main_component", |option| option.requires("parts")))]
pub(crate) struct Arguments {
    /// The places, as points or polygons: any GIS layer, table or workbook; - is standard input
    input: PathBuf,

    /// For each tier from the top, the most that a trip may be times the best way [default: 1.25,1.5,2 if the
    /// places have weights, else 2]
    #[arg(short = 't', long, value_name = "T,...", value_delimiter = ',', allow_negative_numbers = true)]
    stretch: Vec<Stretch>,

    #[command(flatten)]
    weights: WeightOptions,

    /// The least weight of each tier but the last, as 400000,100000; or their classes in --tier-field, as city,town
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_negative_numbers = true)]
    tiers: Vec<String>,

    /// Take tiers from this field: the classes in --tiers, or else whole numbers with the lowest on top
    #[arg(long, value_name = "NAME")]
    tier_field: Option<String>,

    #[command(flatten)]
    existing: ExistingOptions,

    /// What a metre costs on an existing line or a ferry [default: the least that a level metre of the ground does]
    #[arg(long, value_name = "COST", value_parser = cost, allow_negative_numbers = true)]
    existing_cost: Option<f64>,

    /// Join places that the ground parts by straight ferries of up to this length, as 300km
    #[arg(long, value_name = "DISTANCE")]
    ferries: Option<Distance>,

    /// A trip may be this much longer besides, as 200m
    #[arg(long, value_name = "DISTANCE")]
    allowance: Option<Distance>,

    /// Write only what to build first, up to this length, as 60km; or up to a bare number in the unit of the costs
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true, conflicts_with = "routes")]
    budget: Option<Distance>,

    #[command(flatten)]
    trips: TripOptions,

    #[command(flatten)]
    layers: LayerOptions,

    /// Also write the trips that the new lines were chosen for, each whole from point to point
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    routes: Option<PathBuf>,

    #[command(flatten)]
    line_fields: LineFieldOptions,

    #[command(flatten)]
    reports: ReportOptions,

    #[command(flatten)]
    ground: GroundOptions,

    #[command(flatten)]
    study: StudyOptions,
}

pub(super) fn cost(text: &str) -> std::result::Result<f64, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|cost: &f64| cost.is_finite() && *cost >= 0.0)
        .ok_or("a cost is a number of at least 0")
}

impl Arguments {
    fn writing(&self) -> Writing<'_> {
        Writing { layers: &self.layers, routes: self.routes.as_deref(), reports: &self.reports }
    }

    fn settings(&self, outputs: &Outputs<'_>) -> Result<Settings> {
        let output = self.writing().settings(outputs)?;
        Ok(Settings {
            study: StudySettings {
                id_field: output.id_field.clone(),
                ..self.study.settings(self.allowance)?
            },
            output,
            weight: self.weights.field(),
            tiers: self.tier_rule()?,
            stretches: self.stretch.clone(),
            existing_cost: self.existing_cost,
            longest_ferry: self.ferries,
            budget: self.budget,
        })
    }

    fn tier_rule(&self) -> Result<TierRule> {
        let items = options::names(&self.tiers);
        if let Some(field) = &self.tier_field {
            return Ok(TierRule::Field(field.clone(), items));
        }
        let weight = |item: &String| {
            WrittenNumbers::default()
                .read(item)
                .filter(|weight| weight.is_finite() && *weight > 0.0)
                .ok_or_else(|| {
                    Failure::new(format!("--tiers has \"{item}\", which is no weight above 0"))
                        .cure("write weights without commas inside them, as 400000,100000")
                        .or_cure("for classes such as city,town, name their field with --tier-field")
                })
        };
        let breaks: Vec<f64> = items.iter().map(weight).collect::<Result<_>>()?;
        if !breaks.is_sorted_by(|a, b| a > b) {
            return Err(Failure::new(format!(
                "the weights in --tiers are out of order: {}",
                items.join(",")
            ))
            .cure("give the top tier's first, and each lower than the one before, as 400000,100000"));
        }
        Ok(TierRule::Weight((!breaks.is_empty()).then_some(breaks)))
    }
}

pub(crate) fn run(arguments: &Arguments, front_end: &dyn FrontEnd) -> Result<Closing> {
    let Arguments { input, existing, line_fields, ground, study, .. } = arguments;
    let started = Instant::now();
    let inputs = [input.as_path()]
        .into_iter()
        .chain(existing.file())
        .chain(ground.files())
        .chain(study.files())
        .chain(arguments.trips.file());
    let outputs = arguments.writing().plan(inputs, "plan", front_end)?;
    let settings = arguments.settings(&outputs)?;

    front_end.stage("read", 0.0..0.1);
    let reader = study.reader(front_end);
    let inputs = StudyInputs {
        // Any field may turn out to hold the weights.
        points: reader.main_points(input, None, ground.is_given())?,
        networks: existing.read(&reader)?,
        decor: arguments.reports.decor.read(&reader, &outputs)?,
        ground: ground.read(&reader, Some(line_fields))?,
    };
    let trips = arguments.trips.read(&reader)?;

    front_end.stage("plan", 0.1..0.9);
    let planned = plan::run(inputs, trips, &settings, front_end)?;

    let outputs = outputs.deliver(0.9, planned.products)?;
    let mut summary =
        wording::with_seconds(planned.summary.to_json(), started, "plan", planned.engine_time.clone());
    let (whole, order) = (planned.engine_time.end - planned.engine_time.start, planned.summary.order_time);
    summary["seconds"]["plan"] = (whole - order).as_secs_f64().into();
    summary["seconds"]["order"] = order.as_secs_f64().into();
    outputs.commit(&summary)?;
    Ok(Closing { message: describe(&planned.summary, arguments, started), summary })
}

fn describe(summary: &Summary, arguments: &Arguments, started: Instant) -> String {
    let whole = &summary.whole;
    let length = |length: f64| words::MESSAGE.length(length, whole.surface.in_metres);
    let cost = |cost: Option<f64>| {
        cost.map(|cost| format!(", cost {}", words::MESSAGE.number(cost))).unwrap_or_default()
    };
    let weighted =
        summary.weight.as_ref().map(|field| format!(" weighted by \"{field}\"")).unwrap_or_default();
    let ferries = match summary.ferries {
        0 => String::new(),
        1 => format!(", with a ferry of {}", length(summary.ferry_length)),
        count => {
            format!(", with {} ferries of {} in all", words::grouped(count), length(summary.ferry_length))
        }
    };
    let stretch =
        if summary.tiers.len() == 1 { format!(" at stretch {}", whole.stretch) } else { String::new() };
    let mut lines = vec![format!(
        "{}{weighted}: {} of new lines{stretch}{}{ferries}",
        wording::points(whole.points),
        length(whole.size.lengths.total),
        cost(whole.size.routed.and_then(|routed| routed.total_cost)),
    )];
    let tier = |(tier, number): (&TierSummary, usize)| {
        let weight = tier.least_weight.map(|weight| format!(" of weight {} or more", words::exact(weight)));
        let members =
            weight.or_else(|| tier.name.as_ref().map(|name| format!(" ({name})"))).unwrap_or_default();
        let places = words::count(tier.places, "place");
        format!(
            "  tier {number}: {places}{members}, stretch {}, {}{}",
            tier.stretch,
            length(tier.length),
            cost(tier.cost)
        )
    };
    lines.extend(summary.tiers.iter().zip(1..).map(tier).filter(|_| summary.tiers.len() > 1));
    lines.push(wording::trips(&summary.trips));
    lines.extend(describe_phases(&summary.phases, summary.trips.totals.error.is_some()));
    lines.push(format!(
        "{}{} in {}",
        wording::surface(&whole.surface),
        arguments.writing().in_words(),
        wording::time_since(started)
    ));
    lines.join("\n")
}

/// What a budget has bought, and how far the order can be trusted.
fn describe_phases(phases: &PhaseSummary, is_estimated: bool) -> Vec<String> {
    let mut lines =
        Vec::from_iter(is_estimated.then(|| "the order and what it serves are estimated too".to_owned()));
    if phases.all_priorities > 0 && phases.whole.served().is_none() {
        lines.push(
            "the new lines shorten none of these trips, so they are ordered outward from what exists"
                .to_owned(),
        );
    }
    let Some(budget) = phases.budget else { return lines };
    let [amount, whole] = [budget.amount, budget.spent(&phases.whole)].map(|amount| budget.in_words(amount));
    if phases.priorities == phases.all_priorities {
        lines.push(format!("the budget of {amount} covers the whole plan, which takes {whole}"));
        return lines;
    }
    let served =
        phases.last.served().map(|share| format!(", which serve {} of the gain", words::percent(share)));
    lines.push(format!(
        "the budget of {amount} buys priorities 1 to {} of {}{}",
        words::grouped(phases.priorities),
        words::grouped(phases.all_priorities),
        served.unwrap_or_default(),
    ));
    lines.push(format!("the bound on the stretch holds only for the whole plan, which takes {whole}"));
    lines
}
