//! Problem model, formulas, presolve, run driver and checker of the ep solvers.
