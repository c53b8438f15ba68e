//! Options that are declared once, by [`settings!`](crate::settings!), and set by name from any front end.

use crate::words::unknown;
pub use value::{Form, Value, only};

mod declare;
mod value;

/// Reads a number that may be written with a unit.
pub type NumberReader = fn(&str) -> Result<f64, String>;

/// Reads a probability, or any other share, as `0.02` or `2%`.
pub const FRACTION: NumberReader = crate::number::parse_fraction;

/// One option, as the front ends see it.
#[derive(Clone, Debug)]
pub struct Setting {
    /// Its field, its Python keyword and its key in a study file.
    pub key: &'static str,
    /// Its flag, without the leading dashes. A switch that is on by default is offered as `--no-FLAG`.
    pub flag: String,
    /// Another name for it.
    pub alias: Option<&'static str>,
    /// Whether the command line takes it without a flag.
    pub positional: bool,
    /// What it does.
    pub help: &'static str,
    /// The heading that help lists it under.
    pub heading: &'static str,
    /// What help calls its value.
    pub value_name: &'static str,
    /// The form of its value, or of each item if it takes `many`.
    pub form: Form,
    /// Whether it takes a list.
    pub many: bool,
    /// Its default as text; empty if it has none.
    pub default: String,
    /// The options that it contradicts. Giving it clears what a file said of those.
    pub replaces: Vec<&'static str>,
    /// Reads its value, where that is more than a plain number.
    pub read: Option<NumberReader>,
}

impl Setting {
    /// An option with nothing special about it.
    pub fn new<T: Value>(key: &'static str, help: &'static str, heading: &'static str, default: &T) -> Self {
        Self {
            key,
            flag: key.replace('_', "-"),
            alias: None,
            positional: false,
            help: help.trim(),
            heading,
            value_name: match T::FORM {
                Form::Count => "N",
                Form::Number => "X",
                Form::Switch | Form::Word(_) | Form::Text => "NAME",
            },
            form: T::FORM,
            many: T::MANY,
            default: default.shown(),
            replaces: Vec::new(),
            read: None,
        }
    }

    fn goes_by(&self, name: &str) -> bool {
        let flag = name.replace('_', "-");
        self.key == name || name == self.flag.replace('-', "_") || self.alias == Some(&flag)
    }
}

/// An option's name, and the items of its value as text. Without items, it is left as it is.
pub type Given = (String, Option<Vec<String>>);

/// Why an option was refused.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// Its position among those given.
    pub position: usize,
    /// What is wrong.
    pub cause: String,
}

/// A struct of options, or a pair of them.
pub trait Settings: Default {
    /// Adds every option, shadowed ones included.
    fn declare(all: &mut Vec<Setting>);

    /// Sets the first option with this key, to its default if there are no items. `None` if there is none.
    fn set(&mut self, key: &str, items: Option<&[String]>) -> Option<Result<(), String>>;

    /// The options that a user can give.
    fn offered() -> Vec<Setting> {
        let (mut all, mut flags) = (Vec::new(), std::collections::HashSet::new());
        Self::declare(&mut all);
        all.retain(|setting| flags.insert(setting.flag.clone()));
        all
    }

    /// These options with some changed.
    fn changed(mut self, given: &[Given]) -> Result<Self, Refusal> {
        let offered = Self::offered();
        let keys: Vec<_> = offered.iter().map(|setting| setting.key).collect();
        let mut changes = Vec::new();
        for (position, (name, items)) in given.iter().enumerate() {
            let setting = offered.iter().find(|setting| setting.goes_by(name));
            let setting =
                setting.ok_or_else(|| Refusal { position, cause: unknown("option", name, &keys) })?;
            changes.extend(items.as_ref().map(|items| (position, setting, items)));
        }
        for key in changes.iter().flat_map(|(_, setting, _)| &setting.replaces) {
            self.set(key, None);
        }
        for (position, setting, items) in changes {
            let items = match setting.read {
                Some(read) => only(items).and_then(read).map(|number| vec![number.to_string()]),
                None => Ok(items.clone()),
            };
            items
                .and_then(|items| self.set(setting.key, Some(&items)).expect("it was declared"))
                .map_err(|cause| Refusal { position, cause })?;
        }
        Ok(self)
    }
}

impl<A: Settings, B: Settings> Settings for (A, B) {
    fn declare(all: &mut Vec<Setting>) {
        A::declare(all);
        B::declare(all);
    }

    fn set(&mut self, key: &str, items: Option<&[String]>) -> Option<Result<(), String>> {
        self.0.set(key, items).or_else(|| self.1.set(key, items))
    }
}
