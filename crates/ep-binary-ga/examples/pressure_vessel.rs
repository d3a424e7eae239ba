//! Sandgren's pressure vessel: plate comes in sixteenths of an inch, and the rest is continuous.

use ep_binary_ga::{BinaryGa, Error, Options, Problem, Solver};

fn main() -> Result<(), Error> {
    let problem = Problem::builder()
        .integer("shell", 1.0..=99.0)
        .integer("head", 1.0..=99.0)
        .variable("radius", 10.0..=200.0)
        .variable("length", 10.0..=200.0)
        .minimize(
            "0.6224*(shell/16)*radius*length + 1.7781*(head/16)*radius^2 \
             + 3.1661*(shell/16)^2*length + 19.84*(shell/16)^2*radius",
        )
        .constraint("shell/16 >= 0.0193*radius")
        .constraint("head/16 >= 0.00954*radius")
        .constraint("pi*radius^2*length + 4/3*pi*radius^3 >= 1296000")
        .build()?;
    let outcome = BinaryGa::default().solve(&problem, &Options::new())?;
    println!("{outcome}");
    Ok(())
}
