//! Reduces a frame to 256 colours of its own, by median cut (Heckbert, "Color image quantization
//! for frame buffer display", 1982).

use glam::U64Vec3;

use crate::color::Rgb;
use crate::pipeline::Frame;

/// Colours are counted in bins of this many bits a channel.
const BITS: usize = 6;

pub(crate) struct Paletted {
    pub colors: Vec<Rgb>,
    /// For each pixel.
    pub indices: Vec<u8>,
}

/// The pixels that fall into one bin.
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
        let (mut slots, mut bins) = (vec![u32::MAX; 1 << (3 * BITS)], Vec::new());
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

        let mut groups = vec![Group::new(&mut bins)];
        while groups.len() < 256
            && let Some(worst) = (0..groups.len()).max_by_key(|&index| groups[index].urgency)
            && groups[worst].bins.len() > 1
        {
            let Group { bins, axis, .. } = groups.swap_remove(worst);
            bins.sort_by_key(|bin| bin.sum[axis] / bin.count);
            let (low, high) = bins.split_at_mut(bins.len() / 2);
            groups.extend([Group::new(low), Group::new(high)]);
        }

        let mut colors = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            let count = group.bins.iter().map(|bin| bin.count).sum::<u64>().max(1);
            let sum: U64Vec3 = group.bins.iter().map(|bin| bin.sum).sum();
            colors.push(((sum + count / 2) / count).to_array().map(|channel| channel as u8));
            group.bins.iter().for_each(|bin| slots[bin.key] = index as u32);
        }
        let indices = frame.pixels.iter().map(|pixel| slots[key(pixel)] as u8).collect();
        Self { colors, indices }
    }
}

/// Bins that share one colour of the palette.
struct Group<'a> {
    bins: &'a mut [Bin],
    /// The channel in which they differ most.
    axis: usize,
    /// Grows with that difference and with the number of pixels.
    urgency: u64,
}

impl<'a> Group<'a> {
    fn new(bins: &'a mut [Bin]) -> Self {
        let colors = || bins.iter().map(|bin| bin.sum / bin.count);
        let spread = colors()
            .fold(U64Vec3::ZERO, U64Vec3::max)
            .saturating_sub(colors().fold(U64Vec3::MAX, U64Vec3::min));
        let urgency = spread.max_element() * bins.iter().map(|bin| bin.count).sum::<u64>().isqrt();
        Self { bins, axis: spread.max_position(), urgency }
    }
}
