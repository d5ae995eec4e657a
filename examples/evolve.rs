//! An image evolved from see-through triangles: `cargo run --release --example evolve [GENERATIONS]`.
//!
//! Fitness takes three steps: draw the triangles, square the difference to the goal, and find the
//! mean of that by halving.

mod support;

use rastty::glam::{DAffine3, DVec3, Vec3, Vec4};
use rastty::{
    Blend, Camera, Geometry, Glsl, Material, Mesh, Pass, Renderer, Scene, Shader, Target, Texels, Topology,
};

const SIDE: usize = 32;
const POPULATION: usize = 6;
/// Three corners, and a colour with alpha, all from 0 to 1.
type Gene = [f32; 10];
type Genome = [Gene; 30];

struct Judge {
    renderer: Renderer,
    averager: support::Averager,
    paint: Shader,
    compare: Shader,
}

impl Judge {
    fn draw(&mut self, genome: &Genome) -> anyhow::Result<Target> {
        // Later triangles are nearer, and so are laid over the others.
        let corner = |index: usize| {
            let (gene, k) = (genome[index / 3], index % 3);
            Vec3::new(gene[2 * k] * 4.0 - 2.0, gene[2 * k + 1] * 4.0 - 2.0, -0.01 * (index / 3) as f32)
        };
        let corners = 0..3 * genome.len();
        let colors = corners.clone().map(|index| Vec4::from_slice(&genome[index / 3][6..])).collect();
        let geometry = Geometry::new(
            Topology::Triangles,
            corners.clone().map(corner).collect(),
            corners.map(|index| index as u32).collect(),
        );
        let (mut scene, camera) = (Scene::default(), Camera::looking_at(DVec3::Z, DVec3::ZERO));
        scene.add(Mesh::new(geometry.with_colors(colors)), DAffine3::IDENTITY, Material::default());
        let (mut pass, mut picture) =
            (Pass::of_scene(&self.paint, &scene, &camera), Target::new(SIDE, SIDE, Texels::Floats));
        pass.blend = Blend::Over;
        self.renderer.run(&pass, &mut [&mut picture])?;
        Ok(picture)
    }

    /// The mean squared error.
    fn judge(&mut self, genome: Genome) -> anyhow::Result<(f32, Genome)> {
        let mut picture = self.draw(&genome)?;
        self.compare.bind("picture", &picture)?;
        self.renderer.run(&Pass::over_screen(&self.compare), &mut [&mut picture])?;
        Ok((
            self.averager.mean(&mut self.renderer, &picture, Texels::Floats)?.truncate().element_sum() / 3.0,
            genome,
        ))
    }
}

fn main() -> anyhow::Result<()> {
    let generations: u32 = std::env::args().nth(1).map_or(Ok(2000), |count| count.parse())?;
    let mut renderer = Renderer::with_threads(1);
    let goal = support::sunset(&mut renderer, SIDE)?;
    let paint = Glsl::fragment("paint", "varying vec4 tint; void main() { gl_FragColor = tint; }")
        .with_vertex("place", "attribute vec4 position, color; varying vec4 tint; void main() { gl_Position = position; tint = color; }");
    let compare = "uniform sampler2D picture, goal; varying vec2 vUv;
        void main() { vec4 error = texture2D(picture, vUv) - texture2D(goal, vUv); gl_FragColor = error * error; }";
    let (paint, compare) = (Shader::new(&paint)?, Shader::new(&Glsl::fragment("compare", compare))?);
    let mut judge = Judge { renderer, averager: support::Averager::new()?, paint, compare };
    judge.compare.bind("goal", &goal)?;

    let mut state = 1u64;
    let mut random = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 40) as f32 / (1 << 24) as f32
    };
    let founder = |_| judge.judge(std::array::from_fn(|_| std::array::from_fn(|_| random())));
    let mut population = (0..POPULATION).map(founder).collect::<anyhow::Result<Vec<_>>>()?;
    for generation in 0..=generations {
        population.sort_by(|a, b| a.0.total_cmp(&b.0));
        population.truncate(POPULATION);
        if generation == 0 || generation == generations || generation == generations / 10 {
            println!("generation {generation}: error {:.5}", population[0].0);
            support::print(&[&goal.to_frame(), &judge.draw(&population[0].1)?.to_frame()]);
        }
        for _ in 0..POPULATION {
            // Each gene comes from one of two parents, and then a few numbers mutate.
            let parents = [(); 2].map(|()| population[(random() * random() * POPULATION as f32) as usize].1);
            let mut child: Genome = std::array::from_fn(|gene| parents[usize::from(random() < 0.5)][gene]);
            for number in child.as_flattened_mut() {
                if random() < 0.008 {
                    *number = (*number + (random() - 0.5) * random()).clamp(0.0, 1.0);
                }
            }
            population.push(judge.judge(child)?);
        }
    }
    Ok(())
}
