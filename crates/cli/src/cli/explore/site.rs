//! What each address gives.

use std::sync::Arc;

use hyper::StatusCode;
use lossnet_report::explore::{SCRIPT, STYLE};
use lossnet_study::Error;
use serde::de::DeserializeOwned;

use super::guard::Page;
use super::server::{Refusal, Reply};
use super::view::{Variant, View};
use super::work::Work;

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";
const JSON: &str = "application/json";
const JSON_LINES: &str = "application/x-ndjson";
const YAML: &str = "application/yaml";

const FILES: [(&str, &str, &str); 6] = [
    ("", HTML, include_str!("assets/explore.html")),
    ("report.css", CSS, STYLE),
    ("report.js", JAVASCRIPT, SCRIPT),
    ("explore.css", CSS, include_str!("assets/explore.css")),
    ("explore.js", JAVASCRIPT, include_str!("assets/explore.js")),
    ("panels.js", JAVASCRIPT, include_str!("assets/panels.js")),
];

/// A query is JSON, percent-encoded.
fn read<T: DeserializeOwned>(query: &str) -> Result<T, Error> {
    serde_json::from_slice(&Vec::from_iter(percent_encoding::percent_decode_str(query)))
        .map_err(|error| Error::Invalid(format!("the request cannot be read: {error}")))
}

pub(super) fn reply(work: &Arc<Work>, Page { name, query }: Page<'_>) -> Result<Reply, Refusal> {
    if let Some((_, media_type, text)) = FILES.into_iter().find(|file| file.0 == name) {
        return Ok(Reply::whole(media_type, text.into()));
    }
    let catalogue = &work.catalogue;
    let view = || read::<View>(query).and_then(|view| view.checked(catalogue));
    let answer = match name {
        "network" => read::<Option<String>>(query)
            .and_then(|name| catalogue.describe(name))
            .map(|it| Reply::whole(JSON, it.to_string())),
        "scenario" => view().and_then(|view| {
            let scenario = Variant::scenario(&view.variant, catalogue, Some(view.load_factor))?;
            Ok(Reply::whole(YAML, scenario.to_yaml()))
        }),
        "frames" => {
            view().and_then(|view| work.frames(view)).map(|pieces| Reply { media_type: JSON_LINES, pieces })
        }
        "trace" => {
            view().and_then(|view| work.trace(view)).map(|pieces| Reply { media_type: JSON_LINES, pieces })
        }
        _ => return Err(Refusal(StatusCode::NOT_FOUND, "there is no such page".into())),
    };
    answer.map_err(|error| match error {
        Error::Invalid(cause) => Refusal(StatusCode::BAD_REQUEST, cause),
        other => Refusal(StatusCode::INTERNAL_SERVER_ERROR, other.to_string()),
    })
}
