//! Computes the mean colour of an image by halving it repeatedly, and shows how much precision is lost
//! when the intermediate images store bytes instead of floats.
//!
//! Run it with `cargo run --example mean`.

mod support;

use rastty::glam::DVec4;
use rastty::{Choice, Renderer, Texels};

/// The mean colour of one image, computed in three ways.
struct Means {
    exact: DVec4,
    with_floats: DVec4,
    with_bytes: DVec4,
}

fn means() -> anyhow::Result<Means> {
    let mut renderer = Renderer::new();
    let mut averager = support::Averager::new()?;
    let image = support::sunset(&mut renderer, 512)?;
    let sum: DVec4 = image.pixels().iter().map(|pixel| pixel.as_dvec4()).sum();
    Ok(Means {
        exact: sum / image.pixels().len() as f64,
        with_floats: averager.mean(&mut renderer, &image, Texels::Floats)?.as_dvec4(),
        with_bytes: averager.mean(&mut renderer, &image, Texels::Bytes)?.as_dvec4(),
    })
}

fn main() -> anyhow::Result<()> {
    let Means { exact, with_floats, with_bytes } = means()?;
    println!("f64    {:.6}", exact.truncate());
    for (texels, mean) in [(Texels::Floats, with_floats), (Texels::Bytes, with_bytes)] {
        let error = (mean - exact).abs().max_element();
        println!("{:<7}{:.6}  off by {error:.1e}", texels.name(), mean.truncate());
    }
    Ok(())
}

#[test]
fn floats_keep_the_mean_and_bytes_do_not() {
    let Means { exact, with_floats, with_bytes } = means().unwrap();
    assert!(with_floats.abs_diff_eq(exact, 1e-5));
    assert!(!with_bytes.abs_diff_eq(exact, 1e-3));
}
