//! Genetic algorithms on bit strings for integer, mixed and general constrained problems.
