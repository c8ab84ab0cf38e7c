//! `mtfit_rs._core`: these bindings only convert and validate.

mod convert;
mod rays;
mod relative;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    convert::register(module)?;
    rays::register(module)?;
    relative::register(module)?;
    Ok(())
}
