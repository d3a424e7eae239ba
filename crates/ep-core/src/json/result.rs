//! Writes outcomes, and reads the point back from one.

use rustc_hash::FxHashMap;
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};

use super::schema::Entries;
use super::{FORMAT, check_format, parse};
use crate::text::suggestion;
use crate::{Error, Outcome, Problem};

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let finite = |value: f64| value.is_finite().then_some(value);
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("status", &self.status)?;
        map.serialize_entry("objective", &self.objective())?;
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
        match self.problem.transport() {
            Some(_) => map.serialize_entry("flows", &self.flows().collect::<Vec<_>>())?,
            None => map.serialize_entry("x", &NamedValues(self))?,
        }
        map.end()
    }
}

struct NamedValues<'a>(&'a Outcome);

impl Serialize for NamedValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let names = (0..).map(|variable| self.0.problem.variable_name(variable));
        serializer.collect_map(self.0.point.iter().zip(names).map(|(value, name)| (name, value)))
    }
}

/// The part of a result that gives the point; the other keys are passed over.
#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Stored {
    format: Option<f64>,
    x: Option<Entries<f64>>,
    flows: Option<Vec<StoredFlow>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `from`, `to` and `amount`")]
struct StoredFlow {
    from: String,
    to: String,
    amount: f64,
}

impl Problem {
    /// Reads the point from an earlier result, or from any JSON object with `x` or `flows`.
    pub fn point_from_json(&self, text: &str) -> Result<Vec<f64>, Error> {
        let stored: Stored = parse(text)?;
        check_format(stored.format)?;
        match (stored.x, stored.flows, self.transport()) {
            (_, Some(flows), Some(_)) => self
                .point_from_flows(flows.iter().map(|flow| (&*flow.from, &*flow.to, flow.amount))),
            (Some(Entries(values)), _, None) => {
                self.point_from_values(values.iter().map(|(name, value)| (&**name, *value)))
            }
            (.., Some(_)) => Err(Error::input("flows", "this key is missing")),
            (.., None) => Err(Error::input("x", "this key is missing")),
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
        let transport =
            self.transport().ok_or_else(|| Error::input("flows", "the problem has no lanes"))?;
        let [sources, destinations] = [transport.sources(), transport.destinations()]
            .map(|names| (names, FxHashMap::from_iter(names.iter().map(String::as_str).zip(0..))));
        let mut point = vec![0.0; self.dimension()];
        for (from, to, amount) in flows {
            let refuse = |cause| Error::input(format!("flow {from} -> {to}"), cause);
            let site = |kind, name, (names, index): &(&[String], FxHashMap<&str, usize>)| {
                index.get(name).copied().ok_or_else(|| {
                    let hint = suggestion(name, names.iter().map(String::as_str));
                    refuse(format!("there is no {kind} `{name}`{hint}"))
                })
            };
            let ends = (site("source", from, &sources)?, site("destination", to, &destinations)?);
            match transport.lane_between(ends.0, ends.1) {
                Some(lane) => point[lane] += amount,
                None if amount == 0.0 => {}
                None => return Err(refuse("this lane is closed".to_owned())),
            }
        }
        Ok(point)
    }
}
