//! Objectives that the caller computes a batch at a time.

use crate::{Clock, Error};

/// Computes the objective, and any further named outputs, at a batch of points.
///
/// A closure `|batch: &mut Batch| -> Result<(), Error>` is one. See
/// [`ProblemBuilder::minimize_with`](crate::ProblemBuilder::minimize_with).
pub trait Evaluator: Send + Sync {
    /// Answers each point with [`Batch::set`] or [`Batch::fail`]. An error ends the run, so keep it
    /// for when no point could ever succeed.
    fn evaluate(&self, batch: &mut Batch<'_>) -> Result<(), Error>;
}

impl<F: Fn(&mut Batch<'_>) -> Result<(), Error> + Send + Sync> Evaluator for F {
    fn evaluate(&self, batch: &mut Batch<'_>) -> Result<(), Error> {
        self(batch)
    }
}

/// Points that wait for their values. One left unanswered has failed, unless the run was stopping.
#[derive(Debug)]
pub struct Batch<'a> {
    pub(crate) points: &'a [f64],
    pub(crate) dimension: usize,
    /// Rows of `stride` values, of which the first `expected` are the evaluator's.
    pub(crate) outputs: &'a mut [f64],
    pub(crate) stride: usize,
    pub(crate) expected: usize,
    pub(crate) answered: &'a mut [bool],
    pub(crate) clock: &'a Clock,
    pub(crate) threads: usize,
}

impl<'a> Batch<'a> {
    /// The points, each with a value for every variable.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &'a [f64]> + Clone + use<'a> {
        self.points.chunks_exact(self.dimension)
    }

    /// Answers point `index` with its objective and then the named outputs. Any other number of
    /// values is a failure.
    pub fn set(&mut self, index: usize, values: &[f64]) {
        let Some(answered) = self.answered.get_mut(index) else { return };
        *answered = true;
        let row = &mut self.outputs[index * self.stride..][..self.expected];
        if values.len() == row.len() {
            row.copy_from_slice(values);
        } else {
            row.fill(f64::NAN);
        }
    }

    /// Marks point `index` as tried in vain.
    pub fn fail(&mut self, index: usize) {
        self.set(index, &[]);
    }

    /// The run's clock. A slow evaluator should return soon after it expires.
    pub fn clock(&self) -> &'a Clock {
        self.clock
    }

    /// How many points the caller allows to be worked on at once.
    pub fn threads(&self) -> usize {
        self.threads
    }
}
