//! Tests of the whole pipeline.

mod antialiasing;
mod coverage;
mod culling;
mod depth;
mod fragments;
mod layering;
mod lights;
mod lines;
mod materials;
mod outlines;
mod section;
mod shading;
