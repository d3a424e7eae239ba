//! Each reader against answers worked out by hand, and against damaged files.

mod bad_tables;
mod books;
mod fuzz;
mod json;
mod lp;
mod mps;
mod nl;
mod numbers;
mod plans;
mod support;
mod tables;
mod workbooks;
