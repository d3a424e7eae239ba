//! Raises the bound in stages of falling temperature. Each scales the choices of low regret, and
//! then looks at them all.

use ep_core::Clock;

use super::chain::Chains;
use super::cheapest::{self, Verdict};
use super::choices::Choices;
use super::lattice::Lattice;
use super::scaling::{Chances, Scaling};
use crate::deadline::Expired;

/// This much work on the sites' tables takes about as long as trying one pivot.
pub(super) const WORK_A_MOVE: u64 = 60;
/// A bound that falls by this many temperatures for each site is mended, by at most so many sweeps.
const FALL: f64 = 0.05;
const MENDING_SWEEPS: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The first and the last.
    pub(super) temperatures: (f64, f64),
    pub(super) stages: u32,
    /// Of scaling, in each stage.
    pub(super) rounds: usize,
}

pub(super) struct Ascent {
    pub(super) lattice: Lattice,
    chains: Chains,
}

/// Where an ascent ended.
pub(super) struct Summit {
    /// The best on the way.
    pub(super) bound: f64,
    pub(super) verdict: Verdict,
    pub(super) chances: Chances,
}

impl Ascent {
    pub(super) fn new(lattice: Lattice) -> Self {
        Self { chains: Chains::new(lattice.sites.iter().map(|site| site.top)), lattice }
    }

    /// The moves made since they were last taken.
    pub(super) fn moves(&self) -> u64 {
        self.chains.work.div_ceil(WORK_A_MOVE)
    }

    pub(super) fn take_moves(&mut self) -> u64 {
        let moves = self.moves();
        self.chains.work = 0;
        moves
    }

    /// Ends early once the bound passes `goal`. On an exact lattice, the choices that would take it
    /// past the goal are dropped on the way.
    pub(super) fn ascend(
        &mut self,
        choices: &mut Choices,
        Pace { temperatures: (hot, cold), stages, rounds }: Pace,
        goal: f64,
        clock: &Clock,
    ) -> Result<Summit, Expired> {
        let (mut bound, mut chances) = (f64::NEG_INFINITY, Vec::new());
        let temperature =
            |stage: u32| hot * (cold / hot).powf(f64::from(stage) / f64::from(stages.max(2) - 1));
        for stage in 0..stages {
            let temperature = temperature(stage);
            let mut verdict = self.sweep(choices, temperature, goal, clock)?;
            // Choices that were not scaled may have come to look far too cheap.
            for _ in 0..MENDING_SWEEPS {
                if verdict.bound < bound - FALL * temperature * self.lattice.sites.len() as f64 {
                    verdict = self.sweep(choices, temperature, goal, clock)?;
                }
            }
            bound = bound.max(verdict.bound);
            if bound > goal {
                return Ok(Summit { bound, verdict, chances });
            }
            let mut scaling = Scaling::new(&self.lattice, choices, &verdict.regrets, temperature);
            scaling.run(&self.lattice, (choices, &mut self.chains), rounds, clock)?;
            if stage + 1 == stages {
                chances = scaling.chances(choices);
            }
        }
        let mut verdict = self.sweep(choices, cold, goal, clock)?;
        bound = bound.max(verdict.bound);
        if bound <= goal {
            verdict = self.sweep(choices, 0.0, goal, clock)?;
        }
        Ok(Summit { bound: bound.max(verdict.bound), verdict, chances })
    }

    fn sweep(
        &mut self,
        choices: &mut Choices,
        leeway: f64,
        goal: f64,
        clock: &Clock,
    ) -> Result<Verdict, Expired> {
        let mut verdict =
            cheapest::sweep(&self.lattice, (choices, &mut self.chains), leeway, clock)?;
        if self.lattice.is_exact && verdict.bound <= goal {
            let Verdict { regrets, bounds, .. } = &mut verdict;
            let kept = choices.retain(|_, choice| bounds[choice] <= goal);
            *regrets = kept.iter().map(|&choice| regrets[choice]).collect();
        }
        Ok(verdict)
    }
}
