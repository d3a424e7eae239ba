//! Finds the transport problem inside a general model.

use crate::Problem;
use crate::problem::Model;

/// A transport problem equivalent to a model, and the maps between their points.
pub(crate) struct Embedding {
    /// Its total cost is the model's objective, as a cost to minimise.
    pub(crate) transport: Problem,
}

impl Embedding {
    /// Writes the model's point for a plan.
    pub(crate) fn lift(&self, flows: &[f64], point: &mut [f64]) {
        point.copy_from_slice(flows);
    }

    /// The plan at a point of the model.
    pub(crate) fn project(&self, point: &[f64]) -> Vec<f64> {
        point.to_vec()
    }
}

/// The error completes the sentence "it is not a transport problem, as …".
pub(crate) fn find(_problem: &Problem, _model: &Model) -> Result<Embedding, String> {
    Err("it is not stated by supply and demand".to_owned())
}
