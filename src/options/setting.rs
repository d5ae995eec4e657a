//! The description of one setting.

use super::Options;
use crate::choice::choice;

choice! {
    /// A heading in the help.
    pub(crate) enum Group {
        #[default]
        Picture = "Picture",
        Pipeline = "Pipeline",
        Camera = "Camera",
Light = "Light",
Depth = "Depth",
Texture = "Textures",
        Shaders = "Shaders",
        Terminal = "Terminal",
        Instruments = "Instruments",
Time = "Time",
        Output = "Output",
    }
}

/// What follows a flag.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// Nothing.
    Switch,
    /// One of these names.
    Choice(fn() -> Vec<&'static str>),
    /// Text of this form.
    Value(&'static str),
    /// The same, and the flag may be repeated.
    List(&'static str),
    /// The name of a file, which need not be UTF-8.
    Path(fn(&mut Options) -> &mut Option<std::path::PathBuf>),
}

#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub flag: &'static str,
    pub short: Option<char>,
    pub kind: Kind,
    pub group: Group,
    pub help: &'static str,
    /// Takes the text after the flag, or says what was expected.
    pub parse: fn(&mut Options, &str) -> Result<(), String>,
    /// The text that would follow the flag, if the setting has a value; empty for a switch that is on.
    pub show: fn(&Options) -> Option<String>,
    /// The name in the viewer's menu, for a setting that can be changed there.
    pub label: &'static str,
    pub key: Option<char>,
    /// Goes the other way.
    pub back_key: Option<char>,
    /// Goes to the next value (1) or the previous (−1).
    pub step: Option<fn(&mut Options, i32)>,
    /// Whether the status line shows the value now.
    pub in_status: fn(&Options) -> bool,
}

impl Setting {
    pub const fn help(mut self, group: Group, help: &'static str) -> Self {
        (self.group, self.help) = (group, help);
        self
    }

    pub const fn short(mut self, short: char) -> Self {
        self.short = Some(short);
        self
    }

    pub const fn menu(mut self, label: &'static str) -> Self {
        self.label = label;
        self
    }

    pub const fn key(mut self, key: char) -> Self {
        self.key = Some(key);
        self
    }

    pub const fn keys_down_up(mut self, down: char, up: char) -> Self {
        (self.back_key, self.key) = (Some(down), Some(up));
        self
    }

    pub fn keys(&self) -> String {
        self.back_key.into_iter().chain(self.key).collect()
    }

    pub const fn step(mut self, step: fn(&mut Options, i32)) -> Self {
        self.step = Some(step);
        self
    }

    pub const fn status_if(mut self, condition: fn(&Options) -> bool) -> Self {
        self.in_status = condition;
        self
    }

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
            parse,
            show,
            label: "",
            key: None,
            back_key: None,
            step: None,
            in_status: |_| false,
        }
    }

    pub const fn path(
        flag: &'static str,
        field: fn(&mut Options) -> &mut Option<std::path::PathBuf>,
    ) -> Self {
        Self::new(flag, Kind::Path(field), |_, _| Ok(()), |_| None)
    }

    /// The value as the menu shows it. A flag such as `--no-x` turns its setting off.
    pub fn value_text(&self, options: &Options) -> String {
        match (self.kind, (self.show)(options)) {
            (Kind::Switch, given) => {
                if given.is_some() != self.flag.starts_with("no-") { "on" } else { "off" }.to_owned()
            }
            (_, Some(_)) if ["observe", "versus"].contains(&self.flag) => "on".to_owned(),
            (_, value) => value.unwrap_or_else(|| {
                if [
                    "fog",
                    "scissor",
                    "lights",
                    "magnify",
                    "observe",
                    "versus",
                    "step",
                    "inspect",
                    "profile",
                    "show-buffer",
                ]
                .contains(&self.flag)
                {
                    "off"
                } else {
                    "auto"
                }
                .to_owned()
            }),
        }
    }

    /// The value as the status line shows it. A name that could belong to any setting gets its flag.
    pub fn status_text(&self, options: &Options) -> String {
        match (self.kind, (self.show)(options).unwrap_or_default()) {
            (Kind::Switch, _) => self.flag.replace('-', " "),
            (Kind::Choice(_), name) if name == "none" => format!("no {}", self.flag),
            (Kind::Choice(_), name)
                if ["draw", "lines", "shade", "aa", "filter", "glyphs"].contains(&self.flag) =>
            {
                name
            }
            (_, value) => format!("{} {value}", self.flag).trim_end().to_owned(),
        }
    }
}
