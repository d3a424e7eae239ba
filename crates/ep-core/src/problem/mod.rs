//! The one problem type, and the views of it that solvers use.

mod fingerprint;
mod lanes;
mod model;
mod network;
mod plan;
mod transport;
mod view;

pub(crate) use lanes::LaneCosts;
pub use lanes::{Lane, Table};
pub use model::{Batch, Domain, Evaluator, LinearRow, ProblemBuilder, TOLERANCE, Value};
pub(crate) use model::{Constraint, Logic, Model, Outputs, Sample, Size, Source, merged};
pub(crate) use network::Totals;
pub use network::{Network, NetworkBuilder, Rule, Site};
pub use plan::{Costs, Flow, SiteUse};
pub use transport::{Transport, TransportBuilder};
pub(crate) use view::{Mapping, View, Views};

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::formula::{Formula, Program};

/// Whether a smaller or a larger objective is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    /// Smaller is better.
    #[default]
    #[serde(alias = "minimise", alias = "min")]
    Minimize,
    /// Larger is better.
    #[serde(alias = "maximise", alias = "max")]
    Maximize,
}

impl Sense {
    /// The factor that turns an objective into a cost to minimise, and back.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// Variables, an objective and constraints. It never changes, and cloning it is cheap.
///
/// A transport problem has one variable for each open lane, in the order of [`Transport::lanes`],
/// and one constraint for each source and then each destination. A [`Network`] has one variable
/// for each lane and product.
#[derive(Clone)]
pub struct Problem(Arc<Content>);

struct Content {
    name: Option<String>,
    sense: Sense,
    lower: Vec<f64>,
    upper: Vec<f64>,
    form: Form,
    // Derived on first use: a million-lane problem given to the transport solver needs none of it.
    lane_rows: OnceLock<Vec<LinearRow>>,
    program: OnceLock<Option<Program>>,
    views: Views,
    by_name: OnceLock<FxHashMap<String, usize>>,
}

/// How the problem was stated.
#[expect(clippy::large_enum_variant, reason = "a problem has one, behind its `Arc`")]
pub(crate) enum Form {
    Model(Model),
    Transport(Transport),
    Network(Network),
}

impl Problem {
    /// Starts a problem with variables and constraints. For freight, see [`Transport::builder`]
    /// and [`Network::builder`].
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder::default()
    }

    pub(crate) fn new(
        name: Option<String>,
        sense: Sense,
        (lower, upper): (Vec<f64>, Vec<f64>),
        form: Form,
    ) -> Self {
        Self(Arc::new(Content {
            name,
            sense,
            lower,
            upper,
            form,
            lane_rows: OnceLock::new(),
            program: OnceLock::new(),
            views: Views::default(),
            by_name: OnceLock::new(),
        }))
    }

    /// The name, which is for people: no solver reads it.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.0.sense
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.0.lower.len()
    }

    /// Each variable's lower bound, or minus infinity.
    pub fn lower(&self) -> &[f64] {
        &self.0.lower
    }

    /// Each variable's upper bound, or infinity.
    pub fn upper(&self) -> &[f64] {
        &self.0.upper
    }

    /// Whether a variable takes whole numbers only. Its bounds are then whole too.
    pub fn is_integer(&self, variable: usize) -> bool {
        self.model().is_some_and(|model| model.integer.get(variable) == Some(&true))
    }

    /// Which values within its bounds a variable takes.
    #[doc(hidden)]
    pub fn domain(&self, variable: usize) -> &Domain {
        self.model().and_then(|model| model.domains.get(&variable)).unwrap_or(&Domain::Range)
    }

    /// The name that a value stands for, if the variable is a [choice](ProblemBuilder::choice).
    pub fn choice(&self, variable: usize, value: f64) -> Option<&str> {
        let Domain::Choices(names) = self.domain(variable) else { return None };
        names.get(value as usize).filter(|_| value >= 0.0 && value.fract() == 0.0).map(|it| &**it)
    }

    /// The groups of integer variables in which no two may be equal. Each is a constraint too.
    #[doc(hidden)]
    pub fn distinct_groups(&self) -> impl Iterator<Item = &[usize]> {
        let constraints = self.model().into_iter().flat_map(|model| &model.constraints);
        constraints.filter_map(|constraint| match constraint.logic.as_deref()? {
            Logic::Distinct(variables) => Some(&variables[..]),
            _ => None,
        })
    }

    /// A variable's name; for a lane, `FROM -> TO`. Empty if there is no such variable.
    pub fn variable_name(&self, variable: usize) -> Cow<'_, str> {
        match self.form() {
            Form::Model(model) => model.names.get(variable).map_or("", String::as_str).into(),
            Form::Transport(transport) => transport.lane_name(variable).into(),
            Form::Network(network) => network.flow_name(variable).into(),
        }
    }

    /// The index of the variable with this name.
    pub fn variable_index(&self, name: &str) -> Option<usize> {
        let index = || (0..self.dimension()).map(|i| (self.variable_name(i).into(), i)).collect();
        self.0.by_name.get_or_init(index).get(name).copied()
    }

    /// The number of constraints, bounds aside.
    pub fn constraint_count(&self) -> usize {
        match self.form() {
            Form::Model(model) => model.constraints.len(),
            Form::Transport(transport) => transport.supply().len() + transport.demand().len(),
            Form::Network(network) => network.rule_count(),
        }
    }

    /// A constraint as it was written or labelled. Empty if there is no such constraint.
    pub fn constraint_label(&self, constraint: usize) -> Cow<'_, str> {
        match self.form() {
            Form::Model(model) => model.constraints.get(constraint).map_or("", |c| &c.label).into(),
            Form::Transport(transport) => transport.constraint_label(constraint).into(),
            Form::Network(network) => network.rule_label(constraint).into(),
        }
    }

    /// The constraints that are linear.
    pub fn linear_rows(&self) -> &[LinearRow] {
        match self.form() {
            Form::Model(model) => &model.rows,
            Form::Transport(transport) => self.0.lane_rows.get_or_init(|| transport.rows()),
            Form::Network(network) => self.0.lane_rows.get_or_init(|| network.rows()),
        }
    }

    /// The lower and upper limit of each other constraint's value, in the order in which
    /// [`Run::evaluate_constrained`](crate::Run::evaluate_constrained) gives the values.
    pub fn nonlinear_ranges(&self) -> &[(f64, f64)] {
        self.model().map_or(&[], |model| &model.nonlinear_ranges)
    }

    /// The own size of each of those constraints: its constant, or a typical term where that is
    /// zero. The checker always forgives a miss of 1e-9 times the lesser of this and 1.
    #[doc(hidden)]
    pub fn nonlinear_sizes(&self) -> &[f64] {
        self.model().map_or(&[], |model| &model.nonlinear_sizes)
    }

    /// The objective as a coefficient for each variable and a constant, in the problem's own
    /// sense, if it is a linear formula.
    pub fn linear_objective(&self) -> Option<(Vec<f64>, f64)> {
        match self.form() {
            Form::Model(model) => model.linear_objective(),
            Form::Transport(transport) => transport.linear_cost(),
            Form::Network(network) => network.linear_objective(),
        }
    }

    /// The objective in the problem's own sense and then the nonlinear constraints, if it was stated
    /// by variables and none of them needs the user's code.
    #[doc(hidden)]
    pub fn formulas(&self) -> Option<Vec<&Formula>> {
        Some(self.model().filter(|model| model.output_count() == 0)?.evaluated().collect())
    }

    /// The sources, destinations and lanes, if the problem was stated by them.
    ///
    /// A general model that turns out to be a transport problem gives `None` here, since its
    /// points are not flows. Solvers are handed its transport form by
    /// [`Run::problem`](crate::Run::problem).
    pub fn transport(&self) -> Option<&Transport> {
        match self.form() {
            Form::Transport(transport) => Some(transport),
            _ => None,
        }
    }

    /// The sites and lanes, if the problem was stated as a network. As with
    /// [`transport`](Self::transport), a problem that only turns out to be one gives `None`.
    pub fn network(&self) -> Option<&Network> {
        match self.form() {
            Form::Network(network) => Some(network),
            _ => None,
        }
    }

    pub(crate) fn form(&self) -> &Form {
        &self.0.form
    }

    pub(crate) fn model(&self) -> Option<&Model> {
        match self.form() {
            Form::Model(model) => Some(model),
            _ => None,
        }
    }

    pub(crate) fn views(&self) -> &Views {
        &self.0.views
    }

    /// The objective and then the nonlinear constraints, compiled; none where lanes are better
    /// costed one by one.
    pub(crate) fn program(&self) -> Option<&Program> {
        let compile = || match self.form() {
            Form::Model(model) => Some(model.compile()),
            Form::Transport(transport) => Some(Program::new([&transport.total_formula()?])),
            Form::Network(_) => None,
        };
        self.0.program.get_or_init(compile).as_ref()
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Problem")
            .field("name", &self.name())
            .field("variables", &self.dimension())
            .field("constraints", &self.constraint_count())
            .finish_non_exhaustive()
    }
}
