//! A flame's XML, in its dialect.

use std::fmt::{Display, Write};

use glam::{DAffine2, DVec2, Vec4};

use super::fit::STAGED_IN_JWILDFIRE;
use crate::document::scene::Scene;
use crate::figures::flame::api::still::Still;
use crate::figures::flame::dialect::{
    Dialect, FRACTORIUM_CURVES, FRACTORIUM_MARGIN, JWILDFIRE_BRIGHTNESS, JWILDFIRE_WHITE,
    KERNEL_NAMES, MAX_JWILDFIRE_OVERSAMPLE, OWN_PARAMETERS,
};
use crate::figures::flame::genome::{Term, Xform};
use crate::figures::flame::variation::Stage;
use crate::math::{affine, srgb};
use crate::scene::values::shortest;
use crate::text::escaped;

/// An XML start tag that has not been closed yet.
struct Tag(String);

impl Tag {
    fn text(&mut self, name: impl Display, value: &str) -> &mut Self {
        _ = write!(self.0, " {name}=\"{}\"", escaped(value).replace('"', "&quot;"));
        self
    }

    fn number(&mut self, name: impl Display, value: f64) -> &mut Self {
        self.numbers(name, &[value])
    }

    fn numbers(&mut self, name: impl Display, values: &[f64]) -> &mut Self {
        self.text(name, &Vec::from_iter(values.iter().copied().map(shortest)).join(" "))
    }

    fn color(&mut self, name: &str, color: Vec4) -> &mut Self {
        let levels = (color.truncate() * color.w).as_dvec3();
        self.numbers(name, &((levels * 1e6).round() / 1e6).to_array())
    }
}

/// Writes the `<flame>` element. The `scene` gives the name, the size and the supersampling.
pub fn flame(still: &Still, scene: &Scene) -> String {
    let dialect = still.play.dialect;
    let size = scene.size().map(f64::from);
    let scale = size[1] / still.height;
    let mut head = Tag("<flame".to_owned());
    head.text("name", scene.title().unwrap_or(scene.name()))
        .text(
            "version",
            &format!("frond {} ({} dialect)", env!("CARGO_PKG_VERSION"), dialect.name()),
        )
        .numbers("size", &size)
        .number("scale", scale)
        .number("rotate", -still.rotate);
    if let Some(tilt) = still.genome.tilt {
        head.number("cam_pitch", tilt.pitch.to_radians())
            .number("cam_yaw", tilt.yaw.to_radians())
            .number("cam_persp", tilt.perspective);
    }
    let sampling = &scene.settings.sampling;
    let supersample = sampling.supersample / sampling.refinement();
    // Without the attribute, frond reads the file back with its default smoothing.
    if !sampling.is_automatic {
        let (name, most) = match dialect {
            Dialect::Jwildfire => ("oversample", MAX_JWILDFIRE_OVERSAMPLE),
            _ => ("supersample", f64::MAX),
        };
        head.number(name, f64::from(supersample).min(most));
    }
    if dialect == Dialect::Jwildfire {
        jwildfire_camera(&mut head, still);
        jwildfire_tone(&mut head, still, f64::from(supersample).min(MAX_JWILDFIRE_OVERSAMPLE));
    } else {
        flam3_head(&mut head, still);
    }
    if dialect == Dialect::Fractorium {
        let cells = (f64::from(supersample) * scale).powi(2);
        fractorium_head(&mut head, still, cells / (still.quality * size[0] * size[1]));
    }
    if let Some(tilt) = still.genome.tilt.filter(|tilt| tilt.edge_blur[0] != 0.0) {
        let reach = (size[0] / 2.0 + FRACTORIUM_MARGIN) / scale;
        head.number("blur_curve", 25.0 / (tilt.edge_blur[0] * reach * reach));
    }
    let mut text = head.0 + ">\n";
    for (list, is_final) in [(&still.genome.xforms, false), (&still.genome.finals, true)] {
        for own in list {
            _ = writeln!(text, "  {}/>", xform(own, is_final, dialect).0);
        }
    }
    text + &palette(still.genome.palette.as_deref().unwrap_or_default()) + "</flame>\n"
}

fn flam3_head(head: &mut Tag, Still { genome, play, look, quality, center, .. }: &Still) {
    let shape = look.filter.shape.name;
    let renamed =
        KERNEL_NAMES.iter().find(|it| it.1 == shape && play.dialect == Dialect::Fractorium);
    head.numbers("center", &center.to_array())
        .number("quality", *quality)
        .color("background", look.backdrop.0[0])
        .text("filter_shape", renamed.map_or(shape, |(name, _)| name))
        .text("palette_mode", if look.is_linear { "linear" } else { "step" });
    for (name, value) in look.flam3_numbers() {
        head.number(name, value);
    }
    if let Some(tilt) = genome.tilt {
        head.number("cam_zpos", tilt.height).number("cam_dof", tilt.blur);
    }
}

/// Adds the attributes that only Fractorium reads. `density` is that of one hit in a cell.
fn fractorium_head(head: &mut Tag, Still { play, look, .. }: &Still, density: f64) {
    // Without `new_linear` it would flatten the xforms of a file that it did not write.
    head.number("new_linear", 1.0)
        .number("sub_batch_size", play.run_length.into())
        .number("fuse", play.fuse.into())
        .number("rand_range", play.spread);
    if look.density_scale != 1.0 {
        head.number("logscale_k2", look.density_scale * density);
    }
    for (name, points) in
        FRACTORIUM_CURVES.into_iter().zip(&look.curves.0).filter(|it| !it.1.is_empty())
    {
        head.numbers(name, &Vec::from_iter(points.iter().flat_map(DVec2::to_array)));
    }
}

fn jwildfire_camera(head: &mut Tag, Still { genome, play, center, rotate, .. }: &Still) {
    head.number("cam_zoom", 1.0).number("preserve_z", play.keeps_depth.into());
    let Some(tilt) = genome.tilt.filter(|tilt| *tilt != Default::default()) else {
        head.numbers("center", &center.to_array());
        return;
    };
    // Its 3D camera turns first, and then moves.
    let turn = affine::rotation(-rotate);
    let shift = turn * DVec2::from_slice(&tilt.shift);
    head.numbers("center", &(turn * *center).to_array())
        .number("cam_roll", tilt.bank.to_radians())
        .number("cam_pos_x", shift.x)
        .number("cam_pos_y", shift.y)
        .number("cam_pos_z", tilt.shift[2])
        .number("cam_zpos", tilt.focus)
        .number("cam_dof", tilt.far_blur)
        .number("cam_dof_scale", 1.0)
        .number("cam_dof_fade", 1.0 - tilt.rim);
}

fn jwildfire_tone(head: &mut Tag, Still { look, quality, .. }: &Still, oversample: f64) {
    let contrast = 1.0 / (look.density_scale * oversample);
    head.number("quality", quality / oversample)
        .number("filter", look.filter.radius)
        .text("filter_kernel", &look.filter.shape.name.to_uppercase())
        .number("antialias_amount", 0.0)
        .number("smooth_gradient", look.is_linear.into())
        .number("brightness", look.brightness * look.density_scale / JWILDFIRE_BRIGHTNESS)
        .number("contrast", contrast)
        .number(
            "low_density_brightness",
            look.low_density_brightness * contrast / oversample.powi(2),
        )
        .number("gamma", look.gamma)
        .number("gamma_threshold", look.gamma_threshold)
        .number("vibrancy", look.vibrancy)
        .number("saturation", look.saturation)
        .number("fg_opacity", 1.0 + libm::tan(1.25 * (1.0 - look.coverage)) / 3.0)
        .number("white_level", JWILDFIRE_WHITE)
        .number("balancing_red", look.balance.x)
        .number("balancing_green", look.balance.y)
        .number("balancing_blue", look.balance.z)
        .number("bg_transparency", (look.backdrop.0[0].w < 1.0).into())
        .text("background_type", "GRADIENT_2X2_C");
    for (name, place) in [("ul", 0), ("ur", 2), ("cc", 4), ("ll", 6), ("lr", 8)] {
        head.color(&format!("background_{name}"), look.backdrop.0[place]);
    }
}

fn palette(colors: &[Vec4]) -> String {
    let colors: Vec<[u8; 4]> = colors.iter().copied().map(srgb::to_bytes).collect();
    let format = if colors.iter().all(|color| color[3] == 255) { "RGB" } else { "RGBA" };
    let mut text = format!("  <palette count=\"{}\" format=\"{format}\">\n", colors.len());
    for line in colors.chunks(8) {
        let digits =
            line.iter().flat_map(|color| &color[..format.len()]).map(|byte| format!("{byte:02X}"));
        _ = writeln!(text, "    {}", String::from_iter(digits));
    }
    text + "  </palette>\n"
}

fn xform(xform: &Xform, is_final: bool, dialect: Dialect) -> Tag {
    let mut tag = Tag(if is_final { "<finalxform" } else { "<xform" }.to_owned());
    if !is_final {
        tag.number("weight", xform.weight);
    }
    // Apophysis and JWildfire know the colour's speed only by its old spelling.
    tag.number("color", xform.color)
        .number("symmetry", 1.0 - 2.0 * xform.color_speed)
        .number("color_speed", xform.color_speed)
        .number("animate", xform.animate.round())
        .number("opacity", xform.opacity);
    if dialect == Dialect::Jwildfire {
        tag.text("color_type", "DIFFUSION");
    }
    let mut names: Vec<String> = Vec::new();
    for term in &xform.terms {
        let (plain, priority) = spelling(term, dialect);
        let uses = names.iter().filter(|name| **name == plain).count();
        let name = if uses == 0 { plain.clone() } else { format!("{plain}#{uses}#") };
        names.push(plain);
        tag.number(&name, term.amount);
        if let Some(priority) = priority {
            tag.number(format_args!("{name}_fx_priority"), priority);
        }
        for (parameter, value) in term.parameters() {
            // flam3 warns of a parameter that it lacks.
            let is_anothers = |own: &(&str, &str, Dialect)| {
                (own.0, own.1) == (term.variation.name.as_str(), parameter) && own.2 != dialect
            };
            if !(OWN_PARAMETERS.iter().any(is_anothers) && term.is_default(parameter)) {
                tag.number(format_args!("{name}_{parameter}"), value);
            }
        }
    }
    let depth_maps = ["yzCoefs", "zxCoefs", "yzPost", "zxPost"];
    let depth_maps = depth_maps.into_iter().zip(xform.depth_maps.unwrap_or_default());
    let others = xform.post.map(|post| ("post", post)).into_iter().chain(depth_maps);
    let others = others.filter(|(_, map)| *map != DAffine2::IDENTITY);
    for (name, map) in [("coefs", xform.map)].into_iter().chain(others) {
        tag.numbers(name, &map.to_cols_array());
    }
    if !xform.xaos.is_empty() {
        tag.numbers("chaos", &xform.xaos);
    }
    tag
}

/// Returns the name of a term's attribute, and the priority that JWildfire needs for it.
fn spelling(term: &Term, dialect: Dialect) -> (String, Option<f64>) {
    let name = term.variation.name.as_str();
    let stage = term.stage();
    let (prefix, priority) = match stage {
        Stage::Pre => ("pre_", -1.0),
        Stage::Plain => ("", 0.0),
        Stage::Post => ("post_", 1.0),
    };
    let listed = STAGED_IN_JWILDFIRE.iter().find(|it| (it.0, it.1) == (stage, name));
    let is_moved = term.adds && (listed.is_none() || !term.variation.adds);
    let spelt = match (dialect, name, listed) {
        (Dialect::Jwildfire, "bwraps", _) if is_moved || stage == Stage::Plain => "bwraps7".into(),
        (Dialect::Jwildfire, ..) if is_moved => name.to_owned(),
        (Dialect::Jwildfire, _, Some((_, _, own))) => (*own).to_owned(),
        (Dialect::Fractorium, "pre_blur", _) => "pre_gaussian_blur".to_owned(),
        (Dialect::Fractorium, "blur", _) => format!("{prefix}blur"),
        (_, "blur", _) if stage == Stage::Pre => "pre_uniform_blur".to_owned(),
        _ if stage == Stage::of(name).0 => name.to_owned(),
        _ => format!("{prefix}{name}"),
    };
    (spelt, (dialect == Dialect::Jwildfire).then_some(priority))
}
