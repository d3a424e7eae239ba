//! A run's outcome, in each form in which Python shows or saves it.

use ep_bench::Report;
use ep_bench::internal::Background;
use numpy::PyArray1;
use pyo3::prelude::*;
use serde_json::json;

use crate::problem::Problem;
use crate::report::exception;

#[pyclass(frozen, module = "epsolve._native")]
pub(crate) struct Outcome {
    pub(crate) inner: ep::Outcome,
    #[pyo3(get)]
    pub(crate) origin: Origin,
}

/// Why the solver was chosen, and the point that it started from.
pub(crate) type Origin = (String, Option<Vec<f64>>);

/// A constraint's label, value, lower and upper limit, and relative violation.
type ConstraintRow = (String, f64, f64, f64, f64);

#[pymethods]
impl Outcome {
    #[staticmethod]
    fn restored(problem: &Problem, stored: &str, origin: Origin) -> PyResult<Self> {
        let inner = ep::Outcome::restored(&problem.inner, stored).map_err(exception)?;
        Ok(Self { inner, origin })
    }

    fn stored(&self) -> String {
        self.inner.stored()
    }

    /// The JSON of `ep solve`.
    fn json(&self) -> String {
        let mut fields = json!(self.inner);
        fields["reason"] = self.origin.0.as_str().into();
        format!("{fields:#}\n")
    }

    fn point<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.inner.point())
    }

    fn constraints(&self) -> Vec<ConstraintRow> {
        let checks = self.inner.check().into_iter().flat_map(ep::Check::constraints).enumerate();
        let label = |index| self.inner.problem().constraint_label(index).into_owned();
        checks.map(|(i, it)| (label(i), it.value, it.lower, it.upper, it.violation)).collect()
    }

    fn history(&self) -> Vec<(u64, f64, f64, bool)> {
        let steps = self.inner.history().iter();
        steps.map(|step| (step.evaluations, step.seconds, step.objective, step.feasible)).collect()
    }

    /// What `ep solve` prints.
    fn text(&self, problem: &Problem, title: &str) -> String {
        ep_cli::describe(&self.inner, &self.background(problem, title))
    }

    fn html(&self, py: Python<'_>, problem: &Problem, title: &str) -> String {
        py.detach(|| {
            Report::explained_solution(&self.inner, &self.background(problem, title)).html()
        })
    }

    fn xlsx(&self, problem: &Problem) -> PyResult<Vec<u8>> {
        ep::formats::internal::explained_xlsx(
            &self.inner,
            &problem.account,
            self.origin.1.as_deref(),
        )
        .map_err(exception)
    }

    fn csv(&self) -> String {
        ep::formats::csv(self.inner.problem(), self.inner.point())
    }
}

impl Outcome {
    fn background(&self, problem: &Problem, title: &str) -> Background {
        let (reason, start) = self.origin.clone();
        ep_cli::background(title.as_ref(), problem.account.clone(), &reason, start)
    }
}
