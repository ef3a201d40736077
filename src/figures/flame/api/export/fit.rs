//! How well one dialect holds a flame.

use std::collections::BTreeSet;

use glam::DVec3;

use crate::figures::flame::api::still::Still;
use crate::figures::flame::dialect::{Dialect, JWILDFIRE_FUSE, OWN_PARAMETERS};
use crate::figures::flame::genome::{Play, Term, Tilt, Xform};
use crate::figures::flame::plan::survey::Survey;
use crate::figures::flame::variation::Stage;

/// The built-in variations that only JWildfire has.
const OF_JWILDFIRE_ONLY: [&str; 3] =
    ["post_axis_symmetry_wf", "post_point_symmetry_wf", "yin_yang"];

/// The pre_ and post_ forms that JWildfire has, by the names of their variations. It spells some
/// of them otherwise.
pub const STAGED_IN_JWILDFIRE: [(Stage, &str, &str); 24] = [
    (Stage::Pre, "pre_blur", "pre_blur"),
    (Stage::Pre, "blur3D", "pre_blur3D"),
    (Stage::Pre, "boarders2", "pre_boarders2"),
    (Stage::Pre, "bwraps", "pre_bwraps2"),
    (Stage::Pre, "crop", "pre_crop"),
    (Stage::Pre, "curl", "pre_curl"),
    (Stage::Pre, "disc", "pre_disc"),
    (Stage::Pre, "flatten", "pre_flatten"),
    (Stage::Pre, "rotate_x", "pre_rotate_x"),
    (Stage::Pre, "rotate_y", "pre_rotate_y"),
    (Stage::Pre, "spherical", "pre_spherical"),
    (Stage::Pre, "zscale", "pre_zscale"),
    (Stage::Pre, "ztranslate", "pre_ztranslate"),
    (Stage::Post, "bwraps", "post_bwraps2"),
    (Stage::Post, "crop", "post_crop"),
    (Stage::Post, "curl", "post_curl"),
    (Stage::Post, "curl3D", "post_curl3D"),
    (Stage::Post, "falloff2", "post_falloff2"),
    (Stage::Post, "flatten", "post_flatten"),
    (Stage::Post, "juliaq", "post_juliaq"),
    (Stage::Post, "rotate_x", "post_rotate_x"),
    (Stage::Post, "rotate_y", "post_rotate_y"),
    (Stage::Post, "spherical", "post_spherical"),
    (Stage::Post, "zscale", "post_zscale_wf"),
];

pub struct Fit {
    /// The flame, converted to that dialect.
    pub still: Still,
    /// The features that the dialect cannot express.
    pub lost: BTreeSet<String>,
    /// The features that it can express for frond, but that its own program does not read.
    foreign: BTreeSet<String>,
}

impl Fit {
    pub fn new(original: &Still, dialect: Dialect) -> Self {
        let mut still = original.clone();
        let from = original.play.dialect;
        still.genome.convert_opacities(from, dialect);
        still.look.brightness *= from.gain() / dialect.gain();
        still.play.dialect = dialect;
        let (factor, offset) = dialect.color_range(still.look.is_linear);
        for xform in still.genome.xforms.iter_mut().chain(&mut still.genome.finals) {
            xform.color = (xform.color - offset) / factor;
        }
        if dialect != Dialect::Jwildfire {
            still.play.keeps_depth = dialect == Dialect::Apophysis;
        }
        let mut fit = Self { still, lost: BTreeSet::new(), foreign: BTreeSet::new() };
        if fit.still.play != original.play && !moves_alike(original, &fit.still) {
            let reading = if dialect == from { "`preserve_z`" } else { "its dialect's variations" };
            fit.lose(true, reading);
        }
        fit.check_runs();
        fit.check_tone();
        fit.check_camera();
        let genome = &original.genome;
        fit.miss(genome.finals.len() > 1 && !fit.is(Dialect::Jwildfire), "several final xforms");
        let may_skip = genome.finals.iter().any(|xform| xform.opacity != 1.0);
        fit.lose(may_skip && fit.is(Dialect::Jwildfire), "a final xform's `opacity`");
        genome.xforms.iter().chain(&genome.finals).for_each(|xform| fit.check_xform(xform));
        fit
    }

    pub fn is_whole(&self) -> bool {
        self.lost.is_empty() && self.foreign.is_empty()
    }

    /// Lists all that its program lacks.
    pub fn lacks(&self) -> String {
        Vec::from_iter(self.lost.union(&self.foreign).map(String::as_str)).join(", ")
    }

    fn is(&self, dialect: Dialect) -> bool {
        self.still.play.dialect == dialect
    }

    fn lose(&mut self, is_lost: bool, what: &str) {
        if is_lost {
            self.lost.insert(what.to_owned());
        }
    }

    fn miss(&mut self, is_foreign: bool, what: &str) {
        if is_foreign {
            self.foreign.insert(what.to_owned());
        }
    }

    fn check_runs(&mut self) {
        if self.is(Dialect::Fractorium) {
            return;
        }
        let play = self.still.play;
        let usual = Play::default();
        // JWildfire's longer fuse only makes surer of the same picture.
        let is_its_own = self.is(Dialect::Jwildfire) && play.fuse == JWILDFIRE_FUSE;
        self.lose(play.fuse != usual.fuse && !is_its_own, "`fuse`");
        self.lose(play.run_length != usual.run_length, "`run_length`");
        self.lose(play.spread != usual.spread, "`spread`");
    }

    fn check_tone(&mut self) {
        let look = self.still.look.clone();
        self.lose(!look.curves.is_empty() && !self.is(Dialect::Fractorium), "`curves`");
        let has_alpha =
            self.still.genome.palette.iter().flat_map(|it| it.iter()).any(|it| it.w < 1.0);
        let takes_alpha = self.is(Dialect::Flam3) || self.is(Dialect::Apophysis);
        self.lose(has_alpha && !takes_alpha, "a palette's alpha");
        if self.is(Dialect::Jwildfire) {
            self.lose(look.active_estimator().is_some(), "density estimation");
            self.lose(look.highlight_power > -1.0, "`highlight_power`");
            self.lose(!(0.0..=1.0).contains(&look.vibrancy), "that `vibrancy`");
            self.lose(look.coverage > 2.25, "that `coverage`");
            self.lose(!look.filter.shape.only_smooths(), "that `filter_shape`");
            return;
        }
        for (key, value, idle) in look.jwildfire_numbers() {
            let is_held = key == "density_scale" && self.is(Dialect::Fractorium);
            self.lose(value != idle && !is_held, &format!("`{key}`"));
        }
        self.lose(look.balance != DVec3::ONE, "`balance`");
        self.lose(look.backdrop.as_plain().is_none(), "`backdrop`");
    }

    fn check_camera(&mut self) {
        let Some(tilt) = self.still.genome.tilt else { return };
        let Tilt { pitch, yaw, perspective, height, blur, edge_blur, .. } = tilt;
        // Fractorium has one number for the two, whose ratio is about that of the picture's sides.
        let ratio = edge_blur[1] / (edge_blur[0] * self.still.aspect.powi(2));
        let is_held = self.is(Dialect::Fractorium) && (0.9..1.1).contains(&ratio);
        self.lose(edge_blur != [0.0; 2] && !is_held, "`edge_blur_x` and `edge_blur_y`");
        if self.is(Dialect::Jwildfire) {
            self.lose(height != 0.0 || blur != 0.0, "a tilt's `height` and `blur`");
        } else {
            let plain =
                Tilt { pitch, yaw, perspective, height, blur, edge_blur, ..Tilt::default() };
            self.lose(tilt != plain, "JWildfire's camera");
            self.miss(self.is(Dialect::Flam3), "`tilt`");
        }
    }

    fn check_xform(&mut self, xform: &Xform) {
        let is_jwildfire = self.is(Dialect::Jwildfire);
        self.miss(xform.depth_maps.is_some() && !is_jwildfire, "maps of z");
        self.lose(is_jwildfire && !(0.0..=1.0).contains(&xform.color_speed), "that `color_speed`");
        let is_sum = xform.terms.iter().filter(|term| term.stage() == Stage::Plain).count() > 1;
        for (index, term) in xform.terms.iter().enumerate() {
            let name = format!("`{}`", term.name);
            self.lose(
                !term.variation.is_built_in(),
                &format!("{name}, a formula of the scene's own"),
            );
            self.lose(term.is_mirrored, "a blend of flames whose y points both ways");
            let is_again = xform.terms[..index]
                .iter()
                .any(|other| other.variation == term.variation && other.stage() == term.stage());
            self.miss(is_again && !is_jwildfire, &format!("{name} twice in one xform"));
            self.lose(term.adds != term.variation.adds && !(is_jwildfire && term.adds), "`adds`");
            self.miss(!self.has(term), &name);
            let is_post_falloff = term.variation.name == "falloff2" && term.stage() == Stage::Post;
            self.lose(is_jwildfire && is_post_falloff && !term.adds, &name);
            if is_jwildfire && term.variation.name == "crop" {
                let differs =
                    term.get("zero") != Some(0.0) || is_sum && term.stage() == Stage::Plain;
                self.lose(differs, "that `crop`");
            }
            if is_jwildfire && matches!(term.variation.name.as_str(), "julian" | "juliascope") {
                self.lose(term.get("power").is_some_and(|it| it.fract() != 0.0), "that `power`");
            }
        }
    }

    /// Whether the dialect's own program has a variation, at its stage and in its mode.
    fn has(&self, term: &Term) -> bool {
        let name = term.variation.name.as_str();
        let stage = term.stage();
        let is_anothers = |(variation, parameter, dialect): &(&str, &str, Dialect)| {
            *variation == name && !self.is(*dialect) && !term.is_default(parameter)
        };
        if OWN_PARAMETERS.iter().any(is_anothers) {
            return false;
        }
        let is_own_stage = stage == Stage::of(name).0;
        match self.still.play.dialect {
            Dialect::Jwildfire => {
                let is_listed = STAGED_IN_JWILDFIRE.iter().any(|it| (it.0, it.1) == (stage, name));
                is_own_stage || is_listed || term.adds
            }
            Dialect::Flam3 => term.variation.is_of_flam3() && is_own_stage,
            // Apophysis has the others as plug-ins.
            Dialect::Fractorium | Dialect::Apophysis => !OF_JWILDFIRE_ONLY.contains(&name),
        }
    }
}

/// Whether the same random numbers take both through the same points. Dialects differ in some
/// variations and in what becomes of z, and trying is surer than a list of those.
fn moves_alike(one: &Still, other: &Still) -> bool {
    // The runs are short, so that chaos cannot make much of a rounding.
    let [one, other] = [one, other]
        .map(|still| Survey::new(&still.genome, &Play { fuse: 0, ..still.play }, 512, 6).points);
    one.len() == other.len()
        && one.iter().zip(other).all(|(a, b)| a.0.abs_diff_eq(b.0, 1e-6 * (1.0 + a.0.length())))
}
