//! The simplest solver that can be written: uniform samples within the bounds.

use ep_core::{Halt, Problem, Refusal, Run, Solver};
use rand::RngExt;

pub(crate) const BATCH: usize = 37;

pub(crate) struct Sampler;

impl Solver for Sampler {
    fn name(&self) -> &str {
        "sampler"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let (problem, mut rng) = (run.problem(), run.rng(0));
        let (mut points, mut costs) = (vec![0.0; BATCH * problem.dimension()], [0.0; BATCH]);
        loop {
            run.next_generation()?;
            let ranges = problem.lower().iter().zip(problem.upper()).cycle();
            for (value, (&lower, &upper)) in points.iter_mut().zip(ranges) {
                *value = rng.random_range(lower..=upper);
            }
            run.evaluate_batch(&points, &mut costs)?;
        }
    }
}

/// A solver that does whatever a test tells it.
pub(crate) struct Scripted(pub(crate) fn(&mut Run<'_>) -> Result<(), Halt>);

impl Solver for Scripted {
    fn name(&self) -> &str {
        "scripted"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        self.0(run)
    }
}
