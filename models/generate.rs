//! Writes the built-in models into this folder: `cargo run --example generate-models`.

use std::f64::consts::{PI, TAU};
use std::fmt::Write as _;
use std::path::Path;

use anyhow::Result;
use glam::{DMat3, DVec2, DVec3};
use image::{Rgb, RgbImage};
use libm::{cos, sin};

fn main() -> Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("models");
    for (name, model) in [("knot", knot()?), ("rocket", rocket()?), ("planet", planet()?), ("cube", cube()?)]
    {
        let mut head = "# Made by generate.rs\n".to_owned();
        if !model.materials.is_empty() {
            std::fs::write(folder.join(format!("{name}.mtl")), head.clone() + &model.materials)?;
            writeln!(head, "mtllib {name}.mtl")?;
        }
        std::fs::write(folder.join(format!("{name}.obj")), head + &model.statements)?;
    }
    Ok(planet_texture().save(folder.join("planet.png"))?)
}

/// The text of an OBJ file and its materials.
#[derive(Default)]
struct Obj {
    statements: String,
    materials: String,
    vertices: usize,
}

/// A vertex of a surface.
#[derive(Clone, Copy, Default)]
struct Vertex {
    position: DVec3,
    uv: Option<DVec2>,
    color: Option<DVec3>,
}

impl From<DVec3> for Vertex {
    fn from(position: DVec3) -> Self {
        Self { position, ..Self::default() }
    }
}

/// Formats numbers to at most three decimals, each with a space before it. Adding zero turns −0
/// into 0.
fn numbers(values: &[f64]) -> String {
    values.iter().map(|value| format!(" {}", (value * 1e3).round() / 1e3 + 0.0)).collect()
}

fn rgb(hex: u32) -> DVec3 {
    DVec3::from([16, 8, 0].map(|shift| f64::from(hex >> shift & 255) / 255.0))
}

impl Obj {
    /// Defines a material and uses it for the faces that follow.
    fn material(&mut self, name: &str, color: u32, specular: f64, shininess: f64) -> Result<()> {
        let color = numbers(&rgb(color).to_array());
        let specular = numbers(&[specular; 3]);
        writeln!(self.materials, "\nnewmtl {name}\nKd{color}\nKs{specular}\nNs {shininess}")?;
        Ok(writeln!(self.statements, "usemtl {name}")?)
    }

    /// Adds a vertex and returns the text by which a face refers to it. Within one model, either
    /// every vertex has a `uv` or none does.
    fn vertex(&mut self, vertex: impl Into<Vertex>) -> Result<String> {
        let Vertex { position, uv, color } = vertex.into();
        let color = color.map(|color| numbers(&color.to_array())).unwrap_or_default();
        writeln!(self.statements, "v{}{color}", numbers(&position.to_array()))?;
        self.vertices += 1;
        let Some(uv) = uv else {
            return Ok(self.vertices.to_string());
        };
        writeln!(self.statements, "vt{}", numbers(&uv.to_array()))?;
        Ok(format!("{0}/{0}", self.vertices))
    }

    fn face(&mut self, corners: &[&str]) -> Result<()> {
        Ok(writeln!(self.statements, "f {}", corners.join(" "))?)
    }

    /// Tessellates a parametric surface into quads. `at` receives u and v, each from 0 to 1, and
    /// the front faces point along ∂p/∂u × ∂p/∂v.
    fn surface<V: Into<Vertex>>(
        &mut self,
        [across, along]: [usize; 2],
        at: impl Fn(f64, f64) -> V,
    ) -> Result<()> {
        let mut grid: Vec<(DVec3, String)> = Vec::new();
        for index in 0..(across + 1) * (along + 1) {
            let (u, v) = (index % (across + 1), index / (across + 1));
            let vertex: Vertex = at(u as f64 / across as f64, v as f64 / along as f64).into();
            // Where the surface meets itself, reuse the vertex. A textured surface cannot, because
            // the two sides of its seam have different texture coordinates.
            let existing =
                grid.iter().find(|known| vertex.uv.is_none() && known.0.distance(vertex.position) < 1e-6);
            let name = match existing {
                Some((_, name)) => name.clone(),
                None => self.vertex(vertex)?,
            };
            grid.push((vertex.position, name));
        }
        for first in (0..along).flat_map(|v| (0..across).map(move |u| v * (across + 1) + u)) {
            let mut quad =
                vec![&grid[first], &grid[first + 1], &grid[first + across + 2], &grid[first + across + 1]];
            // At a pole, two corners coincide and the quad becomes a triangle.
            quad.dedup_by(|a, b| a.0.distance(b.0) < 1e-6);
            self.face(&quad.iter().map(|corner| corner.1.as_str()).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    /// Makes a surface of revolution about the y axis. `profile` lists (radius, height) pairs,
    /// going upwards along the outside.
    fn revolve(
        &mut self,
        sides: usize,
        profile: &[(f64, f64)],
        transform: impl Fn(DVec3) -> DVec3,
    ) -> Result<()> {
        self.surface([sides, profile.len() - 1], |u, v| {
            let (radius, height) = profile[(v * (profile.len() - 1) as f64).round() as usize];
            transform(DVec3::new(radius * sin(TAU * u), height, radius * cos(TAU * u)))
        })
    }

    /// Extrudes a counter-clockwise outline in the xy plane along z.
    fn extrude(
        &mut self,
        outline: &[(f64, f64)],
        thickness: f64,
        transform: impl Fn(DVec3) -> DVec3,
    ) -> Result<()> {
        let mut side = |z: f64| -> Result<Vec<String>> {
            outline.iter().map(|&(x, y)| self.vertex(transform(DVec3::new(x, y, z)))).collect()
        };
        let front = side(thickness / 2.0)?;
        let back = side(-thickness / 2.0)?;
        self.face(&front.iter().map(String::as_str).collect::<Vec<_>>())?;
        self.face(&back.iter().rev().map(String::as_str).collect::<Vec<_>>())?;
        for a in 0..outline.len() {
            let b = (a + 1) % outline.len();
            self.face(&[&front[a], &back[a], &back[b], &front[b]])?;
        }
        Ok(())
    }
}

/// The rotation about a unit axis, by Rodrigues' formula.
fn rotation_about(axis: DVec3, angle: f64) -> DMat3 {
    let rotated =
        |v: DVec3| v * cos(angle) + axis.cross(v) * sin(angle) + axis * axis.dot(v) * (1.0 - cos(angle));
    DMat3::from_cols(rotated(DVec3::X), rotated(DVec3::Y), rotated(DVec3::Z))
}

/// The colour at `t`, from 0 to 1, in a gradient with evenly spaced stops.
fn gradient(stops: &[u32], t: f64) -> DVec3 {
    let position = t.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let index = (position as usize).min(stops.len() - 2);
    rgb(stops[index]).lerp(rgb(stops[index + 1]), position - index as f64)
}

/// A smooth trefoil knot with vertex colours.
fn knot() -> Result<Obj> {
    let path = |t: f64| {
        let radius = 1.0 + 0.46 * cos(3.0 * t);
        DVec3::new(radius * sin(2.0 * t), radius * cos(2.0 * t), 0.62 * sin(3.0 * t))
    };
    let mut obj = Obj::default();
    obj.material("glaze", 0xffffff, 0.7, 70.0)?;
    obj.surface([16, 132], |u, v| {
        let t = TAU * v;
        let along = (path(t + 1e-4) - path(t - 1e-4)).normalize();
        let side = along.cross(DVec3::Z).normalize();
        let ring = side * cos(TAU * u) + along.cross(side) * sin(TAU * u);
        let color = gradient(&[0xff6b57, 0xffc24b, 0x4fd6b0, 0x4aa8ff, 0xb583ff, 0xff6b9d, 0xff6b57], v);
        Vertex { position: path(t) + ring * 0.3, uv: None, color: Some(color) }
    })?;
    Ok(obj)
}

/// A toy rocket with several materials, creases and concave polygons.
fn rocket() -> Result<Obj> {
    const SIDES: usize = 24;
    let tilt = rotation_about(DVec3::Z, -0.8);
    let hull_radius = |height: f64| 0.62 * (1.0 - libm::pow((height + 0.1) / 1.9, 2.0)).max(0.0);
    let hull = |from: f64, to: f64, steps: u32| -> Vec<(f64, f64)> {
        let heights = (0..=steps).map(|step| from + (to - from) * f64::from(step) / f64::from(steps));
        heights.map(|height| (hull_radius(height), height)).collect()
    };
    let mut obj = Obj::default();
    obj.material("hull", 0xf4f0e6, 0.5, 60.0)?;
    obj.revolve(SIDES, &hull(-1.1, 0.95, 8), |p| tilt * p)?;
    obj.material("paint", 0xe8452f, 0.6, 60.0)?;
    obj.revolve(SIDES, &hull(0.95, 1.8, 5), |p| tilt * p)?;
    let fin = [(0.4, -1.0), (0.8, -1.2), (1.02, -1.8), (1.16, -1.2), (1.02, -0.68), (0.5, -0.15)];
    for quarter in 0..4 {
        let around = rotation_about(DVec3::Y, f64::from(quarter) * TAU / 4.0);
        obj.extrude(&fin, 0.1, |p| tilt * around * p)?;
    }
    obj.material("steel", 0x77808f, 0.8, 40.0)?;
    obj.revolve(SIDES, &[(0.0, -1.42), (0.4, -1.42), (0.3, -1.2), (hull_radius(-1.1), -1.1)], |p| tilt * p)?;
    let porthole = |side: f64| {
        let outwards = rotation_about(DVec3::X, side * (PI / 2.0 - 0.12));
        move |p: DVec3| tilt * (outwards * p + DVec3::new(0.0, 0.3, side * 0.5))
    };
    for side in [1.0, -1.0] {
        obj.revolve(
            16,
            &[(0.0, -0.05), (0.33, -0.05), (0.33, 0.1), (0.29, 0.14), (0.24, 0.1)],
            porthole(side),
        )?;
    }
    obj.material("glass", 0x35b5f0, 0.9, 120.0)?;
    for side in [1.0, -1.0] {
        obj.revolve(16, &[(0.24, 0.1), (0.18, 0.15), (0.1, 0.18), (0.0, 0.19)], porthole(side))?;
    }
    obj.material("flame", 0xffa51f, 0.0, 1.0)?;
    writeln!(obj.materials, "Ke 0.85 0.45 0.05")?;
    let flame = [(0.0, -2.45), (0.13, -2.1), (0.27, -1.78), (0.3, -1.58), (0.24, -1.4), (0.0, -1.4)];
    obj.revolve(12, &flame, |p| tilt * p)?;
    Ok(obj)
}

/// A textured gas giant. The globe uses the top three quarters of the image, and the ring uses the
/// rest.
fn planet() -> Result<Obj> {
    let tilt = rotation_about(DVec3::Z, 0.35);
    let mut obj = Obj::default();
    obj.material("clouds", 0xffffff, 0.2, 20.0)?;
    writeln!(obj.materials, "map_Kd planet.png")?;
    obj.surface([36, 18], |u, v| {
        let radius = sin(PI * v);
        let height = -cos(PI * v);
        let position = tilt * DVec3::new(radius * sin(TAU * u), height, radius * cos(TAU * u));
        Vertex { position, uv: Some(DVec2::new(u, 0.27 + 0.71 * v)), color: None }
    })?;
    obj.surface([60, 1], |u, v| {
        let radius = 2.05 - 0.75 * v;
        let position = tilt * DVec3::new(radius * sin(TAU * u), 0.0, radius * cos(TAU * u));
        Vertex { position, uv: Some(DVec2::new(u, 0.02 + 0.21 * v)), color: None }
    })?;
    Ok(obj)
}

fn planet_texture() -> RgbImage {
    const SIDE: u32 = 256;
    const BANDS: [u32; 13] = [
        0x5a7fb0, 0x86b7c9, 0xf3e3c0, 0xd9894a, 0xf7d9a0, 0xfff3d9, 0xc9683c, 0xf0c080, 0xfff0d0, 0xdf9a55,
        0xf3e3c0, 0x86b7c9, 0x5a7fb0,
    ];
    const RINGS: [u32; 10] =
        [0xc9b08a, 0xfff0d4, 0xf3dcb0, 0x6e6058, 0xffe9c0, 0xfff6e4, 0xe0b47c, 0xf7dfb4, 0xb99a78, 0x8a7666];
    RgbImage::from_fn(SIDE, SIDE, |x, y| {
        let (u, v) = (f64::from(x) / f64::from(SIDE), 1.0 - f64::from(y) / f64::from(SIDE));
        let latitude = (v - 0.25) / 0.75;
        let waves =
            0.012 * sin(TAU * 5.0 * u + 31.0 * latitude) + 0.006 * sin(TAU * 11.0 * u - 57.0 * latitude);
        let from_storm = DVec2::new((u - 0.1) / 0.06, (latitude - 0.64) / 0.06).length();
        let clouds = gradient(&BANDS, latitude + waves * sin(PI * latitude));
        let color = if v < 0.25 {
            gradient(&RINGS, v / 0.25)
        } else {
            let storm = gradient(&[0xe2603c, 0xb8382a, 0xffe6c4], from_storm);
            storm.lerp(clouds, (from_storm * 4.0 - 4.0).clamp(0.0, 1.0))
        };
        Rgb(color.to_array().map(|channel| (channel * 255.0).round() as u8))
    })
}

/// A cube of six quads, which is simple enough for studying individual edges and triangles.
fn cube() -> Result<Obj> {
    let mut obj = Obj::default();
    obj.extrude(&[(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)], 2.0, |p| p)?;
    Ok(obj)
}
