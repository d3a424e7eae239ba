//! Q: a reduced-gradient local method, which stands where the paper has GAMS/MINOS.

mod directions;
mod hessian;
mod minimise;
mod subproblem;

use ep_core::internal::numeric::{Descent, Differences, Sqp};
use ep_core::internal::search::Space;
use ep_core::internal::settings;
use ep_core::{Class, Error, Halt, Problem, Refusal, Run, Solver};
use serde::{Deserialize, Serialize};

use crate::budget::affordable;
use crate::tableau::Tableau;
pub(crate) use subproblem::ReducedGradient;

/// The share of the region that the first step crosses.
const FIRST_STEP: f64 = 0.1;
/// The relative accuracy up to which forward differences serve.
const COARSE: f64 = 1e-6;
/// The budget when none is given; a descent nearly always ends by itself before.
const EVALUATIONS: u64 = 300_000;

/// A descent to that accuracy, which ends at the first step that fails.
pub(crate) fn coarse_descent<'a>(dimension: usize, first_step: f64) -> Sqp<'a> {
    Sqp { first_step, tolerance: COARSE, retries: false, ..Sqp::new(dimension) }
}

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
            let x = given.take().unwrap_or_else(|| space.random_point(&mut rng));
            let point = space.point_inside(x)?;
            if point.cost.is_finite() {
                break point;
            }
            space.next_generation()?;
        };
        let Some(mut tableau) = Tableau::new(space.region()) else {
            return Err(space
                .run
                .give_up("the problem is too large for a reduced-gradient method"));
        };

        let Settings { tolerance } = self.0;
        let sqp =
            Sqp { tolerance: tolerance.max(COARSE), ..coarse_descent(start.x.len(), FIRST_STEP) };
        let subproblem = ReducedGradient::new(space.region(), &mut tableau, &start.x);
        let mut descent = Descent::new(sqp, subproblem, start, &mut space)?;
        let mut descend = |descent: &mut Descent<_>| loop {
            space.next_generation()?;
            if descent.iterate(&mut space)?.is_some() {
                return Ok(());
            }
        };
        descend(&mut descent)?;
        if tolerance < COARSE {
            descent.tighten(tolerance, Differences::SecondOrder);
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
        affordable(problem, EVALUATIONS)
    }
}
