//! A scene as a `.flame` file, for flam3 and the editors that read its format.

use std::collections::BTreeSet;
use std::fmt::Write;

use glam::{DAffine2, DVec2, dvec2};

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::analysis::regime::Regime;
use crate::figures::affine::keys::system::System;
use crate::figures::flame::genome::{Dialect, Genome, Term, Xform};
use crate::figures::flame::variation::Stage;
use crate::figures::flame::write::{self, number};
use crate::limits;
use crate::math::{big, srgb};
use crate::render::job::Job;
use crate::text::escaped;

const FLIP: DAffine2 = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::ZERO);

type Attributes = Vec<(String, String)>;

impl Job {
    /// The text of a `.flame` file for a `[flame]`, or for an `[ifs]` or a `[game]` that contracts.
    /// An animation gives the frame that it stands at.
    pub fn to_flame(&self) -> Result<String> {
        let scene = self.scene();
        if scene.has_maps() { xml(&as_flame(scene)?) } else { xml(scene) }
    }
}

/// The same maps, in the same view.
fn as_flame(scene: &Scene) -> Result<Scene> {
    let system = scene.system()?;
    let chain = Chain::new(system, 1);
    if chain.is_given() {
        return Err(Error::input("a flame throws at random, so it cannot play given choices"));
    }
    if !matches!(chain.regime, Regime::Contractive | Regime::ContractiveOnAverage) {
        return Err(Error::input(
            "these maps do not contract, so their picture is that of one orbit, which no flame can draw",
        ));
    }
    // A flame's y points down. Mirroring the maps spares it a final xform.
    let flip = if scene.settings.view.is_mirrored { DAffine2::IDENTITY } else { FLIP };
    let last = (system.maps.len() - 1).max(1) as f64;
    let xform = |(map, weight, xaos): (usize, f64, Vec<f64>)| {
        let plain = Xform::affine(flip * system.maps[map] * flip, weight);
        let color = map as f64 / last;
        write::xform(&Xform { color, color_speed: 0.5, animate: 1.0, xaos, ..plain }, false, &[])
    };
    let xforms = weighted_maps(system)?.into_iter().map(xform);
    let (center, height) = scene.settings.resolved_view()?;
    let settings = [
        ("view.center", write::list(&flip.transform_point2(center.to_point()).to_array())),
        ("view.height", number(big::to_f64(height))),
        ("view.rotate", number(scene.settings.view.rotate * flip.matrix2.y_axis.y)),
        ("render.size", format!("{:?}", scene.size())),
        ("render.samples", scene.samples().min(limits::FLAME_SAMPLES).to_string()),
        // Density is for each unit of area, so a large figure needs more brightness.
        (
            "color.brightness",
            number((4.0 * (big::to_f64(height) / 2.0).powi(2)).clamp(1.0, 1e6).round()),
        ),
    ];
    let kept = ["title", "color.palette", "color.background"]
        .into_iter()
        .filter_map(|key| Some((key, scene.value(key)?)));
    let text = format!(
        "[flame]\nxforms = {}\n[view]\nmirror = true",
        write::lines(&Vec::from_iter(xforms))
    );
    Scene::parse(scene.name(), "the maps as a flame", &text)?
        .with_all(settings.into_iter().chain(kept))
}

/// Each xform's map, weight and xaos. Xaos remembers only the last xform, so under rules a map
/// gets one for each state that it can lead to.
fn weighted_maps(system: &System) -> Result<Vec<(usize, f64, Vec<f64>)>> {
    let Some(graph) = &system.rules else {
        return Ok((0..)
            .zip(&system.weights)
            .map(|(map, weight)| (map, *weight, vec![]))
            .collect());
    };
    let xforms = BTreeSet::from_iter(graph.edges().map(|edge| (edge.map, edge.to)));
    if xforms.len() > limits::XFORMS {
        let (count, most) = (xforms.len(), limits::XFORMS);
        return Err(Error::input(format!(
            "these rules take {count} xforms, past the limit of {most}"
        )));
    }
    let xaos = |state: usize| {
        let edges = graph.leaving(state);
        let edge = |next: &(usize, usize)| edges.iter().find(|edge| (edge.map, edge.to) == *next);
        xforms.iter().map(|next| edge(next).map_or(0.0, |edge| edge.chance)).collect()
    };
    Ok(xforms.iter().map(|(map, state)| (*map, 1.0, xaos(*state))).collect())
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
    let colors: Vec<[u8; 4]> = genome
        .palette
        .iter()
        .flat_map(|colors| colors.iter().copied().map(srgb::to_bytes))
        .collect();
    let format = if colors.iter().all(|color| color[3] == 255) { "RGB" } else { "RGBA" };
    _ = writeln!(text, "  <palette count=\"{}\" format=\"{format}\">", colors.len());
    for line in colors.chunks(8) {
        let digits =
            line.iter().flat_map(|color| &color[..format.len()]).map(|byte| format!("{byte:02X}"));
        _ = writeln!(text, "    {}", String::from_iter(digits));
    }
    Ok(text + "  </palette>\n</flame>\n")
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
