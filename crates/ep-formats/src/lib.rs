//! Reads tables, workbooks, LP, MPS and .nl files as ep problems, and writes plans.
