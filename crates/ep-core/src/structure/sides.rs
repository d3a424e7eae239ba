//! Decides which side supplies, and brings the sites' limits as near as it can to "sources ship at
//! most, destinations receive exactly".

use rustc_hash::FxHashSet;

use super::curve::LaneCost;
use super::network::{Network, Part, Site};
use super::reduce::Reduced;
use super::{SAME, row_name};
use crate::text::number;
use crate::{LinearRow, Problem, TOLERANCE};

/// The share of a total that adding it up may lose.
const ROUNDING: f64 = 1e-12;

impl Network {
    /// Why there is no plan, if one side needs more than the other allows.
    pub(super) fn conflict(&self, problem: &Problem) -> Option<String> {
        self.parts.iter().flat_map(|part| [(part, 0), (part, 1)]).find_map(|(part, side)| {
            let (needing, allowing): (Vec<&Site>, Vec<&Site>) =
                self.sites[part.sites.clone()].iter().partition(|site| site.side == side);
            let needed: f64 = needing.iter().map(|site| site.range.0).sum();
            let allowed: f64 = allowing.iter().map(|site| site.range.1).sum();
            (needed - allowed > 2.0 * TOLERANCE * needed).then(|| {
                let [mut needing, allowing] = [needing, allowing]
                    .map(|sites| Vec::from_iter(sites.iter().filter_map(|site| site.constraint)));
                // Flows count from their least values, which the model's own totals include.
                let raised = self.edges[part.edges.clone()].iter().filter(|it| it.anchor != 0.0);
                let least: f64 = raised.clone().map(|edge| edge.anchor / edge.scale).sum();
                let mut raised: FxHashSet<usize> = raised.map(|edge| edge.variable).collect();
                let raises = |row: &&LinearRow| match row.terms[..] {
                    [(variable, _)] => raised.remove(&variable),
                    _ => false,
                };
                needing.extend(problem.linear_rows().iter().filter(raises).map(|it| it.constraint));
                let bounds = if raised.is_empty() { "" } else { " with the variables' bounds" };
                let [needed, allowed] = [needed, allowed].map(|total| number(total + least, 12));
                let [needing, allowing] = [needing, allowing].map(|rows| listed(problem, &rows));
                format!(
                    "the total must be at least {needed} by {needing}{bounds}, \
                     but at most {allowed} by {allowing}"
                )
            })
        })
    }

    /// Makes side 0 the sources.
    pub(super) fn choose_sides(&mut self, reduced: &Reduced<'_>) -> Result<(), String> {
        self.limit_sites(reduced)?;
        let mut dearer_with_more = vec![true; self.sites.len()];
        for edge in &self.edges {
            let ranges = edge.ends.map(|end| self.sites[end].range);
            let most = edge.capacity.min(ranges[0].1).min(ranges[1].1);
            if ranges.iter().any(|range| range.0 < range.1)
                && !LaneCost::new(reduced, edge).never_falls(most)
            {
                edge.ends.into_iter().for_each(|end| dearer_with_more[end] = false);
            }
        }
        for Part { sites, edges } in &self.parts {
            let dearer_with_more = &dearer_with_more[sites.clone()];
            let sites = &mut self.sites[sites.clone()];
            let [kept, turned] = [0, 1].map(|side| with_sources(side, sites, dearer_with_more));
            let turn = turned.0 < kept.0;
            for (site, range) in sites.iter_mut().zip(if turn { turned.1 } else { kept.1 }) {
                (site.range, site.side) = (range, site.side ^ usize::from(turn));
            }
            if turn {
                self.edges[edges.clone()].iter_mut().for_each(|edge| edge.ends.reverse());
            }
        }
        Ok(())
    }

    /// Lowers each site's upper limit to what its edges can bring.
    fn limit_sites(&mut self, reduced: &Reduced<'_>) -> Result<(), String> {
        let mut reach = vec![0.0; self.sites.len()];
        for edge in &self.edges {
            let [a, b] = edge.ends.map(|end| edge.capacity.min(self.sites[end].range.1));
            if a.min(b) == f64::INFINITY {
                return Err(format!("nothing limits {}", reduced.name(edge.variable)));
            }
            edge.ends.into_iter().for_each(|end| reach[end] += a.min(b));
        }
        for (Site { range: (lower, upper), .. }, reach) in self.sites.iter_mut().zip(reach) {
            *upper = upper.min(reach).max(*lower);
        }
        Ok(())
    }
}

fn listed(problem: &Problem, rows: &[usize]) -> String {
    const MOST: usize = 3;
    let names: Vec<_> = rows.iter().take(MOST).map(|&row| row_name(problem, row)).collect();
    match rows.len().saturating_sub(MOST) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

/// How many sites need a lane for their slack, and whether supply falls short, if only by rounding.
type Drawbacks = (usize, bool);

/// The drawbacks and the sites' limits if `side` supplies.
fn with_sources(
    side: usize,
    sites: &[Site],
    dearer_with_more: &[bool],
) -> (Drawbacks, Vec<(f64, f64)>) {
    let mut ranges: Vec<(f64, f64)> = sites.iter().map(|site| site.range).collect();
    let (sources, destinations): (Vec<usize>, Vec<usize>) =
        (0..sites.len()).partition(|&site| sites[site].side == side);
    let total = |ranges: &[(f64, f64)], sites: &[usize]| {
        sites.iter().fold((0.0, 0.0), |sum, &site| (sum.0 + ranges[site].0, sum.1 + ranges[site].1))
    };
    let (shipped, received) = (total(&ranges, &sources), total(&ranges, &destinations));
    let dust = ROUNDING * shipped.1.min(received.1);
    for &destination in &destinations {
        let (lower, upper) = ranges[destination];
        let least = (shipped.0 - (received.1 - upper)).max(lower).min(upper);
        let most = (shipped.1 - (received.0 - lower)).max(least).min(upper);
        ranges[destination] = match () {
            () if most - lower <= dust => (lower, lower),
            () if upper - least <= dust => (upper, upper),
            () if most - least <= dust => (least, least),
            () => (least, most),
        };
    }
    let needed = total(&ranges, &destinations).0;
    for &source in &sources {
        let (lower, upper) = ranges[source];
        if lower <= needed - (shipped.1 - upper) + SAME * needed {
            ranges[source].0 = 0.0;
        }
    }
    let must_ship = sources.iter().any(|&source| ranges[source].0 > 0.0);
    for &destination in destinations.iter().filter(|&&site| !must_ship && dearer_with_more[site]) {
        // Whatever arrives beyond the need can stay at its source, at no greater cost.
        ranges[destination].1 = ranges[destination].0;
    }
    let with_slack = destinations.iter().filter(|&&site| ranges[site].0 < ranges[site].1).count();
    let extra_lanes = with_slack + if must_ship { sources.len() } else { 0 };
    ((extra_lanes, shipped.1 + dust < needed), ranges)
}
