//! Plain text for a terminal.

use comfy_table::{CellAlignment, LineStyle, TableStyle};
use lossnet_model::words::visible;

use crate::document::{Block, Document, Table};

const WIDTH: usize = 100;

pub(crate) fn terminal(document: &Document) -> String {
    let mut parts = vec![
        [&document.title, &document.subtitle].map(|line| wrapped(line)).join("\n").trim_end().to_owned(),
    ];
    parts.extend(document.blocks.iter().filter_map(|block| match block {
        Block::Heading(text) | Block::Text(text) => Some(wrapped(text)),
        Block::Table(rows) => Some(table(rows)),
        _ => None,
    }));
    parts.extend((!document.verdict.is_empty()).then(|| wrapped(&document.verdict)));
    parts.join("\n\n") + "\n"
}

fn wrapped(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in visible(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

fn table(table: &Table) -> String {
    let mut drawn = comfy_table::Table::new();
    drawn.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
    drawn.set_header(table.columns.iter().map(|column| &column.title));
    drawn.add_rows(table.rows.iter().map(|row| row.iter().map(|cell| visible(&cell.text))));
    for (index, (drawn, column)) in drawn.column_iter_mut().zip(&table.columns).enumerate() {
        drawn.set_padding((if index == 0 { 0 } else { 2 }, 0));
        drawn.set_cell_alignment(if column.numeric { CellAlignment::Right } else { CellAlignment::Left });
    }
    drawn.trim_fmt()
}
