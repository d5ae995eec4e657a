//! The settings for motion, animation and the number of frames.

use crate::options::Group::Time;
use crate::options::{Kind, Setting, values};

pub(super) const SPIN: Setting = optional_number!("spin", "DEG_PER_S", spin, |text| values::within(
    text,
    -36000.0..=36000.0
))
.help(Time, "Spin the model at this many degrees per second. A negative speed turns it the other way.");

pub(super) const FPS: Setting = optional_number!("fps", "N", fps, |text| values::within(text, 0.1..=1000.0))
    .help(Time, "Set a recording's frame rate, or the viewer's highest frame rate. The default is 30.");

pub(super) const TIME: Setting =
    optional_number!("time", "SECONDS", time, |text| values::within(text, -1e9..=1e9)).help(
        Time,
        "Set the time for animations, shaders and `--spin`. A still picture shows this moment, and the \
         viewer or a recording starts from it.",
    );

pub(super) const PLAY: Setting = switch!("play", play = true)
    .help(Time, "Start the viewer with the animation playing instead of paused.")
    .menu("Play")
    .key('P')
    .hint_if(|options| !options.can_play, "There is no animation to play. Press Space to spin the model.");

pub(super) const CLIP: Setting = Setting::new(
    "clip",
    Kind::Value("NAME"),
    |options, text| {
        options.clip = Some(text.to_owned());
        Ok(())
    },
    |options| options.clip.clone(),
)
.help(
    Time,
    "Choose one of the model's animation clips, by name or by number. For example, `walk` is the clip of \
     that name, and `2` is the second clip. `rastty info` lists them.",
);

pub(super) const FRAMES: Setting = optional_number!("frames", "N", frames, |text| values::within(
    text,
    1..=1_000_000
))
.help(
    Time,
    "Set how many frames to render. A recording has N frames, a still picture is the last of N frames, \
         `rastty bench` times N frames, and the viewer quits after at most N frames.",
)
.at_start_only();
