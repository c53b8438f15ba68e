//! Declared options as flags.

use std::marker::PhantomData;

use clap::builder::{PossibleValuesParser, Resettable, Str};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use lossnet_model::settings::{Form, Given, Refusal, Setting, Settings};
use lossnet_study::Error;

/// The flags that were given, of all those that `T` declares.
pub(crate) struct Flags<T>(Vec<Given>, PhantomData<T>);

impl<T: Settings> Flags<T> {
    /// Some options, changed only where a flag was given.
    pub(crate) fn applied_to(&self, options: T) -> Result<T, Error> {
        options.changed(&self.0).map_err(|Refusal { position, cause }| {
            Error::Invalid(format!("--{}: {cause}", self.0[position].0.replace('_', "-")))
        })
    }

    pub(crate) fn options(&self) -> Result<T, Error> {
        self.applied_to(T::default())
    }
}

fn is_on_by_default(setting: &Setting) -> bool {
    setting.form == Form::Switch && setting.default == "true"
}

fn flag(setting: &Setting) -> Arg {
    let (help, argument) = (setting.help.trim_end_matches('.'), Arg::new(setting.key));
    let heading = Resettable::from((setting.heading != "Options").then(|| Str::from(setting.heading)));
    if setting.form == Form::Switch {
        let (flag, help) = match is_on_by_default(setting) {
            true => {
                (format!("no-{}", setting.flag), format!("Do not {}{}", help[..1].to_lowercase(), &help[1..]))
            }
            false => (setting.flag.clone(), help.into()),
        };
        return argument.long(flag).help(help).help_heading(heading).action(ArgAction::SetTrue);
    }
    let default =
        if setting.default.is_empty() { String::new() } else { format!(" [default: {}]", setting.default) };
    let argument = argument
        .help(format!("{help}{default}"))
        .value_name(setting.value_name)
        .allow_negative_numbers(true)
        .action(if setting.many { ArgAction::Append } else { ArgAction::Set });
    let argument = match setting.form {
        Form::Word(words) => argument.value_parser(PossibleValuesParser::new(words)),
        _ => argument,
    };
    if setting.positional {
        return argument;
    }
    let argument = argument.long(setting.flag.clone()).visible_aliases(setting.alias).help_heading(heading);
    match setting.many {
        true => argument
            .value_name(format!("{},…", setting.value_name))
            .value_delimiter(',')
            .allow_hyphen_values(setting.form == Form::Text),
        false => argument,
    }
}

impl<T: Settings> Args for Flags<T> {
    fn augment_args(command: Command) -> Command {
        command.args(T::offered().iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Settings> FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |setting: Setting| {
            let items = match setting.form {
                Form::Switch => {
                    matches.get_flag(setting.key).then(|| vec![(!is_on_by_default(&setting)).to_string()])
                }
                _ => matches.get_many(setting.key).map(|items| items.cloned().collect()),
            };
            (setting.flag.replace('-', "_"), items)
        };
        Ok(Self(T::offered().into_iter().map(given).collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
