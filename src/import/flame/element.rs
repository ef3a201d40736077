//! An XML element's attributes, and what becomes of those that nothing has read.
//!
//! An element notes which of its attributes have been asked for. Each one that is left over is
//! either known to leave the picture alone, or is refused by name.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

use crate::error::{Error, Place, Result};
use crate::figures::flame::dialect::Dialect;
use crate::import::draft::MAX_QUOTED;
use crate::import::settings::is_neutral;
use crate::import::xml::Tag;
use crate::scene::Node;

pub struct Element<'a> {
    pub file: &'a Place,
    pub tag: Tag<'a>,
    /// Each attribute's last value, and whether it has been asked for.
    values: HashMap<&'a str, (&'a str, Cell<bool>)>,
    /// What motion curves put in place of an attribute's numbers, by its name and their index.
    pub moved: HashMap<(&'a str, usize), f64>,
}

impl<'a> Element<'a> {
    pub fn new(file: &'a Place, tag: Tag<'a>) -> Self {
        let values = tag.attributes.iter().map(|(name, value)| (*name, (*value, Cell::new(false))));
        Self { file, values: values.collect(), tag, moved: HashMap::new() }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.file.of(self.tag.name).error(message)
    }

    /// Returns the place of the first of these attributes that it has, or else of its name. None
    /// counts as read.
    pub fn place(&self, names: &[&str]) -> Place {
        let Some((name, (value, _))) =
            names.iter().find_map(|name| self.values.get_key_value(name))
        else {
            return self.file.of(self.tag.name);
        };
        let mut place = self.file.of(name);
        place.extend_to(&self.file.of(value));
        place
    }

    /// Makes a scene's `value`, for which the attribute of that `name` is to blame.
    pub fn located(&self, name: &str, value: impl Into<Node>) -> Node {
        value.into().at(&self.place(&[name]))
    }

    /// Reads [`Self::number`] as a scene's value.
    pub fn node(&self, name: &str) -> Result<Option<Node>> {
        Ok(self.number(name)?.map(|number| self.located(name, number)))
    }

    /// Returns an attribute's text, and marks it as read.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        let (value, is_read) = self.values.get(name)?;
        is_read.set(true);
        Some(value)
    }

    /// Returns the attributes that have not been asked for, in order.
    pub fn unread(&self) -> Vec<(&'a str, &'a str)> {
        let is_unread = |(name, _): &(&str, &str)| !self.values[name].1.get();
        self.tag.attributes.iter().copied().filter(is_unread).collect()
    }

    /// Returns the numbers of one attribute's `value`.
    fn parse(&self, name: &str, value: &str) -> Result<Vec<f64>> {
        let number = |word: &str| match word.parse() {
            Ok(number) if f64::is_finite(number) => Ok(number),
            _ => {
                let error = self.file.of(word).error(format!("`{name}` is not a usable number"));
                let help = "numbers have a decimal point, and spaces between them";
                Err(if word.contains(',') { error.help(help) } else { error })
            }
        };
        value.split_whitespace().map(number).collect()
    }

    pub fn list(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.get(name).map(|value| self.parse(name, value)).transpose()
    }

    /// Reads exactly `N` numbers.
    pub fn array<const N: usize>(&self, name: &str) -> Result<Option<[f64; N]>> {
        let exact = |numbers: Vec<f64>| {
            let place = self.file.of(self.get(name).unwrap_or_default());
            <[f64; N]>::try_from(numbers).map_err(|found| {
                place.error(format!("`{name}` needs {N} numbers, not {}", found.len()))
            })
        };
        self.list(name)?.map(exact).transpose()
    }

    pub fn array_or<const N: usize>(&self, name: &str, default: [f64; N]) -> Result<[f64; N]> {
        let given = self.array(name)?.unwrap_or(default);
        Ok(std::array::from_fn(|at| self.moved.get(&(name, at)).copied().unwrap_or(given[at])))
    }

    /// Returns the first number. An empty attribute is as good as none.
    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        let given = self.list(name)?.and_then(|numbers| numbers.first().copied());
        Ok(self.moved.get(&(name, 0)).copied().or(given))
    }

    pub fn number_or(&self, name: &str, default: f64) -> Result<f64> {
        Ok(self.number(name)?.unwrap_or(default))
    }
}

/// This many names are enough for a message to list all that it will, and to say that there are
/// more.
const MAX_NAMES: usize = 64;

/// The attributes of one kind of element that are not read, as lists of words. A name that ends in
/// `*` stands for all that begin so. The lists follow the programs' own readers.
pub struct Known {
    /// These never change a still picture, or do so only under one of the `switches`.
    idle: &'static [&'static str],
    /// JWildfire passes over these, which the others read.
    idle_in_jwildfire: &'static str,
    /// Each of these does nothing at the value that it has here.
    switches: &'static str,
}

pub const FLAME: Known = Known {
    idle: &[
        // Names, credits and pedigrees.
        "name version title author authors nick url notes comment date id gen generation genebank \
         brood parents singularity plugins layer_name",
        // Settings of an editor, of an output file, and of the loops and blends that it makes.
        "time resolution_profile quality_profile bg_transparency zbuffer_* grad_edit_* fps frame \
         frame_count stagger rotations seconds_per_rotation rotate_xforms_cw blend_seconds \
         rotations_per_blend blend_rotate_xforms_cw linear_blend animations temporal_*",
        // These act only on noise, or within a pixel.
        "passes batches antialias_* filter_type filter_sharpness filter_low_density \
         ai_post_denoiser* post_optix_denoiser* post_noise_filter* color_oversample de_*",
        // `hue` turns only a numbered palette, and only JWildfire gives `new_linear` a meaning of
        // its own.
        "hue palette new_linear enable_de estimator_minimum estimator_curve",
        // These are the details of what a switch turns on.
        "sld_render_* post_bokeh_* shading_* stereo3d_* post_blur_* motion_blur_* mixer_* \
         gradient_map_* post_symmetry_* cam_dof_* cam_xfocus cam_yfocus cam_zfocus cam_zdimcolor \
         cam_zdimdist new_dof background_ul background_ur background_ll background_lr background_cc",
    ],
    idle_in_jwildfire: "zoom supersample filter_shape estimator_radius highlight_power palette_mode \
        soloxform angle interpolation* palette_interpolation",
    switches: "sld_render_enabled=0 shading_shading=FLAT stereo3d_mode=NONE post_blur_radius=0
        motion_blur_length=0 mixer_mode=OFF filter_indicator=0 background_image= gradient_map=
        post_symmetry_type=NONE background_type=SINGLE_COLOR blur_curve=0 logscale_k2=0 cam_zoom=1
        cam_roll=0 cam_pos_x=0 cam_pos_y=0 cam_pos_z=0 cam_zdimish=0 contrast=1 saturation=1",
};

pub const LAYER: Known = Known {
    idle: &["name grad_edit_* gradient_map_*"],
    idle_in_jwildfire: "",
    switches: "density=1 gradient_map=",
};

pub const XFORM: Known = Known {
    idle: &[
        // Settings of an editor, and of loops.
        "name enabled normal mirror_pre_post_translations animate_origin motion_*",
        // These act only within a pixel, or under a switch.
        "antialias_* material* targetcolor wfield_* mod_gamma_speed mod_contrast_speed \
         mod_saturation_speed mod_hue_speed",
    ],
    idle_in_jwildfire: "color_speed plotmode var_color",
    switches: "wfield_type=NONE mod_gamma=0 mod_contrast=0 mod_saturation=0 mod_hue=0",
};

/// The elements that give a palette or a symmetry.
pub const PLAIN: Known =
    Known { idle: &["name count source_colors"], idle_in_jwildfire: "", switches: "" };

/// What a flame asks for that frond cannot draw.
#[derive(Default)]
pub struct Unsupported {
    pub names: BTreeSet<String>,
    /// These change only z, so they matter only if that shows.
    pub of_depth: BTreeSet<String>,
}

impl Unsupported {
    pub fn add(&mut self, name: &str) {
        if self.names.len() < MAX_NAMES {
            self.names.insert(name.chars().take(MAX_QUOTED).collect());
        }
    }

    /// Adds an attribute that is followed at other values.
    pub fn add_value(&mut self, name: &str, value: &str) {
        self.add(&format!("{name}={value}"));
    }

    /// Adds all that is left of an element.
    pub fn add_rest(&mut self, element: &Element<'_>, known: &Known, dialect: Dialect) {
        for (name, _) in self.sift(element, known, dialect) {
            self.add(name);
        }
    }

    /// Adds the switches that are on, and returns the unread attributes that are not `known`.
    pub fn sift<'a>(
        &mut self,
        element: &Element<'a>,
        known: &Known,
        dialect: Dialect,
    ) -> Vec<(&'a str, &'a str)> {
        let ignored = if dialect == Dialect::Jwildfire { known.idle_in_jwildfire } else { "" };
        let idle: Vec<&str> =
            known.idle.iter().chain([&ignored]).flat_map(|names| names.split(' ')).collect();
        let switches: Vec<&str> = known.switches.split_whitespace().collect();
        let mut unknown = Vec::new();
        for (name, value) in element.unread() {
            let fits = |pattern: &&str| match pattern.strip_suffix('*') {
                Some(start) => name.starts_with(start),
                None => name == *pattern,
            };
            let is_switch = |word: &&&str| word.split('=').next() == Some(name);
            match switches.iter().find(is_switch) {
                Some(word) if is_neutral(word, value.trim()) => {}
                Some(_) => self.add(name),
                None if idle.iter().any(fits) => {}
                None => unknown.push((name, value)),
            }
        }
        unknown
    }
}
