//! Scales rows and variables until every coefficient is 1, and sorts the rows into two sides.

use std::ops::Range;

use super::reduce::Reduced;
use super::{NO_SITES, divided, row_name, same, sharpened};

/// A row, as limits on the sum of its flows.
pub(super) struct Site {
    /// None for a made-up far end of flows that are in one row only.
    pub(super) constraint: Option<usize>,
    pub(super) side: usize,
    pub(super) range: (f64, f64),
}

/// A variable, which is `anchor + scale * flow` for a flow from 0 to `capacity`.
pub(super) struct Edge {
    pub(super) variable: usize,
    /// Its site on side 0 and on side 1.
    pub(super) ends: [usize; 2],
    pub(super) anchor: f64,
    pub(super) scale: f64,
    pub(super) capacity: f64,
}

/// Sites and edges that are connected to each other and to no others.
pub(super) struct Part {
    pub(super) sites: Range<usize>,
    pub(super) edges: Range<usize>,
}

#[derive(Default)]
pub(super) struct Network {
    pub(super) sites: Vec<Site>,
    pub(super) edges: Vec<Edge>,
    pub(super) parts: Vec<Part>,
}

const NOWHERE: usize = usize::MAX;

/// The rows that a variable is in, with its coefficients.
type Entries = [(usize, f64); 2];

/// The state of the walk from row to row through the variables that they share.
struct Walk<'a> {
    reduced: &'a Reduced<'a>,
    entries: Vec<Entries>,
    site_of: Vec<usize>,
    /// The rows of the present part in the order of their sites, with their value for a flow of 1.
    rows: Vec<(usize, f64)>,
    has_cycle: bool,
}

impl Network {
    pub(super) fn new(reduced: &Reduced<'_>) -> Result<Self, String> {
        let site_of = vec![NOWHERE; reduced.rows.len()];
        let entries = entries(reduced)?;
        let mut walk = Walk { reduced, entries, site_of, rows: Vec::new(), has_cycle: false };
        let mut network = Self::default();
        for row in 0..reduced.rows.len() {
            if walk.site_of[row] == NOWHERE {
                let (first_site, first_edge) = (network.sites.len(), network.edges.len());
                network.explore(&mut walk, row)?;
                network.measure(&walk, first_site, first_edge)?;
                network.close_loose_ends(first_edge);
                let (sites, edges) = (network.sites.len(), network.edges.len());
                network.parts.push(Part { sites: first_site..sites, edges: first_edge..edges });
            }
        }
        // Without a cycle any rows can be scaled to fit, so they must at least be written as sites.
        let has_two_rows = |edge: &Edge| {
            let variable = &reduced.variables[edge.variable];
            variable.rows == 2 || variable.has_own_row
        };
        let has_demand = network.sites.iter().any(|site| site.range.0 > 0.0);
        match walk.has_cycle || has_demand && network.edges.iter().all(has_two_rows) {
            true => Ok(network),
            false => Err(NO_SITES.to_owned()),
        }
    }

    fn add_site(&mut self, constraint: Option<usize>, side: usize) -> usize {
        self.sites.push(Site { constraint, side, range: (0.0, f64::INFINITY) });
        self.sites.len() - 1
    }

    /// Adds the sites and edges that can be reached from a row.
    fn explore(&mut self, walk: &mut Walk<'_>, root: usize) -> Result<(), String> {
        let (reduced, first) = (walk.reduced, self.sites.len());
        walk.site_of[root] = self.add_site(Some(reduced.rows[root].constraint), 0);
        walk.rows = vec![(root, 1.0)];
        let mut site = first;
        while let Some(&(row, unit)) = walk.rows.get(site - first) {
            let side = self.sites[site].side;
            for &(variable, coefficient) in reduced.rows[row].terms.iter() {
                let [a, b] = walk.entries[variable];
                let (far_row, far_coefficient) = if a.0 == row { b } else { a };
                let scale = unit / coefficient;
                let far = match walk.site_of.get(far_row) {
                    None => NOWHERE,
                    Some(&NOWHERE) => {
                        let far = self.add_site(Some(reduced.rows[far_row].constraint), 1 - side);
                        walk.site_of[far_row] = far;
                        walk.rows.push((far_row, far_coefficient * scale));
                        far
                    }
                    Some(&far) if far < site => continue,
                    Some(&far) if self.sites[far].side == side => {
                        let [a, b] = [row, far_row].map(|row| reduced.label(&reduced.rows[row]));
                        let name = reduced.name(variable);
                        return Err(format!(
                            "{name} joins {a} and {b}, which are both supply or both demand"
                        ));
                    }
                    Some(&far) if same(walk.rows[far - first].1, far_coefficient * scale) => {
                        walk.has_cycle = true;
                        far
                    }
                    Some(_) => return Err(out_of_proportion(reduced, [row, far_row])),
                };
                let ends = if side == 0 { [site, far] } else { [far, site] };
                self.edges.push(Edge { variable, ends, anchor: 0.0, scale, capacity: 0.0 });
            }
            site += 1;
        }
        Ok(())
    }

    /// Picks the unit and direction of flow that most variables have, and states limits in it.
    fn measure(
        &mut self,
        walk: &Walk<'_>,
        first_site: usize,
        first_edge: usize,
    ) -> Result<(), String> {
        let (reduced, edges) = (walk.reduced, &mut self.edges[first_edge..]);
        let away_from_zero = |edge: &Edge| {
            let (lower, upper) = reduced.variables[edge.variable].range;
            if lower.abs() <= upper.abs() { edge.scale } else { -edge.scale }
        };
        let mut scales: Vec<f64> = edges.iter().map(away_from_zero).collect();
        let usual = *scales.select_nth_unstable_by(edges.len() / 2, f64::total_cmp).1;
        let mut shifts = vec![0.0; walk.rows.len()];
        for edge in edges {
            let variable = &reduced.variables[edge.variable];
            let (lower, upper) = variable.range;
            edge.scale = sharpened(edge.scale / usual);
            edge.anchor = if edge.scale > 0.0 { lower } else { upper };
            edge.capacity = sharpened((upper - lower) / edge.scale.abs());
            let name = || reduced.name(edge.variable);
            if !edge.scale.is_normal() {
                return Err(format!("the coefficients of {} are too far from the others", name()));
            }
            if lower.is_infinite() && edge.anchor.is_infinite() {
                return Err(format!("{} has no lower bound", name()));
            }
            let shut_elsewhere = variable.switch.is_some_and(|s| s.shut_at != edge.anchor);
            if edge.anchor.is_infinite() || shut_elsewhere {
                return Err(format!("{} runs against the other flows, as through a depot", name()));
            }
            for end in edge.ends.into_iter().filter(|&end| end != NOWHERE) {
                shifts[end - first_site] += edge.anchor / edge.scale;
            }
        }
        for ((site, &(row, unit)), shift) in
            self.sites[first_site..].iter_mut().zip(&walk.rows).zip(shifts)
        {
            let row = &reduced.rows[row];
            let (lower, upper) = divided(row.range, sharpened(unit / usual));
            if !shift.is_finite() || lower == f64::INFINITY || upper < shift && !same(upper, shift)
            {
                return Err(reduced.cannot_hold(row.constraint));
            }
            let left = |limit| if same(limit, shift) { 0.0 } else { sharpened(limit - shift) };
            site.range = (left(lower).max(0.0), left(upper).max(0.0));
        }
        Ok(())
    }

    /// Leads each site's k-th flow that is in no other row to the k-th made-up site opposite.
    fn close_loose_ends(&mut self, first_edge: usize) {
        let mut made_up = [Vec::new(), Vec::new()];
        let (mut site, mut loose) = (NOWHERE, 0);
        for edge in first_edge..self.edges.len() {
            let ends = self.edges[edge].ends;
            let Some(side) = ends.iter().position(|&end| end == NOWHERE) else { continue };
            loose = if site == ends[1 - side] { loose + 1 } else { 0 };
            site = ends[1 - side];
            if made_up[side].len() == loose {
                made_up[side].push(self.add_site(None, side));
            }
            self.edges[edge].ends[side] = made_up[side][loose];
        }
    }
}

fn entries(reduced: &Reduced<'_>) -> Result<Vec<Entries>, String> {
    let mut entries = vec![[(NOWHERE, 0.0); 2]; reduced.variables.len()];
    for (index, row) in reduced.rows.iter().enumerate() {
        for &(variable, coefficient) in row.terms.iter() {
            let free = entries[variable].iter_mut().find(|entry| entry.0 == NOWHERE);
            *free.ok_or_else(|| third_row(reduced, variable))? = (index, coefficient);
        }
    }
    Ok(entries)
}

/// Blames, of the rows of a variable that has too many, the one most made of such variables.
fn third_row(reduced: &Reduced<'_>, variable: usize) -> String {
    let name = reduced.name(variable);
    let share = |terms: &[(usize, f64)]| {
        let crowded = terms.iter().filter(|term| reduced.variables[term.0].rows > 2);
        crowded.count() as f64 / terms.len() as f64
    };
    let holding = reduced.rows.iter().filter(|row| row.terms.iter().any(|t| t.0 == variable));
    let mut rows: Vec<_> = holding.map(|row| (share(&row.terms), row.constraint)).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [a, b, extra] = [0, 1, rows.len() - 1].map(|k| row_name(reduced.problem, rows[k].1));
    format!("the constraint {extra} is a third row for {name}, beside {a} and {b}")
}

/// Blames a coefficient that stands out in its row, or else the rows at which the walk failed.
fn out_of_proportion(reduced: &Reduced<'_>, rows: [usize; 2]) -> String {
    let odd_one = |terms: &[(usize, f64)]| {
        let [(_, a), (_, b), (_, c), ..] = *terms else { return None };
        let mut odd = terms.iter().filter(|term| term.1 != if a == b { a } else { c });
        odd.next().filter(|_| odd.next().is_none()).map(|term| term.0)
    };
    match reduced.rows.iter().find_map(|row| Some((row, odd_one(&row.terms)?))) {
        Some((row, variable)) => {
            let (row, name) = (reduced.label(row), reduced.name(variable));
            format!("the coefficient of {name} in {row} is out of proportion with the others")
        }
        None => {
            let [a, b] = rows.map(|row| reduced.label(&reduced.rows[row]));
            format!("no scaling makes plain sums of {a}, {b} and the rows that link them")
        }
    }
}
