//! A scene as a `.flame` file, for flam3 and the editors that read its format.
//!
//! No one program reads all that a scene can say. The file is in the scene's own dialect if that
//! holds it, and else in another that does. What none can hold is refused by name.

mod fit;
mod from_maps;
mod xml;

use glam::DAffine2;

use super::still::Still;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::{FLIP, Genome, Term, Tilt, Xform};
use crate::limits;
use crate::render::job::Job;
use fit::Fit;
use from_maps::as_flame;

impl Job {
    /// The text of a `.flame` file for a `[flame]`, or for an `[ifs]` or a `[game]` that contracts.
    /// An animation gives the frame that it stands at.
    pub fn to_flame(&self) -> Result<String> {
        self.to_flame_with_notes().map(|(text, _)| text)
    }

    /// [`Job::to_flame`], with what its user should know: that the file needs another program than
    /// the scene's own, or that it leaves something to whatever draws it.
    pub fn to_flame_with_notes(&self) -> Result<(String, Vec<String>)> {
        let scene = self.scene();
        if scene.has_maps() { export(&as_flame(scene)?) } else { export(scene) }
    }
}

fn export(scene: &Scene) -> Result<(String, Vec<String>)> {
    let mut still = Still::of(scene)?;
    let Genome { xforms, finals, .. } = &mut still.genome;
    for xform in xforms.iter_mut().chain(finals) {
        xform.terms.retain(|term| term.amount != 0.0);
    }
    if still.genome.terms().any(|term| term.is_mirrored) {
        still.turn_over();
    }
    if !still.is_mirrored {
        flip(&mut still);
    }
    expand_symmetries(&mut still.genome)?;
    let [width, height] = scene.size().map(f64::from);
    still.quality = scene.samples() as f64 / (width * height);

    let own = Fit::new(&still, still.play.dialect);
    let mut notes = Vec::new();
    let others = [Dialect::Fractorium, Dialect::Jwildfire, Dialect::Flam3];
    let others = others.map(|dialect| Fit::new(&still, dialect));
    let all = || [&own].into_iter().chain(&others);
    let best = all().find(|fit| fit.is_whole()).or_else(|| all().find(|fit| fit.lost.is_empty()));
    let Some(best) = best else {
        let nearest = all().min_by_key(|fit| fit.lost.len()).unwrap_or(&own);
        let lost = Vec::from_iter(nearest.lost.iter().map(String::as_str)).join(", ");
        let error = Error::input(format!("a flame file cannot hold {lost}"));
        return Err(error.help("save the scene as TOML, which keeps everything"));
    };
    let program = best.still.play.dialect.program();
    if !best.is_whole() {
        notes.push(format!(
            "only frond draws this file as the scene is: it is for {program}, which lacks {}",
            best.lacks()
        ));
    } else if !own.is_whole() {
        let first = still.play.dialect.program();
        notes.push(format!("the file is for {program}, since {first} lacks {}", own.lacks()));
    }
    if still.look.backdrop.0[0].w < 1.0 {
        notes.push("a flame file leaves a transparent background to whatever draws it".to_owned());
    }
    Ok((xml::flame(&best.still, scene), notes))
}

/// Turns the picture upside down, since a flame file's y always points down.
fn flip(still: &mut Still) {
    let Genome { finals, tilt, .. } = &mut still.genome;
    match finals.last_mut() {
        Some(last) if last.opacity == 1.0 && last.depth_maps.is_none() => {
            last.post = Some(FLIP * last.post.unwrap_or_default());
        }
        _ => {
            // JWildfire's `linear` drops z.
            let name = if still.play.dialect == Dialect::Jwildfire { "linear3D" } else { "linear" };
            let terms = Vec::from_iter(Term::find(name, 1.0, &[]));
            finals.push(Xform { terms, ..Xform::affine(FLIP, 0.0) });
        }
    }
    *tilt = tilt.map(Tilt::mirrored);
    still.flip_view();
}

/// A flame file has no symmetry with equal copies, so each xform is written once for each copy.
fn expand_symmetries(genome: &mut Genome) -> Result<()> {
    for symmetry in std::mem::take(&mut genome.symmetries) {
        let mut copies = symmetry.copies();
        copies.retain(|(_, chance)| *chance > 0.0);
        let count = copies.len() * genome.xforms.len();
        let limit = limits::XFORMS;
        if count > limit {
            let message = format!("this symmetry takes {count} xforms, past the limit of {limit}");
            return Err(Error::input(message));
        }
        if genome.xforms.iter().any(|xform| xform.depth_maps.is_some()) {
            return Err(Error::input(
                "a flame file cannot hold a symmetry together with maps of z",
            ));
        }
        let mut xforms = Vec::new();
        for xform in &genome.xforms {
            let factors = xform.xaos.iter().flat_map(|factor| vec![*factor; copies.len()]);
            let xaos: Vec<f64> = factors.collect();
            xforms.extend(copies.iter().map(|(map, chance)| Xform {
                weight: xform.weight * chance,
                post: Some(DAffine2::from_mat2(*map) * xform.post.unwrap_or_default()),
                xaos: xaos.clone(),
                ..xform.clone()
            }));
        }
        genome.xforms = xforms;
    }
    Ok(())
}
