//! The commands that write scenarios.

use std::path::PathBuf;

use lossnet_model::words::unknown;
use lossnet_scenario::{Scenario, Source, import_with_warnings};
use lossnet_study::Error;

use super::args::{Destination, GenerateArgs, ImportArgs};
use super::console::{print, tell};
use super::files::{Existing, write};

pub(crate) fn generate(arguments: GenerateArgs) -> Result<(), Error> {
    let (recipe, overrides) = arguments.flags.options()?;
    let scenario = recipe.generate()?.with(&overrides);
    let warnings = scenario.build()?.warnings();
    deliver(&scenario, &warnings, arguments.destination)
}

pub(crate) fn import(arguments: ImportArgs) -> Result<(), Error> {
    let options = arguments.flags.options()?;
    let (network, traffic) =
        (Source::read(&arguments.network)?, arguments.traffic.as_deref().map(Source::read).transpose()?);
    let (scenario, warnings) = import_with_warnings(&network, traffic.as_ref(), &options)?;
    deliver(&scenario, &warnings, arguments.destination)
}

fn deliver(scenario: &Scenario, warnings: &[String], destination: Destination) -> Result<(), Error> {
    let text = scenario.to_yaml();
    match destination.out {
        Some(path) => write(&path, text.as_bytes(), Existing::by_force(destination.force))?,
        None => print(&text)?,
    }
    scenario.notes().iter().for_each(|note| tell("note", note));
    warnings.iter().for_each(|warning| tell("warning", warning));
    Ok(())
}

pub(crate) fn examples(name: Option<String>, out: Option<PathBuf>) -> Result<(), Error> {
    let names: Vec<_> =
        lossnet_examples::FILES.iter().map(|(path, _)| path.trim_end_matches(".yaml")).collect();
    match (name, out) {
        (Some(name), _) => print(
            lossnet_examples::text(&name).ok_or_else(|| Error::Invalid(unknown("example", &name, &names)))?,
        ),
        (None, None) => print(&(names.join("\n") + "\n")),
        (None, Some(folder)) => lossnet_examples::FILES.iter().try_for_each(|(path, text)| {
            write(&folder.join(path), text.as_bytes(), Existing::Keep("choose another folder"))
        }),
    }
}
