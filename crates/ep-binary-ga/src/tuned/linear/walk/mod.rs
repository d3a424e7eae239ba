//! Local improvement for fixed charges, where branch and bound is weak.
//!
//! A binary that only pays for a flow, by a row `flow <= M*switch`, follows from that flow. What
//! is left has a concave cost, whose optimum is a vertex, so the search anneals from one vertex to
//! the next. The other rows may be any at all.

mod basis;
mod plan;

use ep_core::{Halt, Run};
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use crate::tuned::model::Model;
use plan::Plan;

/// The basis is dense, so it may have only so many rows.
const MOST_ROWS: usize = 1_000;
/// How many of each row's cheapest variables are tried most.
const PROMISING: usize = 12;
/// The temperature of a fresh walk, of a crossing and of either's end, over the mean charge.
const HEAT: (f64, f64, f64) = (0.2, 0.1, 0.025);
/// The moves between changes of temperature and looks at the clock.
const STRETCH: u64 = 256;

/// A variable of the walk: one of the problem's, or after those a row's sum.
#[derive(Clone, Default)]
struct Column {
    /// Its scaled coefficients in the rows of the basis.
    terms: Vec<(usize, f64)>,
    lower: f64,
    upper: f64,
    slope: f64,
    /// The binary that is one while this is above zero, and what that costs.
    switch: Option<usize>,
    charge: f64,
    is_integer: bool,
}

pub(super) struct Network<'a> {
    model: &'a Model,
    columns: Vec<Column>,
    /// The model's rows that hold no switch. They make the basis.
    rows: Vec<usize>,
    /// The rows that hold a switch but are no `flow <= M*switch`. A move may not break them.
    is_side_row: Vec<bool>,
    /// Other binaries stay as they are.
    movable: Vec<usize>,
    promising: Vec<usize>,
    mean_charge: f64,
}

impl<'a> Network<'a> {
    /// The structure, if most of the binaries are switches.
    pub(super) fn find(model: &'a Model) -> Option<Self> {
        let slopes = model.slopes.as_ref()?;
        let column = |(range, &slope): (&crate::ranges::Range, _)| {
            let (lower, upper, is_integer) = (range.lower, range.upper, range.is_integer);
            Column { lower, upper, slope, is_integer, ..Column::default() }
        };
        let mut columns: Vec<Column> = model.ranges.iter().zip(slopes).map(column).collect();
        let (mut is_side_row, mut is_link) =
            (vec![false; model.rows.len()], vec![false; model.rows.len()]);
        let binaries: Vec<usize> =
            model.integers.iter().copied().filter(|&j| is_binary(model, j)).collect();
        let mut charges = Vec::new();
        for &switch in binaries.iter().filter(|&&j| slopes[j] >= 0.0) {
            let mut links =
                model.columns[switch].iter().filter_map(|&term| link(model, switch, term));
            if let (Some((row, flow, limit)), None) = (links.next(), links.next())
                && columns[flow].switch.is_none()
            {
                let flow = &mut columns[flow];
                let limit = if flow.is_integer { limit.floor() } else { limit };
                (flow.switch, flow.charge, flow.upper) =
                    (Some(switch), slopes[switch], flow.upper.min(limit));
                model.columns[switch]
                    .iter()
                    .for_each(|&(other, _)| is_side_row[other] |= other != row);
                is_link[row] = true;
                charges.push(slopes[switch]);
            }
        }
        let rows: Vec<usize> =
            (0..is_link.len()).filter(|&i| !is_link[i] && !is_side_row[i]).collect();
        let mean_charge = charges.iter().sum::<f64>() / charges.len().max(1) as f64;
        if mean_charge == 0.0 || 2 * charges.len() < binaries.len() || rows.len() > MOST_ROWS {
            return None;
        }
        for (position, &index) in rows.iter().enumerate() {
            let (row, weight) = (&model.rows[index], model.weights[index]);
            row.terms.iter().for_each(|&(j, a)| columns[j].terms.push((position, a * weight)));
            let (lower, upper) = (row.lower * weight, row.upper * weight);
            columns.push(Column {
                terms: vec![(position, -1.0)],
                lower,
                upper,
                ..Column::default()
            });
        }
        let moves = |&j: &usize| {
            columns[j].lower < columns[j].upper && (j >= slopes.len() || !is_binary(model, j))
        };
        let movable: Vec<usize> = (0..columns.len()).filter(moves).collect();
        let promising = promising(&columns, &movable, rows.len());
        (!promising.is_empty()).then_some(Self {
            model,
            columns,
            rows,
            is_side_row,
            movable,
            promising,
            mean_charge,
        })
    }

    /// Instant for a few dozen flows, and some seconds for thousands.
    pub(super) fn default_moves(&self) -> u64 {
        let flows = self.movable.len() as u64;
        (160 * flows * flows).clamp(50_000, 10_000_000).min(2e9 as u64 / self.rows.len() as u64)
    }

    /// Anneals from the feasible point `start`, and gives the best point of the walk's later part
    /// and the work done. With a `mate`, it starts cooler and favours the flows that either uses.
    pub(super) fn anneal(
        &self,
        run: &mut Run<'_>,
        start: &[f64],
        mate: Option<&[f64]>,
        rng: &mut impl Rng,
    ) -> Result<(Vec<f64>, f64), Halt> {
        let used =
            |&j: &usize| mate.is_some_and(|mate| j >= mate.len() || mate[j] + start[j] != 0.0);
        let inherited: Vec<usize> = self.movable.iter().copied().filter(used).collect();
        let heat = if mate.is_some() { HEAT.1 } else { HEAT.0 };
        let stretches = self.moves(run, mate.is_some()).div_ceil(STRETCH);
        let mut plan = Plan::new(self, start, run)?;
        for stretch in 0..stretches {
            let done = stretch as f64 / stretches as f64;
            let temperature = self.mean_charge * heat * (HEAT.2 / heat).powf(done);
            // One evaluation is left for the result.
            let moves = STRETCH.min(run.evaluations_left().saturating_sub(1));
            for _ in 0..moves {
                let candidates = match rng.random_range(0..16) {
                    0 => &self.movable,
                    1..10 if !inherited.is_empty() => &inherited,
                    _ => &self.promising,
                };
                let Some(&entering) = candidates.choose(rng) else { continue };
                plan.try_move(entering, temperature, done > 0.5, rng);
            }
            run.spend(moves);
            run.poll()?;
        }
        let work = (stretches * STRETCH) as f64 * (self.rows.len() + 60) as f64;
        Ok((plan.into_best(), work))
    }

    /// Walks lengthen with the run, so that a budget of any size is well spent.
    fn moves(&self, run: &Run<'_>, is_crossing: bool) -> u64 {
        let (spent, progress) = (run.evaluations() as f64, run.progress());
        let wanted =
            (50.0 * self.promising.len() as f64).max(spent / if is_crossing { 24.0 } else { 8.0 });
        let left = if progress > 0.1 { 0.7 * spent * (1.0 - progress) / progress } else { wanted };
        (wanted.min(left) as u64).clamp(1, run.evaluations_left().max(1))
    }
}

fn is_binary(model: &Model, variable: usize) -> bool {
    let range = &model.ranges[variable];
    range.is_integer && (range.lower, range.upper) == (0.0, 1.0)
}

/// If a row of this binary says `flow <= limit * switch`: the row, the flow and the limit.
fn link(model: &Model, switch: usize, (index, b): (usize, f64)) -> Option<(usize, usize, f64)> {
    let row = &model.rows[index];
    let [one, other] = row.terms[..] else { return None };
    let (flow, a) = if one.0 == switch { other } else { one };
    let sides = if a > 0.0 { (f64::NEG_INFINITY, 0.0) } else { (0.0, f64::INFINITY) };
    let is_flow = model.ranges[flow].lower == 0.0 && !is_binary(model, flow);
    (is_flow && a * b < 0.0 && (row.lower, row.upper) == sides).then_some((index, flow, -b / a))
}

/// Each row's cheapest variables, with the charge spread over the most that each can carry.
fn promising(columns: &[Column], movable: &[usize], rows: usize) -> Vec<usize> {
    let mut by_row = vec![Vec::new(); rows];
    for &j in movable {
        columns[j].terms.iter().for_each(|&(row, _)| by_row[row].push(j));
    }
    let rate = |j: usize| columns[j].slope + columns[j].charge / columns[j].upper.max(1e-9);
    for row in &mut by_row {
        row.sort_by(|&a, &b| rate(a).total_cmp(&rate(b)));
        row.truncate(PROMISING);
    }
    let mut chosen = by_row.concat();
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}
