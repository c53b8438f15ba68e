//! The `lossnet` command line, as a function so that the Python package can offer it too.

use std::ffi::OsString;

use clap::Parser;
use lossnet_study::Error;

mod args;
mod benchmark;
mod commands;
mod console;
mod convert;
mod design;
mod explore;
mod files;
mod flags;
mod output;

/// A result, perhaps with warnings.
const SUCCESS: u8 = 0;
/// No trustworthy result.
const FAILURE: u8 = 1;
/// Bad input or usage.
const MISUSE: u8 = 2;

/// Runs a command line, the program's name first, and returns its exit code. It can be called again.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let cli = match args::Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { MISUSE } else { SUCCESS };
        }
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)).build();
    let pool = pool.map_err(|error| Error::Failed(format!("cannot start threads: {error}")));
    match pool.and_then(|pool| pool.install(|| commands::run(cli, &arguments))) {
        Ok(true) => SUCCESS,
        Ok(false) => FAILURE,
        Err(error) => {
            console::tell("error", &error.to_string());
            if matches!(error, Error::Invalid(_)) { MISUSE } else { FAILURE }
        }
    }
}
