//! The native half of the Python package. Options come in as text and results go out as JSON, so that
//! Python sees exactly what the command line prints; `lossnet/` gives them types.

use std::ffi::OsString;

use pyo3::prelude::*;

mod executor;
mod functions;
mod keywords;
mod network;
mod reports;
mod work;

/// Runs the command line, and returns its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| lossnet::run(arguments))
}

#[pyfunction]
fn examples() -> Vec<&'static str> {
    lossnet_examples::names()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<network::Network>()?;
    module.add_class::<executor::SharedScenario>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(examples, module)?)?;
    module.add_function(wrap_pyfunction!(keywords::keywords, module)?)?;
    module.add_function(wrap_pyfunction!(reports::open_result, module)?)?;
    module.add_function(wrap_pyfunction!(reports::render, module)?)?;
    module.add_function(wrap_pyfunction!(reports::benchmark, module)?)?;
    module.add_function(wrap_pyfunction!(reports::benchmark_points, module)?)?;
    module.add_function(wrap_pyfunction!(reports::reproduce, module)?)?;
    module.add_function(wrap_pyfunction!(reports::run_study, module)?)
}
