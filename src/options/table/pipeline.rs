//! The settings for culling, clipping and threads.

use crate::options::Group::Pipeline;
use crate::options::{Kind, Setting, values};
use crate::pipeline::{Cull, LineClipper};

pub(super) const CULL: Setting = enumerated!("cull", Cull, settings.cull)
    .help(
        Pipeline,
        "Skip triangles that face away from the camera, or towards it. A triangle faces the camera if its \
         vertices appear in counter-clockwise order.",
    )
    .values(&[
        ("auto", "Cull back faces where that leaves no hole, and on single-sided glTF materials"),
        ("back", "Cull all back faces"),
        ("front", "Cull all front faces"),
        ("none", "Draw both sides"),
    ])
    .menu("Face culling")
    .key('c')
    .status_if(|options| options.settings.cull != Cull::Auto)
    .needs("The culled faces were hidden anyway. Press i to see how many there are.");

pub(super) const NO_FRUSTUM_CULL: Setting = status_switch!("no-frustum-cull", settings.frustum_cull = false)
    .help(
        Pipeline,
        "Turn off frustum culling, which skips geometry outside the view. The picture stays the same, but \
         takes more work.",
    )
    .menu("Frustum culling")
    .key('F')
    .hint_if(|_| true, "This changes the work and never the picture. Press i to see the counts.");

pub(super) const NO_OCCLUSION_CULL: Setting =
    status_switch!("no-occlusion-cull", settings.occlusion_cull = false)
        .help(
            Pipeline,
            "Turn off occlusion culling, which skips geometry that is hidden. The picture stays the same, \
             but takes more work.",
        )
        .menu("Occlusion culling")
        .key('O')
        .hint_if(|_| true, "This changes the work and never the picture. Press i to see the counts.");

pub(super) const NO_GUARD_BAND: Setting = status_switch!("no-guard-band", settings.guard_band = false)
    .help(
        Pipeline,
        "Clip triangles against all six planes of the view frustum. Normally a triangle may reach past the \
         edges of the picture, into a margin called the guard band, without being clipped.",
    )
    .menu("Guard band")
    .hint_if(|_| true, "This changes how many triangles are clipped. Press i to see the counts.");

pub(super) const LINE_CLIP: Setting = enumerated!("line-clip", LineClipper, settings.line_clipper)
    .help(Pipeline, "Choose the algorithm that clips lines to the view. Both give the same picture.")
    .values(&[
        ("liang-barsky", "Narrows the range of the line's parameter, one plane at a time"),
        ("cohen-sutherland", "Uses outcodes to move each end onto the planes that it lies outside"),
    ])
    .menu("Line clipping")
    .key('C')
    .status_if(|options| options.settings.line_clipper != LineClipper::default())
    .hint_if(|_| true, "Both give the same picture. The lesson on clipping shows their steps.");

pub(super) const THREADS: Setting =
    optional_number!("threads", "N", threads, |text| values::within(text, 1..=256))
        .help(
            Pipeline,
            "Set the number of rendering threads. The default is one for each CPU core. The picture is the \
         same with any number.",
        )
        .at_start_only();
