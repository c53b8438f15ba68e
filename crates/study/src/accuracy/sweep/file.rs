//! Study files.

use std::path::Path;

use lossnet_model::settings::{Refusal, Settings};
use lossnet_model::words::unknown;
use lossnet_scenario::yaml::{Tree, Value};
use lossnet_scenario::{Error as BadInput, Scenario, Source};

use super::{Networks, Study, SweepOptions};
use crate::Error;
use crate::case::{example, example_at};

impl Study {
    /// Reads a study file, or a scenario file as a study with default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (source, folder) =
            (Source::read(path.as_ref())?, path.as_ref().parent().unwrap_or(Path::new("")));
        Self::read(&source, Some(folder), |file| Ok(Scenario::load(folder.join(file))?))
    }

    /// One of the studies that ship with lossnet, such as `studies/six-node-policies`, or one of its
    /// scenarios as a study with default options.
    pub fn example(name: &str) -> Result<Self, Error> {
        let known: Vec<_> =
            lossnet_examples::FILES.iter().map(|(path, _)| path.trim_end_matches(".yaml")).collect();
        let text =
            lossnet_examples::text(name).ok_or_else(|| Error::Invalid(unknown("example", name, &known)))?;
        let scenario = |file: &str| example(file.trim_start_matches("../").trim_end_matches(".yaml"));
        Self::read(&Source::from_bytes(text.as_bytes(), name)?, None, scenario)
    }

    /// The file at `path`, or if there is none, the example of that name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        example_at(path).map_or_else(|| Self::load(path), Self::example)
    }

    /// `named` reads the scenario that a study names.
    fn read(
        source: &Source,
        folder: Option<&Path>,
        named: impl Fn(&str) -> Result<Scenario, Error>,
    ) -> Result<Self, Error> {
        let tree = Tree::parse(source)?;
        let root = tree.root();
        let networks = match (root.get("scenario"), root.get("generate")) {
            (None, None) => {
                return Ok(Self::new(Networks::Scenario(Scenario::from_source(source, folder)?.into())));
            }
            (Some(file), None) => Networks::Scenario(named(file.text()?)?.into()),
            (None, Some(recipe)) => Networks::Generated(options(recipe, &[])?),
            (Some(_), Some(recipe)) => {
                return Err(recipe.error("give `scenario` or `generate`, not both").into());
            }
        };
        let mut study = study(root, networks)?;
        for file in &mut study.options.comparison.against {
            *file = folder.unwrap_or(Path::new("")).join(&*file).display().to_string();
        }
        Ok(study)
    }
}

/// The options that a map's keys set. It may also have the keys in `others`.
fn options<T: Settings>(map: Value<'_>, others: &[&str]) -> Result<T, BadInput> {
    let keys: Vec<_> = T::offered().iter().map(|setting| setting.key).collect();
    map.expect_keys(&[others, &keys].concat())?;
    let (mut given, mut values) = (Vec::new(), Vec::new());
    for (key, value) in keys.into_iter().filter_map(|key| Some((key, map.get(key)?))) {
        let text = |item: Value<'_>| item.text().map(String::from);
        given.push((key.into(), Some(if value.is_text() { vec![text(value)?] } else { value.list(text)? })));
        values.push(value);
    }
    let placed =
        |Refusal { position, cause }| values[position].error(format!("{}: {cause}", given[position].0));
    T::default().changed(&given).map_err(placed)
}

fn study(root: Value<'_>, networks: Networks) -> Result<Study, BadInput> {
    if let Some(version) = root.get("version")
        && version.count()? != 1
    {
        return Err(version.error("this lossnet reads study version 1 only; upgrade it"));
    }
    let options: SweepOptions = options(root, &["scenario", "generate", "name", "version"])?;
    options.comparison.checked_solvers().map_err(|error| root.error(error.to_string()))?;
    Ok(Study { name: root.optional("name", Value::name)?, networks, options })
}
