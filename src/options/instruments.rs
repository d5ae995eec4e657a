//! The settings of the instruments that look inside the pipeline.

use glam::UVec2;

use super::values;
use super::{Group, Kind, Options, Setting};
use crate::choice::{Choice, choice};

choice! {
    /// A stage at which the stepper can stop.
    pub(crate) enum Phase {
        #[default]
        Vertices = "vertices",
        Assembly = "triangles",
        Fill = "fill",
        Shade = "shade",
        Resolve = "resolve",
    }
}

choice! {
    /// How far one step goes.
    pub(crate) enum Stride {
        #[default]
        Stage = "stage",
        Triangle = "triangle",
        Scanline = "scanline",
        Pixel = "pixel",
    }
}

/// A point in the drawing of one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub phase: Phase,
    /// How many fragments the fill has dealt with.
    pub filled: u64,
}

impl Options {
    /// Only one instrument has the screen at a time.
    pub fn put_instruments_away(&mut self) {
        (self.observe, self.versus, self.step, self.inspect) = (None, None, None, None);
    }
}

/// Switches an instrument off, or on with the value `$on`.
macro_rules! toggle {
    ($field:ident, $on:expr) => {
        |options, _| {
            let was_off = options.$field.is_none();
            options.put_instruments_away();
            options.$field = was_off.then(|| $on);
        }
    };
}

pub(super) const OBSERVE: Setting = Setting::new(
    "observe",
    Kind::Value("auto|X,Y,Z,X,Y,Z"),
    |options, text| {
        options.observe =
            Some(if text == "auto" { Vec::new() } else { values::numbers::<6>(text)?.to_vec() });
        Ok(())
    },
    |options| {
        options.observe.as_ref().map(|place| {
            if place.is_empty() {
                "auto".to_owned()
            } else {
                place.iter().map(f64::to_string).collect::<Vec<_>>().join(",")
            }
        })
    },
)
.help(Group::Instruments, "Freeze the camera and watch its culling from another eye and target")
.menu("Observer")
.key('o')
.step(toggle!(observe, Vec::new()));

pub(super) const VERSUS: Setting = Setting::new(
    "versus",
    Kind::Value("FLAGS"),
    |options, text| Options::default().apply(text).map(|()| options.versus = Some(text.to_owned())),
    |options| options.versus.clone(),
)
.help(Group::Instruments, "Split the screen, with these flags added on the left")
.menu("Split screen")
.key('|')
.step(toggle!(versus, String::new()));

pub(super) const STEP: Setting = Setting::new(
    "step",
    Kind::Value("STAGE[:FRAGMENTS]"),
    |options, text| {
        let (phase, filled) = text
            .split_once(':')
            .map_or((text, Ok(u64::MAX)), |(phase, count)| (phase, values::within(count, 0..=u64::MAX)));
        options.step = Some(Moment { phase: values::choice(phase)?, filled: filled? });
        Ok(())
    },
    |options| {
        options.step.map(|Moment { phase, filled }| {
            if filled == u64::MAX { phase.name().to_owned() } else { format!("{}:{filled}", phase.name()) }
        })
    },
)
.help(Group::Instruments, "Stop the frame at vertices, triangles, fill, shade or resolve")
.menu("Stepper")
.key(';')
.step(toggle!(step, Moment { phase: Phase::Vertices, filled: u64::MAX }));

pub(super) const INSPECT: Setting = Setting::new(
    "inspect",
    Kind::Value("X,Y"),
    |options, text| {
        let pixel = if text == "middle" {
            UVec2::MAX
        } else {
            values::numbers::<2>(text)?.map(|number| number as u32).into()
        };
        options.inspect = Some(pixel);
        Ok(())
    },
    |options| {
        options.inspect.map(|pixel| {
            if pixel == UVec2::MAX { "middle".to_owned() } else { format!("{},{}", pixel.x, pixel.y) }
        })
    },
)
.help(Group::Instruments, "Magnify a pixel, or the `middle`, and list its fragments")
.menu("Inspector")
.key('/')
.step(toggle!(inspect, UVec2::MAX));
