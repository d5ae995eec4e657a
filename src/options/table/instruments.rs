//! The settings for the instruments, which are the viewer's tools for looking inside the pipeline,
//! and for lessons and built-in scenes.

use glam::UVec2;

use crate::choice::Choice;
use crate::options::Group::Instruments;
use crate::options::{Kind, Options, Setting, StepPosition, StepSize, StepStage, values};

/// As the number of fragments in a [`StepPosition`], this means that the whole stage has run.
const ALL_FRAGMENTS: u64 = u64::MAX;
/// As the pixel to inspect, this means the one at the centre of the picture.
const MIDDLE_PIXEL: UVec2 = UVec2::MAX;

/// Turns an instrument off, or turns it on with the value `$on`. Any other instrument is closed.
macro_rules! toggle {
    ($field:ident, $on:expr) => {
        |options, _| {
            let was_off = options.$field.is_none();
            options.close_instruments();
            options.$field = was_off.then(|| $on);
        }
    };
}

pub(super) const OBSERVE: Setting =
    Setting::new("observe", Kind::Value("auto|X,Y,Z,X,Y,Z"), parse_observe, show_observe)
        .help(
            Instruments,
            "Freeze the camera, and watch its culling from a second camera. Give the second camera's \
             position and then its target, or `auto` to have them chosen. A seventh number gives its \
             field of view in degrees.",
        )
        .menu("Show what is culled")
        .when_set("on")
        .when_unset("off")
        .key('o')
        .step(toggle!(observe, Vec::new()));

pub(super) const VERSUS: Setting =
    Setting::new("versus", Kind::Value("FLAGS"), parse_versus, |options| options.versus.clone())
        .help(
            Instruments,
            "Split the screen to compare two sets of settings. FLAGS apply to the left half only, as in \
             `--versus '--aa none --shade flat'`.",
        )
        .menu("Split screen")
        .when_set("on")
        .when_unset("off")
        .key('|')
        .step(toggle!(versus, String::new()));

pub(super) const STEP: Setting = Setting::new(
    "step",
    Kind::Value("STAGE[:FRAGMENTS]"),
    parse_step,
    show_step,
)
.help(
    Instruments,
    "Pause a frame at one stage of the pipeline, to step through it. STAGE is `vertices`, `triangles`, \
         `fill`, `shade` or `resolve`. `fill:100` pauses after 100 fragments. The comma and full stop keys \
         step back and forward.",
)
.menu("Pipeline stepper")
.when_unset("off")
.key(';')
.step(toggle!(step, StepPosition { stage: StepStage::Vertices, filled: ALL_FRAGMENTS }));

pub(super) const STEP_BY: Setting = enumerated!("step-by", StepSize, step_size)
    .help(Instruments, "Choose how far one key press advances a frame that `--step` has paused.")
    .values(&[
        ("stage", "One stage of the pipeline"),
        ("triangle", "One triangle"),
        ("scanline", "One row of a triangle"),
        ("pixel", "One fragment"),
    ])
    .menu("Stepper's step")
    .key(':')
    .hint_if(
        |options| options.step.is_none(),
        "This sets the size of the stepper's steps. Press ; to start the stepper.",
    );

pub(super) const INSPECT: Setting = Setting::new("inspect", Kind::Value("X,Y"), parse_inspect, show_inspect)
    .help(
        Instruments,
        "Magnify one pixel and list the fragments that cover it. X and Y are measured from the top left. \
         `middle` picks the pixel at the centre.",
    )
    .menu("Pixel inspector")
    .when_unset("off")
    .key('/')
    .step(toggle!(inspect, MIDDLE_PIXEL));

pub(super) const PAGE: Setting = optional_number!("page", "N", page, |text| values::within(text, 1..=999))
    .help(Instruments, "Start a lesson at this step, counting from 1.")
    .at_start_only();

pub(super) const WITHOUT: Setting =
    Setting::new("without", Kind::List("FLAG"), |options, flag| options.unset(flag), |_| None).help(
        Instruments,
        "Turn off a flag that a built-in scene sets for itself. Write the flag without its dashes, as in \
         `rastty glass --without shadows`.",
    );

fn parse_observe(options: &mut Options, text: &str) -> Result<(), String> {
    const EXPECTED: &str = "expected `auto`, or a position and a target as six numbers, such as 5,5,5,0,0,0";
    let numbers = match values::numbers::<7>(text) {
        Ok(numbers @ [.., fov]) if super::camera::FOV_RANGE.contains(&fov) => numbers.to_vec(),
        Ok(_) => return Err("expected a field of view from 0.01 to 179 as the seventh number".to_owned()),
        Err(_) if text == "auto" => Vec::new(),
        Err(_) => values::numbers::<6>(text).map_err(|_| EXPECTED)?.to_vec(),
    };
    options.observe = Some(numbers);
    Ok(())
}

fn show_observe(options: &Options) -> Option<String> {
    let eye_and_target = options.observe.as_ref()?;
    Some(if eye_and_target.is_empty() { "auto".to_owned() } else { values::show_numbers(eye_and_target) })
}

fn parse_versus(options: &mut Options, text: &str) -> Result<(), String> {
    // The viewer applies the flags later. Trying them here reports a mistake before it starts.
    Options::default().apply(text)?;
    options.versus = Some(text.to_owned());
    Ok(())
}

fn parse_step(options: &mut Options, text: &str) -> Result<(), String> {
    const EXPECTED: &str = "expected a whole number of fragments after the colon, such as fill:100";
    let (stage, filled) = match text.split_once(':') {
        Some((stage, count)) => (stage, count.trim().parse().map_err(|_| EXPECTED)?),
        None => (text, ALL_FRAGMENTS),
    };
    options.step = Some(StepPosition { stage: values::choice(stage)?, filled });
    Ok(())
}

fn show_step(options: &Options) -> Option<String> {
    let StepPosition { stage, filled } = options.step?;
    Some(if filled == ALL_FRAGMENTS { stage.name().to_owned() } else { format!("{}:{filled}", stage.name()) })
}

fn parse_inspect(options: &mut Options, text: &str) -> Result<(), String> {
    const EXPECTED: &str = "expected a pixel's column and row, such as 40,12, or `middle`";
    let pixel = match text {
        "middle" => MIDDLE_PIXEL,
        _ => {
            let [x, y] = values::numbers(text).map_err(|_| EXPECTED)?;
            UVec2::new(x as u32, y as u32)
        }
    };
    options.inspect = Some(pixel);
    Ok(())
}

fn show_inspect(options: &Options) -> Option<String> {
    let pixel = options.inspect?;
    Some(if pixel == MIDDLE_PIXEL { "middle".to_owned() } else { format!("{},{}", pixel.x, pixel.y) })
}
