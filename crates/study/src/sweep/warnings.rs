//! The warnings of many loads, each said once.

use lossnet_model::words::some_of;

/// Each distinct warning about each subject, with the loads that it arose at.
#[derive(Default)]
pub(super) struct Gathered(Vec<(String, String, Vec<f64>)>);

impl Gathered {
    pub(super) fn add(&mut self, subject: String, load_factor: f64, warning: &str) {
        match self.0.iter_mut().find(|(known, text, _)| *known == subject && text == warning) {
            Some((.., loads)) if loads.last() == Some(&load_factor) => {}
            Some((.., loads)) => loads.push(load_factor),
            None => self.0.push((subject, warning.into(), vec![load_factor])),
        }
    }

    /// A line for each, which names its loads unless it arose at all `swept` of them.
    pub(super) fn into_lines(self, swept: usize) -> impl Iterator<Item = String> {
        self.0.into_iter().map(move |(subject, warning, loads)| {
            let at = if loads.len() < swept { format!("load {}", some_of(loads, 4)) } else { String::new() };
            [subject, at, warning].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ")
        })
    }
}
