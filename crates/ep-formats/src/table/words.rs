//! The headings that tables are known by.

pub(crate) type Words = &'static [&'static str];

pub(crate) const SUPPLY: Words =
    &["supply", "supplies", "available", "availability", "stock", "total_supply"];
pub(crate) const DEMAND: Words =
    &["demand", "demands", "required", "requirement", "requirements", "total_demand"];
pub(crate) const FROM: Words = &["from", "source", "origin"];
pub(crate) const TO: Words = &["to", "destination", "dest"];
pub(crate) const NAME: Words = &["name", "variable", "site", "location"];
pub(crate) const RATE: Words = &["c", "cost", "rate", "costs", "rates", "unit_cost"];
pub(crate) const FIXED: Words =
    &["fixed", "fixed_cost", "fixed_charge", "fixed_costs", "fixed_charges"];
pub(crate) const CAPACITY: Words = &["capacity", "capacities", "cap"];
pub(crate) const AMOUNT: Words = &["amount", "flow", "quantity", "qty", "volume", "shipped", "x"];
pub(crate) const VALUE: Words = &["value", "x", "level"];
pub(crate) const TOTAL: Words =
    &["total", "totals", "sum", "grand_total", "subtotal", "summe", "gesamt"];

/// A heading as a formula would name it: `Fixed cost (€)` is `fixed_cost`.
pub(crate) fn word(heading: &str) -> String {
    let before_unit = heading.split(['(', '[']).next().unwrap_or("");
    let parts = before_unit.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join("_").to_lowercase()
}

pub(crate) fn is(words: Words, heading: &str) -> bool {
    heading.bytes().any(|byte| byte.is_ascii_alphabetic()) && words.contains(&&*word(heading))
}

pub(crate) fn is_heading(text: &str) -> bool {
    // A whole line that a wrong delimiter leaves unsplit may start with a heading and its unit.
    let is_one = !text.contains([',', ';', '\t', '|']) || text.ends_with([')', ']']);
    is_one && [SUPPLY, DEMAND, FROM, TO, NAME, AMOUNT, VALUE].iter().any(|words| is(words, text))
}

/// Whether a row or column with this label holds sums or limits, and is no site.
pub(crate) fn is_margin(label: &str) -> bool {
    [SUPPLY, DEMAND, CAPACITY, TOTAL, &["shipped", "received"]].iter().any(|words| is(words, label))
}

/// The one spelling of a name that has several.
pub(crate) fn canonical(name: &str) -> String {
    let word = word(name);
    let known = [RATE, FIXED, CAPACITY].into_iter().find(|words| words.contains(&&*word));
    known.map_or(word, |words| words[0].to_owned())
}
