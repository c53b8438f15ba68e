//! YAML as a tree in which every value keeps its text and its line.
//!
//! Nothing is typed until a reader asks, so a node called `NO`, `007` or `1.10` stays as written.
//! This module is shared by lossnet's own crates and is not part of the stable interface.

use lossnet_model::words::{excerpt, unknown};

use crate::error::{Error, Place};
use crate::number;
use crate::source::{Source, Text, clean_name};
use nodes::{Kind, Node, Nodes};

mod json;
mod nodes;

/// A parsed document.
pub struct Tree<'a> {
    source: &'a Source,
    nodes: Nodes,
    root: Node,
}

impl<'a> Tree<'a> {
    /// Parses one document in linear time, within the limits on nesting and aliases.
    pub fn parse(source: &'a Source) -> Result<Self, Error> {
        if source.workbook.is_some() {
            return Err(source
                .place(0)
                .error("this is a workbook, not a scenario; `lossnet import` converts it"));
        }
        source.check_size()?;
        Nodes::parse(source).map(|(nodes, root)| Self { source, nodes, root })
    }

    /// The document as a whole.
    pub fn root(&self) -> Value<'_> {
        Value { source: self.source, nodes: &self.nodes, node: self.root, what: "the file" }
    }
}

/// One value of a document, with the key that messages call it by.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    source: &'a Source,
    nodes: &'a Nodes,
    node: Node,
    what: &'a str,
}

impl<'a> Value<'a> {
    pub(crate) fn place(self) -> Place {
        self.source.place(self.node.line as usize)
    }

    /// An error at this value.
    pub fn error(self, cause: impl Into<String>) -> Error {
        self.place().error(cause)
    }

    /// Whether it is a single value rather than a list or map.
    pub fn is_text(self) -> bool {
        self.node.kind == Kind::Text
    }

    /// Its text.
    pub fn text(self) -> Result<&'a str, Error> {
        match self.nodes.text(self.node) {
            Some(text) => Ok(text),
            None if self.node.kind == Kind::Empty => Err(self.error(format!("{} has no value", self.what))),
            _ => Err(self.error(format!("{} must be a single value, not a list or map", self.what))),
        }
    }

    /// Its text as a name.
    pub fn name(self) -> Result<String, Error> {
        self.label().map(String::from)
    }

    /// The same, for a name of which there may be very many.
    pub(crate) fn label(self) -> Result<Text, Error> {
        self.text().map(clean_name)
    }

    /// Its text as `parse` reads it.
    pub fn parsed<T>(self, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T, Error> {
        parse(self.text()?).map_err(|cause| self.error(cause))
    }

    /// A finite number, 0 or more.
    pub fn amount(self) -> Result<f64, Error> {
        self.parsed(|text| number::amount_of(self.what, text))
    }

    /// A finite number of either sign.
    pub(crate) fn coordinate(self) -> Result<f64, Error> {
        let cause = |text| format!("{} is {}; give a finite number", self.what, excerpt(text));
        let text = self.text()?;
        text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| self.error(cause(text)))
    }

    /// A whole number, 0 or more.
    pub fn count(self) -> Result<u32, Error> {
        self.parsed(|text| number::count_of(self.what, text))
    }

    /// True or false.
    pub fn flag(self) -> Result<bool, Error> {
        self.parsed(|text| number::flag_of(self.what, text))
    }

    /// Its items, each as `read` reads it. An empty value is an empty list.
    pub fn list<T>(self, mut read: impl FnMut(Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        match self.nodes.children(self.node, Kind::List) {
            Some(items) => items.iter().map(|&node| read(Self { node, ..self })).collect(),
            None if self.node.kind == Kind::Empty => Ok(Vec::new()),
            _ => Err(self.error(format!(
                "{} must be a list, as in `[a, b]` or lines that start with `- `",
                self.what
            ))),
        }
    }

    fn entries(self) -> impl Iterator<Item = (Node, Self)> {
        let entries = self.nodes.children(self.node, Kind::Map).unwrap_or_default();
        entries.chunks_exact(2).map(move |pair| {
            (pair[0], Self { node: pair[1], what: self.nodes.text(pair[0]).unwrap_or(""), ..self })
        })
    }

    /// Requires a map with no key outside `known`. An empty value is an empty map.
    pub fn expect_keys(self, known: &[&str]) -> Result<Self, Error> {
        if !matches!(self.node.kind, Kind::Map | Kind::Empty) {
            return Err(
                self.error(format!("expected keys with values, as in `{}: …`, in {}", known[0], self.what))
            );
        }
        match self.entries().find(|(_, value)| !known.contains(&value.what)) {
            // In `{load: 27,5}` the digits after the comma become a key.
            Some((key, value)) if value.what.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(self.source.place(key.line as usize).error(format!(
                    "stray `{}`; write numbers with a decimal point and no commas",
                    excerpt(value.what)
                )))
            }
            Some((key, value)) => {
                Err(self.source.place(key.line as usize).error(unknown("key", value.what, known)))
            }
            None => Ok(self),
        }
    }

    /// The value under `key`, if there is one.
    pub fn get(self, key: &str) -> Option<Self> {
        self.entries().map(|(_, value)| value).find(|value| value.what == key)
    }

    /// The value under `key` as `read` reads it, if there is one.
    pub fn optional<T>(
        self,
        key: &str,
        read: impl FnOnce(Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.get(key).map(read).transpose()
    }

    /// The value under `key`.
    pub fn required(self, key: &str) -> Result<Self, Error> {
        self.get(key).ok_or_else(|| self.error(format!("`{key}` is missing")))
    }
}
