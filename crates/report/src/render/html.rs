//! One self-contained page.

use minijinja::value::Serde;
use minijinja::{Environment, Value};

use crate::document::Document;

pub(crate) fn html(document: &Document) -> String {
    // The name's ending turns on escaping, which only the figures, escaped already, opt out of.
    let page = Environment::new().render_named_str(
        "page.html",
        include_str!("page.html"),
        Value::from(Serde(document)),
    );
    page.expect("the template fits every document") + "\n"
}
