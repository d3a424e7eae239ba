//! Repeated runs, statistics, reports and problem generators for the ep solvers.
