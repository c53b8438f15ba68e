//! One self-contained page.

use minijinja::value::Serde;
use minijinja::{Environment, Value};

use crate::document::Document;

/// The look of every page.
pub const STYLE: &str = include_str!("page.css");
/// Sorts and filters its tables, and shows the tooltips of its figures.
pub const SCRIPT: &str = include_str!("page.js");

pub(crate) fn html(document: &Document) -> String {
    let mut environment = Environment::new();
    environment.add_global("style", STYLE);
    environment.add_global("script", SCRIPT);
    // The name's ending turns on escaping. Only those two opt out, and the figures, which are escaped already.
    let page =
        environment.render_named_str("page.html", include_str!("page.html"), Value::from(Serde(document)));
    page.expect("the template fits every document") + "\n"
}
