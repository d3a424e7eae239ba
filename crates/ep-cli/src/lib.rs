//! The ep program: constrained optimisation by a hierarchy of evolution programs.
