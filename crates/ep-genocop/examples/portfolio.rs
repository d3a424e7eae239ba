//! Splits a budget among four funds, where each fund held costs a fee that grows ever more slowly.

use ep_genocop::{Error, Genocop, Options, Problem, Solver};

const FUNDS: [(&str, f64, f64); 4] =
    [("bonds", 0.03, 0.04), ("property", 0.06, 0.12), ("shares", 0.08, 0.18), ("gold", 0.04, 0.15)];

fn gain_after_risk_and_fees(shares: &[f64]) -> f64 {
    let each = shares.iter().zip(FUNDS);
    each.map(|(share, (_, gain, risk))| {
        gain * share - 3.0 * (risk * share).powi(2) - 0.004 * share.sqrt()
    })
    .sum()
}

fn main() -> Result<(), Error> {
    let problem = FUNDS
        .iter()
        .fold(Problem::builder(), |builder, (name, ..)| builder.variable(*name, 0.0..=0.6))
        .maximize_fn(gain_after_risk_and_fees)
        .constraint("bonds + property + shares + gold = 1")
        .constraint("property + shares <= 0.7")
        .build()?;
    let outcome = Genocop::default().solve(&problem, &Options::new())?;
    for ((name, ..), share) in FUNDS.iter().zip(outcome.point()) {
        println!("{name:10}{:5.1}%", 100.0 * share);
    }
    Ok(())
}
