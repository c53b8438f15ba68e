//! One file for each format.

mod csv;
mod html;
mod json;
mod markdown;
mod terminal;

pub(crate) use self::csv::{csv, joined};
pub(crate) use html::html;
pub(crate) use json::json;
pub(crate) use markdown::markdown;
pub(crate) use terminal::terminal;
