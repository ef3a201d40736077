//! Turning a random number into one of several weighted options.

/// With more slots than this, a search beats comparing each random number with every boundary.
const FEW: usize = 24;

/// Maps a random number to a signed one in the same order. Before AVX-512, only a signed comparison
/// is one instruction.
#[inline(always)]
pub const fn signed(random_bits: u32) -> i32 {
    (random_bits ^ 1 << 31).cast_signed()
}

/// Returns how many of the 2^32 random numbers each of the `weights` gets. They add up exactly.
pub fn shares(weights: &[f64]) -> impl Iterator<Item = u64> {
    let total: f64 = weights.iter().sum();
    let mut sum = 0.0;
    let mut taken = 0;
    weights.iter().map(move |weight| {
        sum += weight;
        let end = (sum / total * 2f64.powi(32)).round() as u64;
        end - std::mem::replace(&mut taken, end)
    })
}

/// So many slots with equal shares, among which a product chooses.
#[derive(Clone, Copy, Debug)]
pub struct Even(pub u16);

impl Even {
    /// Returns (random_bits + 1/2) n / 2^32. It works by halves, since vectors and shaders lack a
    /// wide product.
    #[inline(always)]
    pub fn slot(self, random_bits: u32) -> u32 {
        let count = u32::from(self.0);
        ((random_bits >> 16) * count + (((random_bits & 0xffff) * count + count / 2) >> 16)) >> 16
    }
}

/// Shares out the 2^32 random numbers among the options, in order and in proportion to their
/// weights.
///
/// One rule serves any number of options, and a small change of weights changes few choices. An
/// option whose share rounds to nothing gets no *slot*; kernels index their tables by slot.
#[derive(Clone, Debug)]
pub struct Chooser {
    /// Each slot's option.
    options: Vec<usize>,
    /// Each slot's highest random number, padded with `u32::MAX` for the search to run over.
    lasts: Vec<u32>,
    /// For each value of a random number's high bits, the first slot that it can fall in.
    guide: Vec<u32>,
    shift: u32,
    search_steps: u32,
    even: Option<Even>,
}

impl Chooser {
    /// The weights must be finite, not negative, and have a finite, positive sum.
    pub fn new(weights: &[f64]) -> Self {
        let mut options = Vec::new();
        let mut lasts = Vec::new();
        let mut taken = 0;
        for (option, share) in shares(weights).enumerate().filter(|(_, share)| *share > 0) {
            taken += share;
            options.push(option);
            lasts.push((taken - 1) as u32);
        }
        let bits = (4 * options.len()).next_power_of_two().ilog2().min(16);
        let shift = 32 - bits;
        let slot_of = |random_bits: u32| lasts.partition_point(|last| *last < random_bits) as u32;
        let guide: Vec<u32> = (0..1 << bits).map(|bucket| slot_of(bucket << shift)).collect();
        let spread = |bucket: u32| slot_of(bucket << shift | !0 >> bits) - guide[bucket as usize];
        let widest = (0..1 << bits).map(spread).max().unwrap_or(0);
        let search_steps = (widest + 1).next_power_of_two().ilog2();
        // Both rules only rise, so they agree everywhere if they do on each side of every boundary.
        let even = u16::try_from(options.len()).ok().map(Even).filter(|even| {
            (0..).zip(&lasts).all(|(slot, last)| {
                even.slot(*last) == slot
                    && last.checked_add(1).is_none_or(|next| even.slot(next) == slot + 1)
            })
        });
        lasts.resize(lasts.len() + (1 << search_steps), u32::MAX);
        Self { options, lasts, guide, shift, search_steps, even }
    }

    /// Returns a quicker way to the same slots, if the weights are equal.
    #[inline(always)]
    pub fn even(&self) -> Option<Even> {
        self.even
    }

    /// Returns the slot that `random_bits` falls in.
    #[inline(always)]
    pub fn slot(&self, random_bits: u32) -> usize {
        let mut slot = self.guide[(random_bits >> self.shift) as usize] as usize;
        for step in (0..self.search_steps).rev() {
            slot += usize::from(random_bits > self.lasts[slot + (1 << step) - 1]) << step;
        }
        slot
    }

    /// Finds the slot of each random number. It takes a step of the search at a time, which leaves
    /// no inner loop.
    #[inline(always)]
    pub fn slots(&self, draws: &[u32], slots: &mut [u32]) {
        for (slot, random_bits) in slots.iter_mut().zip(draws) {
            *slot = self.guide[(random_bits >> self.shift) as usize];
        }
        for step in (0..self.search_steps).rev() {
            let lasts = &self.lasts[(1 << step) - 1..];
            for (slot, random_bits) in slots.iter_mut().zip(draws) {
                *slot += u32::from(*random_bits > lasts[*slot as usize]) << step;
            }
        }
    }

    /// Finds the slots in the quickest way, in loops that the compiler turns into vector code.
    #[inline(always)]
    pub fn slots_of<const COUNT: usize>(&self, draws: &[u32; COUNT]) -> [u32; COUNT] {
        let mut slots = [0; COUNT];
        if let Some(even) = self.even {
            for (slot, random_bits) in slots.iter_mut().zip(draws) {
                *slot = even.slot(*random_bits);
            }
        } else if self.options.len() <= FEW {
            for boundary in &self.lasts[..self.options.len() - 1] {
                for (slot, random_bits) in slots.iter_mut().zip(draws) {
                    *slot += u32::from(signed(*random_bits) > signed(*boundary));
                }
            }
        } else {
            self.slots(draws, &mut slots);
        }
        slots
    }

    /// Returns each slot's option.
    pub fn options(&self) -> &[usize] {
        &self.options
    }

    /// Returns each slot's highest random number.
    pub fn lasts(&self) -> &[u32] {
        &self.lasts[..self.options.len()]
    }

    /// Returns what `shaders/affine/choice.wgsl` reads: the guide, followed by the padded highest
    /// random numbers.
    pub fn table(&self) -> Vec<u32> {
        [self.guide.as_slice(), &self.lasts].concat()
    }

    /// Says how to read [`Self::table`]: the shift, the length of the guide, the search's first
    /// stride, and the number of slots if they are [`Even`], or else 0.
    pub fn table_shape(&self) -> [u32; 4] {
        let even = self.even.map_or(0, |even| even.0.into());
        [self.shift, self.guide.len() as u32, (1 << self.search_steps) >> 1, even]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_follow_the_weights_and_skip_zeros() {
        let chooser = Chooser::new(&[0.0, 1.0, 0.0, 3.0, 0.0]);
        assert_eq!(chooser.options(), [1, 3]);
        assert_eq!(chooser.lasts(), [(1 << 30) - 1, u32::MAX]);
    }

    #[test]
    fn only_equal_weights_are_chosen_by_a_product() {
        assert!(
            (1..400).chain([65_535]).all(|count| Chooser::new(&vec![1.0; count]).even.is_some())
        );
        assert!(Chooser::new(&[1.0, 1.0, 1.000_000_01]).even.is_none());
    }

    #[test]
    fn the_guided_search_agrees_with_a_linear_one_at_every_boundary() {
        let weights: Vec<f64> = (0..300).map(|k| 0.9f64.powi(k % 150)).collect();
        let chooser = Chooser::new(&weights);
        for random_bits in chooser.lasts().iter().flat_map(|last| [*last, last.wrapping_add(1)]) {
            let linear = chooser.lasts().iter().position(|last| random_bits <= *last);
            let mut slots = [0];
            chooser.slots(&[random_bits], &mut slots);
            assert_eq!([chooser.slot(random_bits), slots[0] as usize].map(Some), [linear; 2]);
        }
    }
}
