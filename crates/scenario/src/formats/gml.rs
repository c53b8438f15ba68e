//! GML, as the Topology Zoo, NetworkX, igraph and yEd write it: keys, each followed by a value or a list in brackets.

use html_escape::decode_html_entities;
use lossnet_model::words::excerpt;

use crate::draft::{Direction, Draft};
use crate::limits::DEPTH;
use crate::source::clean_name;
use crate::{Error, Source};

struct Entry<'a> {
    key: &'a str,
    line: usize,
    /// Its value, unless it is a list.
    text: String,
    list: Vec<Entry<'a>>,
}

/// The keys, such as `Creator` and `Version`, that may stand before the graph.
const MOST_LEADING_KEYS: usize = 20;

/// Whether the file's first keys lead to `graph [`.
pub(super) fn suits(source: &Source) -> bool {
    let mut parser = Parser { source, rest: &source.text, line: 1 };
    let pairs = std::iter::from_fn(|| parser.token().ok().zip(parser.token().ok()));
    pairs.take(MOST_LEADING_KEYS).any(|pair| pair == ("graph", "["))
}

pub(super) fn read(source: &Source) -> Result<Draft, Error> {
    let mut draft = Draft::new(source.place(0));
    let mut graph = None;
    for entry in (Parser { source, rest: &source.text, line: 1 }).list(0)? {
        match entry.key {
            "graph" if graph.is_none() => graph = Some(entry.list),
            key => draft.unused.push(format!("the key `{}`", excerpt(key))),
        }
    }
    let (mut directed, mut multigraph) = (false, false);
    for entry in graph.ok_or_else(|| source.place(0).error("not GML: there is no `graph [ … ]`"))? {
        match entry.key {
            "node" => draft.nodes.add(source.place(entry.line), pairs(entry.list)),
            "edge" => draft.links.add(source.place(entry.line), pairs(entry.list)),
            "directed" => directed = entry.text != "0",
            "multigraph" => multigraph = entry.text != "0",
            "name" | "label" if draft.name.is_none() => draft.name = Some(entry.text),
            key => draft.unused.push(format!("the key `{}`", excerpt(key))),
        }
    }
    draft.direction = Direction::of(Some(directed), multigraph);
    Ok(draft)
}

/// A node's or edge's keys and values. NetworkX gives a position as `pos` twice, and editors under `graphics`.
fn pairs(entries: Vec<Entry<'_>>) -> Vec<(&str, String)> {
    let (mut pairs, mut axes) = (Vec::new(), ["x", "y"].into_iter());
    for Entry { key, text, list, .. } in entries {
        match key {
            "pos" => pairs.push((axes.next().unwrap_or(key), text)),
            "graphics" => pairs.extend(list.into_iter().map(|entry| (entry.key, entry.text))),
            _ => pairs.push((key, if list.is_empty() { text } else { "[…]".into() })),
        }
    }
    pairs
}

struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
    line: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        taken
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.source.place(self.line).error(cause)
    }

    /// The next bracket, word or quoted text, which keeps its quotes. Empty at the end.
    fn token(&mut self) -> Result<&'a str, Error> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('#') {
                break;
            }
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
        let length = match self.rest.chars().next() {
            Some('[' | ']') => 1,
            Some('"') => {
                2 + self.rest[1..].find('"').ok_or_else(|| self.error("a quotation mark is never closed"))?
            }
            _ => self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len()),
        };
        Ok(self.take(length))
    }

    /// The entries up to the bracket that closes a list at this depth, or up to the end of the file.
    fn list(&mut self, depth: usize) -> Result<Vec<Entry<'a>>, Error> {
        if depth > DEPTH {
            return Err(self.error(format!("nesting is deeper than the limit of {DEPTH} levels")));
        }
        let mut entries = Vec::new();
        loop {
            let key = match self.token()? {
                "" if depth > 0 => return Err(self.error("the file ends before a `[` is closed")),
                "" => return Ok(entries),
                "]" if depth > 0 => return Ok(entries),
                key if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
                other => return Err(self.error(format!("expected a key, found `{}`", excerpt(other)))),
            };
            let line = self.line;
            let (text, list) = match self.token()? {
                "[" => (String::new(), self.list(depth + 1)?),
                "" | "]" => return Err(self.error(format!("`{}` has no value", excerpt(key)))),
                value => (clean_name(&decode_html_entities(value.trim_matches('"'))).into(), Vec::new()),
            };
            entries.push(Entry { key, line, text, list });
        }
    }
}
