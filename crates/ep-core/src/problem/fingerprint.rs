//! A short digest of a problem's content, by which stored runs are matched to their problem.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Form, Model, Problem, Source};
use crate::Transport;
use crate::transport::LaneCosts;

impl Problem {
    /// Changes with any number or formula in the problem, and with no name. It is stable within
    /// one release. Closures and evaluators are not looked into, and never called.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> u64 {
        let mut digest = FxHasher::default();
        numbers(&mut digest, &[self.sense().sign()]);
        numbers(&mut digest, self.lower());
        numbers(&mut digest, self.upper());
        match self.form() {
            Form::Model(model) => add_model(&mut digest, model),
            Form::Transport(transport) => add_transport(&mut digest, transport),
        }
        digest.finish()
    }
}

fn numbers(digest: &mut FxHasher, values: &[f64]) {
    digest.write_usize(values.len());
    // The hash carries a difference towards the high bits only, which is where floats differ.
    values.iter().for_each(|value| digest.write_u64(value.to_bits() ^ (value.to_bits() >> 32)));
}

fn add_model(digest: &mut FxHasher, model: &Model) {
    (&model.integer, &model.objective).hash(digest);
    for constraint in &model.constraints {
        numbers(digest, &[constraint.lower, constraint.upper]);
        if let Source::Formula(body) = &constraint.source {
            body.hash(digest);
        }
    }
    for &(variable, coefficient) in model.rows.iter().flat_map(|row| &row.terms) {
        numbers(digest, &[variable as f64, coefficient]);
    }
}

fn add_transport(digest: &mut FxHasher, transport: &Transport) {
    numbers(digest, &transport.supply);
    numbers(digest, &transport.demand);
    numbers(digest, &[transport.constant]);
    for lane in &transport.lanes {
        numbers(digest, &[lane.from.into(), lane.to.into(), lane.fixed, lane.capacity]);
    }
    if let LaneCosts::Formulas { shapes, shape_of, parameters, .. } = &transport.costs {
        (shapes, shape_of).hash(digest);
        numbers(digest, parameters);
    }
}
