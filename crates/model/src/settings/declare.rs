//! The macro that declares options.

/// Declares a struct of options. Each field becomes a builder method, a flag with its help, a Python keyword
/// and a key of study files. `#[option(…)]` sets fields of its [`Setting`](crate::settings::Setting).
///
/// ```
/// lossnet_model::settings! {
///     /// How to brew.
///     Brewing, "Tea" {
///         /// The minutes to wait.
///         #[option(value_name = "MINUTES")]
///         wait: f64 = 4.0,
///     }
/// }
/// assert_eq!(Brewing::default().wait(3.0).wait, 3.0);
/// ```
///
/// A second block, after `including`, lists fields that are such structs themselves. Their options are
/// offered too, unless an earlier one has the same flag.
#[doc(hidden)]
#[macro_export]
macro_rules! settings {
    (
        $(#[$meta:meta])*
        $name:ident, $heading:literal {$(
            $(#[doc = $doc:literal])+
            $(#[option($($detail:ident = $detail_value:expr),+)])?
            $field:ident: $outer:ident $(<$inner:ty>)? $(= $default:expr)?,
        )*}
        $(including {$($(#[doc = $part_doc:literal])+ $part:ident: $part_type:ty,)+})?
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $doc])+ pub $field: $outer $(<$inner>)?,)*
            $($($(#[doc = $part_doc])+ pub $part: $part_type,)+)?
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $crate::settings!(@or_default $($default)?),)* $($($part: Default::default(),)+)? }
            }
        }

        impl $name {
            $($crate::settings!(@builder $(#[doc = $doc])+ $field: $outer $(, $inner)?);)*
            $($($crate::settings!(@builder $(#[doc = $part_doc])+ $part: $part_type);)+)?
        }

        impl $crate::settings::Settings for $name {
            fn declare(all: &mut Vec<$crate::settings::Setting>) {
                $(all.push($crate::settings::Setting {
                    $($($detail: $detail_value.into(),)+)?
                    ..$crate::settings::Setting::new(stringify!($field), concat!($($doc),+), $heading, &Self::default().$field)
                });)*
                $($(<$part_type as $crate::settings::Settings>::declare(all);)+)?
            }

            fn set(&mut self, key: &str, items: Option<&[String]>) -> Option<Result<(), String>> {
                $(if key == stringify!($field) {
                    let value = items.map_or_else(|| Ok(Self::default().$field), $crate::settings::Value::read);
                    return Some(value.map(|value| self.$field = value));
                })*
                None$($(.or_else(|| $crate::settings::Settings::set(&mut self.$part, key, items)))+)?
            }
        }
    };
    (@or_default) => { Default::default() };
    (@or_default $default:expr) => { $default };
    (@builder $(#[$doc:meta])+ $field:ident: Option, $inner:ty) => {
        $(#[$doc])+ #[must_use] pub fn $field(self, $field: $inner) -> Self { Self { $field: Some($field), ..self } }
    };
    (@builder $(#[$doc:meta])+ $field:ident: Vec, $inner:ty) => {
        $(#[$doc])+ #[must_use] pub fn $field(self, $field: impl IntoIterator<Item = $inner>) -> Self {
            Self { $field: $field.into_iter().collect(), ..self }
        }
    };
    (@builder $(#[$doc:meta])+ $field:ident: $type:ty) => {
        $(#[$doc])+ #[must_use] pub fn $field(self, $field: $type) -> Self { Self { $field, ..self } }
    };
}
