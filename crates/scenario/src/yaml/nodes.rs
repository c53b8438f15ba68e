//! A YAML document parsed into two flat lists, of nodes and of text, since it may have many millions of values.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use lossnet_model::limits::DEMANDS;
use lossnet_model::words::excerpt;
use saphyr_parser::{Event, Parser, ScalarStyle};

use super::json::json_as_yaml;
use crate::error::Error;
use crate::limits::{ALIAS_VALUES, DEPTH};
use crate::source::Source;

/// About the most memory that a byte of YAML takes, until it is part of a scenario.
const BYTES_PER_BYTE: usize = 12;
/// In a map with more keys than this, they are told apart by hashing.
const FEW_KEYS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Empty,
    Text,
    List,
    /// Keys and values in turn.
    Map,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) line: u32,
    pub(super) kind: Kind,
    /// Where its text or its children start and end.
    span: [u32; 2],
}

impl Node {
    fn new(line: u32, kind: Kind, span: Range<usize>) -> Self {
        Self { line, kind, span: [span.start as u32, span.end as u32] }
    }

    fn span(self) -> Range<usize> {
        self.span[0] as usize..self.span[1] as usize
    }
}

#[derive(Default)]
pub(super) struct Nodes {
    children: Vec<Node>,
    text: String,
}

/// A list or map whose end has not come yet.
struct Open {
    line: u32,
    anchor: usize,
    kind: Kind,
    /// Where its children start, among those of all that are open.
    start: usize,
    /// The values in it, with aliases expanded.
    size: usize,
}

impl Nodes {
    pub(super) fn text(&self, node: Node) -> Option<&str> {
        (node.kind == Kind::Text).then(|| &self.text[node.span()])
    }

    /// Those of a list or map, if it is of that kind.
    pub(super) fn children(&self, node: Node, kind: Kind) -> Option<&[Node]> {
        (node.kind == kind).then(|| &self.children[node.span()])
    }

    /// Parses one document in linear time, within the limits on nesting and aliases. Also gives its root.
    pub(super) fn parse(source: &Source) -> Result<(Self, Node), Error> {
        source.check_memory(BYTES_PER_BYTE * source.text.len())?;
        let (mut nodes, mut open, mut waiting, mut root) =
            (Self::default(), Vec::<Open>::new(), Vec::new(), None);
        let (mut anchors, mut aliased) = (HashMap::<usize, (Node, usize)>::default(), 0);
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
                    let kind = if matches!(event, Event::MappingStart(..)) { Kind::Map } else { Kind::List };
                    open.push(Open { line, anchor, kind, start: waiting.len(), size: 1 });
                    continue;
                }
                Event::SequenceEnd | Event::MappingEnd => {
                    let Some(Open { line, anchor, kind, start, size }) = open.pop() else { continue };
                    let merged =
                        if kind == Kind::Map { nodes.merged(source, &waiting[start..])? } else { None };
                    let first = nodes.children.len();
                    nodes.children.extend_from_slice(merged.as_deref().unwrap_or(&waiting[start..]));
                    waiting.truncate(start);
                    (Node::new(line, kind, first..nodes.children.len()), anchor, size)
                }
                Event::Scalar(text, ScalarStyle::Plain, 0, _)
                    if text == "null" && nodes.drop_key(open.last(), &mut waiting, is_json) =>
                {
                    continue;
                }
                Event::Scalar(text, style, anchor, _) => {
                    let is_empty = style == ScalarStyle::Plain && matches!(&*text, "" | "~");
                    let (kind, first) = (if is_empty { Kind::Empty } else { Kind::Text }, nodes.text.len());
                    nodes.text += &text;
                    (Node::new(line, kind, first..nodes.text.len()), anchor, 1 + text.len() / 64)
                }
                Event::Alias(anchor) => {
                    let &(node, size) =
                        anchors.get(&anchor).ok_or_else(|| refuse("an alias refers to itself".into()))?;
                    aliased += size;
                    if aliased > ALIAS_VALUES {
                        return Err(refuse(format!(
                            "aliases expand to more than the limit of {ALIAS_VALUES} values"
                        )));
                    }
                    (node, 0, size)
                }
                _ => continue,
            };
            if anchor != 0 {
                anchors.insert(anchor, (node, size));
            }
            match open.last_mut() {
                Some(parent) => {
                    parent.size += size;
                    waiting.push(node);
                    if waiting.len() - parent.start > DEMANDS {
                        let cause = format!("this list or map has more than the limit of {DEMANDS} items");
                        return Err(source.place(parent.line as usize).error(cause));
                    }
                }
                None if node.kind == Kind::Empty => {}
                None if root.is_some() => {
                    return Err(refuse("a second YAML document; keep one to a file".into()));
                }
                None => root = Some(node),
            }
        }
        Ok((nodes, root.ok_or_else(|| source.place(0).error("the file is empty"))?))
    }

    /// Takes back the key whose value is `null`, as if it had been left out, and says whether there was one.
    /// In YAML a node may be called that.
    fn drop_key(&self, parent: Option<&Open>, waiting: &mut Vec<Node>, is_json: bool) -> bool {
        let is_optional =
            |key: &mut Node| is_json || !matches!(self.text(*key), Some("from" | "to" | "node"));
        parent.is_some_and(|map| {
            map.kind == Kind::Map
                && (waiting.len() - map.start) % 2 == 1
                && waiting.pop_if(is_optional).is_some()
        })
    }

    /// Refuses a map with a repeated key. If it has the merge key `<<`, gives its children with that resolved.
    fn merged(&self, source: &Source, children: &[Node]) -> Result<Option<Vec<Node>>, Error> {
        let keys = || children.iter().step_by(2).map(|&key| self.text(key));
        let uses_set = children.len() > 2 * FEW_KEYS || keys().any(|key| key == Some("<<"));
        let mut seen = HashSet::default();
        for (index, key) in keys().enumerate() {
            let refuse = |cause: String| source.place(children[2 * index].line as usize).error(cause);
            let text = key.ok_or_else(|| refuse("a key must be a word".into()))?;
            if if uses_set { !seen.insert(text) } else { keys().take(index).any(|earlier| earlier == key) } {
                return Err(refuse(format!("duplicate key `{}`", excerpt(text))));
            }
        }
        if !seen.contains("<<") {
            return Ok(None);
        }
        let mut merged = Vec::new();
        for pair in children.chunks_exact(2) {
            if self.text(pair[0]) != Some("<<") {
                merged.extend_from_slice(pair);
                continue;
            }
            for &parent in self.children(pair[1], Kind::List).unwrap_or(&pair[1..]) {
                let entries = self.children(parent, Kind::Map);
                let entries = entries
                    .ok_or_else(|| source.place(pair[0].line as usize).error("`<<` merges only maps"))?;
                let is_new = |entry: &&[Node]| seen.insert(self.text(entry[0]).unwrap_or(""));
                merged.extend(entries.chunks_exact(2).filter(is_new).flatten());
            }
        }
        Ok(Some(merged))
    }
}
