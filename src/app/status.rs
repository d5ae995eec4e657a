//! The status line.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::panel::Theme;
use super::{Source, Viewer};
use crate::options::{SETTINGS, Setting};
use crate::printable::grouped;
use crate::scene::{Scene, Topology};
use crate::terminal::Canvas;

pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, theme: Theme) {
    if let Some(class) = &viewer.class {
        let (mut line, keys) = (
            Line::from(viewer.notice.as_ref().map_or(String::new(), |notice| format!(" {notice} "))),
            class.keys(),
        );
        for (key, what) in keys {
            let spans = [
                Span::styled(format!(" {key}"), theme.accent),
                Span::styled(format!(" {what} "), theme.faint),
            ];
            if line.width() + spans[0].width() + spans[1].width() <= usize::from(area.width) + 1 {
                line.extend(spans);
            }
        }
        return canvas.text(area, line.style(theme.text));
    }
    let options = viewer.effective_options();
    let active = SETTINGS.iter().filter(|setting| (setting.in_status)(&options));
    let is_glsl = viewer.effect().shader().is_some_and(|shader| shader.program.has_fragment_shader);
    let mode = |setting: &Setting| {
        if is_glsl && setting.flag == "shade" { "glsl".to_owned() } else { setting.status_text(&options) }
    };
    let modes: Vec<String> = active.map(mode).collect();
    let model = &viewer.subject.model;

    let place = match viewer.playlist.sources.len() {
        0 | 1 => String::new(),
        count => format!("{}/{count} ", viewer.playlist.index + 1),
    };
    let name = match viewer.effect().shader().filter(|_| viewer.subject.is_screen(&options)) {
        Some(shader) => Source::File(
            shader.program.files[usize::from(shader.program.has_fragment_shader)].name.clone().into(),
        )
        .name(),
        None => viewer.subject.source.name(),
    };
    let subject = viewer.notice.clone().unwrap_or(place + &name);
    let detail = match (&viewer.notice, model.warnings.len()) {
        (Some(_), _) => Span::raw(""),
        (None, 0) if viewer.is_timed() => Span::styled(format!("  {}", clock(viewer)), theme.faint),
        (None, 0) => Span::styled(format!("  {}", size_of(&model.scene)), theme.faint),
        (None, count) => {
            Span::styled(format!("  {count} warning{}", if count == 1 { "" } else { "s" }), theme.warning)
        }
    };
    let mut parts = [
        vec![Span::raw(format!(" {subject}"))],
        vec![detail],
        vec![Span::styled(format!("  {}", modes.join(" · ")), theme.faint)],
        vec![Span::styled("   ?", theme.accent), Span::styled(" help ", theme.faint)],
    ];
    // What does not fit goes, the least needed first.
    let width = |parts: &[Vec<Span>]| parts.iter().flatten().map(Span::width).sum::<usize>();
    let order = if model.warnings.is_empty() && !viewer.is_timed() { [1, 2, 3] } else { [2, 3, 1] };
    for dispensable in order {
        if width(&parts) > usize::from(area.width) {
            parts[dispensable].clear();
        }
    }
    let gap = Span::raw(" ".repeat(usize::from(area.width).saturating_sub(width(&parts))));
    parts[1].push(gap);
    canvas.text(area, Line::from(parts.concat()).style(theme.text));
}

/// The count of the scene's main kind of primitive.
fn size_of(scene: &Scene) -> String {
    let kinds = [(Topology::Triangles, "triangle"), (Topology::Lines, "line"), (Topology::Points, "point")];
    let counts = kinds.into_iter().map(|(topology, name)| (scene.count(topology), name));
    let text = |(count, name): (u64, &str)| {
        format!("{} {name}{}", grouped(count), if count == 1 { "" } else { "s" })
    };
    counts.filter(|(count, _)| *count > 0).map(text).next().unwrap_or_default()
}

/// The clip, the time, and the key that starts or stops it.
fn clock(viewer: &Viewer) -> String {
    let clip =
        viewer.subject.clip_index(&viewer.options).map(|index| &viewer.subject.model.scene.clips()[index]);
    let seconds = viewer.options.time.unwrap_or(0.0);
    let time =
        clip.map_or(format!("{seconds:.1} s"), |clip| format!("{} {:.1} s", clip.name(), clip.wrap(seconds)));
    time + if viewer.options.play { "" } else { ", P plays" }
}
