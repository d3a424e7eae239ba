//! The parameters of GENESIS. The paper gives the population; the rest are that program's usual.

use serde::{Deserialize, Serialize};

use super::coding::{Coding, MOST_BITS};
use crate::require;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) struct Genesis {
    pub(super) population: usize,
    pub(super) bits: u32,
    pub(super) coding: Coding,
    pub(super) crossover_rate: f64,
    pub(super) mutation_rate: f64,
    pub(super) window: usize,
    pub(super) elitism: bool,
    pub(super) dpe: bool,
    pub(super) dpe_threshold: f64,
    pub(super) dpe_generations: u32,
}

impl Default for Genesis {
    fn default() -> Self {
        Self {
            population: 70,
            bits: 16,
            coding: Coding::Gray,
            crossover_rate: 0.6,
            mutation_rate: 0.001,
            window: 5,
            elitism: true,
            dpe: false,
            dpe_threshold: 0.95,
            dpe_generations: 30,
        }
    }
}

impl Genesis {
    pub(super) fn validate(&self) -> Result<(), String> {
        require("population", self.population, 2..=100_000)?;
        require("bits", self.bits, 1..=MOST_BITS)?;
        require("crossover-rate", self.crossover_rate, 0.0..=1.0)?;
        require("mutation-rate", self.mutation_rate, 0.0..=1.0)?;
        require("window", self.window, 0..=10_000)?;
        require("dpe-threshold", self.dpe_threshold, 0.6..=1.0)?;
        require("dpe-generations", self.dpe_generations, 1..=1_000_000)
    }
}
