//! The two problems of Michalewicz's paper, for its experiment and for tests.

use crate::{Problem, Transport};

/// Problem P of section 4.1.
pub fn problem_p() -> Problem {
    let rates = [[0.0, 21.0, 50.0, 62.0], [21.0, 0.0, 17.0, 54.0], [50.0, 17.0, 0.0, 60.0]];
    Transport::builder([10.0, 15.0, 20.0], [3.0, 20.0, 5.0, 17.0])
        .name("P")
        .cost("c*sqrt(x)")
        .parameter("c", rates)
        .fixed(5.0)
        .build()
        .expect("problem P is well formed")
}

/// The 13-variable problem of section 5, from Floudas and Pardalos.
pub fn thirteen_variables() -> Problem {
    let upper = |i| if (10..=12).contains(&i) { 10.0 } else { 1.0 };
    (1..=13)
        .fold(Problem::builder(), |builder, i| builder.variable(format!("x{i}"), 0.0..=upper(i)))
        .name("thirteen")
        .minimize(
            "5*(x1 + x2 + x3 + x4) - 5*(x1^2 + x2^2 + x3^2 + x4^2) \
             - (x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13)",
        )
        .constraint("2*x1 + 2*x2 + x10 + x11 <= 10")
        .constraint("2*x1 + 2*x3 + x10 + x12 <= 10")
        .constraint("2*x2 + 2*x3 + x11 + x12 <= 10")
        .constraint("-8*x1 + x10 <= 0")
        .constraint("-8*x2 + x11 <= 0")
        .constraint("-8*x3 + x12 <= 0")
        .constraint("-2*x4 - x5 + x10 <= 0")
        .constraint("-2*x6 - x7 + x11 <= 0")
        .constraint("-2*x8 - x9 + x12 <= 0")
        .build()
        .expect("the 13-variable problem is well formed")
}
