//! Shaders from source to pixels.

mod passes;
mod stages;

use glam::Vec4;

use crate::testing::shaders::*;
use crate::*;
