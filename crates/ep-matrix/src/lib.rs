//! Evolution programs for fixed-charge and nonlinear transportation problems.
