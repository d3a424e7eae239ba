//! What every solver provides.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Halt, Options, Outcome, Problem, Refusal, Run};

/// Which form of an algorithm runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Preset {
    /// The best that we can make.
    #[default]
    Tuned,
    /// As published.
    Paper,
}

impl fmt::Display for Preset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Tuned => "tuned",
            Self::Paper => "paper",
        })
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "tuned" => Ok(Self::Tuned),
            "paper" => Ok(Self::Paper),
            _ => Err(Error::input(format!("preset `{text}`"), "expected `tuned` or `paper`")),
        }
    }
}

/// A search method with a domain. Users call [`solve`](Self::solve); an author writes
/// [`search`](Self::search), and leaves budgets, the best point and checking to the [`Run`].
pub trait Solver: Send + Sync {
    /// The name by which it is chosen and reported.
    fn name(&self) -> &str;

    /// Accepts the problem, or says which part it cannot take; see
    /// [`Class::admits`](crate::Class::admits).
    fn accepts(&self, problem: &Problem) -> Result<(), Refusal>;

    /// Searches until the run halts it, or until it has nothing left to try.
    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt>;

    /// Which form of the algorithm this is.
    fn preset(&self) -> Preset {
        Preset::Tuned
    }

    /// Every setting's key and present value.
    fn settings(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Changes a setting, as `--set KEY=VALUE` does.
    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        Err(Error::input(format!("setting `{key}={value}`"), "this solver has no settings"))
    }

    /// The same solver with one setting changed.
    fn with(mut self, key: &str, value: impl fmt::Display) -> Result<Self, Error>
    where
        Self: Sized,
    {
        self.set(key, &value.to_string())?;
        Ok(self)
    }

    /// Whether [`Run::problem`] should give a network by its sites and lanes, whatever its keys and
    /// however it was stated. Other solvers get variables and constraints.
    #[doc(hidden)]
    fn takes_networks(&self) -> bool {
        false
    }

    /// Whether [`Run::problem`] should have a binary variable in place of each `if(x > 0, …)`.
    #[doc(hidden)]
    fn takes_switches(&self) -> bool {
        false
    }

    /// Whether [`Run::problem`] should be without the variables that a nonlinear equality defines.
    #[doc(hidden)]
    fn takes_substitutions(&self) -> bool {
        false
    }

    /// The budget when the caller gives none: instant for a small problem, seconds for a large one.
    fn default_evaluations(&self, problem: &Problem) -> u64 {
        (10_000 * problem.dimension() as u64).clamp(20_000, 300_000)
    }

    /// Runs the search and returns its best point, rechecked.
    fn solve(&self, problem: &Problem, options: &Options) -> Result<Outcome, Error> {
        super::drive::drive(self, problem, options)
    }
}
