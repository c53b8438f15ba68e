//! XML as elements that know their lines. Entities of a file's own are refused, since they can expand without bound.

use lossnet_model::words::excerpt;

use crate::error::Place;
use crate::limits::DEPTH;
use crate::source::clean_name;
use crate::{Error, Source};

pub(super) struct File<'a> {
    source: &'a Source,
    document: roxmltree::Document<'a>,
    /// Where each line ends. The parser would count lines from the start for every element.
    line_ends: Vec<usize>,
}

impl<'a> File<'a> {
    pub(super) fn parse(source: &'a Source) -> Result<Self, Error> {
        if depth(&source.text) > DEPTH {
            return Err(source.place(0).error(format!("nesting is deeper than the limit of {DEPTH} levels")));
        }
        // A declaration must come first, which editors' blank lines would spoil.
        let text = source.text.trim_start();
        let skipped = source.text[..source.text.len() - text.len()].matches('\n').count();
        let options =
            roxmltree::ParsingOptions { allow_dtd: !text.contains("<!ENTITY"), ..Default::default() };
        let document = roxmltree::Document::parse_with_options(text, options).map_err(|error| {
            source.place(skipped + error.pos().row as usize).error(format!("not valid XML: {error}"))
        })?;
        let line_ends =
            std::iter::repeat_n(0, skipped).chain(text.match_indices('\n').map(|(at, _)| at)).collect();
        Ok(Self { source, document, line_ends })
    }

    pub(super) fn root(&self) -> Element<'_> {
        Element { file: self, node: self.document.root_element() }
    }
}

/// How deep the elements nest. The parser recurses, so this must be known before it runs.
fn depth(mut text: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    while let Some((_, tag)) = text.split_once('<') {
        let aside = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find(|(start, _)| tag.starts_with(start));
        if let Some((start, end)) = aside {
            text = tag[start.len()..].split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            quote = if quote == Some(c) { None } else { quote.or(Some(c).filter(|c| "\"'".contains(*c))) };
            quote.is_none() && c == '>'
        });
        let inside;
        (inside, text) = tag.split_at(end.unwrap_or(tag.len()));
        depth = if inside.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!inside.ends_with('/'))
        };
        deepest = deepest.max(depth);
    }
    deepest
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    file: &'a File<'a>,
    node: roxmltree::Node<'a, 'a>,
}

impl<'a> Element<'a> {
    /// Its name, without any namespace.
    pub(super) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(super) fn place(self) -> Place {
        self.file.source.place(1 + self.file.line_ends.partition_point(|&end| end <= self.node.range().start))
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(roxmltree::Node::is_element).map(move |node| Self { node, ..self })
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name)
    }

    pub(super) fn attributes(self) -> impl Iterator<Item = (&'a str, String)> {
        self.node.attributes().map(|attribute| (attribute.name(), clean_name(attribute.value()).into()))
    }

    /// Its text; or if it holds elements instead, a mark that it holds something.
    pub(super) fn text(self) -> String {
        match self.children().next() {
            Some(_) => "<…>".into(),
            None => self.own_text(),
        }
    }

    /// The text around any comments and elements that it holds.
    pub(super) fn own_text(self) -> String {
        let pieces = self.node.children().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
        clean_name(&pieces.collect::<String>().trim().replace('\n', " ")).into()
    }

    /// The elements of this name that it holds, at any depth.
    pub(super) fn descendants(self, name: &str) -> impl Iterator<Item = Self> {
        let named = self.node.descendants().filter(move |node| node.tag_name().name() == name);
        named.map(move |node| Self { node, ..self })
    }

    /// How a note calls it.
    pub(super) fn described(self) -> String {
        format!("the element `{}`", excerpt(self.name()))
    }
}
