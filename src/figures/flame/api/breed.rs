//! Random flames, and variants of a flame.

use glam::{DAffine2, DVec2};

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::flame::breed::appeal::{Appeal, Candidate};
use crate::figures::flame::breed::{invent, mutate};
use crate::figures::flame::write;
use crate::film::Grid;
use crate::math::bounds::Bounds;
use crate::math::dice::{Dice, rounded};
use crate::scene::{Item, Node};

/// Breeding gives up after this many candidates. Most seeds need fewer than ten.
const TRIES: usize = 300;

impl Scene {
    /// A new flame, the same for the same `seed`. Dull ones are measured and passed over.
    pub fn random_flame(seed: u64) -> Result<Self> {
        let mut dice = Dice::new(seed);
        // The style is chosen once, or the one that is least often dull would crowd out the others.
        let style = dice.pick(&invent::STYLES);
        for _ in 0..TRIES {
            let (genome, symmetry) = invent::flame(&mut dice, style);
            let values = [
                ("title", Some(format!("Random flame {seed}").into())),
                ("flame.xforms", Some(write::xforms(&genome.xforms, false).into())),
                ("flame.symmetry", (symmetry != 1).then(|| symmetry.into())),
                ("flame.final", write::one_or_more(write::xforms(&genome.finals, true))),
                ("view.mirror", Some(true.into())),
                ("color.palette_mode", Some("linear".into())),
                ("color.gamma", Some(3.into())),
                ("color.highlight_power", Some(1.into())),
                ("color.palette", Some(write::palette(&invent::palette(&mut dice)))),
            ];
            let given = values.into_iter().filter_map(|(key, value)| Some((key, value?)));
            let scene = Self::from_values(&format!("flame-{seed}"), given)?;
            let candidate = scene.candidate()?;
            let Some((view, square)) = framed(candidate.bounds()) else { continue };
            let appeal = candidate.appeal(square);
            if appeal.reaches(&Appeal::FAIR) {
                // The densest tenth of the figure then comes near to white.
                let brightness = rounded(0.8 / libm::log1p(appeal.high_density));
                return scene.with_values(view)?.with_value("color.brightness", brightness);
            }
        }
        Err(Error::input(format!("seed {seed} gave {TRIES} dull flames")).help("try another"))
    }

    /// A variant of this flame in the same view, the same for the same `seed`. `strength` runs from
    /// 0 to 1. Variants that are much duller than the flame itself are passed over.
    pub fn mutated(&self, seed: u64, strength: f64) -> Result<Self> {
        if !(strength > 0.0 && strength <= 1.0) {
            return Err(Error::input("a mutation's strength must be above 0, and at most 1"));
        }
        let flame = self.flame()?;
        let Some(Item::List(typed)) =
            self.settings.tree.given("flame.xforms").map(|node| &node.item)
        else {
            return Err(self
                .settings
                .fault("flame.keys", "a flame with key frames cannot be mutated")
                .help("mutate each flame, and then animate them"));
        };
        let mut settings = self.settings.clone();
        flame.frame(&mut settings, &mut Default::default())?;
        let grid = Grid::of(&settings, None)?;
        let square = DAffine2::from_scale(1.0 / grid.cells.as_dvec2()) * grid.world_to_image();
        let threshold = self.candidate()?.appeal(square).for_variants();
        let mut dice = Dice::new(seed);
        let still = self.with_value("flame.turn", Node::auto())?.flame()?.genome().xforms;
        for _ in 0..TRIES {
            let mut xforms = still[..typed.len()].to_vec();
            mutate::mutate(&mut xforms, &mut dice, strength);
            if xforms != still[..typed.len()]
                && let Ok(variant) = self.with_value("flame.xforms", write::xforms(&xforms, false))
                && variant.candidate()?.appeal(square).reaches(&threshold)
            {
                return Ok(variant);
            }
        }
        Err(Error::input(format!("{TRIES} variants of this flame were all dull"))
            .help("lower the strength, or choose a view that shows the flame"))
    }

    fn candidate(&self) -> Result<Candidate> {
        self.flame().map(|flame| Candidate::new(&flame.genome(), &flame.play))
    }
}

/// Returns the keys of a view of `bounds`, and the map from the square about them to the unit
/// square. Returns `None` if they are tiny or huge.
fn framed(bounds: Bounds) -> Option<([(&'static str, Node); 3], DAffine2)> {
    let center = bounds.center().map(rounded);
    let size = (2.5 * bounds.half_size()).map(rounded);
    if !(size.min_element() > 0.05 && size.max_element() < 100.0) {
        return None;
    }
    let side = size.max_element();
    let square = DAffine2::from_scale(DVec2::splat(1.0 / side))
        * DAffine2::from_translation(side / 2.0 - center);
    let view = [
        ("view.center", center.into()),
        ("view.width", size.x.into()),
        ("view.height", size.y.into()),
    ];
    Some((view, square))
}
