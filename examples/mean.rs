//! The mean colour of an image by repeated halving, in floats and in bytes: `cargo run --example mean`.

mod support;

use rastty::glam::DVec4;
use rastty::{Choice, Renderer, Texels};

/// The exact mean, and what targets of floats and of bytes make of it.
fn means() -> anyhow::Result<(DVec4, [(Texels, DVec4); 2])> {
    let (mut renderer, mut averager) = (Renderer::new(), support::Averager::new()?);
    let image = support::sunset(&mut renderer, 512)?;
    let exact =
        image.pixels().iter().map(|pixel| pixel.as_dvec4()).sum::<DVec4>() / image.pixels().len() as f64;
    let mut mean =
        |texels: Texels| averager.mean(&mut renderer, &image, texels).map(|mean| (texels, mean.as_dvec4()));
    Ok((exact, [mean(Texels::Floats)?, mean(Texels::Bytes)?]))
}

fn main() -> anyhow::Result<()> {
    let (exact, means) = means()?;
    println!("f64    {:.6}", exact.truncate());
    for (texels, mean) in means {
        println!(
            "{:<7}{:.6}  off by {:.1e}",
            texels.name(),
            mean.truncate(),
            (mean - exact).abs().max_element()
        );
    }
    Ok(())
}

#[test]
fn floats_keep_the_mean_and_bytes_do_not() {
    let (exact, [(_, floats), (_, bytes)]) = means().unwrap();
    assert!(floats.abs_diff_eq(exact, 1e-5));
    assert!(!bytes.abs_diff_eq(exact, 1e-3));
}
