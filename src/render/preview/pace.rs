//! How much a preview can draw in a frame, as learnt from the previews before it.

use std::time::Duration;

/// How many times coarser than the picture a preview may be. Each divides [`SIDE_STEP`].
const COARSENESS: [f64; 10] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0];

/// A picture whose sides are multiples of this has a whole number of cells at any coarseness.
#[cfg(feature = "viewer")]
pub const SIDE_STEP: u32 = 48;

/// A preview with fewer cells than this on its longer side takes more than a frame, and up to two.
const FINE_SIDE: f64 = 850.0;

/// The share of its time that a preview plans to use. The rest is for whoever shows it.
const USED: f64 = 0.8;

/// This share of that time is for clearing and painting a film that has samples.
const FILM_SHARE: f64 = 0.65;

/// However long planning takes, drawing gets this share.
const MIN_SHARE: f64 = 0.3;

/// With fewer samples in a frame for each cell, a picture is more noise than detail.
const SAMPLES_PER_CELL: f64 = 1.0;

/// A change of coarseness is easy to see, so a finer one must be affordable this many times over.
const RELUCTANCE: f64 = 1.4;

/// What one preview took.
pub struct Cost {
    pub cells: f64,
    /// The frames that it had.
    pub frames: f64,
    /// The samples that it drew, if its film has any.
    pub samples: Option<u64>,
    /// Whether those were all that the scene has.
    pub is_complete: bool,
    pub planning: Duration,
    pub drawing: Duration,
    /// The time for clearing the film and painting it.
    pub film: Duration,
}

pub struct Pace {
    frame: Duration,
    /// The cells and the samples that one frame can afford.
    cells: f64,
    samples: f64,
    /// The cells of the last preview.
    last_cells: f64,
}

/// Returns the frames for a preview of a picture of this `size`.
pub fn frames([width, height]: [u32; 2], coarseness: f64) -> f64 {
    if coarseness == 1.0 {
        1.0
    } else {
        (FINE_SIDE * coarseness / f64::from(width.max(height))).clamp(1.0, 2.0)
    }
}

pub fn pixels([width, height]: [u32; 2]) -> f64 {
    f64::from(width) * f64::from(height)
}

impl Pace {
    /// Starts from a guess that the slowest figure can afford.
    pub fn new(frame: Duration) -> Self {
        Self { frame, cells: 1e5, samples: 2e5, last_cells: 0.0 }
    }

    #[cfg(test)]
    pub fn affording(samples: u64) -> Self {
        Self { samples: samples as f64, ..Self::new(Duration::from_secs(100)) }
    }

    pub fn frame(&self) -> Duration {
        self.frame
    }

    pub fn samples(&self, frames: f64) -> u64 {
        (self.samples * frames) as u64
    }

    /// Chooses a coarseness for a picture of this `size` that is one of so many `parts` of a frame,
    /// and says whether it could be coarser still without a longer side of under `shortest` cells.
    pub fn coarseness(&self, size: [u32; 2], parts: u32, shortest: f64) -> (f64, bool) {
        let is_affordable = |coarseness: &f64| {
            let cells = pixels(size) / coarseness.powi(2);
            let caution = if cells > 1.1 * self.last_cells { RELUCTANCE } else { 1.0 };
            cells * caution * f64::from(parts) <= self.cells * frames(size, *coarseness)
        };
        let is_allowed =
            |coarseness: &f64| f64::from(size[0].max(size[1])) / coarseness >= shortest;
        let mut choices = COARSENESS.into_iter().take_while(is_allowed);
        let coarsest = choices.clone().last().unwrap_or(1.0);
        let chosen = choices.find(is_affordable).unwrap_or(coarsest);
        (chosen, chosen < coarsest)
    }

    /// Returns how long so many cells of a film without samples take.
    #[cfg(feature = "viewer")]
    pub fn time_for(&self, cells: f64) -> Duration {
        self.frame.mul_f64(cells / self.cells)
    }

    /// Learns that a frame of so many `cells` took far too long, and was given up.
    pub fn overrun(&mut self, cells: f64) {
        self.cells = self.cells.min(cells) / 16.0;
    }

    pub fn learn(&mut self, cost: &Cost) {
        let budget = USED * cost.frames * self.frame.as_secs_f64();
        let [planning, drawing, film] =
            [cost.planning, cost.drawing, cost.film].map(|time| time.as_secs_f64().max(1e-6));
        let left = |spent: f64| (budget - spent).max(MIN_SHARE * budget);
        let cells = match cost.samples {
            None => cost.cells * left(planning) / (drawing + film) / cost.frames,
            Some(samples) => {
                let affordable = samples as f64 * left(planning + film) / drawing / cost.frames;
                // A few samples are all overhead, and say nothing of how many more would fit.
                if !cost.is_complete || affordable > self.samples {
                    self.samples = approach(self.samples, affordable).clamp(1e4, 1e9);
                }
                let filled =
                    if cost.is_complete { f64::MAX } else { self.samples / SAMPLES_PER_CELL };
                (cost.cells * FILM_SHARE * budget / film / cost.frames).min(filled)
            }
        };
        self.cells = approach(self.cells, cells).clamp(1e3, 1e9);
        self.last_cells = cost.cells;
    }
}

/// Goes part of the way, by the ratio, since one frame's time is partly chance.
fn approach(from: f64, to: f64) -> f64 {
    from * (to / from).clamp(1e-2, 1e2).powf(0.35)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns a device that takes so many seconds for a cell and for a sample. Returns the last
    /// frames' coarseness and seconds.
    fn settled(per_cell: f64, per_sample: Option<f64>) -> Vec<(f64, f64)> {
        let mut pace = Pace::new(Duration::from_secs(1) / 60);
        let size = [3840, 2160];
        let frame = |number: u32| {
            let (coarseness, _) = pace.coarseness(size, 1, 32.0);
            let frames = frames(size, coarseness);
            let jitter = 0.95 + f64::from(number % 2) / 10.0;
            let cells = pixels(size) / coarseness.powi(2);
            let samples = pace.samples(frames);
            let [film, drawing] = [cells * per_cell, samples as f64 * per_sample.unwrap_or(0.0)];
            let [planning, drawing, film] =
                [1e-3, drawing, film].map(|seconds| Duration::from_secs_f64(seconds * jitter));
            let samples = per_sample.map(|_| samples);
            pace.learn(&Cost {
                cells,
                frames,
                samples,
                is_complete: false,
                planning,
                drawing,
                film,
            });
            (coarseness, (planning + drawing + film).as_secs_f64())
        };
        (0..60).map(frame).skip(30).collect()
    }

    #[test]
    fn any_device_settles_on_one_size_that_fills_its_frames() {
        for power in 0..24 {
            let per_cell = 1e-10 * 1.4f64.powi(power);
            for per_sample in [None, Some(per_cell / 4.0), Some(per_cell * 4.0)] {
                let frames = settled(per_cell, per_sample);
                for (coarseness, seconds) in &frames {
                    assert_eq!(*coarseness, frames[0].0, "{per_cell} {per_sample:?}");
                    let most = if *coarseness > 4.0 { 1.0 / 30.0 } else { 1.0 / 60.0 };
                    assert!(*seconds <= most && (*coarseness == 1.0 || *seconds > 0.004));
                }
            }
        }
        assert_eq!(settled(1e-10, Some(1e-10))[0].0, 1.0);
    }
}
