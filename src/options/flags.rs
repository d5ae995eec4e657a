//! Converts options to and from flags in a string. Built-in scenes, lessons and the split screen
//! describe their settings this way, and so does the command that reproduces a view.

use super::{Kind, Options, SETTINGS, Setting};
use crate::printable::printable;

/// Finds the setting for a flag. Flags that name a file are accepted only on the real command line.
fn find_setting(flag: &str) -> Result<&'static Setting, String> {
    match SETTINGS.iter().find(|setting| setting.flag == flag) {
        None => Err(format!("there is no flag --{flag}; `rastty --help` lists the flags")),
        Some(Setting { kind: Kind::Path(_), .. }) => {
            Err(format!("--{flag} names a file, and such flags cannot be used here"))
        }
        Some(setting) => Ok(setting),
    }
}

impl Options {
    /// Applies flags that are separated by spaces, such as `--grid --aa none --cull=back`.
    pub fn apply(&mut self, flags: &str) -> Result<(), String> {
        let mut words = flags.split_whitespace();
        while let Some(word) = words.next() {
            let (flag, attached_value) = match word.split_once('=') {
                Some((flag, value)) => (flag, Some(value)),
                None => (word, None),
            };
            let Some(name) = flag.strip_prefix("--") else {
                return Err(format!("expected a flag that starts with `--`, but found `{word}`"));
            };
            let setting = find_setting(name)?;
            let value = match setting.kind {
                Kind::Switch => Some(""),
                _ => attached_value.or_else(|| words.next()),
            };
            let value = value.ok_or_else(|| format!("{flag} needs a value"))?;
            (setting.parse)(self, value).map_err(|cause| format!("{flag}: {cause}"))?;
        }
        Ok(())
    }

    /// Resets one setting, by starting from the defaults and applying all the other settings again.
    pub(super) fn unset(&mut self, flag: &str) -> Result<(), String> {
        let unwanted = find_setting(flag)?.flag;
        let mut flags = self.flags_differing_from(&Self::default());
        flags.retain(|(flag, _)| *flag != unwanted);
        self.rebuild(Self::default(), flags)
    }

    /// Exchanges the flags of one built-in scene for those of another, and keeps the user's own changes.
    pub fn swap_scene_flags(&mut self, old: &str, new: &str) -> Result<(), String> {
        let mut old_defaults = Self::default();
        old_defaults.apply(old)?;
        let mut new_defaults = Self::default();
        new_defaults.apply(new)?;
        let mut changes = self.flags_differing_from(&old_defaults);
        // Having switched off something that the old scene asked for says nothing about the new one.
        changes.retain(|(flag, _)| *flag != "without");
        self.rebuild(new_defaults, changes)
    }

    /// Replaces these options by `base` with `flags` applied. The names of files are kept.
    fn rebuild(&mut self, mut base: Self, flags: Vec<(&'static str, String)>) -> Result<(), String> {
        for (flag, value) in flags {
            (find_setting(flag)?.parse)(&mut base, &value)?;
        }
        for setting in SETTINGS {
            if let Kind::Path(field) = setting.kind {
                *field(&mut base) = field(self).take();
            }
        }
        *self = base;
        Ok(())
    }

    /// Returns the flags and values that turn `base` into these options. File names are not included.
    pub fn flags_differing_from(&self, base: &Self) -> Vec<(&'static str, String)> {
        let defaults = Self::default();
        let mut flags = Vec::new();
        for setting in SETTINGS {
            let value = (setting.show)(self);
            if value == (setting.show)(base) {
                continue;
            }
            // A default of "off" is only shown, and cannot be typed after the flag.
            let is_off_by_default = value.as_deref() == Some("off") && value == (setting.show)(&defaults);
            match value {
                Some(value) if !is_off_by_default => flags.push((setting.flag, value)),
                _ => flags.push(("without", setting.flag.to_owned())),
            }
        }
        flags
    }

    /// Returns [`Self::flags_differing_from`] as one string, which [`Self::apply`] can read.
    pub fn differences_from(&self, base: &Self) -> String {
        let mut flags = Vec::new();
        for (flag, value) in self.flags_differing_from(base) {
            flags.push(format!("--{flag} {value}").trim_end().to_owned());
        }
        flags.join(" ")
    }

    /// Returns each flag that names a file, with the file's name in a form that is safe to print.
    pub fn paths(&self) -> Vec<(&'static str, String)> {
        // A setting reaches its path through a mutable reference, so this works on a copy.
        let mut copy = self.clone();
        let mut paths = Vec::new();
        for setting in SETTINGS {
            if let Kind::Path(field) = setting.kind
                && let Some(path) = field(&mut copy)
            {
                paths.push((setting.flag, printable(&path.to_string_lossy())));
            }
        }
        paths
    }
}
