//! `.flame` and `.flam3`: the files of flam3, Apophysis, Fractorium and JWildfire.
//!
//! Each program has its own reading of them, which `version` tells. Every attribute and element is
//! followed, or is known to leave the picture alone, or is listed in `flame.unsupported`, for which
//! the scene is refused.

mod camera;
mod element;
mod motion;
mod palette;
mod parts;
mod tone;
mod variations;
mod xform;

use glam::DAffine2;

use super::draft::Draft;
use super::entries::{self, Entry};
use super::xml::{Event, Scanner, unescaped};
use crate::error::{Place, Result};
use crate::figures::flame::dialect::{Dialect, JWILDFIRE_FUSE};
use crate::figures::flame::genome::{Genome, Play};
use crate::figures::flame::plan::rules::Rules;
use crate::figures::flame::write;
use crate::formula::graph::Numbers;
use crate::scene::{Block, Node, OwnColors};
use crate::{limits, text};
use camera::Camera;
use element::{Element, Unsupported};
use parts::{Parts, ROOTS};
use tone::Tone;
use xform::Imported;

/// A flame that leaves its symmetry to chance is given this one.
const DEFAULT_SYMMETRY: i32 = 3;

pub fn is_likely(text: &str) -> bool {
    text.trim_start().starts_with('<')
        && ROOTS.iter().any(|root| text.contains(&format!("<{root}")))
}

/// Finds the flames of a file. Each entry's head is its start tag, and its body the whole element.
pub fn scan(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    let mut scanner = Scanner::new(file);
    let mut flames: Vec<Block> = Vec::new();
    let mut is_open = false;
    loop {
        let event = match scanner.next() {
            // The flame with the fault says so when it is asked for, and spoils none before it.
            Err(_) if is_open && flames.len() > 1 => None,
            other => other?,
        };
        let mut end_at = |end: usize| {
            if is_open && let Some(flame) = flames.last_mut() {
                flame.body.span.end = end;
            }
            is_open = false;
        };
        match event {
            Some(Event::Start(tag)) if ROOTS.contains(&tag.name) => {
                let head = file.of(tag.whole);
                end_at(head.span.start);
                let name = unescaped(tag.get("name").unwrap_or_default()).trim().to_owned();
                flames.push(Block { name, body: head.clone(), head, is_closed: true });
                text::check_entries(file, flames.len())?;
                is_open = !tag.is_empty;
            }
            Some(Event::Start(tag)) if tag.name == "edit" => scanner.skip(&tag)?,
            Some(Event::End(name, whole)) if ROOTS.contains(&name) => {
                end_at(file.of(whole).span.end)
            }
            Some(_) => {}
            None => break end_at(file.span.end),
        }
    }
    if flames.is_empty() {
        return Err(file.start().error("this file has no `<flame>`"));
    }
    Ok(entries::from_blocks(flames, stem, false))
}

pub fn read(entry: &Entry) -> Result<Draft> {
    let mut draft = Draft::default();
    let mut unsupported = Unsupported::default();
    let parts = Parts::scan(entry, &mut unsupported)?;
    let flame = &parts.flame;
    let dialect = parts.dialect;
    let camera = Camera::read(flame, dialect, &mut unsupported)?;
    let (mut xforms, mut finals) = read_xforms(&parts, &mut draft, &mut unsupported)?;
    let mut tone = if dialect == Dialect::Jwildfire {
        let symmetry = xform::post_symmetry(flame, &mut unsupported)?;
        let layer = parts.layer.as_ref().unwrap_or(flame);
        let tone = Tone::of_jwildfire(flame, layer, &camera, symmetry.as_ref(), &mut unsupported)?;
        finals.extend(symmetry.map(|own| Imported::implied(own.xform, flame)));
        tone
    } else {
        Tone::of_flam3(flame, dialect, &camera, &mut unsupported)?
    };
    tone.locate(flame);
    let (factor, offset) = dialect.color_range(tone.is_linear());
    for Imported { xform, .. } in xforms.iter_mut().chain(&mut finals) {
        xform.color = factor * xform.color + offset;
    }
    let colors = palette::read(flame, &parts.colors, dialect).transpose();

    let is_final = flame.get("version").is_some_and(|version| version.starts_with("frond"));
    let play = write_play(flame, dialect, draft.table("flame"))?;
    draft.set("quality", flame.located("quality", camera.samples_per_pixel(dialect, is_final)));
    write_blending(flame, dialect, &mut draft, &mut unsupported)?;
    draft.maybe("tilt", camera.tilt.map(write::tilt));
    let steep = Vec::from_iter(tone.0.extract_if(.., |(key, it)| write::is_steep_gamma(key, it)));
    draft.maybe("tone", (!steep.is_empty()).then(|| Node::table(steep)));
    draft.set("xforms", Node::from_iter(xforms.iter().map(|own| own.to_node(false))));
    draft.maybe("final", write::one_or_more(finals.iter().map(|own| own.to_node(true)).collect()));

    unsupported.add_rest(flame, &element::FLAME, dialect);
    if let Some(layer) = &parts.layer {
        layer.get("visible");
        unsupported.add_rest(layer, &element::LAYER, dialect);
    }
    if matches!(colors, Some(Ok(_))) && flame.number_or("palette", -1.0)? < 0.0 {
        parts.colors.iter().for_each(|own| unsupported.add_rest(own, &element::PLAIN, dialect));
    }
    if !unsupported.of_depth.is_empty() {
        let [xforms, finals] =
            [xforms, finals].map(|list| list.into_iter().map(|own| own.xform).collect());
        let genome = Genome { xforms, finals, tilt: camera.tilt, ..Genome::default() };
        if !Rules::are_within(&genome, &play, limits::FLAME_OPERATIONS)
            || Rules::new(&genome, &play, DAffine2::IDENTITY, Numbers::Folded).has_depth
        {
            unsupported.names.append(&mut unsupported.of_depth);
        }
    }
    if let Some(first) = unsupported.names.first() {
        let name = first.split('=').next().unwrap_or(first);
        let owner = parts.layer.iter().chain(&parts.xforms).find(|own| own.tag.get(name).is_some());
        let names = Node::from_iter(unsupported.names.iter().cloned());
        draft.set("unsupported", owner.unwrap_or(flame).located(name, names));
    }
    if parts.has_motion {
        draft.warn("`<motion>` acts only on a loop of this flame, which frond draws without it");
    }

    camera.write(flame, &mut draft);
    match colors {
        Some(colors) => {
            let settings = colors.map(|colors| vec![("color.palette", write::palette(&colors))]);
            let own = settings.map(|settings| OwnColors { settings, warnings: Vec::new() });
            draft.keep_colors(own, &parts.colors.first().unwrap_or(flame).place(&["palette"]));
        }
        None => draft.table("color").warn("the flame has no palette, so frond gives it one"),
    }
    for (key, value) in tone.0 {
        draft.set(key, value);
    }
    Ok(draft)
}

/// Reads the xforms that a step chooses from, and the final ones.
fn read_xforms<'a>(
    parts: &'a Parts<'a>,
    draft: &mut Draft,
    unsupported: &mut Unsupported,
) -> Result<(Vec<Imported<'a>>, Vec<Imported<'a>>)> {
    let flame = &parts.flame;
    let dialect = parts.dialect;
    let mut xforms = Vec::new();
    let mut finals = Vec::new();
    for element in &parts.xforms {
        let index = xforms.len() + finals.len();
        match element.tag.name {
            "xform" => xforms.push(xform::read(element, index, dialect, unsupported)?),
            "finalxform" => finals.push(xform::read(element, index, dialect, unsupported)?),
            // The other programs pass over `<symmetry>`, or have put its xforms in the file.
            _ if matches!(dialect, Dialect::Fractorium | Dialect::Jwildfire) => {}
            _ => {
                let mut kind = element.number_or("kind", 0.0)? as i32;
                if kind == 0 {
                    kind = DEFAULT_SYMMETRY;
                    let warning =
                        format!("the flame leaves its symmetry to chance, and is given {kind}");
                    draft.warn(warning);
                }
                unsupported.add_rest(element, &element::PLAIN, dialect);
                xforms.extend(xform::of_symmetry(kind, element));
            }
        }
        if xforms.len() > limits::XFORMS {
            let limit = limits::XFORMS;
            return Err(element.error(format!("this flame is past the limit of {limit} xforms")));
        }
    }
    if parts.xforms.iter().all(|element| element.tag.name != "xform") {
        return Err(flame.error("this flame has no `<xform>`"));
    }
    let solo =
        if dialect == Dialect::Jwildfire { -1.0 } else { flame.number_or("soloxform", -1.0)? };
    let weights: Vec<f64> = xforms.iter().map(|own| own.xform.weight).collect();
    for (index, Imported { xform, .. }) in xforms.iter_mut().enumerate() {
        let is_solo = solo == index as f64;
        if solo >= 0.0 && (!is_solo || dialect == Dialect::Fractorium) {
            xform.opacity = is_solo.into();
        }
        xform.xaos.truncate(weights.len());
        let factor = |next: usize| xform.xaos.get(next).copied().unwrap_or(1.0);
        let is_dead_end = (0..weights.len()).all(|next| weights[next] * factor(next) == 0.0);
        // There Fractorium goes on with the first xform.
        if is_dead_end && dialect == Dialect::Fractorium && !xform.xaos.is_empty() {
            xform.xaos[0] = 1.0;
        }
    }
    Ok((xforms, finals))
}

/// Writes how the flame's program plays the chaos game. Returns as much of that as decides whether
/// z shows.
fn write_play(flame: &Element<'_>, dialect: Dialect, draft: &mut Draft) -> Result<Play> {
    let mut play = Play { dialect, keeps_depth: dialect == Dialect::Apophysis, ..Play::default() };
    draft.maybe("dialect", (dialect != Dialect::Flam3).then(|| dialect.name()));
    if dialect == Dialect::Jwildfire {
        let keeps_depth = flame.number_or("preserve_z", 0.0)?;
        play.keeps_depth = flame.number_or("new_linear", keeps_depth)? == 1.0;
        draft.maybe("preserve_z", play.keeps_depth.then_some(true)).set("fuse", JWILDFIRE_FUSE);
    }
    if dialect == Dialect::Fractorium {
        for (theirs, own) in
            [("sub_batch_size", "run_length"), ("fuse", "fuse"), ("rand_range", "spread")]
        {
            draft.maybe(own, flame.node(theirs)?);
        }
    }
    Ok(play)
}

/// Writes the keys that matter only once the flame is a key frame.
fn write_blending(
    flame: &Element<'_>,
    dialect: Dialect,
    draft: &mut Draft,
    unsupported: &mut Unsupported,
) -> Result<()> {
    if dialect == Dialect::Jwildfire {
        return Ok(());
    }
    // In Fractorium's packs the time only counts the flames.
    let time = flame.number("time")?.filter(|time| *time != 0.0 && dialect != Dialect::Fractorium);
    draft.maybe("time", time.map(|time| flame.located("time", time)));
    let maps = flame.get("interpolation_type").or(flame.get("interpolation_space"));
    let maps = maps.map(|way| way.strip_suffix("er").unwrap_or(way));
    let palettes = flame.get("palette_interpolation");
    // The first of each key's known values is its default.
    let blends = [
        ("interpolation", flame.get("interpolation"), &["linear", "smooth"][..]),
        ("interpolation_type", maps, &["log", "linear", "old"]),
        ("palette_interpolation", palettes, &["hsv_circular", "hsv", "rgb", "sweep"]),
    ];
    for (key, way, known) in blends {
        match way {
            Some(way) if known[1..].contains(&way) => _ = draft.set(key, way),
            Some(way) if way != known[0] => unsupported.add_value(key, way),
            _ => {}
        }
    }
    draft.maybe("hsv_rgb_palette_blend", flame.node("hsv_rgb_palette_blend")?);
    let is_sharp = flame.number("temporal_samples")? == Some(1.0);
    let width = if is_sharp { 0.0 } else { flame.number_or("temporal_filter_width", 1.0)? };
    draft.maybe("blur", (width != 1.0).then(|| flame.located("temporal_filter_width", width)));
    let shape = match flame.get("temporal_filter_type") {
        Some("gaussian") => Some("gaussian".into()),
        Some("exp") => Some(flame.node("temporal_filter_exp")?.unwrap_or(0.into())),
        _ => None,
    };
    draft.maybe("blur_shape", shape);
    Ok(())
}
