//! The command palette: a search through every setting, action, built-in scene and lesson.

use crossterm::event::{KeyCode, KeyEvent};

use super::actions::{self, Action};
use super::keymap::{self, BINDINGS};
use crate::app::lecture::LESSONS;
use crate::app::model::Source;
use crate::app::viewer::{Overlay, Viewer};
use crate::options::{Kind, Options, SETTINGS, Setting};

/// Something that the palette can find.
pub(crate) struct Entry {
    pub name: String,
    /// The current value of a setting, or else what kind of thing this is.
    pub detail: String,
    pub key: String,
    pub summary: String,
    /// A flag by which it can be found too.
    flag: &'static str,
    choice: Choice,
}

/// What choosing an entry does.
#[derive(Clone)]
enum Choice {
    Perform(Action),
    /// Applies flags, such as `--aa fxaa`.
    Apply(String),
    /// Starts a flag in the search box, so that its value can be typed.
    AskForValue(&'static Setting),
    OpenScene(&'static str),
    OpenLesson(usize),
}

/// The entries that match `query`, with the best first.
pub(crate) fn search(query: &str, options: &Options) -> Vec<Entry> {
    if let Some(entry) = typed_flag(query) {
        return vec![entry];
    }
    let query = query.trim().trim_start_matches("--");
    let mut found: Vec<(u32, Entry)> =
        entries(options).into_iter().filter_map(|entry| Some((cost(query, &entry)?, entry))).collect();
    found.sort_by_key(|(cost, _)| *cost);
    found.into_iter().map(|(_, entry)| entry).collect()
}

/// A query such as `--background 203040` is applied as it stands.
fn typed_flag(query: &str) -> Option<Entry> {
    let (flag, _) = query.strip_prefix("--")?.split_once([' ', '='])?;
    let setting = SETTINGS.iter().find(|setting| setting.flag == flag)?;
    let detail = match setting.kind {
        Kind::Value(pattern) | Kind::List(pattern) => pattern,
        _ => "",
    };
    let name = format!("Apply {}", query.trim());
    let choice = Choice::Apply(query.to_owned());
    Some(Entry {
        name,
        detail: detail.to_owned(),
        key: "Enter".to_owned(),
        choice,
        ..setting_entry(setting, &Options::default())
    })
}

/// Everything that can be found. With an empty query, it is listed in this order.
fn entries(options: &Options) -> Vec<Entry> {
    let entry = |name: String, detail: &str, key: String, summary: &str, choice: Choice| Entry {
        name,
        detail: detail.to_owned(),
        key,
        summary: summary.to_owned(),
        flag: "",
        choice,
    };
    let mut entries: Vec<Entry> = SETTINGS.iter().map(|setting| setting_entry(setting, options)).collect();
    for binding in BINDINGS {
        for command in
            binding.commands.iter().filter(|command| !matches!(command.action, Action::TogglePalette))
        {
            let choice = Choice::Perform(command.action);
            entries.push(entry(command.name.to_owned(), "", command.key_name(), binding.summary, choice));
        }
    }
    for name in Source::builtin_names() {
        let summary = Source::builtin_summary(name);
        entries.push(entry(format!("Scene: {name}"), "", String::new(), summary, Choice::OpenScene(name)));
    }
    for (index, lesson) in LESSONS.iter().enumerate() {
        let name = format!("Lesson: {}", lesson.name);
        entries.push(entry(name, "", String::new(), lesson.title, Choice::OpenLesson(index)));
    }
    // Each named value of a setting can be chosen directly.
    for setting in SETTINGS.iter().filter(|setting| !setting.label.is_empty()) {
        for (value, summary) in setting.value_help {
            let choice = Choice::Apply(format!("--{} {value}", setting.flag));
            entries.push(entry(format!("{}: {value}", setting.label), "", setting.keys(), summary, choice));
        }
    }
    entries
}

fn setting_entry(setting: &'static Setting, options: &Options) -> Entry {
    let has_label = !setting.label.is_empty();
    Entry {
        name: if has_label { setting.label.to_owned() } else { format!("--{}", setting.flag) },
        detail: if has_label {
            setting.value_text(options)
        } else {
            (setting.show)(options).unwrap_or_default()
        },
        key: setting.keys(),
        summary: setting.summary().to_owned(),
        flag: setting.flag,
        choice: if has_label {
            Choice::Perform(Action::ChangeSetting(setting, 1))
        } else {
            Choice::AskForValue(setting)
        },
    }
}

/// How badly an entry matches: 0 is best. It is `None` if some word of the query is not found at all.
fn cost(query: &str, entry: &Entry) -> Option<u32> {
    if !query.is_empty() && entry.key.split(' ').any(|key| key == query) && !entry.name.contains(':') {
        return Some(0);
    }
    let name = entry.name.to_lowercase();
    let summary = entry.summary.to_lowercase();
    let words =
        |text: &str| text.split(|c: char| !c.is_alphanumeric()).map(str::to_owned).collect::<Vec<_>>();
    let has_word_starting = |text: &str, start: &str| words(text).iter().any(|word| word.starts_with(start));
    let word_cost = |word: &str| {
        if entry.flag == word || name.split(':').next() == Some(word) {
            Some(1)
        } else if name.starts_with(word)
            || name.replace('-', "").starts_with(word)
            || words(&name).iter().any(|known| known == word)
        {
            Some(2)
        } else if has_word_starting(&name, word) || entry.flag.starts_with(word) {
            Some(3)
        } else if name.contains(word) {
            Some(4)
        } else if has_word_starting(&summary, word) {
            Some(5)
        } else {
            is_abbreviation(word, &name).then_some(8)
        }
    };
    query.to_lowercase().split_whitespace().map(word_cost).sum()
}

/// Whether `name` starts like `word` and has all its letters in order, as "shadows" has "shdw".
fn is_abbreviation(word: &str, name: &str) -> bool {
    let mut letters = name.chars();
    name.chars().next() == word.chars().next()
        && word.chars().all(|wanted| letters.any(|letter| letter == wanted))
}

/// Returns whether the palette used the key. While it is open, that is every key but Ctrl-C and the like.
pub(super) fn handle_key(viewer: &mut Viewer, key: KeyEvent) -> bool {
    /// A query cannot grow beyond what the search box shows.
    const MAX_QUERY: usize = 70;
    let Some(Overlay::Palette { row }) = viewer.overlay else { return false };
    let mut found = search(&viewer.palette_query, &viewer.effective_options());
    let count = found.len().max(1);
    let query = &mut viewer.palette_query;
    let mut next_row = 0;
    match (key.code, keymap::has_control(key)) {
        (KeyCode::Esc, _) => {
            viewer.overlay = None;
            return true;
        }
        (KeyCode::Enter, _) => {
            if row < found.len() {
                choose(viewer, found.swap_remove(row).choice);
            }
            return true;
        }
        (KeyCode::Down | KeyCode::Tab, _) | (KeyCode::Char('n'), true) => next_row = (row + 1) % count,
        (KeyCode::Up | KeyCode::BackTab, _) => next_row = (row + count - 1) % count,
        (KeyCode::PageDown, _) => next_row = (row + 8).min(count - 1),
        (KeyCode::PageUp, _) => next_row = row.saturating_sub(8),
        (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(query.pop()),
        (KeyCode::Char('u' | 'w'), true) => query.clear(),
        (KeyCode::Char(_), true) => return false,
        (KeyCode::Char(character), false) if !character.is_control() && query.len() < MAX_QUERY => {
            query.push(character)
        }
        _ => next_row = row,
    }
    viewer.overlay = Some(Overlay::Palette { row: next_row });
    true
}

fn choose(viewer: &mut Viewer, choice: Choice) {
    viewer.overlay = None;
    match choice {
        Choice::Perform(action) => actions::perform(viewer, action),
        Choice::Apply(flags) => viewer.apply_flags(&flags),
        Choice::AskForValue(setting) if setting.is_fixed_at_start() => {
            viewer.hint = Some(format!("--{} can be given only on the command line.", setting.flag));
        }
        Choice::AskForValue(setting) => {
            viewer.palette_query = format!("--{} ", setting.flag);
            viewer.overlay = Some(Overlay::Palette { row: 0 });
        }
        Choice::OpenScene(name) => viewer.open_scene(name),
        Choice::OpenLesson(index) => viewer.open_lessons(Some(index)),
    }
}
