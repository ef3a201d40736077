//! Walker's alias method: a weighted choice in one look-up, however uneven the weights.

use super::choice;

/// The high bits of a random number pick a bucket, which holds its own option and at most one
/// other.
#[derive(Clone, Debug)]
pub struct Alias {
    /// Each bucket's first random number that goes to the other option, and that option.
    pub buckets: Vec<[u32; 2]>,
    pub shift: u32,
}

impl Alias {
    /// Returns the buckets that so many options take.
    pub fn width(options: usize) -> usize {
        options.next_power_of_two().max(2)
    }

    /// Makes a table for each row, one after another, with their options numbered on through them
    /// all. The rows must all have one length, which is a [`Self::width`].
    pub fn of_rows(rows: &[Vec<f64>]) -> Self {
        let mut all = Self::new(&rows[0]);
        for row in rows[1..].iter().map(|row| Self::new(row)) {
            let first = all.buckets.len() as u32;
            all.buckets.extend(row.buckets.iter().map(|[bound, other]| [*bound, first + other]));
        }
        all
    }

    /// The weights must have a positive sum.
    pub fn new(weights: &[f64]) -> Self {
        let count = Self::width(weights.len());
        let shift = 32 - count.ilog2();
        let size: u64 = 1 << shift;
        // The shares add up exactly, so every bucket ends up full.
        let mut shares = Vec::from_iter(choice::shares(weights));
        shares.resize(count, 0);
        let mut buckets: Vec<[u32; 2]> = (0..count as u32).map(|own| [0, own]).collect();
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|option| shares[*option] < size);
        while let (Some(own), Some(other)) = (light.pop(), heavy.pop()) {
            buckets[own] = [(own as u64 * size + shares[own]) as u32, other as u32];
            shares[other] -= size - shares[own];
            if shares[other] < size { light.push(other) } else { heavy.push(other) }
        }
        Self { buckets, shift }
    }

    #[inline(always)]
    pub fn choose(&self, random_bits: u32) -> usize {
        self.choose_in(0, random_bits)
    }

    #[inline(always)]
    pub fn choose_in(&self, row: usize, random_bits: u32) -> usize {
        let own = (row as u32) << (32 - self.shift) | random_bits >> self.shift;
        let [boundary, other] = self.buckets[own as usize];
        std::hint::select_unpredictable(random_bits < boundary, own, other) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_option_gets_its_share_of_the_words() {
        let weights = [5.0, 0.0, 1.0, 0.5, 9.5];
        let alias = Alias::new(&weights);
        let mut counts = [0.0; 5];
        (0..1 << 16)
            .for_each(|random_bits| counts[alias.choose(random_bits << 16)] += 1.0 / 4096.0);
        assert_eq!(counts, weights);
    }
}
