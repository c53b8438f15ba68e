//! Tells a file's format by its content. Each has a small reader, which makes a [`Draft`] of it.

use crate::draft::Draft;
use crate::draft::reading::Reading;
use crate::grid::{Grid, is_comment};
use crate::{Error, Source};
pub(crate) use layout::{Layout, Role};

mod captions;
mod cells;
mod edge_list;
pub(crate) mod flex_net_sim;
mod gml;
mod gnpy;
mod graphml;
mod json;
mod layout;
mod list;
mod matrix;
mod net2plan;
mod node_link;
mod sheet;
mod sndlib;
mod sndlib_xml;
mod xml;

/// About the most memory that each of the [`tokens`] of a file with keys takes, until it is part of a scenario.
const TOKEN_BYTES: usize = 130;

pub(crate) fn read(source: &Source, layout: &Layout<'_>) -> Result<Draft, Error> {
    let mut lines = source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    let first = lines.next().unwrap_or("");
    let opens = |word, bracket| {
        first.strip_prefix(word).is_some_and(|rest: &str| rest.trim_start().starts_with(bracket))
    };
    let keyed = if first.starts_with('?') || opens("NODES", '(') || opens("META", '(') {
        sndlib::read
    } else if first.starts_with('{') {
        read_json
    } else if first.starts_with("<?xml")
        || ["<graphml", "<network", "<!"].iter().any(|tag| first.starts_with(tag))
    {
        read_xml
    } else if first == "graph" || opens("Creator", '"') || gml::suits(source) {
        gml::read
    } else {
        return sheet::read(
            &Grid::read(source, layout.sheet, &|grid| sheet::holds_data(grid, layout.reading))?,
            layout,
        );
    };
    if !layout.columns.is_empty() {
        return Err(source
            .place(0)
            .error("this file has keys, not columns; say which gives what, as in --columns length=weight"));
    }
    source.check_size()?;
    source.check_memory(TOKEN_BYTES * tokens(&source.text))?;
    keyed(source)
}

/// About how many words, numbers and groups a text has.
fn tokens(text: &str) -> usize {
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
    let starts = |pair: &&[u8]| is_in_word(pair[1]) && !is_in_word(pair[0]) || b"{[,".contains(&pair[1]);
    text.as_bytes().windows(2).filter(starts).count()
}

/// Reads what must be a list with a header, since nobody is there to see a guess.
pub(crate) fn read_list(
    source: &Source,
    sheet: Option<&str>,
    role: Role,
    reading: &Reading,
) -> Result<Draft, Error> {
    sheet::drafted(
        &Grid::read(source, sheet, &|grid| list::has_header(grid, reading))?,
        role,
        |grid, draft| list::read(grid, reading, &mut draft.notes),
    )
}

fn read_json(source: &Source) -> Result<Draft, Error> {
    json::read(source, |root| match gnpy::suits(root) {
        true => gnpy::read(root, source),
        false => node_link::read(root, source),
    })
}

fn read_xml(source: &Source) -> Result<Draft, Error> {
    let file = xml::File::parse(source)?;
    let root = file.root();
    match root.name() {
        "graphml" => graphml::read(root),
        "network" if root.children().any(|child| ["networkStructure", "demands"].contains(&child.name())) => {
            sndlib_xml::read(root)
        }
        "network" => net2plan::read(root),
        other => Err(root.place().error(format!(
            "this XML is a `{}`; lossnet reads GraphML, SNDlib networks and Net2Plan designs",
            lossnet_model::words::excerpt(other)
        ))),
    }
}
