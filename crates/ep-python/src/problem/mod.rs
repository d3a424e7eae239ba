//! A problem, from each form in which Python states one.

mod slot;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use ep::formats::{Account, Reader};
use ep::internal::findings;
use ep::{Error, Evaluator, Journal, Launcher};
use ep_core::internal::json::{self, Command, Lanes};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::control::Control;
use crate::objective::{Objective, differentiate};
use crate::report::{exception, warn};
use slot::{Code, Gradient, Slot};

#[pyclass(frozen, module = "epsolve._native")]
pub(crate) struct Problem {
    pub(crate) inner: ep::Problem,
    pub(crate) account: Account,
    reader: Reader,
    /// What was assumed or passed over in reading it.
    #[pyo3(get)]
    warnings: Vec<String>,
    /// The further files that it was read from.
    #[pyo3(get)]
    files: Vec<OsString>,
    program: Program,
}

/// The command that a problem file names, if any, with that file's path and text.
#[derive(Default)]
struct Program {
    stated: Option<(Command, PathBuf, String)>,
    slot: Slot,
}

impl Program {
    fn note(&mut self, command: &Command, path: &Path, text: &str) -> Box<dyn Evaluator> {
        self.stated = Some((command.clone(), path.to_owned(), text.to_owned()));
        Box::new(self.slot.clone())
    }
}

/// Linear constraints, as a sparse matrix between two vectors.
#[derive(FromPyObject)]
struct Matrix<'py> {
    label: String,
    rows: PyReadonlyArray1<'py, usize>,
    columns: PyReadonlyArray1<'py, usize>,
    values: PyReadonlyArray1<'py, f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

#[derive(FromPyObject)]
enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    /// The distinct texts, and each lane's index among them.
    Texts(Vec<String>, PyReadonlyArray1<'py, i64>),
}

impl Problem {
    fn stated(inner: Result<ep::Problem, Error>, program: Program) -> PyResult<Self> {
        let inner = inner.map_err(exception)?;
        let unused = inner.network().into_iter().flat_map(|network| network.unused_parameters());
        let warnings = unused.map(|name| format!("the cost does not use `{name}`")).collect();
        let (account, reader, files) = Default::default();
        Ok(Self { inner, account, reader, warnings, files, program })
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        let mut program = Program::default();
        let note = |command: &Command| Ok(program.note(command, Path::new(""), text));
        Self::stated(py.detach(|| json::read_problem(text, note)), program)
    }

    /// `flags` are those of `ep solve` for tables.
    #[staticmethod]
    fn from_file(py: Python<'_>, path: PathBuf, flags: Vec<OsString>) -> PyResult<Self> {
        let (reader, files) = ep_cli::reader(&flags).map_err(|error| {
            let text = error.to_string();
            let cause = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
            match error.kind() {
                ErrorKind::UnknownArgument => PyTypeError::new_err(cause.replace("--", "")),
                _ => PyValueError::new_err(cause.to_owned()),
            }
        })?;
        let mut program = Program::default();
        let note = |command: &Command, text: &str| Ok(program.note(command, &path, text));
        let read = py.detach(|| reader.problem_with_commands(&path, note)).map_err(exception)?;
        let (inner, account, warnings) = (read.value, read.account, read.warnings);
        let files = files.into_iter().map(PathBuf::into_os_string).collect();
        Ok(Self { inner, account, reader, warnings, files, program })
    }

    /// A network's JSON form, with its lanes apart.
    #[staticmethod]
    fn from_columns(
        py: Python<'_>,
        text: &str,
        columns: Vec<(String, Column<'_>)>,
    ) -> PyResult<Self> {
        let mut lanes = Lanes::default();
        for (key, column) in &columns {
            match column {
                Column::Numbers(values) => {
                    lanes.add_numbers(key, values.as_slice()?.iter().copied())
                }
                Column::Texts(texts, indices) => {
                    let indices = indices.as_slice()?.iter();
                    lanes.add_texts(
                        key,
                        texts,
                        indices.map(|&it| it.try_into().unwrap_or(usize::MAX)),
                    );
                }
            }
        }
        Self::stated(py.detach(|| json::read_network(text, lanes)), Program::default())
    }

    /// The JSON form with variables, and further constraints. A command in it stands for a function.
    #[staticmethod]
    fn from_parts(text: &str, matrices: Vec<Matrix<'_>>, has_gradient: bool) -> PyResult<Self> {
        let program = Program::default();
        let slot = program.slot.clone();
        let builder = json::read_model(text, |_| Ok(Box::new(slot.clone())));
        let mut builder = builder.map_err(exception)?;
        for Matrix { label, rows, columns, values, lower, upper } in matrices {
            let places = rows.as_slice()?.iter().zip(columns.as_slice()?);
            let entries = places.zip(values.as_slice()?).map(|((&i, &j), &value)| (i, j, value));
            let ranges = lower.into_iter().zip(upper).map(|(lower, upper)| lower..=upper);
            builder = builder.linear_constraints(label, entries, ranges);
        }
        if has_gradient {
            builder = builder.gradient_fn(move |point, slopes| slot.differentiate(point, slopes));
        }
        Self::stated(builder.build(), program)
    }

    /// Lets searches call a Python function, until `release`.
    fn attach(
        &self,
        control: Bound<'_, Control>,
        function: Py<PyAny>,
        is_batched: bool,
        gradient: Option<Py<PyAny>>,
        journal: Option<(PathBuf, String, bool)>,
    ) -> PyResult<()> {
        let shared = || control.clone().unbind();
        let rows = self.inner.linear_rows().to_vec();
        let objective = Objective { function, is_batched, rows, control: shared() };
        let evaluator: Box<dyn Evaluator> = match journal {
            None => Box::new(objective),
            Some((path, statement, is_noisy)) => {
                let statement = json::parse(&statement).map_err(exception)?;
                let journal = Journal::of_problem(path, statement).on_warning(warn);
                let journal = if is_noisy { journal.noisy() } else { journal };
                Box::new(journal.wrap(objective).map_err(exception)?)
            }
        };
        let gradient = gradient.map(|function| -> Gradient {
            let control = shared();
            Box::new(move |point, slopes| differentiate(&function, control.get(), point, slopes))
        });
        self.program.slot.fill(Code { evaluator, gradient }).map_err(exception)
    }

    /// Lets searches run the problem's command, until `release`.
    fn launch(&self, timeout: Option<f64>, journal: Option<PathBuf>, noisy: bool) -> PyResult<()> {
        let Some((command, path, text)) = &self.program.stated else { return Ok(()) };
        let mut launcher = Launcher::new().on_warning(warn);
        let timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        launcher = timeout.into_iter().fold(launcher, Launcher::timeout);
        launcher = journal.into_iter().fold(launcher, Launcher::journal);
        launcher = if noisy { launcher.noisy() } else { launcher };
        let evaluator = launcher.evaluator(command, path, text).map_err(exception)?;
        self.program.slot.fill(Code { evaluator, gradient: None }).map_err(exception)
    }

    fn release(&self) {
        self.program.slot.empty();
    }

    #[getter]
    fn command(&self) -> Option<Vec<String>> {
        self.program.stated.as_ref().map(|(command, ..)| command.command.clone())
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        self.inner.name()
    }

    #[getter]
    fn dimension(&self) -> usize {
        self.inner.dimension()
    }

    #[getter]
    fn constraint_count(&self) -> usize {
        self.inner.constraint_count()
    }

    #[getter]
    fn sign(&self) -> f64 {
        self.inner.sense().sign()
    }

    /// Which cells gave what, if it was read from tables.
    #[getter]
    fn account(&self) -> String {
        self.account.brief()
    }

    fn class_name(&self, py: Python<'_>) -> String {
        py.detach(|| self.inner.class().to_string().replace(' ', "-"))
    }

    fn variable_names(&self) -> Vec<String> {
        (0..self.dimension()).map(|variable| self.inner.variable_name(variable).into()).collect()
    }

    fn bounds<'py>(&self, py: Python<'py>) -> [Bound<'py, PyArray1<f64>>; 2] {
        [self.inner.lower(), self.inner.upper()].map(|bounds| PyArray1::from_slice(py, bounds))
    }

    /// The JSON of `ep check`.
    fn findings(&self, py: Python<'_>, control: &Control) -> String {
        py.detach(|| {
            let conflict = findings::conflict(&self.inner, &control.handle);
            findings::of_problem(&self.inner, conflict.as_deref()).to_string()
        })
    }

    /// The JSON of `ep check --solution`.
    fn findings_at(&self, py: Python<'_>, point: Vec<f64>) -> PyResult<String> {
        let check = py.detach(|| self.inner.check(&point)).map_err(exception)?;
        Ok(findings::of_point(&self.inner, &check).to_string())
    }

    fn objective_at(&self, point: Vec<f64>) -> PyResult<f64> {
        Ok(self.inner.check(&point).map_err(exception)?.objective().unwrap_or(f64::NAN))
    }

    fn point_from_json(&self, text: &str) -> PyResult<Vec<f64>> {
        self.inner.point_from_json(text).map_err(exception)
    }

    fn point_from_file(&self, path: PathBuf) -> PyResult<(Vec<f64>, Vec<String>)> {
        let read = self.reader.point(path, &self.inner).map_err(exception)?;
        Ok((read.value, read.warnings))
    }
}
