//! `--sizes`: the paper's question on larger transport problems, and on other cost shapes.

use anyhow::{Context, Result};
use ep_bench::generate::{self, CostShape};
use ep_bench::internal::figures::percent;
use ep_bench::internal::{Contest, Curve, Measure, Table, Tone, Winner, quantile, trend};
use ep_bench::{Campaign, Report};
use ep_core::internal::text::count;
use serde_json::json;

use super::{Args, Findings};
use crate::generate::sites;
use crate::programs::{POPULATION, program};

const SIZES: [&str; 5] = ["3x4", "6x8", "12x12", "20x20", "30x30"];
/// Those of the published tables, which a new shape must not change.
const SHAPES: [CostShape; 6] = {
    use CostShape::*;
    [Linear, FixedCharge, Concave, Convex, Stepped, Wavy]
};
const PROGRAMS: [&str; 4] = ["EP1-squared", "EP2", "EP3", "EP4"];
const STEPS: [(&str, &str); 3] = [("EP1-squared", "EP2"), ("EP2", "EP3"), ("EP3", "EP4")];

/// One step of the hierarchy on one problem.
#[derive(Clone, Copy)]
struct Lead {
    /// The share of the weaker's median cost that the stronger's saves, where both are feasible.
    saving: Option<f64>,
    /// `First` is the stronger.
    winner: Winner,
}

pub(super) fn run(sizes: &[String], args: &Args) -> Result<Findings> {
    let sizes = if sizes.is_empty() { &SIZES.map(String::from) } else { sizes };
    let (runs, generations) = (args.runs.unwrap_or(10), args.generations.unwrap_or(500));
    let mut campaign = Campaign::new().threads(args.threads).runs(runs).generations(generations);
    let sides = sizes.iter().map(|size| sites(size)).collect::<Result<Vec<_>>>()?;
    for shape in SHAPES {
        for (size, &(sources, destinations)) in sizes.iter().zip(&sides) {
            let problem = generate::transport(sources, destinations, shape, 1)?.problem()?;
            campaign = campaign.problem(format!("{shape} {size}"), problem);
        }
    }
    for name in PROGRAMS {
        campaign = campaign.solver(name, program(name)?);
    }
    if let Some(path) = &args.results {
        campaign = campaign.results_file(path);
    }
    let results = ep_cli::run_with_bar(&campaign, |_| {})?;

    let of_shape = |shape: &CostShape| -> Result<Vec<_>> {
        let contest = |size| results.contest(&format!("{shape} {size}")).context("it was not run");
        sizes.iter().map(|size| Ok(leads(&contest(size)?))).collect()
    };
    let grid = SHAPES.iter().map(of_shape).collect::<Result<Vec<_>>>()?;
    let mut report = Report::titled(format!(
        "Does the lead grow with size? Population {POPULATION}, {} generations, {runs} runs",
        count(generations)
    ));
    let lanes: Vec<f64> = sides.iter().map(|&(m, n)| (m * n) as f64).collect();
    for (index, step) in STEPS.into_iter().enumerate() {
        let of_step = |row: &Vec<Vec<Lead>>| row.iter().map(|leads| leads[index]).collect();
        describe(&mut report, step, (sizes, &lanes), &grid.iter().map(of_step).collect::<Vec<_>>());
    }
    report.text(
        "A figure is the share of the weaker program's median cost that the stronger one's saves. \
         * marks a difference that a rank test bears out, with Holm's correction on each problem. \
         Where a median run is infeasible, the cell names the program that ranks better.",
    );
    Ok(Findings { report, json: json!(results), is_sound: true })
}

fn leads(contest: &Contest<'_>) -> Vec<Lead> {
    let median = |name| {
        let scores = contest.scores(contest.entry(name)?, Measure::Objective);
        Some(quantile(&scores, 0.5)).filter(|median| median.is_finite())
    };
    let duels =
        contest.duels(&STEPS.map(|(weaker, stronger)| (stronger, weaker)), Measure::Objective);
    let lead = |((weaker, stronger), duel): ((_, _), &ep_bench::internal::Duel)| Lead {
        saving: median(weaker).zip(median(stronger)).map(|(weak, strong)| 1.0 - strong / weak),
        winner: duel.winner(),
    };
    STEPS.into_iter().zip(&duels).map(lead).collect()
}

/// One step's leads, which have a row for each shape and a column for each size.
fn describe(
    report: &mut Report,
    (weaker, stronger): (&str, &str),
    (sizes, lanes): (&[String], &[f64]),
    leads: &[Vec<Lead>],
) {
    let cell = |lead: &Lead| match (lead.saving, lead.winner) {
        (Some(saving), winner) => {
            let mark = if winner == Winner::Neither { ' ' } else { '*' };
            format!("{}{mark}", percent((saving * 1e3).round() / 1e3))
        }
        (None, Winner::First) => format!("{stronger}*"),
        (None, Winner::Second) => format!("{weaker}*"),
        (None, Winner::Neither) => "- ".to_owned(),
    };
    let headers = sizes.iter().map(|size| format!(">{size} "));
    let mut table = Table::new(["cost shape".to_owned()].into_iter().chain(headers));
    let mut curves = Vec::new();
    for (shape, row) in SHAPES.iter().zip(leads) {
        table.row([shape.to_string()].into_iter().chain(row.iter().map(cell)));
        let point = |(&lanes, lead): (&f64, &Lead)| Some((lanes, 100.0 * lead.saving?));
        let points = lanes.iter().zip(row).filter_map(point).collect();
        curves.push(Curve { name: shape.to_string(), series: curves.len(), points });
    }
    let all = || leads.iter().flatten();
    let [wins, losses] = [Winner::First, Winner::Second]
        .map(|winner| all().filter(|lead| lead.winner == winner).count());
    let ends = leads.iter().filter_map(|row| row.first()?.saving.zip(row.last()?.saving));
    let grown: Vec<bool> = ends.map(|(first, last)| last > first + 1e-3).collect();
    let growth = match grown.iter().filter(|&&has_grown| has_grown).count() {
        _ if grown.is_empty() || sizes.len() < 2 => String::new(),
        shapes => format!(
            " From {} to {} its lead grows for {shapes} of {} shapes.",
            sizes[0],
            sizes[sizes.len() - 1],
            grown.len()
        ),
    };
    report.heading(format!("{weaker} ≺ {stronger}"));
    report.verdict(
        if losses == 0 && wins > 0 { Tone::Good } else { Tone::Caution },
        format!(
            "{stronger} is better on {wins} of {} problems, and worse on {losses}.{growth}",
            all().count()
        ),
    );
    report.table(table);
    if curves.iter().any(|curve| curve.points.len() > 1) {
        let caption = format!("What {stronger} saves against {weaker}, by cost shape.");
        report.figure(trend(&curves, ["lanes", "lead, %"]), caption);
    }
}
