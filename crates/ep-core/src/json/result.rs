//! Writes outcomes, and reads the point back from one.

use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};

use super::schema::{Entries, Setting};
use super::{FORMAT, check_format, parse};
use crate::base::names::Names;
use crate::text::suggestion;
use crate::{Domain, Error, Flow, Outcome, Problem};

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let finite = |value: f64| value.is_finite().then_some(value);
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("status", &self.status)?;
        map.serialize_entry("objective", &self.objective())?;
        if let Some(standard_error) = self.standard_error {
            map.serialize_entry("standard_error", &standard_error)?;
        }
        map.serialize_entry("violation", &finite(self.violation()))?;
        map.serialize_entry("bound", &self.bound)?;
        map.serialize_entry("gap", &self.gap())?;
        map.serialize_entry("saving", &self.saving())?;
        map.serialize_entry("message", &self.message)?;
        map.serialize_entry("solver", &self.solver)?;
        map.serialize_entry("preset", &self.preset)?;
        map.serialize_entry("seed", &self.seed)?;
        map.serialize_entry("stop", &self.stop)?;
        map.serialize_entry("evaluations", &self.evaluations)?;
        map.serialize_entry("failed_evaluations", &self.failures)?;
        map.serialize_entry("generations", &self.generations)?;
        map.serialize_entry("seconds", &self.seconds)?;
        if self.problem.network().is_some() {
            let flows = self.flows().map(|flow| NumberedFlow { flow, lane: flow.lane });
            map.serialize_entry("costs", &self.problem.costs(&self.point))?;
            map.serialize_entry("sites", &self.problem.site_uses(&self.point))?;
            map.serialize_entry("flows", &flows.collect::<Vec<_>>())?;
        } else if self.problem.transport().is_some() {
            map.serialize_entry("flows", &self.flows().collect::<Vec<_>>())?;
        } else {
            map.serialize_entry("x", &NamedValues(self))?;
        }
        if let Some(duals) = self.duals() {
            let labels = (0..).map(|constraint| self.problem.constraint_label(constraint));
            let duals =
                duals.iter().zip(labels).map(|(&value, constraint)| Dual { constraint, value });
            map.serialize_entry("duals", &duals.collect::<Vec<_>>())?;
        }
        map.end()
    }
}

/// Two sites of a network may have several lanes, so a flow says which.
#[derive(Serialize)]
struct NumberedFlow<'a> {
    #[serde(flatten)]
    flow: Flow<'a>,
    lane: usize,
}

#[derive(Serialize)]
struct Dual<'a> {
    constraint: std::borrow::Cow<'a, str>,
    value: f64,
}

struct NamedValues<'a>(&'a Outcome);

impl Serialize for NamedValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (problem, mut map) = (&self.0.problem, serializer.serialize_map(None)?);
        for (variable, &value) in self.0.point.iter().enumerate() {
            map.serialize_key(&problem.variable_name(variable))?;
            match problem.choice(variable, value) {
                Some(name) => map.serialize_value(name)?,
                None => map.serialize_value(&value)?,
            }
        }
        map.end()
    }
}

/// The part of a result that gives the point; the other keys are passed over.
#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Stored {
    format: Option<f64>,
    x: Option<Entries<Setting>>,
    flows: Option<Vec<StoredFlow>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `from`, `to` and `amount`")]
struct StoredFlow {
    from: String,
    to: String,
    amount: f64,
    lane: Option<usize>,
    product: Option<String>,
}

impl Problem {
    /// Reads the point from an earlier result, or from any JSON object with `x` or `flows`.
    pub fn point_from_json(&self, text: &str) -> Result<Vec<f64>, Error> {
        let stored: Stored = parse(text)?;
        check_format(stored.format)?;
        let missing = |key| Error::input(key, "this key is missing");
        if self.model().is_some() {
            let Entries(values) = stored.x.ok_or_else(|| missing("x"))?;
            let values = values.iter().map(|(name, setting)| match setting {
                Setting::Number(value) => Ok((&**name, *value)),
                Setting::Choice(choice) => Ok((&**name, self.value_of_choice(name, choice)?)),
            });
            return self.point_from_values(values.collect::<Result<Vec<_>, Error>>()?);
        }
        let flows = stored.flows.ok_or_else(|| missing("flows"))?;
        match self.network() {
            Some(network) => network.plan(flows.iter().map(|flow| {
                (&*flow.from, &*flow.to, flow.lane, flow.product.as_deref(), flow.amount)
            })),
            None => self.point_from_flows(flows.iter().map(|it| (&*it.from, &*it.to, it.amount))),
        }
    }

    /// The value that stands in a point for one of a variable's choices.
    #[doc(hidden)]
    pub fn value_of_choice(&self, variable: &str, choice: &str) -> Result<f64, Error> {
        let refuse = |cause| Error::input(format!("variable `{variable}`"), cause);
        match self.variable_index(variable).map(|variable| self.domain(variable)) {
            Some(Domain::Choices(names)) => {
                let names = Names::new("choice", names.iter().map(String::as_str));
                Ok(names.find(choice).map_err(refuse)? as f64)
            }
            Some(_) => Err(refuse(format!("expected a number, not `{choice}`"))),
            None => Err(refuse("the problem has no such variable".to_owned())),
        }
    }

    /// The point with these named values. Every variable needs exactly one.
    pub fn point_from_values<'a>(
        &self,
        values: impl IntoIterator<Item = (&'a str, f64)>,
    ) -> Result<Vec<f64>, Error> {
        let refuse = |name: &str, cause: &str| Error::input(format!("variable `{name}`"), cause);
        let mut point = vec![None; self.dimension()];
        for (name, value) in values {
            let Some(variable) = self.variable_index(name) else {
                let known = self.model().into_iter().flat_map(|model| &model.names);
                let hint = suggestion(name, known.map(String::as_str));
                return Err(refuse(name, &format!("the problem has no such variable{hint}")));
            };
            if point[variable].replace(value).is_some() {
                return Err(refuse(name, "it is given twice"));
            }
        }
        let given = |(variable, value): (usize, Option<f64>)| {
            value.ok_or_else(|| refuse(&self.variable_name(variable), "it has no value"))
        };
        point.into_iter().enumerate().map(given).collect()
    }

    /// The plan with these `(source, destination, amount)` flows; amounts on one lane add up.
    pub fn point_from_flows<'a>(
        &self,
        flows: impl IntoIterator<Item = (&'a str, &'a str, f64)>,
    ) -> Result<Vec<f64>, Error> {
        if let Some(network) = self.network() {
            let flows = flows.into_iter();
            return network.plan(flows.map(|(from, to, amount)| (from, to, None, None, amount)));
        }
        let transport =
            self.transport().ok_or_else(|| Error::input("flows", "the problem has no lanes"))?;
        let sources = Names::new("source", transport.sources().iter().map(String::as_str));
        let destinations =
            Names::new("destination", transport.destinations().iter().map(String::as_str));
        let mut point = vec![0.0; self.dimension()];
        for (from, to, amount) in flows {
            let refuse = |cause| Error::input(format!("flow {from} -> {to}"), cause);
            let ends =
                (sources.find(from).map_err(refuse)?, destinations.find(to).map_err(refuse)?);
            match transport.lane_between(ends.0, ends.1) {
                Some(lane) => point[lane] += amount,
                None if amount == 0.0 => {}
                None => return Err(refuse("this lane is closed".to_owned())),
            }
        }
        Ok(point)
    }
}
