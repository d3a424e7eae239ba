//! Repeated runs of several solvers. A results file carries them from one process to another.

use std::path::PathBuf;
use std::time::Duration;

use ep::internal::entrants;
use ep::{Class, Error};
use ep_bench::{Campaign, Report, Results, Shard};
use pyo3::prelude::*;
use serde_json::json;

use crate::control::Control;
use crate::problem::Problem;
use crate::report::exception;

/// Python has checked each of these.
#[derive(FromPyObject)]
pub(crate) struct Plan {
    /// Empty for all of them.
    solvers: Vec<String>,
    presets: Vec<String>,
    settings: Vec<(String, String)>,
    runs: u32,
    seed: u64,
    time: Option<f64>,
    evaluations: Option<u64>,
    generations: Option<u64>,
    threads: usize,
}

impl Plan {
    fn campaign(&self, problems: Vec<(String, ep::Problem)>) -> Result<Campaign, Error> {
        let mut campaign = Campaign::new().runs(self.runs).seed(self.seed).threads(self.threads);
        let time = self.time.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        campaign = time.into_iter().fold(campaign, Campaign::time);
        campaign = self.evaluations.into_iter().fold(campaign, Campaign::evaluations);
        campaign = self.generations.into_iter().fold(campaign, Campaign::generations);
        let presets =
            self.presets.iter().map(|name| name.parse()).collect::<Result<Vec<_>, _>>()?;
        let has_network = problems.iter().any(|(_, problem)| problem.class() == Class::Network);
        for (name, solver) in entrants(&self.solvers, &presets, &self.settings, has_network)? {
            campaign = campaign.solver(name, solver);
        }
        Ok(problems.into_iter().fold(campaign, |campaign, (name, it)| campaign.problem(name, it)))
    }
}

/// Makes a shard's runs, and appends them to the results file at `path`.
#[pyfunction]
pub(crate) fn run_campaign(
    problems: Vec<(String, Bound<'_, Problem>)>,
    plan: Plan,
    shard: (usize, usize),
    path: PathBuf,
    control: Bound<'_, Control>,
    on_tick: Option<Py<PyAny>>,
) -> PyResult<()> {
    let (py, control) = (control.py(), control.get());
    let problems = problems.into_iter().map(|(name, it)| (name, it.get().inner.clone())).collect();
    let campaign = py.detach(|| plan.campaign(problems)).map_err(exception)?;
    let shard = Shard::new(shard.0, shard.1).map_err(exception)?;
    let campaign = campaign.shard(shard).results_file(path).cancel(&control.handle);
    let results = py.detach(|| {
        campaign.run_watched(|finished| {
            let Some(listener) = &on_tick else { return };
            let fraction = finished.done as f64 / finished.total as f64;
            Python::attach(|py| {
                listener.call1(py, (fraction,)).map_or_else(|error| control.fail(py, error), drop);
            });
        })
    });
    py.check_signals().unwrap_or_else(|error| control.fail(py, error));
    results.map(drop).map_err(exception)
}

/// Joins results files, and gives them as JSON, CSV, text and a page.
#[pyfunction]
pub(crate) fn merge_campaign(py: Python<'_>, paths: Vec<PathBuf>) -> PyResult<[String; 4]> {
    py.detach(|| {
        let results = Results::merge(&paths).map_err(exception)?;
        let report = Report::comparison(&results);
        Ok([format!("{:#}\n", json!(results)), results.csv(), report.to_string(), report.html()])
    })
}
