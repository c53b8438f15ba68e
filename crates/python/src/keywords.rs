//! Declared options as Python's keywords.

use lossnet_model::settings::{Form, Given, Refusal, Setting, Settings};
use lossnet_study::Error;
use pyo3::prelude::*;
use serde_json::{Value, json};

/// Keywords, each with the items of its value as text.
pub(crate) type Keywords = Vec<Given>;

/// Some options, changed where a keyword was given.
pub(crate) fn applied_to<T: Settings>(options: T, keywords: &Keywords) -> Result<T, Error> {
    options.changed(keywords).map_err(|Refusal { position, cause }| {
        let name = &keywords[position].0;
        Error::Invalid(if cause.contains(&format!("`{name}`")) { cause } else { format!("{name}: {cause}") })
    })
}

pub(crate) fn options<T: Settings>(keywords: &Keywords) -> Result<T, Error> {
    applied_to(T::default(), keywords)
}

/// By command, each keyword with the Python type of an item and whether it takes many; as JSON.
#[pyfunction]
pub(crate) fn keywords() -> String {
    let described = |setting: &Setting| {
        let item = match setting.form {
            Form::Switch => "bool".into(),
            Form::Word(words) => format!("Literal{words:?}"),
            Form::Count | Form::Number if setting.read.is_none() => "float".into(),
            _ => "str | float".to_owned(),
        };
        json!({"key": setting.key, "item": item, "many": setting.many})
    };
    let commands = lossnet::offered::all().into_iter();
    commands
        .map(|(name, settings)| (name, settings.iter().map(described).collect::<Value>()))
        .collect::<Value>()
        .to_string()
}
