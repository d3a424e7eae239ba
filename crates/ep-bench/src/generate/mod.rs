//! Seeded problems of every class. The same arguments always give the same file.
//!
//! Each problem is built around a point that meets its constraints, so each is feasible.

mod model;
mod network;
mod transport;

pub use model::{continuous, integer, linear_constraints};
#[doc(hidden)]
pub use network::{Family, supply_network};
pub use transport::{CostShape, network, transport};

use ep_core::internal::text::count;
use ep_core::{Error, Problem};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use serde_json::Value;

const MOST_LANES: usize = 4_000_000;

/// A problem file, with a point that shows it to be feasible.
#[derive(Clone, Debug)]
pub struct Generated {
    name: String,
    json: String,
    point: Vec<f64>,
}

impl Generated {
    fn new(name: String, mut file: Value, point: Vec<f64>) -> Self {
        file["name"] = name.as_str().into();
        Self { name, json: format!("{file}\n"), point }
    }

    /// The kind, the size and the seed, such as `transport-concave-3x4-1`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text of the problem file.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// The problem that the file states.
    pub fn problem(&self) -> Result<Problem, Error> {
        Problem::from_json(&self.json)
    }

    /// A feasible point, with no claim to be good.
    pub fn feasible_point(&self) -> &[f64] {
        &self.point
    }
}

fn stream(seed: u64) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed)
}

fn check_size(what: &str, size: usize, most: usize) -> Result<(), Error> {
    if (1..=most).contains(&size) {
        return Ok(());
    }
    let cause = format!("expected 1 to {} {what}, not {}", count(most as u64), count(size as u64));
    Err(Error::input("size", cause))
}
