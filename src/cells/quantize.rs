//! Reduces a frame to a palette of at most 256 colours, by median cut (Heckbert, "Color image
//! quantization for frame buffer display", 1982).
//!
//! All colours start in one box in RGB space. The box that most needs it is cut in two at the median of
//! its longest side, again and again, until there are 256 boxes. The mean of each box is one colour of
//! the palette.

use glam::U64Vec3;

use crate::color::Rgb;
use crate::pipeline::Frame;

/// The histogram keeps this many bits of each channel, so very similar colours share a bin.
const BITS: usize = 6;

/// A picture whose pixels are indices into a palette.
pub(crate) struct Paletted {
    pub colors: Vec<Rgb>,
    /// For each pixel, the index of its colour in `colors`.
    pub indices: Vec<u8>,
}

/// One bin of the colour histogram, with the sum and the number of the pixels that fall into it.
#[derive(Clone, Copy)]
struct Bin {
    key: usize,
    sum: U64Vec3,
    count: u64,
}

impl Paletted {
    pub fn new(frame: &Frame) -> Self {
        let key = |pixel: &[u8; 4]| {
            pixel[..3].iter().fold(0, |key, &channel| key << BITS | usize::from(channel) >> (8 - BITS))
        };
        // 1. Build the histogram. For each key, `slots` holds the index of its bin.
        let mut slots = vec![u32::MAX; 1 << (3 * BITS)];
        let mut bins = Vec::new();
        for run in frame.pixels.chunk_by(|a, b| a == b) {
            let key = key(&run[0]);
            if slots[key] == u32::MAX {
                slots[key] = bins.len() as u32;
                bins.push(Bin { key, sum: U64Vec3::ZERO, count: 0 });
            }
            let bin = &mut bins[slots[key] as usize];
            bin.sum += U64Vec3::from([0, 1, 2].map(|channel| u64::from(run[0][channel]))) * run.len() as u64;
            bin.count += run.len() as u64;
        }

        // 2. Keep cutting the box with the highest priority in two.
        let mut boxes = vec![ColorBox::new(&mut bins)];
        while boxes.len() < 256
            && let Some(worst) = (0..boxes.len()).max_by_key(|&index| boxes[index].priority)
            && boxes[worst].bins.len() > 1
        {
            let ColorBox { bins, axis, .. } = boxes.swap_remove(worst);
            bins.sort_by_key(|bin| bin.sum[axis] / bin.count);
            let (low, high) = bins.split_at_mut(bins.len() / 2);
            boxes.extend([ColorBox::new(low), ColorBox::new(high)]);
        }

        // 3. Average each box. From here on, `slots` holds each key's index in the palette.
        let mut colors = Vec::new();
        for (index, color_box) in boxes.iter().enumerate() {
            let count = color_box.bins.iter().map(|bin| bin.count).sum::<u64>().max(1);
            let sum: U64Vec3 = color_box.bins.iter().map(|bin| bin.sum).sum();
            colors.push(((sum + count / 2) / count).to_array().map(|channel| channel as u8));
            for bin in color_box.bins.iter() {
                slots[bin.key] = index as u32;
            }
        }
        let indices = frame.pixels.iter().map(|pixel| slots[key(pixel)] as u8).collect();
        Self { colors, indices }
    }
}

/// A box in RGB space. Its bins will share one colour of the palette.
struct ColorBox<'a> {
    bins: &'a mut [Bin],
    /// The channel along which the box is longest.
    axis: usize,
    /// How much the box needs to be cut. This grows with its length and with its number of pixels.
    priority: u64,
}

impl<'a> ColorBox<'a> {
    fn new(bins: &'a mut [Bin]) -> Self {
        let colors = || bins.iter().map(|bin| bin.sum / bin.count);
        let lowest = colors().fold(U64Vec3::MAX, U64Vec3::min);
        let highest = colors().fold(U64Vec3::ZERO, U64Vec3::max);
        let spread = highest.saturating_sub(lowest);
        let pixel_count: u64 = bins.iter().map(|bin| bin.count).sum();
        let priority = spread.max_element() * pixel_count.isqrt();
        Self { bins, axis: spread.max_position(), priority }
    }
}
