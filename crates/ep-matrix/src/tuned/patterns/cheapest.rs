//! Each site's cheapest pattern. Together they bound the cost, whatever the prices.

use ep_core::Clock;
use ep_core::internal::numeric::vectorised;

use super::chain::{Chains, Cheapest};
use super::choices::Choices;
use super::lattice::Lattice;
use crate::deadline::{Expired, poll};

/// What one sweep shows.
#[derive(Default)]
pub(super) struct Verdict {
    pub(super) bound: f64,
    /// By choice: the least by which it raises the cost of either of its sites.
    pub(super) regrets: Vec<f64>,
    /// By choice: a bound on the plans that make it.
    pub(super) bounds: Vec<f64>,
}

/// Finds the bound. On the way, it moves each price until the regrets of its two sites differ by at
/// most `leeway`, which never lowers the bound. This is min-marginal averaging.
pub(super) fn sweep(
    lattice: &Lattice,
    (choices, chains): (&mut Choices, &mut Chains),
    leeway: f64,
    clock: &Clock,
) -> Result<Verdict, Expired> {
    vectorised(
        #[inline(always)]
        || sweep_inlined(lattice, (choices, chains), leeway, clock),
    )
}

#[inline(always)]
fn sweep_inlined(
    lattice: &Lattice,
    (choices, chains): (&mut Choices, &mut Chains),
    leeway: f64,
    clock: &Clock,
) -> Result<Verdict, Expired> {
    let Choices { lanes, steps, halves, prices, tolls } = choices;
    let ends = chains.lay_out(lanes.iter().map(|lane| lane.ends));
    for (index, site) in lattice.sites.iter().enumerate() {
        let weights = chains.begin::<Cheapest>(index).iter_mut().enumerate();
        weights.for_each(|(unshipped, weight)| *weight = site.closing(unshipped, tolls[index]));
    }
    let mut shares = [Vec::new(), Vec::new()];
    let share = |shares: &mut [Vec<f64>; 2], halves: &[f64], prices: &[f64]| {
        for (shares, sign) in shares.iter_mut().zip([1.0, -1.0]) {
            shares.clear();
            shares.extend(halves.iter().zip(prices).map(|(half, price)| half + sign * price));
        }
    };
    // A sum is off by at most one rounding of this size for each of its terms.
    let mut size: f64 = tolls.iter().map(|toll| toll.abs()).sum();
    for (index, (lane, ends)) in lanes.iter().zip(&ends).enumerate().rev() {
        poll(clock, index)?;
        let own = lane.choices.clone();
        share(&mut shares, &halves[own.clone()], &prices[own.clone()]);
        for (&end, shares) in ends.iter().zip(&shares) {
            chains.pass::<Cheapest>(end, &steps[own.clone()], shares);
            size += shares.iter().fold(0.0, |most, share| share.abs().max(most));
        }
    }
    let error = |size: f64| f64::EPSILON * lattice.sites.len() as f64 * size;
    let mut cheapest: Vec<f64> = lattice
        .sites
        .iter()
        .enumerate()
        .map(|(index, site)| chains.passed(index)[site.top])
        .collect();
    let mut total: f64 = cheapest.iter().sum();
    let mut verdict = Verdict { bound: f64::INFINITY, ..Verdict::default() };
    if total == f64::INFINITY {
        return Ok(verdict);
    }

    (0..lattice.sites.len()).for_each(|site| chains.begin::<Cheapest>(site)[0] = 0.0);
    let mut others = [Vec::new(), Vec::new()];
    for (index, (lane, ends)) in lanes.iter().zip(&ends).enumerate() {
        poll(clock, index)?;
        let (own, sites) = (lane.choices.clone(), ends.map(|end| end.site));
        let (steps, halves, prices) = (&steps[own.clone()], &halves[own.clone()], &mut prices[own]);
        for (&end, others) in ends.iter().zip(&mut others) {
            chains.others::<Cheapest>(end, steps, others);
        }
        let before = sites.map(|site| cheapest[site]);
        let (rest, mut after) = (total - before[0] - before[1], [f64::INFINITY; 2]);
        let floor = lattice.base + rest - error(size);
        for (((half, price), from), to) in
            halves.iter().zip(&mut *prices).zip(&others[0]).zip(&others[1])
        {
            let mut costs = [from + half + *price, to + half - *price];
            let apart = (costs[1] - before[1]) - (costs[0] - before[0]);
            if apart.is_finite() {
                let shift = (apart - apart.max(-leeway).min(leeway)) / 2.0;
                *price += shift;
                costs = [costs[0] + shift, costs[1] - shift];
            }
            after = [after[0].min(costs[0]), after[1].min(costs[1])];
            verdict.regrets.push((costs[0] - before[0]).min(costs[1] - before[1]));
            verdict.bounds.push(floor + costs[0] + costs[1]);
        }
        (cheapest[sites[0]], cheapest[sites[1]], total) =
            (after[0], after[1], rest + after[0] + after[1]);
        share(&mut shares, halves, prices);
        for (&end, shares) in ends.iter().zip(&shares) {
            chains.pass::<Cheapest>(end, steps, shares);
            size += shares.iter().fold(0.0, |most, share| share.abs().max(most));
        }
    }

    total = 0.0;
    for ((index, site), toll) in lattice.sites.iter().enumerate().zip(tolls) {
        let passed = chains.passed(index);
        let sides = |toll: f64| {
            let mut costs = passed
                .iter()
                .rev()
                .enumerate()
                .map(|(unshipped, cost)| cost + site.closing(unshipped, toll));
            (costs.next().unwrap_or(0.0), costs.fold(f64::INFINITY, f64::min))
        };
        let (up, down) = sides(*toll);
        if site.chance < 1.0 && (down - up).is_finite() {
            *toll = site.allowed(*toll + (down - up) - (down - up).max(-leeway).min(leeway));
        }
        let (up, down) = sides(*toll);
        total += up.min(down);
        size += toll.abs();
    }
    verdict.bound = lattice.base + total - error(size);
    Ok(verdict)
}
