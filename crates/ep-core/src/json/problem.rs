//! Turns a problem file into a problem.

use serde::Deserialize;

use super::columns::Lanes;
use super::schema::{Entries, File, Kind, Objective, Parameter, Scale, Values, Variable};
use super::{check_format, network, parse};
use crate::{Error, Evaluator, Problem, ProblemBuilder, Sense, Transport};

/// An objective that another program computes.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Command {
    /// The program and its arguments.
    pub command: Vec<String>,
    /// The names of the values that it returns after the objective, for use in constraints.
    #[serde(default)]
    pub outputs: Vec<String>,
    /// Whether the program repeats the `id` of each question in its answer.
    #[serde(default)]
    pub id: bool,
    /// Each variable's name, and whether it is an integer.
    #[serde(skip)]
    pub variables: Vec<(String, bool)>,
    /// For each variable, the names that its values stand for; empty unless it is a choice.
    #[serde(skip)]
    pub choices: Vec<Vec<String>>,
}

impl Problem {
    /// Reads a problem file of any kind: with variables, with supply and demand, or with sites.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let cause =
            "`from_json` runs no commands; if you trust the file, read it with `ep::Launcher`";
        read_problem(text, |_| Err(Error::input("objective", cause)))
    }
}

/// Reads a problem file, and asks `launcher` for the evaluator if the objective is a command.
pub fn read_problem(
    text: &str,
    launcher: impl FnOnce(&Command) -> Result<Box<dyn Evaluator>, Error>,
) -> Result<Problem, Error> {
    let file: File = parse(text)?;
    check_format(file.format)?;
    let first = |keys: &[(&'static str, bool)]| keys.iter().find(|key| key.1).map(|key| key.0);
    let general_key = first(&[
        ("variables", file.variables.is_some()),
        ("objective", file.objective.is_some()),
        ("constraints", file.constraints.is_some()),
    ]);
    let transport_key = first(&[
        ("supply", file.supply.is_some()),
        ("demand", file.demand.is_some()),
        ("sources", file.sources.is_some()),
        ("destinations", file.destinations.is_some()),
        ("fixed", file.fixed.is_some()),
        ("capacity", file.capacity.is_some()),
    ]);
    let network_key = first(&[
        ("sites", file.sites.is_some()),
        ("lanes", file.lanes.is_some()),
        ("products", file.products.is_some()),
        ("max_open", file.max_open.is_some()),
        ("allow_shortage", file.allow_shortage.is_some()),
    ]);
    // A network has a `cost` too.
    let transport_key =
        transport_key.or(first(&[("cost", file.cost.is_some() && network_key.is_none())]));
    let mixed = |key: &str, kind: &str, other: &str| {
        Err(Error::input(key, format!("this key of {kind} cannot be mixed with `{other}`")))
    };
    let problem = match (general_key, transport_key, network_key) {
        (Some(_), None, None) => general(file, launcher).and_then(ProblemBuilder::build),
        (None, Some(_), None) => transport(file),
        (None, None, Some(_)) => network(file),
        (Some(other), Some(key), _) | (_, Some(key), Some(other)) => {
            mixed(key, "a transport problem", other)
        }
        (Some(other), None, Some(key)) => mixed(key, "a network", other),
        (None, None, None) => Err(Error::input(
            "line 1",
            "a problem needs `variables` and `objective`, or `supply`, `demand` and `cost`, or \
             `sites` and `lanes`",
        )),
    };
    problem.map_err(|error| with_line(error, text))
}

/// Reads a problem file with variables, to which the caller has more to add.
pub fn read_model(
    text: &str,
    launcher: impl FnOnce(&Command) -> Result<Box<dyn Evaluator>, Error>,
) -> Result<ProblemBuilder, Error> {
    general(parse(text)?, launcher)
}

/// Reads a network's file that lacks only its lanes, which the caller has as columns.
pub fn read_network(text: &str, lanes: Lanes) -> Result<Problem, Error> {
    network(File { lanes: Some(lanes), ..parse(text)? })
}

fn required<T>(value: Option<T>, key: &str) -> Result<T, Error> {
    value.ok_or_else(|| Error::input(key, "this key is missing"))
}

fn general(
    file: File,
    launcher: impl FnOnce(&Command) -> Result<Box<dyn Evaluator>, Error>,
) -> Result<ProblemBuilder, Error> {
    let mut builder = Problem::builder();
    if let Some(name) = file.name {
        builder = builder.name(name);
    }
    let (variables, mut objective) = (required(file.variables, "variables")?, file.objective);
    if let Some(Objective::Command(command)) = &mut objective {
        let is_integer = |it: &Variable| {
            matches!(it.kind, Some(Kind::Integer | Kind::Binary | Kind::Semiinteger))
        };
        command.variables = variables.iter().map(|it| (it.name.clone(), is_integer(it))).collect();
        command.choices =
            variables.iter().map(|it| it.choices.clone().unwrap_or_default()).collect();
    }
    builder = variables.into_iter().try_fold(builder, with_variable)?;
    for (name, parameter) in file.parameters.into_iter().flat_map(|entries| entries.0) {
        builder = match parameter {
            Parameter::Values(Values::Number(value)) => builder.parameter(name, value),
            Parameter::ByName(Entries(entries)) => builder.table(name, entries),
            Parameter::Values(_) => {
                let cause = "only a transport problem has matrices; expected one number";
                return Err(Error::input(format!("parameter `{name}`"), cause));
            }
        };
    }
    builder = match required(objective, "objective")? {
        Objective::Formula(text) => builder.minimize(text),
        Objective::Command(command) if command.command.is_empty() => {
            return Err(Error::input("objective", "the command is empty"));
        }
        Objective::Command(command) => {
            let evaluator = launcher(&command)?;
            let outputs: Vec<&str> = command.outputs.iter().map(String::as_str).collect();
            builder.minimize_with_boxed(evaluator, &outputs)
        }
    };
    for text in file.constraints.unwrap_or_default() {
        builder = builder.constraint(text);
    }
    Ok(builder.sense(file.sense.unwrap_or_default()))
}

fn with_variable(builder: ProblemBuilder, variable: Variable) -> Result<ProblemBuilder, Error> {
    let Variable { name, lower, upper, kind, scale, values, choices } = variable;
    let refuse = |cause| Err(Error::input(format!("variable `{name}`"), cause));
    let is_log = scale == Some(Scale::Log);
    let has_range = lower.is_some() || upper.is_some() || kind.is_some() || is_log;
    let (lower, upper) = (lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY));
    Ok(match (values, choices, kind) {
        (Some(values), None, _) if !has_range => builder.one_of(name, values),
        (None, Some(choices), _) if !has_range => builder.choice(name, choices),
        (Some(_), ..) | (_, Some(_), _) => {
            return refuse("a variable with `values` or `choices` has no other key but its name");
        }
        (.., None | Some(Kind::Continuous)) if is_log => builder.log_scaled(name, lower..=upper),
        (.., None | Some(Kind::Continuous)) => builder.variable(name, lower..=upper),
        // An integer's steps are of every order of magnitude as it is.
        (.., Some(Kind::Integer)) => builder.integer(name, lower..=upper),
        _ if is_log => return refuse("a logarithmic scale has no zero, which this type has"),
        (.., Some(Kind::Binary)) => builder.integer(name, lower.max(0.0)..=upper.min(1.0)),
        (.., Some(Kind::Semicontinuous)) => builder.semicontinuous(name, lower..=upper),
        (.., Some(Kind::Semiinteger)) => builder.semi_integer(name, lower..=upper),
    })
}

/// The parameters of a problem with lanes.
fn by_lane(parameters: Option<Entries<Parameter>>) -> Result<Vec<(String, Values)>, Error> {
    let each = parameters.into_iter().flat_map(|entries| entries.0);
    each.map(|(name, parameter)| match parameter {
        Parameter::Values(values) => Ok((name, values)),
        Parameter::ByName(_) => Err(Error::input(
            format!("parameter `{name}`"),
            "expected a number, or a matrix with a row for each source",
        )),
    })
    .collect()
}

fn transport(file: File) -> Result<Problem, Error> {
    if file.sense == Some(Sense::Maximize) {
        return Err(Error::input("sense", "a transport cost is minimised; negate a profit"));
    }
    let mut builder =
        Transport::builder(required(file.supply, "supply")?, required(file.demand, "demand")?);
    if let Some(name) = file.name {
        builder = builder.name(name);
    }
    if let Some(names) = file.sources {
        builder = builder.sources(names);
    }
    if let Some(names) = file.destinations {
        builder = builder.destinations(names);
    }
    if let Some(cost) = file.cost {
        builder = builder.cost(cost);
    }
    if let Some(charges) = file.fixed {
        builder = builder.fixed(charges);
    }
    if let Some(limits) = file.capacity {
        builder = builder.capacity(limits);
    }
    for (name, values) in by_lane(file.parameters)? {
        builder = builder.parameter(name, values);
    }
    builder.build()
}

fn network(file: File) -> Result<Problem, Error> {
    let (sites, lanes) = (required(file.sites, "sites")?, required(file.lanes, "lanes")?);
    let cost = file.cost.as_deref().unwrap_or("c*x");
    let mut builder = network::builder(sites, lanes, file.products.unwrap_or_default(), cost)?;
    if let Some(name) = file.name {
        builder = builder.name(name);
    }
    if file.sense == Some(Sense::Maximize) {
        builder = builder.maximize();
    }
    if file.allow_shortage == Some(true) {
        builder = builder.allow_shortage();
    }
    match file.max_open {
        Some(most) if most >= 0.0 && most.fract() == 0.0 => {
            builder = builder.max_open(most as usize)
        }
        Some(_) => return Err(Error::input("max_open", "expected a whole number, 0 or more")),
        None => {}
    }
    for (name, values) in by_lane(file.parameters)? {
        builder = builder.parameter(name, values);
    }
    builder.build()
}

/// Adds the line to a builder's error, which names a key, a variable or a constraint's number.
fn with_line(error: Error, text: &str) -> Error {
    let Error::Input { place, cause } = &error else { return error };
    let find = |from: usize, name: &str| Some(from + text[from..].find(&format!("\"{name}\""))?);
    let name = place.split('`').nth(1).unwrap_or("");
    let mut words = place.split([' ', ',']);
    let offset = match (words.next(), words.next().map(str::parse::<usize>)) {
        (Some("constraint"), Some(Ok(number))) => {
            let quotes = |key: usize| {
                let all = text[key..].match_indices('"').map(move |(offset, _)| key + offset);
                all.filter(|&at| !text[..at].ends_with('\\'))
            };
            let quote = |key: usize| quotes(key).nth(2 * number);
            find(0, "constraints").and_then(quote)
        }
        (Some("variable"), _) => find(0, "variables").and_then(|key| find(key, name)),
        (Some("site"), _) => find(0, "sites").and_then(|key| find(key, name)),
        (Some("lane"), _) => find(0, "lanes"),
        (Some("parameter"), _) => find(0, "parameters").and_then(|key| find(key, name)),
        (key, _) => key.and_then(|key| find(0, key)),
    };
    let Some(offset) = offset else { return error };
    let line = 1 + text[..offset].bytes().filter(|&byte| byte == b'\n').count();
    Error::input(format!("line {line}, {place}"), cause)
}
