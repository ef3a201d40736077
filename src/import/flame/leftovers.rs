//! What becomes of the attributes that nothing has read.
//!
//! Each is either known to leave the picture alone, or is refused by name. The lists follow the
//! programs' own readers. A name that ends in `*` stands for all that begin so.

use std::collections::BTreeSet;

use super::element::Element;
use crate::figures::flame::dialect::Dialect;

/// Enough for a message to name as many as it will, and to say that there are more.
const MAX_NAMES: usize = 64;

/// Characters of a name or a value that a message quotes.
const MAX_QUOTED: usize = 60;

pub struct Known {
    /// These never change a still picture, or do so only under one of the `switches`.
    idle: &'static [&'static str],
    /// JWildfire passes over these, which the others read.
    idle_in_jwildfire: &'static str,
    /// Each with the values at which it does nothing.
    switches: &'static [(&'static str, &'static str)],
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
        // `hue` turns only a numbered palette, and only JWildfire gives `new_linear` a meaning of its own.
        "hue palette new_linear enable_de estimator_minimum estimator_curve",
        // The details of what a switch turns on.
        "sld_render_* post_bokeh_* shading_* stereo3d_* post_blur_* motion_blur_* mixer_* \
         gradient_map_* post_symmetry_* cam_dof_* cam_xfocus cam_yfocus cam_zfocus cam_zdimcolor \
         cam_zdimdist new_dof background_ul background_ur background_ll background_lr background_cc",
    ],
    idle_in_jwildfire: "zoom supersample filter_shape estimator_radius highlight_power palette_mode \
        soloxform angle interpolation* palette_interpolation",
    switches: &[
        ("sld_render_enabled", "0"),
        ("shading_shading", "FLAT"),
        ("stereo3d_mode", "NONE"),
        ("post_blur_radius", "0"),
        ("motion_blur_length", "0"),
        ("mixer_mode", "OFF"),
        ("filter_indicator", "0"),
        ("background_image", ""),
        ("gradient_map", ""),
        ("post_symmetry_type", "NONE"),
        ("background_type", "SINGLE_COLOR"),
        ("blur_curve", "0"),
        ("logscale_k2", "0"),
        ("cam_zoom", "1"),
        ("cam_roll", "0"),
        ("cam_pos_x", "0"),
        ("cam_pos_y", "0"),
        ("cam_pos_z", "0"),
        ("cam_zdimish", "0"),
        ("contrast", "1"),
        ("saturation", "1"),
    ],
};

pub const LAYER: Known = Known {
    idle: &["name grad_edit_* gradient_map_*"],
    idle_in_jwildfire: "",
    switches: &[("density", "1"), ("gradient_map", "")],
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
    switches: &[
        ("wfield_type", "NONE"),
        ("mod_gamma", "0"),
        ("mod_contrast", "0"),
        ("mod_saturation", "0"),
        ("mod_hue", "0"),
    ],
};

/// The elements that give a palette or a symmetry.
pub const PLAIN: Known =
    Known { idle: &["name count source_colors"], idle_in_jwildfire: "", switches: &[] };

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

    /// For an attribute that is followed at other values.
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
        let mut unknown = Vec::new();
        for (name, value) in element.unread() {
            let fits = |pattern: &&str| match pattern.strip_suffix('*') {
                Some(start) => name.starts_with(start),
                None => name == *pattern,
            };
            match known.switches.iter().find(|(switch, _)| *switch == name) {
                Some((_, off)) if is_same(value.trim(), off) => {}
                Some(_) => self.add(name),
                None if idle.iter().any(fits) => {}
                None => unknown.push((name, value)),
            }
        }
        unknown
    }
}

fn is_same(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a))
}
