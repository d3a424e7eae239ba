//! Q: a reduced-gradient local method, which stands where the paper has GAMS/MINOS.

mod curvature;
mod descent;
mod differences;
mod line_search;
mod subproblem;

use ep_core::internal::settings;
use ep_core::{Class, Error, Halt, Problem, Refusal, Run, Solver};
use serde::{Deserialize, Serialize};

use crate::space::{Space, affordable};
use crate::tableau::Tableau;
pub(crate) use descent::{Descent, Progress};

/// The share of the region that the first step crosses.
const FIRST_STEP: f64 = 0.1;
/// The relative accuracy up to which forward differences serve.
pub(crate) const COARSE: f64 = 1e-6;

/// A local method for smooth objectives under linear constraints, which never calls the objective
/// outside them. It descends from the given start, or else from a random feasible point, and ends
/// at the first local minimum.
#[derive(Clone, Debug, Default)]
pub struct Gradient(Settings);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Settings {
    tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: 1e-14 }
    }
}

impl Solver for Gradient {
    fn name(&self) -> &str {
        "gradient"
    }

    fn accepts(&self, problem: &Problem) -> Result<(), Refusal> {
        Class::LinearConstraints.admits(problem)
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let mut rng = run.rng(0);
        let Some(mut space) = Space::open(run)? else { return Ok(()) };
        let mut given = space.start();
        let start = loop {
            let z = given.take().unwrap_or_else(|| space.random_point(&mut rng));
            let point = space.evaluate(z)?;
            if point.cost.is_finite() {
                break point;
            }
            space.next_generation()?;
        };
        let Some(mut tableau) = Tableau::new(space.region()) else {
            return Err(space.give_up("the problem is too large for a reduced-gradient method"));
        };

        let Settings { tolerance } = self.0;
        let mut descent = Descent::new(start, FIRST_STEP, tolerance.max(COARSE));
        let mut descend = |descent: &mut Descent| loop {
            space.next_generation()?;
            if descent.iterate(&mut space, &mut tableau)? != Progress::Moved {
                return Ok(());
            }
        };
        descend(&mut descent)?;
        if tolerance < COARSE {
            descent.sharpen(tolerance);
            descend(&mut descent)?;
        }
        Ok(())
    }

    fn settings(&self) -> Vec<(String, String)> {
        settings::list(&self.0)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        settings::assign(&mut self.0, key, value, |settings| {
            let is_valid = (0.0..=1.0).contains(&settings.tolerance);
            is_valid.then_some(()).ok_or_else(|| "the tolerance must be from 0 to 1".to_owned())
        })
    }

    fn default_evaluations(&self, problem: &Problem) -> u64 {
        affordable(problem, 300_000)
    }
}
