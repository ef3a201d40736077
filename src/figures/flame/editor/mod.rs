//! What the viewer can do with a `[flame]`: edit its xforms, breed from it, set it in motion, and
//! write it as XML.

mod tool;
mod xforms;

use glam::Vec4;

use super::api::animate::Morph;
use super::figure::Flame;
use crate::device::{Backend, Device};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::render::job::Job;
use crate::scene::Node;
use crate::viewer::editor::{Converted, Editor, Format, Motion, Mutation, timing};
use crate::viewer::tool::Tool;

/// In the demo, a flame's sway or its change into the next takes this many seconds.
const DEMO_SECONDS: f64 = 14.0;

static XML: Format = Format {
    extensions: &["flame", "flam3"],
    label: "Copy flame XML",
    suits: |scene| scene.flame().is_ok() || scene.has_maps(),
    is_offered: |scene| scene.flame().is_ok() || scene.system().is_ok(),
    copy: |job| {
        let (text, notes) = job.to_flame_with_notes()?;
        Ok((text, [vec!["the flame as XML".to_owned()], notes].concat().join("; ")))
    },
    save: |scene, _| to_xml(scene),
};

pub struct FlameEditor;

impl Editor for FlameEditor {
    fn tools(&self) -> Vec<Box<dyn Tool>> {
        vec![Box::new(tool::XformTool::default())]
    }

    fn mutation(&self, scene: &Scene) -> Option<Mutation> {
        scene.flame().is_ok().then_some(Scene::mutated)
    }

    fn format(&self) -> Option<&'static Format> {
        Some(&XML)
    }

    fn palette(&self, scene: &Scene) -> Option<Vec<Vec4>> {
        Some(scene.figure.downcast::<Flame>()?.genome().palette?.to_vec())
    }

    fn new_formula(&self, table: &str) -> Option<&'static str> {
        (table == "flame.variations").then_some("w * p")
    }

    /// A still flame changes into the next scene if that is one too, and else it sways.
    fn animate(&self, motion: &mut Motion<'_>) -> Result<()> {
        let is_still_flame = |scene: &&Scene| scene.flame().is_ok() && scene.frames().is_none();
        if !is_still_flame(&&motion.scene) {
            return Ok(());
        }
        if let Some(next) = motion.next.filter(is_still_flame)
            && let Ok(morph) = morphing(&motion.scene, next)
        {
            motion.scene = morph;
            motion.becomes = Some(next.title().unwrap_or(next.name()).to_owned());
        } else {
            motion.scene = swaying(&motion.scene)?;
        }
        Ok(())
    }

    fn caption(&self, key: &str, value: f64) -> Option<String> {
        (key == "flame.time").then(|| format!("morph {:3.0}%", 100.0 * value))
    }
}

/// Returns the text that `frond export` writes.
fn to_xml(scene: &Scene) -> Result<Converted> {
    if !(XML.suits)(scene) {
        return Err(Error::input(format!("a flame file cannot hold a [{}]", scene.kind()))
            .help("end the name in .toml"));
    }
    let device = Device::new(Backend::Cpu)?;
    if scene.has_maps() {
        // Maps that do not contract are refused, and planning their whole orbit could take hours.
        Job::new(&scene.with_value("render.samples", 1000)?, &device)?.to_flame()?;
    }
    let (text, notes) = Job::new(scene, &device)?.to_flame_with_notes()?;
    // The XML has neither key frames nor an [ifs].
    Ok(Converted { text, notes, is_whole: !scene.has_maps() && scene.frames().is_none() })
}

fn morphing(from: &Scene, to: &Scene) -> Result<Scene> {
    let untimed = |flame: &Scene| flame.with_value("flame.time", Node::auto());
    let morph = Morph::default().of(&[untimed(from)?, untimed(to)?])?;
    morph.with_values(timing(DEMO_SECONDS))?.with_value("flame.blur", Node::auto())
}

/// Sways the xforms a little. A whole turn would take most flames through shapes that their authors
/// never saw.
fn swaying(flame: &Scene) -> Result<Scene> {
    let turn = flame.point("flame.turn").map_or(0.0, |turn| turn.x);
    let sway = ("flame.turn".to_owned(), format!("{turn} + 12 sin(tau t)").into());
    flame.with_values(timing(DEMO_SECONDS).into_iter().chain([sway]))
}
