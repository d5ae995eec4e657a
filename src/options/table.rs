//! The table of all settings.
//!
//! Each heading of `--help` has a file in `table/` that defines its settings. To add a setting,
//! define it there and put it into [`SETTINGS`].

#[macro_use]
mod macros;

mod camera;
mod depth;
mod instruments;
mod light;
mod output;
mod picture;
mod pipeline;
mod shaders;
mod terminal;
mod texture;
mod time;

use super::Setting;

/// Every setting, in the order in which the menu and the status line list them and flags are applied.
pub(crate) const SETTINGS: &[Setting] = &[
    picture::DRAW,
    picture::LINES,
    picture::SHADE,
    picture::ANTIALIAS,
    picture::SHOW,
    picture::BVH_LEVEL,
    picture::ALPHA,
    picture::SCISSOR,
    picture::SECTION,
    picture::GRID,
    texture::TEXTURE,
    texture::FILTER,
    texture::ANISOTROPY,
    texture::WRAP,
    texture::TEXELS,
    texture::AFFINE,
    terminal::THEME,
    picture::BACKGROUND,
    light::LIGHT,
    light::LIGHT_KIND,
    light::LIGHTS,
    light::DEFERRED,
    light::SHADOWS,
    light::GROUND,
    depth::DEPTH_FORMAT,
    depth::PAINTER,
    depth::POLYGON_OFFSET,
    depth::FOG,
    picture::POINT_SIZE,
    pipeline::CULL,
    pipeline::NO_FRUSTUM_CULL,
    pipeline::NO_OCCLUSION_CULL,
    pipeline::NO_GUARD_BAND,
    pipeline::LINE_CLIP,
    pipeline::THREADS,
    camera::CAMERA,
    camera::EYE,
    camera::TARGET,
    camera::UP,
    camera::FOV,
    camera::ORTHO,
    depth::NEAR,
    depth::FAR,
    terminal::MAGNIFY,
    terminal::GLYPHS,
    terminal::COLORS,
    terminal::LOSSLESS,
    terminal::STATS,
    shaders::VERT,
    shaders::FRAG,
    shaders::EXAMPLE,
    shaders::DIALECT,
    shaders::UNIFORM,
    shaders::CHANNEL,
    shaders::COMMON,
    shaders::BUFFER_A,
    shaders::BUFFER_B,
    shaders::BUFFER_C,
    shaders::BUFFER_D,
    shaders::BUFFER_TEXELS,
    shaders::SHOW_BUFFER,
    shaders::SHOW_OUTPUT,
    shaders::PROFILE,
    shaders::NO_EXTENSION,
    shaders::HAZARDS,
    instruments::OBSERVE,
    instruments::VERSUS,
    instruments::STEP,
    instruments::STEP_BY,
    instruments::INSPECT,
    instruments::PAGE,
    instruments::WITHOUT,
    time::SPIN,
    time::FPS,
    time::TIME,
    time::PLAY,
    time::CLIP,
    time::FRAMES,
    output::SIZE,
    output::PIXELS,
    output::OUTPUT,
    output::DEPTH_OUT,
];

#[cfg(test)]
mod tests {
    use super::SETTINGS;
    use crate::options::Kind;

    #[test]
    fn every_summary_fits_on_one_line() {
        for setting in SETTINGS {
            assert!((10..=75).contains(&setting.summary().len()), "--{}", setting.flag);
        }
    }

    #[test]
    fn value_help_covers_exactly_the_values_of_its_flag() {
        for setting in SETTINGS.iter().filter(|setting| !setting.value_help.is_empty()) {
            let Kind::Choice(names) = setting.kind else { panic!("--{} has no named values", setting.flag) };
            let described: Vec<&str> = setting.value_help.iter().map(|(name, _)| *name).collect();
            assert_eq!(described, names(), "--{}", setting.flag);
        }
    }
}
