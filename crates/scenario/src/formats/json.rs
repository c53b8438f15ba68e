//! What the readers of JSON share.

use std::borrow::Cow;

use indexmap::IndexMap;
use lossnet_model::words::excerpt;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::source::clean_name;
use crate::{Error, Source};

/// An object whose values are still text. A long list is parsed an item at a time, which takes a tenth of the memory.
pub(super) type Object<'a> = IndexMap<String, &'a RawValue>;

/// Gives `read` the object that is the whole file.
pub(super) fn read<T>(
    source: &Source,
    read: impl FnOnce(&Object<'_>) -> Result<T, String>,
) -> Result<T, Error> {
    let json = with_constants_quoted(&source.text);
    let root: Object<'_> = serde_json::from_str(&json)
        .map_err(|error| source.place(error.line()).error(format!("not valid JSON: {error}")))?;
    read(&root).map_err(|cause| source.place(0).error(cause))
}

/// Python writes `Infinity` and `NaN`, which JSON lacks. As text they are refused only under a key that is read.
fn with_constants_quoted(json: &str) -> Cow<'_, str> {
    const CONSTANTS: [&str; 3] = ["-Infinity", "Infinity", "NaN"];
    if !CONSTANTS[1..].iter().any(|constant| json.contains(constant)) {
        return json.into();
    }
    let (mut quoted, mut copied, mut in_string, mut escaped) = (String::new(), 0, false, false);
    for (at, c) in json.char_indices() {
        if at >= copied
            && !in_string
            && let Some(constant) = CONSTANTS.iter().find(|word| json[at..].starts_with(*word))
        {
            quoted.extend([&json[copied..at], "\"", constant, "\""]);
            copied = at + constant.len();
        }
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
    }
    (quoted + &json[copied..]).into()
}

/// An id or number as text. JSON keys are always text, so 1, 1.0 and "1" must be the same node.
pub(super) fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => clean_name(text).into(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(f64::NAN).to_string(),
        other => other.to_string(),
    }
}

pub(super) fn parsed<'a, T: serde::Deserialize<'a>>(value: &'a RawValue) -> Result<T, String> {
    serde_json::from_str(value.get())
        .map_err(|error| format!("not valid JSON: {error} of `{}`", excerpt(value.get())))
}

pub(super) fn is_list(value: &RawValue) -> bool {
    value.get().starts_with('[')
}

/// The items of the list under a key, each parsed as it comes.
pub(super) fn items<'a>(
    object: &Object<'a>,
    key: &str,
) -> Result<impl Iterator<Item = Result<Value, String>> + use<'a>, String> {
    let list =
        object.get(key).filter(|value| is_list(value)).ok_or_else(|| format!("there is no list `{key}`"))?;
    Ok(parsed::<Vec<&RawValue>>(list)?.into_iter().map(parsed))
}

/// The text under a key, which must be there.
pub(super) fn required(item: &Value, key: &str) -> Result<String, String> {
    Some(text(&item[key])).filter(|text| !text.is_empty()).ok_or_else(|| format!("it has no `{key}`"))
}
