//! Tests of the whole pipeline.

mod coverage;
mod culling;
mod lines;
mod shading;
