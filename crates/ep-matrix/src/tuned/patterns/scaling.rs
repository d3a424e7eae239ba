//! Moves the prices by iterative scaling, on the relaxation smoothed by entropy.
//!
//! At a temperature T, a site takes each pattern with odds of exp(-cost / T). Each lane in turn is
//! repriced until its two sites agree on the chance of each flow. Unlike the cheapest patterns
//! alone, this has no corners to stick in.

use std::ops::Range;

use ep_core::Clock;
use ep_core::internal::numeric::vectorised;

use super::chain::{Chains, End, Odds};
use super::choices::Choices;
use super::lattice::Lattice;
use crate::deadline::{Expired, poll};

/// Odds stay within this many temperatures of even, so that their products are still floats.
const WIDEST: f64 = 150.0;
/// A choice is scaled if its regret is within this many temperatures of its lane's least.
const WINDOW: f64 = 14.0;
/// The most that one stage multiplies any odds by. With more, a choice outside the window could
/// become the cheapest.
const TRUST: f64 = 400.0;
/// A flow that one site cannot take must not drive its price to infinity.
const LEAST_CHANCE: f64 = 1e-9;
/// In temperatures: the most that a toll changes at once.
const STEEPEST: f64 = 3.0;

/// The lanes in doubt, each with its possible steps and their chances.
pub(super) type Chances = Vec<(u32, Vec<(u16, f64)>)>;

/// The choices of low regret, which alone are scaled.
#[derive(Default)]
pub(super) struct Scaling {
    /// Each with its index among all the lanes, and its range of the choices below.
    lanes: Vec<(usize, Range<usize>)>,
    /// Each one's index among all the choices.
    choices: Vec<usize>,
    steps: Vec<u16>,
    /// At the source, and at the destination.
    odds: [Vec<f64>; 2],
    /// What the source's odds have been multiplied by.
    factors: Vec<f64>,
    /// The chance of each, as its sites last agreed.
    chances: Vec<f64>,
    /// By site: the odds of leaving so many steps unshipped.
    closings: Vec<Vec<f64>>,
    temperature: f64,
}

impl Scaling {
    pub(super) fn new(lattice: &Lattice, all: &Choices, regrets: &[f64], temperature: f64) -> Self {
        let mut this = Self { temperature, ..Self::default() };
        let odds = |cost: f64| (-cost / temperature).clamp(-WIDEST, WIDEST).exp();
        let window = WINDOW * temperature;
        for (index, lane) in all.lanes.iter().enumerate() {
            let (first, own) = (this.choices.len(), lane.choices.clone());
            let Some(best) = own.clone().min_by(|&a, &b| regrets[a].total_cmp(&regrets[b])) else {
                continue;
            };
            this.choices.extend(own.filter(|&choice| regrets[choice] <= regrets[best] + window));
            if this.choices[first..] == [best] && all.steps[best] == 0 {
                this.choices.pop();
                continue;
            }
            for &choice in &this.choices[first..] {
                let (half, price) =
                    (all.halves[choice] - all.halves[best], all.prices[choice] - all.prices[best]);
                this.steps.push(all.steps[choice]);
                this.odds[0].push(odds(half + price));
                this.odds[1].push(odds(half - price));
            }
            this.lanes.push((index, first..this.choices.len()));
        }
        (this.factors, this.chances) = (vec![1.0; this.steps.len()], vec![0.0; this.steps.len()]);
        for (site, &toll) in lattice.sites.iter().zip(&all.tolls) {
            let costs = (0..=site.top).map(|unshipped| site.closing(unshipped, toll));
            this.closings.push(costs.take_while(|cost| cost.is_finite()).map(odds).collect());
        }
        this
    }

    /// Sweeps back and forth so many times, and hands the prices back.
    pub(super) fn run(
        &mut self,
        lattice: &Lattice,
        (all, chains): (&mut Choices, &mut Chains),
        rounds: usize,
        clock: &Clock,
    ) -> Result<(), Expired> {
        let ends = chains.lay_out(self.lanes.iter().map(|&(lane, _)| all.lanes[lane].ends));
        for round in 0..=rounds {
            if round > 0 {
                (0..lattice.sites.len()).for_each(|site| chains.begin::<Odds>(site)[0] = 1.0);
                self.sweep(ends.iter().enumerate(), chains, true, clock)?;
                self.scale_tolls(lattice, &mut all.tolls, chains);
            }
            for (site, closing) in self.closings.iter().enumerate() {
                chains.begin::<Odds>(site)[..closing.len()].copy_from_slice(closing);
            }
            self.sweep(ends.iter().enumerate().rev(), chains, round > 0, clock)?;
        }
        for (&choice, factor) in self.choices.iter().zip(&self.factors) {
            all.prices[choice] -= self.temperature * factor.ln().clamp(-WIDEST, WIDEST);
        }
        Ok(())
    }

    pub(super) fn chances(&self, all: &Choices) -> Chances {
        let chances =
            |own: &Range<usize>| own.clone().map(|it| (self.steps[it], self.chances[it])).collect();
        let doubtful = self.lanes.iter().filter(|(_, own)| own.len() > 1);
        doubtful.map(|(lane, own)| (all.lanes[*lane].id, chances(own))).collect()
    }

    fn sweep<'a>(
        &mut self,
        lanes: impl Iterator<Item = (usize, &'a [End; 2])>,
        chains: &mut Chains,
        scales: bool,
        clock: &Clock,
    ) -> Result<(), Expired> {
        let mut others = [Vec::new(), Vec::new()];
        vectorised(
            #[inline(always)]
            || {
                for (lane, ends) in lanes {
                    poll(clock, lane)?;
                    let own = self.lanes[lane].1.clone();
                    if scales && own.len() > 1 {
                        for (&end, others) in ends.iter().zip(&mut others) {
                            chains.others::<Odds>(end, &self.steps[own.clone()], others);
                        }
                        self.scale(own.clone(), &mut others);
                    }
                    for (&end, odds) in ends.iter().zip(&self.odds) {
                        chains.pass::<Odds>(end, &self.steps[own.clone()], &odds[own.clone()]);
                    }
                }
                Ok(())
            },
        )
    }

    /// Brings the two sites' chances for one lane to their geometric mean, and half as far again.
    #[inline(always)]
    fn scale(&mut self, own: Range<usize>, others: &mut [Vec<f64>; 2]) {
        for (others, odds) in others.iter_mut().zip(&self.odds) {
            others.iter_mut().zip(&odds[own.clone()]).for_each(|(other, odds)| *other *= odds);
            let share = others.iter().sum::<f64>().recip();
            others.iter_mut().for_each(|other| *other = (*other * share).max(LEAST_CHANCE));
        }
        for ((choice, from), to) in own.zip(&others[0]).zip(&others[1]) {
            let mean = (to / from).sqrt();
            let total = (self.factors[choice] * mean * mean.sqrt()).max(TRUST.recip()).min(TRUST);
            let factor = total / self.factors[choice];
            self.chances[choice] = from * mean;
            self.factors[choice] *= factor;
            self.odds[0][choice] *= factor;
            self.odds[1][choice] /= factor;
        }
    }

    /// Makes each site round up as often as it should.
    fn scale_tolls(&mut self, lattice: &Lattice, tolls: &mut [f64], chains: &Chains) {
        for (index, site) in lattice.sites.iter().enumerate().filter(|(_, site)| site.chance < 1.0)
        {
            let closing = &mut self.closings[index];
            let mut odds = chains.passed(index).iter().rev().zip(&*closing).map(|(a, b)| a * b);
            let (up, down) = (odds.next().unwrap_or(0.0), odds.sum::<f64>());
            let rise = (up / down * (1.0 - site.chance) / site.chance).ln();
            if !rise.is_nan() {
                let toll =
                    site.allowed(tolls[index] + self.temperature * rise.clamp(-STEEPEST, STEEPEST));
                closing[0] *= ((tolls[index] - toll) / self.temperature).exp();
                tolls[index] = toll;
            }
        }
    }
}
