//! Where a result goes: to the terminal, and perhaps to a folder.

use std::ffi::OsString;
use std::path::PathBuf;

use lossnet_report::{Provenance, Report, Screen};
use lossnet_study::{Error, Folder};

use super::args::Format;
use super::console::{print, screen, tell};

pub(crate) struct Output {
    format: Format,
    screen: Screen,
    pub(crate) folder: Option<Folder>,
    pub(crate) provenance: Provenance,
}

impl Output {
    pub(crate) fn new(format: Format, shows_all: bool, arguments: &[OsString]) -> Self {
        let mut screen = screen(&console::Term::stdout());
        screen.height.take_if(|_| shows_all);
        let mut provenance = Provenance::default();
        provenance.command = Some(command_line(arguments));
        Self { format, screen, folder: None, provenance }
    }

    /// Opens the folder before the long run, so that a bad one costs nothing.
    pub(crate) fn open(&mut self, out: Option<PathBuf>) -> Result<(), Error> {
        self.folder = out.map(Folder::open).transpose()?;
        self.leave_lines(self.folder.iter().len());
        Ok(())
    }

    /// Leaves room on the screen for notes that will follow the result.
    pub(crate) fn leave_lines(&mut self, notes: usize) {
        self.screen.height = self.screen.height.map(|lines| lines.saturating_sub(notes));
    }

    /// Prints a result before writing its files, so that a full disk does not lose it. Says whether it can be
    /// trusted.
    pub(crate) fn show(&self, report: &dyn Report) -> Result<bool, Error> {
        print(&match self.format {
            Format::Table => report.to_screen(&self.screen),
            Format::Json => report.to_json(),
            Format::Csv => report.to_csv(),
        })?;
        report.open_warnings().iter().for_each(|warning| tell("warning", warning));
        if let Some(folder) = &self.folder {
            let files = report.to_files(&self.provenance);
            let page = folder.place_for(&files).join("report.html");
            folder.publish(&files)?.iter().for_each(|warning| tell("warning", warning));
            tell("note", &format!("wrote {}", page.display()));
        }
        Ok(report.is_trustworthy())
    }
}

/// The command as a shell would take it.
pub(super) fn command_line(arguments: &[OsString]) -> String {
    let quoted = |argument: &OsString| {
        let text = lossnet_model::words::visible(&argument.to_string_lossy());
        let plain = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_.,:/=+".contains(c));
        if plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
    };
    ["lossnet".to_owned()]
        .into_iter()
        .chain(arguments.iter().skip(1).map(quoted))
        .collect::<Vec<_>>()
        .join(" ")
}
