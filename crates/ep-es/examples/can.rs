//! The can that holds a litre with the least metal, whose lid and base are twice as thick as its wall.

use ep_es::{Error, EvolutionStrategy, Options, Problem, Solver};
use std::f64::consts::PI;

fn main() -> Result<(), Error> {
    let problem = Problem::builder()
        .variable("radius", 1.0..=20.0)
        .variable("height", 1.0..=40.0)
        .minimize_fn(|cm| 2.0 * PI * cm[0] * (cm[1] + 2.0 * cm[0]))
        .constraint("pi * radius^2 * height = 1000")
        .constraint("height <= 5 * radius")
        .build()?;
    for solver in [EvolutionStrategy::default(), EvolutionStrategy::paper()] {
        let outcome = solver.solve(&problem, &Options::new().seed(1))?;
        match (outcome.objective(), outcome.point()) {
            (Some(metal), [radius, height]) if outcome.is_feasible() => println!(
                "{:5}: radius {radius:.3} cm, height {height:.3} cm, metal {metal:.2} cm²",
                solver.preset()
            ),
            _ => println!("{:5}: no can of the right volume", solver.preset()),
        }
    }
    Ok(())
}
