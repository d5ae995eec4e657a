//! Uses a genetic algorithm to approximate an image with translucent triangles.
//!
//! Run it with `cargo run --release --example evolve [GENERATIONS]`.
//!
//! A candidate is scored in three steps, all done by shaders: draw its triangles, square the difference
//! from the goal at each pixel, and average those squares by halving the image repeatedly.

mod support;

use rastty::glam::{DAffine3, DVec3, Vec3, Vec4};
use rastty::{
    Blend, Camera, Geometry, Glsl, Material, Mesh, Pass, Renderer, Scene, Shader, Target, Texels, Topology,
};

const SIDE: usize = 32;
const POPULATION: usize = 6;
const MUTATION_RATE: f32 = 0.008;

/// One triangle: x and y for each of three vertices, then red, green, blue and alpha, all from 0 to 1.
type Gene = [f32; 10];
type Genome = [Gene; 30];

const PAINT_VERTEX: &str = "attribute vec4 position, color;
    varying vec4 tint;
    void main() { gl_Position = position; tint = color; }";
const PAINT_FRAGMENT: &str = "varying vec4 tint; void main() { gl_FragColor = tint; }";
const SQUARED_ERROR: &str = "uniform sampler2D picture, goal;
    varying vec2 vUv;
    void main() {
        vec4 error = texture2D(picture, vUv) - texture2D(goal, vUv);
        gl_FragColor = error * error;
    }";

struct Candidate {
    genome: Genome,
    /// The mean squared difference between its picture and the goal.
    error: f32,
}

/// Draws genomes and measures how close they are to the goal.
struct Evaluator {
    renderer: Renderer,
    averager: support::Averager,
    paint: Shader,
    compare: Shader,
}

impl Evaluator {
    fn new(renderer: Renderer, goal: &Target) -> anyhow::Result<Self> {
        let paint = Glsl::fragment("paint.frag", PAINT_FRAGMENT).with_vertex("paint.vert", PAINT_VERTEX);
        let mut compare = Shader::new(&Glsl::fragment("compare.frag", SQUARED_ERROR))?;
        compare.bind("goal", goal)?;
        Ok(Self { renderer, averager: support::Averager::new()?, paint: Shader::new(&paint)?, compare })
    }

    fn draw(&mut self, genome: &Genome) -> anyhow::Result<Target> {
        let mut positions = Vec::new();
        let mut colors = Vec::new();
        for (index, gene) in genome.iter().enumerate() {
            // Later triangles are nearer, so they are blended over the earlier ones.
            let z = -0.01 * index as f32;
            for vertex in 0..3 {
                positions.push(Vec3::new(gene[2 * vertex] * 4.0 - 2.0, gene[2 * vertex + 1] * 4.0 - 2.0, z));
                colors.push(Vec4::from_slice(&gene[6..]));
            }
        }
        let indices = (0..positions.len() as u32).collect();
        let geometry = Geometry::new(Topology::Triangles, positions, indices).with_colors(colors);
        let mut scene = Scene::default();
        scene.add(Mesh::new(geometry), DAffine3::IDENTITY, Material::default());

        let camera = Camera::looking_at(DVec3::Z, DVec3::ZERO);
        let mut pass = Pass::of_scene(&self.paint, &scene, &camera);
        pass.blend = Blend::Over;
        let mut picture = Target::new(SIDE, SIDE, Texels::Floats);
        self.renderer.run(&pass, &mut [&mut picture])?;
        Ok(picture)
    }

    fn evaluate(&mut self, genome: Genome) -> anyhow::Result<Candidate> {
        let mut picture = self.draw(&genome)?;
        self.compare.bind("picture", &picture)?;
        self.renderer.run(&Pass::over_screen(&self.compare), &mut [&mut picture])?;
        let mean = self.averager.mean(&mut self.renderer, &picture, Texels::Floats)?;
        Ok(Candidate { genome, error: mean.truncate().element_sum() / 3.0 })
    }
}

fn main() -> anyhow::Result<()> {
    let generations: u32 = std::env::args().nth(1).map_or(Ok(2000), |count| count.parse())?;
    let mut renderer = Renderer::with_threads(1);
    let goal = support::sunset(&mut renderer, SIDE)?;
    let mut evaluator = Evaluator::new(renderer, &goal)?;

    // A linear congruential generator gives the same numbers from 0 to 1 in every run.
    let mut state = 1u64;
    let mut random = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 40) as f32 / (1 << 24) as f32
    };
    let mut population = Vec::new();
    for _ in 0..POPULATION {
        let genome = std::array::from_fn(|_| std::array::from_fn(|_| random()));
        population.push(evaluator.evaluate(genome)?);
    }
    for generation in 0..=generations {
        population.sort_by(|a, b| a.error.total_cmp(&b.error));
        population.truncate(POPULATION);
        if generation == 0 || generation == generations || generation == generations / 10 {
            let best = &population[0];
            println!("generation {generation}: error {:.5}", best.error);
            support::print(&[&goal.to_frame(), &evaluator.draw(&best.genome)?.to_frame()]);
        }
        for _ in 0..POPULATION {
            // The product of two random numbers tends to be small, which favours the best candidates.
            let mut pick_parent = || population[(random() * random() * POPULATION as f32) as usize].genome;
            let parents = [pick_parent(), pick_parent()];
            // Each gene comes from one of the two parents, and then a few numbers mutate.
            let mut child: Genome = std::array::from_fn(|gene| parents[usize::from(random() < 0.5)][gene]);
            for number in child.as_flattened_mut() {
                if random() < MUTATION_RATE {
                    *number = (*number + (random() - 0.5) * random()).clamp(0.0, 1.0);
                }
            }
            population.push(evaluator.evaluate(child)?);
        }
    }
    Ok(())
}
