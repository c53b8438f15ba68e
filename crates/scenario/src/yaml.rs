//! YAML as a tree in which every value keeps its text and its line.
//!
//! Nothing is typed until a reader asks, so a node called `NO`, `007` or `1.10` stays as written.
//! This module is shared by lossnet's own crates and is not part of the stable interface.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use lossnet_model::words::{excerpt, unknown};
use saphyr_parser::{Event, Parser, ScalarStyle};

use crate::error::{Error, Place};
use crate::limits::{ALIAS_VALUES, DEPTH};
use crate::number;
use crate::source::{Source, clean_name};

#[derive(Clone, Debug)]
struct Node {
    line: u32,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Empty,
    Text(Rc<str>),
    List(Rc<[Node]>),
    /// Keys and values in turn.
    Map(Rc<[Node]>),
}

impl Node {
    fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text) } else { None }
    }
}

/// A parsed document.
pub struct Tree<'a> {
    source: &'a Source,
    root: Node,
}

/// A list or map whose end has not come yet.
struct Open {
    line: u32,
    anchor: usize,
    is_map: bool,
    children: Vec<Node>,
    /// The values in it, with aliases expanded.
    size: usize,
}

impl<'a> Tree<'a> {
    /// Parses one document in linear time, within the limits on nesting and aliases.
    pub fn parse(source: &'a Source) -> Result<Self, Error> {
        let (mut open, mut root) = (Vec::<Open>::new(), None);
        let (mut anchors, mut aliased) = (HashMap::<usize, (Node, usize)>::new(), 0);
        if source.workbook.is_some() {
            return Err(source
                .place(0)
                .error("this is a workbook, not a scenario; `lossnet import` converts it"));
        }
        let is_json =
            source.text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
        let text =
            if is_json { Cow::Owned(json_as_yaml(&source.text)) } else { Cow::Borrowed(&source.text[..]) };
        for event in Parser::new_from_str(&text) {
            let (event, span) = event.map_err(|error| {
                source.place(error.marker().line()).error(format!("not valid YAML: {}", error.info()))
            })?;
            let line = span.start.line() as u32;
            let refuse = |cause: String| source.place(line as usize).error(cause);
            let (node, anchor, size) = match event {
                Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                    if open.len() == DEPTH {
                        return Err(refuse(format!("nesting is deeper than the limit of {DEPTH} levels")));
                    }
                    let is_map = matches!(event, Event::MappingStart(..));
                    open.push(Open { line, anchor, is_map, children: Vec::new(), size: 1 });
                    continue;
                }
                Event::SequenceEnd | Event::MappingEnd => {
                    let Some(Open { line, anchor, is_map, children, size }) = open.pop() else { continue };
                    let content =
                        if is_map { map(source, children)? } else { Content::List(children.into()) };
                    (Node { line, content }, anchor, size)
                }
                Event::Scalar(text, ScalarStyle::Plain, 0, _)
                    if text == "null" && drop_key(open.last_mut(), is_json) =>
                {
                    continue;
                }
                Event::Scalar(text, style, anchor, _) => {
                    let empty = style == ScalarStyle::Plain && matches!(&*text, "" | "~");
                    let content = if empty { Content::Empty } else { Content::Text(text.as_ref().into()) };
                    (Node { line, content }, anchor, 1 + text.len() / 64)
                }
                Event::Alias(anchor) => {
                    let (node, size) =
                        anchors.get(&anchor).ok_or_else(|| refuse("an alias refers to itself".into()))?;
                    aliased += size;
                    if aliased > ALIAS_VALUES {
                        return Err(refuse(format!(
                            "aliases expand to more than the limit of {ALIAS_VALUES} values"
                        )));
                    }
                    (node.clone(), 0, *size)
                }
                _ => continue,
            };
            if anchor != 0 {
                anchors.insert(anchor, (node.clone(), size));
            }
            match open.last_mut() {
                Some(parent) => {
                    parent.size += size;
                    parent.children.push(node);
                }
                None if matches!(node.content, Content::Empty) => {}
                None if root.is_some() => {
                    return Err(refuse("a second YAML document; keep one to a file".into()));
                }
                None => root = Some(node),
            }
        }
        Ok(Self { source, root: root.ok_or_else(|| source.place(0).error("the file is empty"))? })
    }

    /// The document as a whole.
    pub fn root(&self) -> Value<'_> {
        Value { source: self.source, node: &self.root, what: "the file" }
    }
}

/// Takes back the key whose value is `null`, as if it had been left out, and says whether there was one.
/// In YAML a node may be called that.
fn drop_key(parent: Option<&mut Open>, is_json: bool) -> bool {
    let is_optional = |key: &mut Node| is_json || !matches!(key.text(), Some("from" | "to" | "node"));
    parent.is_some_and(|map| {
        map.is_map && map.children.len() % 2 == 1 && map.children.pop_if(is_optional).is_some()
    })
}

/// JSON without the two things that YAML lacks: tabs that indent, and a character escaped as a surrogate pair.
fn json_as_yaml(json: &str) -> String {
    let (mut yaml, mut rest) = (String::with_capacity(json.len()), json);
    while let Some((before, escape)) = rest.split_once('\\') {
        yaml += before;
        let unit = |at: usize| u16::from_str_radix(escape.get(at..at + 5)?.strip_prefix('u')?, 16).ok();
        let pair = unit(0).zip(unit(6)).filter(|_| escape.as_bytes()[5] == b'\\');
        let character = pair.and_then(|pair| char::decode_utf16(<[_; 2]>::from(pair)).next()?.ok());
        let length = if let Some(character) = character.filter(|character| character.len_utf16() == 2) {
            yaml.push(character);
            11
        } else {
            // An escaped backslash starts no escape of its own.
            let length = usize::from(escape.starts_with('\\'));
            yaml.extend(["\\", &escape[..length]]);
            length
        };
        rest = &escape[length..];
    }
    (yaml + rest).replace('\t', " ")
}

/// Makes a map: refuses a repeated key, and resolves the merge key `<<`.
fn map(source: &Source, children: Vec<Node>) -> Result<Content, Error> {
    let mut seen = HashSet::with_capacity(children.len() / 2);
    for key in children.iter().step_by(2) {
        let refuse = |cause: String| source.place(key.line as usize).error(cause);
        let text = key.text().ok_or_else(|| refuse("a key must be a word".into()))?;
        if !seen.insert(text) {
            return Err(refuse(format!("duplicate key `{}`", excerpt(text))));
        }
    }
    if !seen.contains("<<") {
        return Ok(Content::Map(children.into()));
    }
    let mut merged = Vec::new();
    for pair in children.chunks_exact(2) {
        let parents = match &pair[1].content {
            _ if pair[0].text() != Some("<<") => {
                merged.extend_from_slice(pair);
                continue;
            }
            Content::List(parents) => parents,
            _ => &pair[1..],
        };
        for parent in parents {
            let Content::Map(entries) = &parent.content else {
                return Err(source.place(pair[0].line as usize).error("`<<` merges only maps"));
            };
            merged.extend(
                entries
                    .chunks_exact(2)
                    .filter(|entry| seen.insert(entry[0].text().unwrap_or("")))
                    .flatten()
                    .cloned(),
            );
        }
    }
    Ok(Content::Map(merged.into()))
}

/// One value of a document, with the key that messages call it by.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    source: &'a Source,
    node: &'a Node,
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
        self.node.text().is_some()
    }

    /// Its text.
    pub fn text(self) -> Result<&'a str, Error> {
        match &self.node.content {
            Content::Text(text) => Ok(text),
            Content::Empty => Err(self.error(format!("{} has no value", self.what))),
            _ => Err(self.error(format!("{} must be a single value, not a list or map", self.what))),
        }
    }

    /// Its text as a name.
    pub fn name(self) -> Result<String, Error> {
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
        match &self.node.content {
            Content::List(items) => items.iter().map(|node| read(Self { node, ..self })).collect(),
            Content::Empty => Ok(Vec::new()),
            _ => Err(self.error(format!(
                "{} must be a list, as in `[a, b]` or lines that start with `- `",
                self.what
            ))),
        }
    }

    fn entries(self) -> impl Iterator<Item = (&'a Node, Self)> {
        let entries = if let Content::Map(entries) = &self.node.content { &entries[..] } else { &[] };
        entries
            .chunks_exact(2)
            .map(move |pair| (&pair[0], Self { node: &pair[1], what: pair[0].text().unwrap_or(""), ..self }))
    }

    /// Requires a map with no key outside `known`. An empty value is an empty map.
    pub fn expect_keys(self, known: &[&str]) -> Result<Self, Error> {
        if !matches!(self.node.content, Content::Map(_) | Content::Empty) {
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
