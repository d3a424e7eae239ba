//! The one list of solvers.

use ep_binary_ga::BinaryGa;
use ep_core::internal::text::suggestion;
use ep_core::{Class, Error, Preset, Solver};
use ep_es::EvolutionStrategy;
use ep_genocop::{Genocop, Gradient};
use ep_matrix::{Matrix, NetworkSolver};

/// A solver in the [list](LIST).
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The name by which it is chosen and reported.
    pub name: &'static str,
    /// The widest class of problems that it takes.
    pub domain: Class,
    /// The domain, in words.
    pub description: &'static str,
    /// Whether `auto` may choose it.
    pub is_automatic: bool,
    build: fn(Preset) -> Box<dyn Solver>,
}

/// Every solver. One that `auto` may choose comes before those whose domains include its own.
pub const LIST: &[Entry] = &[
    Entry {
        name: "matrix",
        domain: Class::Transport,
        description: "transport problems",
        is_automatic: true,
        build: |preset| of_preset(preset, Matrix::paper),
    },
    Entry {
        name: "network",
        domain: Class::Network,
        description: "supply networks",
        is_automatic: true,
        build: |_| Box::new(NetworkSolver::default()),
    },
    Entry {
        name: "genocop",
        domain: Class::LinearConstraints,
        description: "continuous variables under linear constraints",
        is_automatic: true,
        build: |preset| of_preset(preset, Genocop::paper),
    },
    Entry {
        name: "es",
        domain: Class::Continuous,
        description: "continuous variables under any constraints",
        is_automatic: true,
        build: |preset| of_preset(preset, EvolutionStrategy::paper),
    },
    Entry {
        name: "binary-ga",
        domain: Class::General,
        description: "any problem, integers included",
        is_automatic: true,
        build: |preset| of_preset(preset, BinaryGa::paper),
    },
    Entry {
        name: "gradient",
        domain: Class::LinearConstraints,
        description: "a local method for continuous variables under linear constraints; \
                      auto never chooses it",
        is_automatic: false,
        build: |_| Box::new(Gradient::default()),
    },
];

impl Entry {
    /// The solver, with the default settings of a preset. One that has a single form gives that.
    pub fn solver(&self, preset: Preset) -> Box<dyn Solver> {
        (self.build)(preset)
    }
}

fn of_preset<S: Solver + Default + 'static>(preset: Preset, paper: fn() -> S) -> Box<dyn Solver> {
    Box::new(if preset == Preset::Paper { paper() } else { S::default() })
}

/// The name of each solver in the list.
pub fn names() -> impl Iterator<Item = &'static str> + Clone {
    LIST.iter().map(|entry| entry.name)
}

/// Every solver, with the default settings of a preset. One that has a single form gives that.
pub fn all(preset: Preset) -> Vec<Box<dyn Solver>> {
    LIST.iter().map(|entry| entry.solver(preset)).collect()
}

/// The solver of this name.
pub fn named(name: &str, preset: Preset) -> Result<Box<dyn Solver>, Error> {
    let entry = LIST.iter().find(|entry| entry.name == name).ok_or_else(|| {
        let (known, hint) = (names().collect::<Vec<_>>().join(", "), suggestion(name, names()));
        Error::input(format!("solver `{name}`"), format!("the solvers are {known}{hint}"))
    })?;
    Ok(entry.solver(preset))
}
