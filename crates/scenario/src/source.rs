//! The one place where bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use lossnet_model::machine;
use lossnet_model::words::visible;
use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Place};
use crate::limits::{FILE_BYTES, TABLE_BYTES};

/// The most copies of a file that decoding it makes.
const TEXT_COPIES: f64 = 4.0;

/// An input's text, or a workbook, with the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: Arc<str>,
    /// Empty for a workbook.
    pub(crate) text: String,
    pub(crate) workbook: Option<Arc<[u8]>>,
    /// The bytes in the file.
    size: u64,
    /// What had to be assumed to decode it.
    pub(crate) notes: Vec<String>,
}

impl Source {
    /// Reads a workbook, or a file in UTF-8, UTF-16 or, failing those, Windows-1252.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let whole = Place::new(&name.as_str().into(), 0);
        let unreadable = |error| whole.error(format!("cannot be read: {error}"));
        let (file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
        let size = file.metadata().map_or(0, |about| about.len());
        check_size(size, TABLE_BYTES, &whole)?;
        if size > FILE_BYTES {
            machine::check_memory(TEXT_COPIES * size as f64).map_err(|cause| whole.error(cause))?;
        }
        // What has no size, such as a pipe, is held to the lower limit.
        let limit = size.max(FILE_BYTES);
        file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(bytes.len() as u64, limit, &whole)?;
        Self::from_bytes(&bytes, &name)
    }

    /// Decodes bytes as [`Self::read`] does.
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self, Error> {
        let name: Arc<str> = name.into();
        let whole = Place::new(&name, 0);
        let size = bytes.len() as u64;
        check_size(size, TABLE_BYTES, &whole)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Ok(Self {
                name,
                text: String::new(),
                workbook: Some(bytes.into()),
                size,
                notes: Vec::new(),
            });
        }
        let (marked, start) = Encoding::for_bom(bytes).unzip();
        let declared = || declared_encoding(bytes).filter(|_| std::str::from_utf8(bytes).is_err());
        let marked = marked.or_else(declared);
        let encoding = marked.unwrap_or_else(|| unmarked_encoding(bytes));
        let text = encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[start.unwrap_or(0)..])
            .ok_or_else(|| whole.error(format!("it is not valid {}; save it as UTF-8", encoding.name())))?;
        if text.contains('\0') {
            return Err(whole.error("it is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8"));
        }
        // DOS tools end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
        let text =
            if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() };
        let guess =
            format!("{} is not UTF-8 and was read as Windows-1252; check accented names", visible(&name));
        let notes = Vec::from_iter((marked.is_none() && encoding == WINDOWS_1252).then_some(guess));
        Ok(Self { name, text, workbook: None, size, notes })
    }

    /// Refuses a file that is larger than anything but a table may be.
    pub(crate) fn check_size(&self) -> Result<(), Error> {
        check_size(self.size, FILE_BYTES, &self.place(0))
    }

    /// Refuses to read it, if that would take this much memory and there is less.
    pub(crate) fn check_memory(&self, bytes: usize) -> Result<(), Error> {
        machine::check_memory(bytes as f64).map_err(|cause| self.place(0).error(cause))
    }

    pub(crate) fn place(&self, line: usize) -> Place {
        Place::new(&self.name, line)
    }
}

fn check_size(bytes: u64, limit: u64, place: &Place) -> Result<(), Error> {
    match bytes > limit {
        true => Err(place.error(format!("it is larger than the limit of {} MB", limit / 1_000_000))),
        false => Ok(()),
    }
}

/// The encoding that an XML declaration names, unless that is UTF-8, which editors leave there untruly.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
        .filter(|encoding| encoding.is_single_byte())
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A name or a cell, of which a file may hold millions. A short one needs no memory of its own, and copies of a long one
/// share theirs.
pub(crate) type Text = ecow::EcoString;

/// Text trimmed, with ordinary spaces for no-break ones and without those of no width.
pub(crate) fn with_plain_spaces(text: &str) -> Text {
    if text.is_ascii() {
        return text.trim().into();
    }
    text.replace(['\u{a0}', '\u{2007}', '\u{2009}', '\u{202f}'], " ").replace('\u{200b}', "").trim().into()
}

/// A name in the one form lossnet keeps: plain spaces, accents composed, control characters spelled out.
pub(crate) fn clean_name(text: &str) -> Text {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        text.trim().into()
    } else {
        visible(&with_plain_spaces(text).nfc().collect::<String>()).into()
    }
}
