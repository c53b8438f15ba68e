//! One file for each format. The terminal's also has `screen` and `grid`.

mod csv;
mod grid;
pub(crate) mod html;
mod json;
mod markdown;
mod screen;
mod terminal;

pub(crate) use self::csv::{csv, joined};
pub(crate) use html::html;
pub(crate) use json::json;
pub(crate) use markdown::markdown;
pub use screen::Screen;
pub(crate) use terminal::terminal;
