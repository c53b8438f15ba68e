//! The types that an option can have, and how each is read from text.

use crate::number;
use crate::words::excerpt;

/// What a front end must know of a type to offer it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// On or off.
    Switch,
    /// A whole number.
    Count,
    /// Any number.
    Number,
    /// One of these words.
    Word(&'static [&'static str]),
    /// Text that its type interprets.
    Text,
}

/// The type of an option.
pub trait Value: Sized {
    /// The form of each item.
    const FORM: Form;
    /// Whether it takes a list of items.
    const MANY: bool = false;

    /// Reads it from its items.
    fn read(items: &[String]) -> Result<Self, String>;

    /// It as text; empty if it is unset.
    fn shown(&self) -> String;
}

/// The one item of an option that takes no list.
pub fn only(items: &[String]) -> Result<&str, String> {
    match items {
        [item] => Ok(item),
        _ => Err(format!("give one value, not {}", items.len())),
    }
}

/// Makes a type with `Display` a [`Value`] of one item, which a function reads.
#[doc(hidden)]
#[macro_export]
macro_rules! single_value {
    ($type:ty, $form:expr, $read:expr) => {
        impl $crate::settings::Value for $type {
            const FORM: $crate::settings::Form = $form;

            fn read(items: &[String]) -> Result<Self, String> {
                $crate::settings::only(items).and_then($read)
            }

            fn shown(&self) -> String {
                self.to_string()
            }
        }
    };
}

single_value!(String, Form::Text, |text| Ok(text.into()));
single_value!(u64, Form::Count, number::parse_count);
single_value!(u32, Form::Count, |text| {
    u32::try_from(number::parse_count(text)?).map_err(|_| "the number is far above the limit".into())
});
single_value!(f64, Form::Number, |text| {
    number::finite(text.trim()).ok_or_else(|| format!("`{}` is not a finite number", excerpt(text)))
});
single_value!(bool, Form::Switch, |text| {
    number::switch(text).ok_or_else(|| format!("`{}` is neither true nor false", excerpt(text)))
});

impl<T: Value> Value for Option<T> {
    const FORM: Form = T::FORM;
    const MANY: bool = T::MANY;

    fn read(items: &[String]) -> Result<Self, String> {
        T::read(items).map(Some)
    }

    fn shown(&self) -> String {
        self.as_ref().map(T::shown).unwrap_or_default()
    }
}

impl<T: Value> Value for Vec<T> {
    const FORM: Form = T::FORM;
    const MANY: bool = true;

    fn read(items: &[String]) -> Result<Self, String> {
        items.chunks(1).map(T::read).collect()
    }

    fn shown(&self) -> String {
        self.iter().map(T::shown).collect::<Vec<_>>().join(",")
    }
}
