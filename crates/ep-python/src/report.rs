//! Errors and warnings, as Python has them.

use std::ffi::CString;

use ep::Error;
use ep_core::internal::text::printable;
use pyo3::exceptions::{PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

pub(crate) fn exception(error: Error) -> PyErr {
    match error {
        Error::Input { .. } | Error::Refused { .. } => PyValueError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Warns from any thread, in the middle of a search that must go on.
pub(crate) fn warn(message: &str) {
    let message = CString::new(printable(message)).unwrap_or_default();
    Python::attach(|py| {
        if let Err(error) = PyErr::warn(py, &py.get_type::<PyUserWarning>(), &message, 1) {
            error.write_unraisable(py, None);
        }
    });
}
