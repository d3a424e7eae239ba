//! The nested classes of problems, which are the solvers' domains.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::abridged;
use crate::{Problem, Refusal};

/// What is known of a problem's structure. Each class lies inside the later ones, and compares as
/// less than them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Class {
    /// Flows from sources to destinations, with a cost for each lane.
    Transport,
    /// Continuous variables under linear constraints.
    LinearConstraints,
    /// Continuous variables under any constraints.
    Continuous,
    /// Anything, integers included.
    General,
}

impl Class {
    /// Accepts a problem of this class or a narrower one, or names a part that lies outside.
    pub fn admits(self, problem: &Problem) -> Result<(), Refusal> {
        let (Some(model), Some(Err(mismatch))) = (problem.model(), problem.embedding()) else {
            return Ok(());
        };
        let integer = model.integer.iter().position(|&integer| integer);
        let reason = match (self, integer, model.nonlinear.first()) {
            (Self::Transport, ..) => format!("it is not a transport problem, as {mismatch}"),
            (Self::LinearConstraints | Self::Continuous, Some(variable), _) => {
                format!("`{}` is an integer variable", problem.variable_name(variable))
            }
            (Self::LinearConstraints, _, Some(&constraint)) => {
                let label = abridged(&problem.constraint_label(constraint), 60);
                format!("the constraint `{label}` is not linear")
            }
            _ => return Ok(()),
        };
        Err(Refusal::new(reason))
    }
}

impl Problem {
    /// The narrowest class that holds the problem, derived from its content.
    pub fn class(&self) -> Class {
        [Class::Transport, Class::LinearConstraints, Class::Continuous]
            .into_iter()
            .find(|class| class.admits(self).is_ok())
            .unwrap_or(Class::General)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Transport => "transport",
            Self::LinearConstraints => "linear constraints",
            Self::Continuous => "continuous",
            Self::General => "general",
        })
    }
}
