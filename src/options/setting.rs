//! The description of one setting: its flag, its help, its key, and how its value is read and shown.

use std::path::PathBuf;

use super::Options;
use crate::choice::choice;

choice! {
    /// The heading under which `--help`, the manual and the viewer list a setting or a key.
    pub(crate) enum Group {
        #[default]
        Picture = "Picture",
        Camera = "Camera",
        Viewer = "Viewer",
        Measuring = "Checking a part",
        Light = "Light",
        Texture = "Textures",
        Pipeline = "Pipeline",
        Depth = "Depth",
        Shaders = "Shaders",
        Terminal = "Terminal",
        Instruments = "Instruments",
        Time = "Time",
        Output = "Output",
    }
}

/// The kind of value that follows a flag on the command line.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// The flag takes no value.
    Switch,
    /// The value is one of the names that this function returns.
    Choice(fn() -> Vec<&'static str>),
    /// The value is text. The help shows this pattern for it, such as `X,Y,Z`.
    Value(&'static str),
    /// Like [`Self::Value`], but the flag can be repeated and every value counts.
    List(&'static str),
    /// The value is a file name, which need not be UTF-8. The function returns the field that stores it.
    Path(fn(&mut Options) -> &mut Option<PathBuf>),
}

/// What the viewer says when a setting is changed and there is nothing to see.
#[derive(Clone, Copy)]
pub(crate) enum Hint {
    /// A change always shows.
    None,
    /// This is said if the picture turns out to be the same as before.
    IfUnchanged(&'static str),
    /// This is said if the condition holds after the change.
    If(fn(&Options) -> bool, &'static str),
}

/// One setting. Start with [`Self::new`] or [`Self::path`], and add to it with the builder methods.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    /// The name of the flag, without its dashes.
    pub flag: &'static str,
    /// The flag's one-letter form, such as `o` for `-o`.
    pub short: Option<char>,
    pub kind: Kind,
    pub group: Group,
    /// One or more sentences. The first must make sense alone, since it is the [`Self::summary`].
    pub help: &'static str,
    /// The name and the meaning of each value of a [`Kind::Choice`].
    pub value_help: &'static [(&'static str, &'static str)],
    /// Stores the value that follows the flag, or returns a message that says what was expected.
    pub parse: fn(&mut Options, &str) -> Result<(), String>,
    /// Returns the current value as it would be typed after the flag, or `None` if it is not set.
    /// A switch that is given returns an empty string.
    pub show: fn(&Options) -> Option<String>,
    /// The name in the viewer's menu. It is empty if the setting cannot be changed there.
    pub label: &'static str,
    /// The key that steps to the next value.
    pub key: Option<char>,
    /// The key that steps to the previous value.
    pub back_key: Option<char>,
    /// Steps to the next value (1) or the previous value (−1).
    pub step: Option<fn(&mut Options, i32)>,
    /// Returns whether the status line should show the setting.
    pub in_status: fn(&Options) -> bool,
    /// Whether `rastty check` accepts the flag too.
    pub is_used_by_check: bool,
    pub hint: Hint,
    is_for_start_only: bool,
    text_when_set: Option<&'static str>,
    text_when_unset: &'static str,
    status_has_flag: bool,
}

impl Setting {
    pub const fn new(
        flag: &'static str,
        kind: Kind,
        parse: fn(&mut Options, &str) -> Result<(), String>,
        show: fn(&Options) -> Option<String>,
    ) -> Self {
        Self {
            flag,
            short: None,
            kind,
            group: Group::Picture,
            help: "",
            value_help: &[],
            parse,
            show,
            label: "",
            key: None,
            back_key: None,
            step: None,
            in_status: |_| false,
            is_used_by_check: false,
            hint: Hint::None,
            is_for_start_only: false,
            text_when_set: None,
            text_when_unset: "auto",
            status_has_flag: true,
        }
    }

    /// Creates a setting that names a file. A path is stored directly, without `parse` and `show`.
    pub const fn path(flag: &'static str, field: fn(&mut Options) -> &mut Option<PathBuf>) -> Self {
        Self::new(flag, Kind::Path(field), |_, _| Ok(()), |_| None)
    }

    pub const fn help(self, group: Group, help: &'static str) -> Self {
        Self { group, help, ..self }
    }

    pub const fn values(self, value_help: &'static [(&'static str, &'static str)]) -> Self {
        Self { value_help, ..self }
    }

    pub const fn short(self, short: char) -> Self {
        Self { short: Some(short), ..self }
    }

    pub const fn used_by_check(self) -> Self {
        Self { is_used_by_check: true, ..self }
    }

    pub const fn menu(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    /// Makes the menu show `text` instead of the value while the setting has one.
    pub const fn when_set(self, text: &'static str) -> Self {
        Self { text_when_set: Some(text), ..self }
    }

    /// Makes the menu show `text` instead of "auto" while the setting has no value.
    pub const fn when_unset(self, text: &'static str) -> Self {
        Self { text_when_unset: text, ..self }
    }

    pub const fn key(self, key: char) -> Self {
        Self { key: Some(key), ..self }
    }

    pub const fn keys_down_up(self, down: char, up: char) -> Self {
        Self { back_key: Some(down), key: Some(up), ..self }
    }

    pub const fn step(self, step: fn(&mut Options, i32)) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Says what the setting needs in order to have a visible effect.
    pub const fn needs(self, text: &'static str) -> Self {
        Self { hint: Hint::IfUnchanged(text), ..self }
    }

    pub const fn hint_if(self, condition: fn(&Options) -> bool, text: &'static str) -> Self {
        Self { hint: Hint::If(condition, text), ..self }
    }

    /// Marks a setting that the viewer reads only when it starts.
    pub const fn at_start_only(self) -> Self {
        Self { is_for_start_only: true, ..self }
    }

    /// Whether the setting cannot be changed while the viewer runs.
    pub fn is_fixed_at_start(&self) -> bool {
        self.is_for_start_only || self.group == Group::Output || matches!(self.kind, Kind::Path(_))
    }

    pub const fn status_if(self, condition: fn(&Options) -> bool) -> Self {
        Self { in_status: condition, ..self }
    }

    /// Makes the status line show the value alone, as in "phong" rather than "shade phong". Use it
    /// when the names of the values say which setting they belong to.
    pub const fn status_without_flag(self) -> Self {
        Self { status_has_flag: false, ..self }
    }

    /// Returns the first sentence of the help, without its full stop. It fits on one line.
    pub fn summary(&self) -> &'static str {
        match self.help.split_once(". ") {
            Some((first, _)) => first,
            None => self.help.trim_end_matches('.'),
        }
    }

    /// Returns the setting's keys, with the one that steps back first.
    pub fn keys(&self) -> String {
        let keys: Vec<String> = self.back_key.into_iter().chain(self.key).map(String::from).collect();
        keys.join(" ")
    }

    /// Returns the value as the menu shows it.
    pub fn value_text(&self, options: &Options) -> String {
        match ((self.show)(options), self.text_when_set) {
            (None, _) => self.text_when_unset.to_owned(),
            (Some(_), Some(text)) => text.to_owned(),
            (Some(value), None) => value,
        }
    }

    /// Returns the setting as the status line shows it, such as "shadows", "no aa" or "cull front".
    pub fn status_text(&self, options: &Options) -> String {
        let value = (self.show)(options).unwrap_or_default();
        match self.kind {
            Kind::Switch => self.flag.replace('-', " "),
            Kind::Choice(_) if value == "none" => format!("no {}", self.flag),
            _ if !self.status_has_flag => value,
            _ => format!("{} {value}", self.flag).trim_end().to_owned(),
        }
    }
}
