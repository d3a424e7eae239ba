//! Genocop and a reduced-gradient method for problems with linear constraints.
