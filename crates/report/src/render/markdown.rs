//! Markdown, with its figures as files beside it.

use crate::document::{Block, Document, Table};

/// The text, and each figure's path and SVG.
pub(crate) fn markdown(document: &Document) -> (String, Vec<(String, String)>) {
    let mut parts = vec![format!("# {}", escaped(&document.title))];
    parts.extend((!document.verdict.is_empty()).then(|| format!("**{}**", escaped(&document.verdict))));
    parts.extend((!document.subtitle.is_empty()).then(|| escaped(&document.subtitle)));
    parts.extend(document.warnings.iter().map(|warning| format!("> Warning: {}", escaped(warning))));
    let mut figures = Vec::new();
    for block in &document.blocks {
        match block {
            Block::Heading(text) => parts.push(format!("## {}", escaped(text))),
            Block::Text(text) => parts.push(escaped(text)),
            // Indented, since no text can end an indented block as it could a fenced one.
            Block::Code(text) => {
                parts.push(text.lines().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"))
            }
            Block::Table(rows) => parts.push(table(rows)),
            Block::Figure(figure) => {
                parts.push(format!("![{}](figures/{}.svg)", figure.name, figure.name));
                parts.extend((!figure.caption.is_empty()).then(|| escaped(&figure.caption)));
                figures.push((format!("figures/{}.svg", figure.name), figure.svg.clone()));
            }
            Block::Details { .. } => {}
        }
    }
    (parts.join("\n\n") + "\n", figures)
}

fn escaped(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' => shown += "&lt;",
            '>' => shown += "&gt;",
            '&' => shown += "&amp;",
            '\n' => shown.push(' '),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => shown.extend(['\\', c]),
            _ => shown.push(c),
        }
    }
    shown
}

fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let titles =
        line(table.columns.iter().map(|column| escaped(&column.title.replace("-\n", "-"))).collect());
    let rule =
        line(table.columns.iter().map(|column| if column.numeric { "--:" } else { "---" }.into()).collect());
    let rows = table.rows.iter().map(|row| line(row.iter().map(|cell| escaped(&cell.text)).collect()));
    [titles, rule].into_iter().chain(rows).collect::<Vec<_>>().join("\n")
}
