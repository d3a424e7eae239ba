//! How figures are written in reports.

use ep_core::internal::text::{count, number};

use crate::stats::{Contest, Duel};

/// An objective to seven digits, or a dash. A large total keeps its cents.
pub fn objective(value: Option<f64>) -> String {
    let digits = |value: f64| 7.max(value.abs().log10().clamp(0.0, 12.0) as usize + 3);
    value.map_or("-".to_owned(), |value| number(value, digits(value)))
}

/// A share as a percentage.
pub fn percent(share: f64) -> String {
    format!("{}%", number(100.0 * share, 3))
}

/// A time, in the unit that suits it.
pub(super) fn duration(seconds: f64) -> String {
    match seconds < 1.0 {
        true => format!("{} ms", number(1e3 * seconds, 2)),
        false => format!("{} s", number(seconds, 3)),
    }
}

/// An effort in the contest's unit; a dash if it is infinite.
pub(super) fn effort(contest: &Contest<'_>, effort: f64) -> String {
    match effort {
        _ if !effort.is_finite() => "-".to_owned(),
        seconds if contest.is_timed => duration(seconds),
        evaluations => count(evaluations.round() as u64),
    }
}

/// A test's effect size and p-value.
pub fn evidence(duel: &Duel) -> [String; 2] {
    let p = if duel.p < 1e-3 { "<0.001".to_owned() } else { format!("{:.3}", duel.p) };
    [format!("{:.2}", duel.effect), p]
}
