//! Writing the scene of a dive to a still's view.

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::escape::curve::RATE;
use crate::figures::escape::dive::figure::default_supersample;
use crate::figures::escape::look::MIN_SPREAD;
use crate::figures::escape::tone::LEVEL_KEYS;
use crate::math::big::{self, Big};
use crate::math::fixed_point_orbit::complex_exp_from_decimal;
use crate::progress::{Observer, Progress};
use crate::render::job::Job;
use crate::scene::Node;

/// The height of a dive's first frame, which shows the whole set from any place on it.
const FIRST_HEIGHT: f64 = 4.0;

/// Where no duration is given, the view halves this many times a second. The dive's length in
/// seconds is then kept within these bounds.
const DEFAULT_SPEED: f64 = 3.0;
const DEFAULT_SECONDS: (f64, f64) = (4.0, 600.0);

/// The escape counts are probed at no more than this many depths on the way down.
const MAX_PROBES: u32 = 48;

impl Scene {
    /// Whether [`Scene::dive`] takes it: whether it is a still of escape times.
    pub fn can_dive(&self) -> bool {
        self.escape().is_some() && self.frames().is_none()
    }

    /// An animation that zooms from the whole set to this view, at a steady speed. Its frames are
    /// resampled from one exponential map, and the last has the colours of this still.
    pub fn dive(
        &self,
        seconds: Option<f64>,
        fps: f64,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let (Some(escape), None) = (self.escape(), self.frames()) else {
            return Err(Error::input(
                "only a still of [mandelbrot], [julia] or [escape] can become a dive",
            ));
        };
        let mut edits = vec![(escape.key("dive"), true.into())];
        // A dive samples every cell, which so many cells would make slow.
        if self.settings.sampling.is_adaptive && !self.settings.sampling.is_automatic {
            let most = default_supersample(&self.settings).min(self.settings.sampling.supersample);
            edits.push(("render.supersample".to_owned(), most.into()));
            edits.push(("render.adaptive".to_owned(), Node::auto()));
        }
        // A frame that is too large is refused before any orbit is traced.
        self.with_values(edits.clone())?;
        let mut probe = |scene: &Self, done: u32, total: u32| {
            let whole = Progress { unit: "views", ..Progress::planning(done.into(), total.into()) };
            let job = Job::observed(scene, device, &mut |own| observer(own.within(whole)))?;
            let levels = job.resolver.levels().and_then(|levels| levels.values_for(&LEVEL_KEYS));
            Ok::<(Job, [f64; 2]), Error>((job, levels.unwrap_or_default()))
        };
        let (job, last) = probe(self, 0, MAX_PROBES + 1)?;
        let still = job.scene().edited(|tree| {
            ["view.width", "view.zoom", "color.levels"].iter().for_each(|key| tree.clear(key));
            Ok(())
        })?;
        let height = job.scene().settings.resolved_view()?.1;
        let ratio = complex_exp_from_decimal(height) * FIRST_HEIGHT.recip();
        let octaves = -libm::log2(ratio.mantissa.x) - f64::from(ratio.exponent);
        if octaves < 1.0 {
            return Err(Error::input(
                "this view shows about the whole set, so there is nowhere to dive",
            )
            .help("zoom in with view.center and view.height, or add an [animation] of your own"));
        }
        let zoom = |time: &str| Node::from(height_on_the_way(height, time));
        let seconds = seconds.unwrap_or(
            (octaves / DEFAULT_SPEED).ceil().clamp(DEFAULT_SECONDS.0, DEFAULT_SECONDS.1),
        );
        edits.splice(
            0..0,
            [
                ("animation.frames".to_owned(), Node::number((seconds * fps).round().max(2.0))),
                ("animation.fps".to_owned(), Node::number(fps)),
                ("view.height".to_owned(), zoom("t")),
                (
                    "color.levels".to_owned(),
                    Node::table([("low", Node::number(last[0])), ("spread", rounded(last[1]))]),
                ),
            ],
        );
        // A bad duration or rate is refused before the probes.
        still.with_values(edits.clone())?;
        let coloring = &escape.coloring;
        if coloring.follows_counts() && coloring.period.is_none() && coloring.pace.is_empty() {
            let count = ((octaves / 2.0).ceil() as u32).min(MAX_PROBES);
            let mut probes = Vec::new();
            for index in 0..count {
                let view = still.with_value("view.height", zoom(&format!("{index}/{count}")))?;
                probes.push(probe(&view, index + 1, count + 1)?.1);
            }
            edits.push(("color.pace".to_owned(), pace(&probes, last)));
        }
        still.with_values(edits)
    }
}

/// Returns an expression for the view's height at `time`, in a zoom from the whole set to `last`.
pub fn height_on_the_way(last: &Big, time: &str) -> String {
    format!("zoom({FIRST_HEIGHT}, {}, {time})", big::to_text(last))
}

/// Gives each count one place in the palette, so that no point changes its colour, and yet at each
/// depth the colours run about as fast as in a still. `probes` hold the low count and the spread at
/// each depth.
fn pace(probes: &[[f64; 2]], last: [f64; 2]) -> Node {
    let mut pairs = vec![[Node::number(last[0]), 0.into()]];
    let mut deeper = last;
    let mut turns = 0.0;
    for [low, spread] in probes.iter().rev().copied() {
        if low < deeper[0] {
            let mean_spread = (spread.max(MIN_SPREAD) * deeper[1].max(MIN_SPREAD)).sqrt();
            turns -= RATE * (deeper[0] - low) / mean_spread;
            deeper = [low, spread];
            pairs.insert(0, [Node::number(low), rounded(turns)]);
        }
    }
    pairs.into()
}

fn rounded(number: f64) -> Node {
    Node::number(format_args!("{number:.3}"))
}
