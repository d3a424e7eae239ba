//! Evolution strategies for continuous problems with any constraints.
