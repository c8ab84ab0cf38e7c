//! The figures of a posterior that need every sample.

use mtfit_core::summary;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays;

#[pyfunction]
fn summarise<'py>(
    samples: PyReadonlyArray2<'py, f64>,
    weights: PyReadonlyArray1<'py, f64>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, samples, weights) = (
        samples.py(),
        arrays::tensors(&samples)?,
        weights.as_slice()?,
    );
    if samples.is_empty() || samples.len() != weights.len() {
        return Err(PyValueError::new_err(
            "expected samples, and a weight for each",
        ));
    }
    let found = py.detach(|| summary::summarise(samples, weights));
    let modes: Vec<_> = found
        .modes
        .iter()
        .map(|mode| (mode.probability, mode.mean, mode.radius))
        .collect();
    let figures = PyDict::new(py);
    figures.set_item("modes", modes)?;
    figures.set_item("radii", found.radii)?;
    figures.set_item("within_45_degrees", found.within_45_degrees)?;
    figures.set_item("plane_errors", found.plane_errors)?;
    figures.set_item("source_type", found.source_type)?;
    Ok(figures)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(summarise, module)?)
}
