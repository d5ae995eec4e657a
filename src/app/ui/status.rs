//! The status line at the bottom of the screen.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::lecture::Lecture;
use crate::app::model::Source;
use crate::app::viewer::Viewer;
use crate::app::widgets::{Theme, counted};
use crate::options::{Options, SETTINGS};
use crate::scene::{Scene, Topology};
use crate::terminal::Canvas;

const TOO_DENSE: &str = "  Too dense to read. Press + to zoom in.";

pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, theme: Theme) {
    let width = usize::from(area.width);
    let line = match &viewer.lecture {
        Some(lecture) => lecture_line(lecture, viewer.notice.as_deref(), width, theme),
        None => model_line(viewer, width, theme),
    };
    canvas.draw_text(area, line.style(theme.text));
}

/// The keys that lead a newcomer to everything else.
pub(super) fn draw_key_bar(canvas: &mut Canvas, area: Rect, theme: Theme) {
    const KEYS: [(&str, &str); 6] = [
        ("n", "next scene"),
        ("Enter", "lessons"),
        ("w", "draw mode"),
        ("x", "lines"),
        ("s", "SSAA"),
        ("Ctrl-P", "search"),
    ];
    let line = with_keys(Line::default(), &KEYS, area.width.into(), theme);
    canvas.draw_text(area, line.style(theme.text));
}

/// The notice, followed by the step's keys.
fn lecture_line(lecture: &Lecture, notice: Option<&str>, width: usize, theme: Theme) -> Line<'static> {
    let line = notice.map_or(Line::default(), |notice| Line::from(format!(" {notice} ")));
    with_keys(line, &lecture.key_hints(), width, theme)
}

/// Appends as many keys, each with what it does, as fit in `width` columns.
fn with_keys(mut line: Line<'static>, keys: &[(&str, &str)], width: usize, theme: Theme) -> Line<'static> {
    for (key, description) in keys {
        let key = Span::styled(format!(" {key}"), theme.accent);
        let description = Span::styled(format!(" {description} "), theme.faint);
        // The space after the last description may be cut off.
        if line.width() + key.width() + description.width() <= width + 1 {
            line.extend([key, description]);
        }
    }
    line
}

/// The title and a detail on the left, and the modes and the help key on the right.
fn model_line(viewer: &Viewer, width: usize, theme: Theme) -> Line<'static> {
    const DETAIL: usize = 1;
    const MODES: usize = 2;
    const HELP: usize = 3;
    let is_too_dense = viewer.is_too_dense();
    let modes_part = |modes: &[String]| vec![Span::styled(format!("  {}", modes.join(" · ")), theme.faint)];
    let mut parts = [
        vec![Span::raw(format!(" {}", title(viewer)))],
        vec![if is_too_dense { Span::styled(TOO_DENSE, theme.warning) } else { detail(viewer, theme) }],
        modes_part(&modes(viewer, false)),
        vec![Span::styled("   ?", theme.accent), Span::styled(" help ", theme.faint)],
    ];
    let total_width = |parts: &[Vec<Span>]| parts.iter().flatten().map(Span::width).sum::<usize>();

    // If the line is too long, parts are dropped, starting with the least important.
    let is_detail_important = is_too_dense
        || section_misses(viewer)
        || !viewer.loaded.model.warnings.is_empty()
        || viewer.is_timed();
    let drop_order = if is_detail_important { [MODES, HELP, DETAIL] } else { [DETAIL, MODES, HELP] };
    for part in drop_order {
        if part == MODES && total_width(&parts) > width {
            let mut brief = modes(viewer, true);
            parts[MODES] = modes_part(&brief);
            while total_width(&parts) > width && brief.pop().is_some() {
                parts[MODES] = modes_part(&brief);
            }
        }
        if total_width(&parts) > width {
            parts[part].clear();
        }
    }
    let gap = " ".repeat(width.saturating_sub(total_width(&parts)));
    parts[DETAIL].push(Span::raw(gap));
    Line::from(parts.concat())
}

/// The notice if there is one, and otherwise the name of what is shown.
fn title(viewer: &Viewer) -> String {
    if let Some(notice) = &viewer.notice {
        return notice.clone();
    }
    let name = match viewer.shaders().image_shader() {
        // The name of a shader that fills the screen says more than "quad" does.
        Some(shader) if viewer.loaded.is_screen_quad(&viewer.options) => {
            let file = &shader.program.files[usize::from(shader.program.has_fragment_shader)];
            Source::File(file.name.clone().into()).name()
        }
        _ => viewer.loaded.source.name(),
    };
    match viewer.playlist.sources.len() {
        0 | 1 => name,
        count => format!("{}/{count} {name}", viewer.playlist.index + 1),
    }
}

/// The number of warnings, the time of the animation, or the size of the model.
fn detail(viewer: &Viewer, theme: Theme) -> Span<'static> {
    let model = &viewer.loaded.model;
    if viewer.notice.is_some() {
        Span::raw("")
    } else if section_misses(viewer) {
        Span::styled("  The section plane misses the model.", theme.warning)
    } else if !model.warnings.is_empty() {
        let count = model.warnings.len() as u64;
        Span::styled(format!("  {}", counted(count, "warning")), theme.warning)
    } else if viewer.is_timed() {
        Span::styled(format!("  {}", playback(viewer)), theme.faint)
    } else {
        Span::styled(format!("  {}", primitive_count(&model.scene)), theme.faint)
    }
}

/// A word or two for each setting that is worth mentioning. A brief list leaves out the default values.
fn modes(viewer: &Viewer, is_brief: bool) -> Vec<String> {
    let options = viewer.effective_options();
    let is_glsl = viewer.shaders().image_shader().is_some_and(|shader| shader.program.has_fragment_shader);
    let defaults = Options::default();
    let mut modes = Vec::new();
    for setting in SETTINGS.iter().filter(|setting| (setting.in_status)(&options)) {
        if is_glsl && setting.flag == "shade" {
            modes.push("glsl".to_owned());
        } else if !is_brief || setting.status_text(&options) != setting.status_text(&defaults) {
            modes.push(setting.status_text(&options));
        }
    }
    modes
}

fn section_misses(viewer: &Viewer) -> bool {
    let Some(section) = viewer.options.settings.section else { return false };
    let bounds = viewer.loaded.model.scene.loose_bounds();
    !(bounds.min[section.axis]..=bounds.max[section.axis]).contains(&section.position_in(bounds))
}

/// The number of triangles. A scene without any gives its lines, or else its points.
fn primitive_count(scene: &Scene) -> String {
    let kinds = [(Topology::Triangles, "triangle"), (Topology::Lines, "line"), (Topology::Points, "point")];
    for (topology, noun) in kinds {
        let count = scene.count(topology);
        if count > 0 {
            return counted(count, noun);
        }
    }
    String::new()
}

/// The animation clip and the time. While paused, it also names the key that plays.
fn playback(viewer: &Viewer) -> String {
    let seconds = viewer.options.time.unwrap_or(0.0);
    let time = match viewer.loaded.clip_index(&viewer.options) {
        Some(index) => {
            let clip = &viewer.loaded.model.scene.clips()[index];
            format!("{} {:.1} s", clip.name(), clip.wrap(seconds))
        }
        None => format!("{seconds:.1} s"),
    };
    if viewer.options.play { time } else { format!("{time}, press P to play") }
}
