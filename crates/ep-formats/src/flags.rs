//! What the user has said about how to read a file.

use std::path::PathBuf;

use ep_core::internal::text::printable;

/// A value for every lane.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PerLane {
    /// The same for all.
    Number(f64),
    /// A file with sources down and destinations across, matched by name.
    Tableau(PathBuf),
}

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Decimal {
    /// As in `1,250.5`.
    Point,
    /// As in `1.250,5`.
    Comma,
}

impl Decimal {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Flags {
    pub(crate) encoding: Option<String>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) sheet: Option<String>,
    /// Further files of tables.
    pub(crate) sites: Vec<PathBuf>,
    pub(crate) cost: Option<String>,
    /// Fixed charges, capacities and parameters that take the place of a table's own.
    pub(crate) given: Vec<(String, PerLane)>,
    /// The name of a role, and the heading, title or range that has it.
    pub(crate) roles: Vec<(String, String)>,
    pub(crate) transship: bool,
    pub(crate) single_source: bool,
    pub(crate) allow_shortage: bool,
    pub(crate) maximize: bool,
    pub(crate) products: bool,
    pub(crate) max_open: Option<usize>,
}

impl Flags {
    /// The flags that only tables take, each as it would be typed.
    pub(crate) fn of_tables(&self) -> Vec<String> {
        let path = |path: &PathBuf| path.display().to_string();
        let cost = self.cost.iter().map(|cost| format!("--cost {}", shell_word(cost)));
        let given = self.given.iter().map(|(name, values)| match values {
            PerLane::Number(value) => with_value(name, &value.to_string()),
            PerLane::Tableau(file) => with_value(name, &path(file)),
        });
        let sites = self.sites.iter().map(|it| format!("--sites {}", shell_word(&path(it))));
        let roles = self.roles.iter().map(|(role, place)| typed(role, place));
        let switches = [
            ("--transship", self.transship),
            ("--single-source", self.single_source),
            ("--allow-shortage", self.allow_shortage),
            ("--maximize", self.maximize),
            ("--products", self.products),
        ];
        let switches = switches.into_iter().filter(|it| it.1).map(|it| it.0.to_owned());
        let most = self.max_open.map(|sites| format!("--max-open {sites}"));
        cost.chain(given).chain(sites).chain(roles).chain(switches).chain(most).collect()
    }

    /// A remark on the flags that only tables take, if any was given.
    pub(crate) fn unused_by_models(&self) -> Option<String> {
        let flags = self.of_tables().join(", ");
        (!flags.is_empty()).then(|| format!("it is not a table, and is read without {flags}"))
    }
}

/// The flag that gives the values of this name.
pub(crate) fn flag_of(name: &str) -> String {
    match name {
        "fixed" | "capacity" | "minimum" => format!("--{name}"),
        _ => format!("--parameter {name}"),
    }
}

/// That flag with its value.
pub(crate) fn with_value(name: &str, value: &str) -> String {
    let flag = flag_of(name);
    format!("{flag}{}{}", if flag.contains(' ') { "=" } else { " " }, shell_word(value))
}

/// The flag that gives a place this role.
pub(crate) fn typed(role: &str, place: &str) -> String {
    match role {
        "rates" | "supply" | "demand" | "ignore" => format!("--{role} {}", shell_word(place)),
        _ => format!("--role {}", shell_word(&format!("{role}={place}"))),
    }
}

/// A text as one word of a command, which a shell will not run or expand.
pub(crate) fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_./:=-".contains(c);
    match !text.is_empty() && text.chars().all(is_plain) {
        true => text.to_owned(),
        false => format!("'{}'", printable(text).replace('\'', r"'\''")),
    }
}
