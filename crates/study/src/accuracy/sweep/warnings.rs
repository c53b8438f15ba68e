//! The warnings of many loads, each said once.

use lossnet_model::Warning;
use lossnet_model::words::some_of;

/// Each distinct warning about each subject, with the loads that it arose at.
#[derive(Default)]
pub(super) struct Gathered(Vec<(String, Warning, Vec<f64>)>);

impl Gathered {
    pub(super) fn add(&mut self, subject: String, load_factor: f64, warning: Warning) {
        match self.0.iter_mut().find(|(about, known, _)| *about == subject && *known == warning) {
            Some((.., loads)) if loads.last() == Some(&load_factor) => {}
            Some((.., loads)) => loads.push(load_factor),
            None => self.0.push((subject, warning, vec![load_factor])),
        }
    }

    /// A warning for each, which names its loads unless it arose at all `swept` of them.
    pub(super) fn into_warnings(self, swept: usize) -> impl Iterator<Item = Warning> {
        self.0.into_iter().map(move |(subject, warning, loads)| {
            let at = if loads.len() < swept { format!("load {}", some_of(loads, 4)) } else { String::new() };
            warning.about(&at).about(&subject)
        })
    }
}
