//! Options as text: for built-in scenes, lessons, the split screen, and a view's command line.

use super::{Kind, Options, SETTINGS, Setting};
use crate::printable::printable;

fn named(flag: &str) -> Result<&'static Setting, String> {
    let setting =
        SETTINGS.iter().find(|setting| setting.flag == flag && !matches!(setting.kind, Kind::Path(_)));
    setting.ok_or_else(|| format!("there is no flag --{flag} here"))
}

impl Options {
    /// Takes flags that are parted by spaces. A value follows a space or `=`.
    pub fn apply(&mut self, flags: &str) -> Result<(), String> {
        let mut words = flags.split_whitespace();
        while let Some(word) = words.next() {
            let (flag, value) =
                word.split_once('=').map_or((word, None), |(flag, value)| (flag, Some(value)));
            let setting =
                named(flag.strip_prefix("--").ok_or_else(|| format!("expected a flag, not `{word}`"))?)?;
            let value =
                if matches!(setting.kind, Kind::Switch) { Some("") } else { value.or_else(|| words.next()) };
            (setting.parse)(self, value.ok_or(format!("{flag} needs a value"))?)
                .map_err(|cause| format!("{flag}: {cause}"))?;
        }
        Ok(())
    }

    /// Puts one setting back to its default.
    pub(super) fn unset(&mut self, flag: &str) -> Result<(), String> {
        let (unwanted, mut rest) = (named(flag)?.flag, Self::default());
        for setting in SETTINGS {
            if let Kind::Path(field) = setting.kind {
                *field(&mut rest) = field(self).take();
            }
        }
        for (flag, value) in
            self.flags_beyond(&Self::default()).into_iter().filter(|(flag, _)| *flag != unwanted)
        {
            (named(flag)?.parse)(&mut rest, &value)?;
        }
        *self = rest;
        Ok(())
    }

    /// The flags and values that turn `base` into these options.
    pub fn flags_beyond(&self, base: &Self) -> Vec<(&'static str, String)> {
        let differing = SETTINGS.iter().filter(|setting| (setting.show)(self) != (setting.show)(base));
        let flag = |setting: &Setting| match (setting.show)(self) {
            Some(value) if Some(&value) != (setting.show)(&Self::default()).as_ref() || value != "off" => {
                (setting.flag, value)
            }
            _ => ("without", setting.flag.to_owned()),
        };
        differing.map(flag).collect()
    }

    /// The same as one piece of text, for [`Self::apply`].
    pub fn differences_from(&self, base: &Self) -> String {
        let words = self.flags_beyond(base).into_iter().map(|(flag, value)| format!("--{flag} {value}"));
        words.map(|word| word.trim_end().to_owned()).collect::<Vec<_>>().join(" ")
    }

    /// The files that flags name.
    pub fn paths(&self) -> Vec<(&'static str, String)> {
        let mut copy = self.clone();
        let path = |setting: &Setting| match setting.kind {
            Kind::Path(field) => Some((setting.flag, printable(&field(&mut copy).take()?.to_string_lossy()))),
            _ => None,
        };
        SETTINGS.iter().filter_map(path).collect()
    }
}
