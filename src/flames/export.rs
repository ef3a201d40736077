//! A scene as a `.flame` file, for flam3 and the editors that read its format.

use std::fmt::Write;

use glam::dvec2;

use super::from_maps::{FLIP, as_flame};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::flame::genome::{Dialect, Genome, Term, Xform};
use crate::figures::flame::variation::Stage;
use crate::figures::flame::write::number;
use crate::math::{big, srgb};
use crate::render::job::Job;
use crate::text::escaped;

type Attributes = Vec<(String, String)>;

impl Job {
    /// The text of a `.flame` file for a `[flame]`, or for an `[ifs]` or a `[game]` that contracts.
    /// An animation gives the frame that it stands at.
    pub fn to_flame(&self) -> Result<String> {
        let scene = self.scene();
        if scene.has_maps() { xml(&as_flame(scene)?) } else { xml(scene) }
    }
}

fn spaced(numbers: &[f64]) -> String {
    Vec::from_iter(numbers.iter().copied().map(number)).join(" ")
}

fn owned<'a>(attributes: impl IntoIterator<Item = (&'a str, String)>) -> Attributes {
    attributes.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

fn start_tag(name: &str, attributes: &Attributes) -> String {
    attributes.iter().fold(format!("<{name}"), |tag, (key, value)| {
        format!("{tag} {key}=\"{}\"", escaped(value).replace('"', "&quot;"))
    })
}

fn xml(scene: &Scene) -> Result<String> {
    let (flame, settings) = (scene.flame()?, &scene.settings);
    let (mut genome, (center, height)) = (flame.genome(), settings.resolved_view()?);
    let (mut center, mut rotate) = (center.to_point(), -settings.view.rotate);
    if !settings.view.is_mirrored {
        flip(&mut genome)?;
        (center, rotate) = (center * dvec2(1.0, -1.0), -rotate);
    }
    let (size, play) = (scene.size().map(f64::from), flame.play);
    let background = settings
        .style
        .background
        .truncate()
        .to_array()
        .map(|level| (f64::from(level) * 1e6).round() / 1e6);
    let mut head = owned([
        ("name", scene.title().unwrap_or(scene.name()).to_owned()),
        (
            "version",
            format!("frond {} ({} dialect)", env!("CARGO_PKG_VERSION"), play.dialect.name()),
        ),
        ("size", spaced(&size)),
        ("center", spaced(&center.to_array())),
        ("scale", number(size[1] / big::to_f64(height))),
        ("rotate", number(rotate)),
        ("supersample", settings.sampling.supersample.to_string()),
        ("quality", number(scene.samples() as f64 / (size[0] * size[1]))),
        ("background", spaced(&background)),
        ("filter_shape", flame.look.filter.shape.name.to_owned()),
        ("palette_mode", if flame.shading.is_linear { "linear" } else { "step" }.to_owned()),
    ]);
    let gain = |name: &str| if name == "brightness" { settings.style.exposure.exp2() } else { 1.0 };
    head.extend(owned(
        flame.look.numbers().map(|(name, value)| (name, number(value * gain(name)))),
    ));
    if let Some(tilt) = genome.tilt {
        let numbers = [
            tilt.pitch.to_radians(),
            tilt.yaw.to_radians(),
            tilt.perspective,
            tilt.height,
            tilt.blur,
        ];
        head.extend(owned(
            ["cam_pitch", "cam_yaw", "cam_persp", "cam_zpos", "cam_dof"]
                .into_iter()
                .zip(numbers.map(number)),
        ));
    }
    head.extend(owned(match play.dialect {
        Dialect::Fractorium => vec![
            ("sub_batch_size", play.run_length.to_string()),
            ("fuse", play.fuse.to_string()),
            ("rand_range", number(play.spread)),
        ],
        Dialect::Jwildfire => vec![("preserve_z", u8::from(play.keeps_depth).to_string())],
        _ => Vec::new(),
    }));

    let mut text = start_tag("flame", &head) + ">\n";
    for (tag, xforms) in [("xform", &genome.xforms), ("finalxform", &genome.finals)] {
        for xform in xforms {
            _ = writeln!(
                text,
                "  {}/>",
                start_tag(tag, &xform_attributes(xform, tag == "finalxform")?)
            );
        }
    }
    Ok(text + &palette_element(&genome) + "</flame>\n")
}

fn palette_element(genome: &Genome) -> String {
    let colors: Vec<[u8; 4]> = genome
        .palette
        .iter()
        .flat_map(|colors| colors.iter().copied().map(srgb::to_bytes))
        .collect();
    let format = if colors.iter().all(|color| color[3] == 255) { "RGB" } else { "RGBA" };
    let mut text = format!("  <palette count=\"{}\" format=\"{format}\">\n", colors.len());
    for line in colors.chunks(8) {
        let digits =
            line.iter().flat_map(|color| &color[..format.len()]).map(|byte| format!("{byte:02X}"));
        _ = writeln!(text, "    {}", String::from_iter(digits));
    }
    text + "  </palette>\n"
}

/// Turns the picture upside down, since a flame file's y always points down.
fn flip(genome: &mut Genome) -> Result<()> {
    match genome.finals.last_mut() {
        None if genome.tilt.is_none() => genome.finals.push(Xform::affine(FLIP, 0.0)),
        Some(last) if genome.tilt.is_none() && last.opacity == 1.0 => {
            last.post = Some(FLIP * last.post.unwrap_or_default())
        }
        _ => {
            let error = Error::input(
                "a flame file's y points down, and this flame's tilt or final opacity keeps it from being turned over",
            );
            return Err(error.help("export its mirror image, with --set view.mirror=true"));
        }
    }
    Ok(())
}

fn xform_attributes(xform: &Xform, is_final: bool) -> Result<Attributes> {
    let mut attributes = owned((!is_final).then(|| ("weight", number(xform.weight))));
    // Apophysis knows the colour's speed only by its old spelling.
    let numbers = [
        ("color", xform.color),
        ("symmetry", 1.0 - 2.0 * xform.color_speed),
        ("color_speed", xform.color_speed),
        ("animate", xform.animate.round()),
        ("opacity", xform.opacity),
    ];
    attributes.extend(owned(numbers.map(|(name, value)| (name, number(value)))));
    for term in &xform.terms {
        let name = attribute_name(term)?;
        if attributes.iter().any(|(known, _)| *known == name) {
            return Err(Error::input(format!(
                "a flame file cannot hold `{name}` twice in one xform"
            )));
        }
        attributes.push((name.clone(), number(term.amount)));
        attributes.extend(
            term.parameters()
                .map(|(parameter, value)| (format!("{name}_{parameter}"), number(value))),
        );
    }
    attributes.extend(owned([("coefs", spaced(&xform.map.to_cols_array()))]));
    attributes.extend(owned(xform.post.map(|post| ("post", spaced(&post.to_cols_array())))));
    attributes.extend(owned((!xform.xaos.is_empty()).then(|| ("chaos", spaced(&xform.xaos)))));
    Ok(attributes)
}

fn attribute_name(term: &Term) -> Result<String> {
    let name = &term.variation.name;
    if !term.variation.is_built_in() {
        return Err(Error::input(format!(
            "`{name}` is a formula of this scene's own, which a flame file cannot hold"
        )));
    }
    Ok(match term.stage() {
        stage if stage == Stage::of(name).0 => name.clone(),
        Stage::Pre => format!("pre_{name}"),
        _ => format!("post_{name}"),
    })
}
