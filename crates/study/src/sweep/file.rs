//! Study files.

use std::path::Path;

use lossnet_model::words::unknown;
use lossnet_scenario::yaml::{Tree, Value};
use lossnet_scenario::{Error as BadInput, Generator, Scenario, Source, parse_count};

use super::{Loads, Networks, Study};
use crate::Error;
use crate::case::example;

const KEYS: &[&str] = &[
    "scenario",
    "generate",
    "name",
    "version",
    "load",
    "reservation",
    "policy",
    "nodes",
    "capacity",
    "levels",
    "max_alternatives",
    "methods",
    "floor",
    "threshold",
    "calls",
    "precision",
    "seed",
    "refine",
];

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
        match path.to_str().filter(|name| !path.is_file() && lossnet_examples::text(name).is_some()) {
            Some(name) => Self::example(name),
            None => Self::load(path),
        }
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
            (None, Some(recipe)) => Networks::Generated(generator(recipe)?),
            (Some(_), Some(recipe)) => {
                return Err(recipe.error("give `scenario` or `generate`, not both").into());
            }
        };
        Ok(study(root, networks)?)
    }
}

fn generator(value: Value<'_>) -> Result<Generator, BadInput> {
    value.expect_keys(&["kind", "nodes", "capacity", "load", "skew", "seed"])?;
    let mut recipe = Generator::default();
    recipe.kind = value.optional("kind", |kind| kind.parsed(str::parse))?.unwrap_or(recipe.kind);
    recipe.nodes = value.optional("nodes", Value::count)?.unwrap_or(recipe.nodes);
    recipe.capacity = value.optional("capacity", Value::count)?.unwrap_or(recipe.capacity);
    recipe.load = value.optional("load", Value::amount)?;
    recipe.skew = value.optional("skew", Value::amount)?.unwrap_or(recipe.skew);
    recipe.seed = value.optional("seed", |seed| seed.parsed(parse_count))?.unwrap_or(recipe.seed);
    Ok(recipe)
}

/// The values under `key`, written as a list or as one value.
fn axis<'a, T>(
    root: Value<'a>,
    key: &str,
    read: impl Fn(Value<'a>) -> Result<T, BadInput>,
) -> Result<Vec<T>, BadInput> {
    Ok(root
        .optional(key, |value| if value.is_text() { Ok(vec![read(value)?]) } else { value.list(read) })?
        .unwrap_or_default())
}

fn study(root: Value<'_>, networks: Networks) -> Result<Study, BadInput> {
    if let Some(version) = root.get("version")
        && version.count()? != 1
    {
        return Err(version.error("this lossnet reads study version 1 only; upgrade it"));
    }
    root.expect_keys(KEYS)?;
    let mut study = Study { name: root.optional("name", Value::name)?, ..Study::new(networks) };
    let options = &mut study.options;
    options.load = root.optional("load", |load| match load.is_text() {
        true => load.parsed(str::parse),
        false => Loads::new(load.list(Value::amount)?).map_err(|cause| load.error(cause)),
    })?;
    options.reservation = axis(root, "reservation", Value::count)?;
    options.policy = axis(root, "policy", |policy| policy.parsed(str::parse))?;
    options.nodes = axis(root, "nodes", Value::count)?;
    options.capacity = axis(root, "capacity", Value::count)?;
    options.levels = root.optional("levels", |levels| levels.list(Value::count))?;
    options.max_alternatives = root.optional("max_alternatives", Value::count)?;
    options.refine = root.optional("refine", Value::flag)?.unwrap_or(true);
    let comparison = &mut options.comparison;
    if root.get("methods").is_some() {
        comparison.methods = axis(root, "methods", |method| method.parsed(str::parse))?;
    }
    comparison.criteria.floor = root.optional("floor", Value::amount)?.unwrap_or(comparison.criteria.floor);
    comparison.criteria.threshold =
        root.optional("threshold", Value::amount)?.unwrap_or(comparison.criteria.threshold);
    comparison.simulation.calls = root.optional("calls", |calls| calls.parsed(parse_count))?;
    comparison.simulation.precision = root.optional("precision", Value::amount)?;
    comparison.simulation.seed =
        root.optional("seed", |seed| seed.parsed(parse_count))?.unwrap_or(comparison.simulation.seed);
    comparison.checked_solvers().map_err(|error| root.error(error.to_string()))?;
    Ok(study)
}
