//! NumPy arrays of six-vectors.

use mtfit_core::Six;
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub fn tensors<'a>(array: &'a PyReadonlyArray2<f64>) -> PyResult<&'a [Six]> {
    if array.shape()[1] != 6 || !array.is_c_contiguous() {
        return Err(PyValueError::new_err(
            "expected a C-contiguous array with 6 columns",
        ));
    }
    Ok(array.as_slice()?.as_chunks().0)
}

/// Hands the memory to NumPy without a copy.
pub fn from_tensors(py: Python<'_>, tensors: Vec<Six>) -> PyResult<Bound<'_, PyArray2<f64>>> {
    let rows = tensors.len();
    PyArray1::from_vec(py, tensors.into_flattened()).reshape([rows, 6])
}
