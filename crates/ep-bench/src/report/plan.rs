//! A transport plan: where the goods go, what costs most, and how the sites fare.

use ep_core::internal::text::{count, counted, number};
use ep_core::{Check, Outcome, TOLERANCE, Transport};

use super::figures::percent;
use super::{Cell, Report, variables};
use crate::plot;

const ROWS_SHOWN: usize = 12;
const DIGITS: usize = 7;

pub(super) fn add(report: &mut Report, outcome: &Outcome, transport: &Transport, check: &Check) {
    let (sources, destinations) = (transport.sources().len(), transport.destinations().len());
    let (figure, blocks) = plot::heat_map(transport, outcome.point());
    let cells = match blocks {
        [1, 1] => String::new(),
        [down, across] => format!(
            " A cell adds up {} by {}, in the order of the file.",
            counted(down, "source"),
            counted(across, "destination")
        ),
    };
    let caption = format!(
        "The amounts shipped, from {} (down) to {} (across), on {} of {}.{cells}",
        counted(sources, "source"),
        counted(destinations, "destination"),
        count(outcome.flows().count() as u64),
        counted(transport.lanes().len(), "open lane"),
    );
    report.heading("Plan");
    report.figure(figure, caption);
    if !check.is_feasible() {
        variables::constraints(report, outcome.problem(), check);
    }
    dearest_lanes(report, outcome, transport);
    supplies(report, transport, check);
}

fn dearest_lanes(report: &mut Report, outcome: &Outcome, transport: &Transport) {
    let mut lanes: Vec<_> =
        outcome.flows().map(|flow| (transport.cost(flow.lane, flow.amount), flow)).collect();
    lanes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let Some(&(dearest, _)) = lanes.first() else { return };
    let total: f64 = lanes.iter().map(|(cost, _)| cost.abs()).sum();
    report.heading("Dearest lanes");
    let headers = ["from", "to", ">amount", ">cost", ">a unit", ">share", ""];
    report.long_table(&headers, (ROWS_SHOWN, lanes.len()), "lane", |index| {
        let (cost, flow) = lanes[index];
        let is_full = flow.amount >= transport.lanes()[flow.lane].capacity() * (1.0 - TOLERANCE);
        vec![
            flow.from.into(),
            flow.to.into(),
            format!("{}{}", if is_full { "(full) " } else { "" }, number(flow.amount, DIGITS))
                .into(),
            format!("{cost:.*}", if dearest.abs() < 1.0 { 6 } else { 2 }).into(),
            number(cost / flow.amount, 4).into(),
            percent(if total > 0.0 { cost / total } else { 0.0 }).into(),
            Cell::Bar(cost / dearest),
        ]
    });
}

/// Where supply is left over. In a balanced plan there is none.
fn supplies(report: &mut Report, transport: &Transport, check: &Check) {
    if transport.is_balanced() {
        return;
    }
    let mut sources: Vec<_> = transport.sources().iter().zip(check.constraints()).collect();
    sources.sort_by(|a, b| b.1.slack().total_cmp(&a.1.slack()));
    report.heading("Spare supply");
    let headers = ["source", ">has", ">ships", ">keeps", "share shipped"];
    report.long_table(&headers, (ROWS_SHOWN, sources.len()), "source", |index| {
        let (name, site) = sources[index];
        let kept = if site.is_binding() { 0.0 } else { site.slack() };
        let figures = [site.upper, site.value, kept].map(|amount| number(amount, DIGITS).into());
        [name.into()]
            .into_iter()
            .chain(figures)
            .chain([Cell::Bar(site.value / site.upper)])
            .collect()
    });
}
