//! `.flame` and `.flam3`: the files of flam3, Apophysis, Fractorium and JWildfire.

mod element;
mod palette;
mod xform;

use glam::Vec4;

use super::draft::Draft;
use super::entries::Entry;
use super::xml::{Event, Scanner, unescaped};
use crate::error::{Place, Result};
use crate::figures::flame::genome::{Dialect, Tilt, Xform};
use crate::figures::flame::write;
use crate::limits;
use crate::scene::own_colors::OwnColors;
use crate::scene::tokens;
use crate::scene::write::quoted;
use element::Element;

const ROOTS: [&str; 2] = ["flame", "jwf-flame"];

/// Settings that frond does not follow, each with the values that do nothing.
const UNFOLLOWED: [(&str, &str); 12] = [
    ("passes", "1"),
    ("batches", "1"),
    ("logscale_k2", "0"),
    ("blur_curve", "0"),
    ("cam_roll", "0"),
    ("cam_pos_x", "0"),
    ("cam_pos_y", "0"),
    ("cam_pos_z", "0"),
    ("post_symmetry_type", "NONE"),
    ("sld_render_enabled", "0"),
    ("saturation", "1"),
    ("contrast", "1"),
];

/// Fractorium's colour curves, and the numbers that each has for one point.
const CURVES: [(&str, usize); 5] =
    [("curves", 3), ("overall_curve", 2), ("red_curve", 2), ("green_curve", 2), ("blue_curve", 2)];

pub fn is_likely(text: &str) -> bool {
    text.trim_start().starts_with('<')
        && ROOTS.iter().any(|root| text.contains(&format!("<{root}")))
}

/// Each flame's name, if it has one, its start tag, and the whole of it.
pub fn scan(file: &Place) -> Result<Vec<(Option<String>, Place, Place)>> {
    let (mut scanner, mut flames) =
        (Scanner::new(file), Vec::<(Option<String>, Place, Place)>::new());
    let mut is_open = false;
    loop {
        let event = match scanner.next() {
            // The flame with the fault says so when it is asked for, and spoils none before it.
            Err(_) if is_open && flames.len() > 1 => None,
            other => other?,
        };
        let mut end_at = |end: usize| {
            if let Some((_, _, whole)) = flames.last_mut().filter(|_| std::mem::take(&mut is_open))
            {
                whole.span.end = end;
            }
        };
        match event {
            Some(Event::Start(tag)) if ROOTS.contains(&tag.name) => {
                let head = file.of(tag.whole);
                end_at(head.span.start);
                let name = tag.get("name").map(|name| unescaped(name).trim().to_owned());
                flames.push((name.filter(|name| !name.is_empty()), head.clone(), head));
                tokens::check_entries(file, flames.len())?;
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
        return Err(file.with_span(0..0).error("this file has no `<flame>`"));
    }
    Ok(flames)
}

/// The elements of one flame.
struct Parts<'a> {
    flame: Element<'a>,
    xforms: Vec<Element<'a>>,
    symmetries: Vec<Element<'a>>,
    colors: Vec<Element<'a>>,
    has_motion: bool,
}

impl<'a> Parts<'a> {
    fn scan(entry: &'a Entry) -> Result<Self> {
        let (file, mut scanner, mut layers) = (&entry.body, Scanner::new(&entry.body), 0);
        let cut_short =
            || entry.head.error("this flame has no `</flame>`, so the file may be cut short");
        let Some(Event::Start(tag)) = scanner.next()? else { return Err(cut_short()) };
        let (flame, [xforms, symmetries, colors]) = (Element { file, tag }, Default::default());
        let mut parts = Self { flame, xforms, symmetries, colors, has_motion: false };
        while !parts.flame.tag.is_empty {
            let tag = match scanner.next()?.ok_or_else(cut_short)? {
                Event::End(name, _) if ROOTS.contains(&name) => break,
                Event::End(..) => continue,
                Event::Start(tag) => tag,
            };
            match (tag.name, parts.xforms.last_mut()) {
                ("xform" | "finalxform", _) if tag.get("enabled") == Some("0") => {
                    scanner.skip(&tag)?
                }
                ("xform" | "finalxform", _) => parts.xforms.push(Element { file, tag }),
                ("variationGroup", Some(xform)) => xform.tag.attributes.extend(tag.attributes),
                ("symmetry", _) => parts.symmetries.push(Element { file, tag }),
                ("palette" | "colors" | "color", _) => parts.colors.push(Element { file, tag }),
                ("motion" | "flame_motion", _) => parts.has_motion = true,
                ("edit", _) => scanner.skip(&tag)?,
                ("layer", _) if layers > 0 => {
                    return Err(file
                        .of(tag.name)
                        .error("a flame of several layers is not supported"));
                }
                (name, _) => layers += usize::from(name == "layer"),
            }
            let is_crowded = |xform: &Element<'_>| xform.tag.attributes.len() > limits::ATTRIBUTES;
            if parts.xforms.len() + parts.symmetries.len() > 2 * limits::XFORMS
                || parts.xforms.last().is_some_and(is_crowded)
            {
                return Err(parts.flame.error(format!(
                    "this flame is past the limit of {} xforms, or of {} attributes in one",
                    limits::XFORMS,
                    limits::ATTRIBUTES
                )));
            }
        }
        Ok(parts)
    }

    fn dialect(&self) -> Dialect {
        let Some(version) = self.flame.tag.get("version").map(str::to_lowercase) else {
            return Dialect::Flam3;
        };
        match () {
            () if version.contains("ember") || version.contains("fractorium") => {
                Dialect::Fractorium
            }
            () if version.contains("apo") => Dialect::Apophysis,
            // Its first versions gave only a number.
            () if version.contains("jwildfire") || self.flame.tag.get("cam_zoom").is_some() => {
                Dialect::Jwildfire
            }
            () => Dialect::Flam3,
        }
    }
}

pub fn read(entry: &Entry) -> Result<Draft> {
    let (parts, mut draft) = (Parts::scan(entry)?, Draft::default());
    let (flame, dialect) = (&parts.flame, parts.dialect());
    let mut unfollowed: Vec<&str> = flame.in_effect(&UNFOLLOWED).collect();
    // flam3 itself passes over `contrast`.
    unfollowed.retain(|name| dialect != Dialect::Flam3 || *name != "contrast");
    unfollowed.extend(parts.has_motion.then_some("<motion>"));
    for (name, size) in CURVES {
        let numbers = flame.tag.get(name).and_then(|value| flame.parse(name, value).ok());
        let is_bent =
            numbers.unwrap_or_default().chunks_exact(size).any(|point| point[0] != point[1]);
        unfollowed.extend(is_bent.then_some(name));
    }
    write_flame(&parts, dialect, draft.table("flame"), &mut unfollowed)?;
    write_camera(flame, dialect, &mut draft)?;
    write_colors(&parts, dialect, &mut draft)?;
    unfollowed.sort_unstable();
    unfollowed.dedup();
    if !unfollowed.is_empty() {
        draft.warn(format!("frond draws the flame without `{}`", unfollowed.join("`, `")));
    }
    Ok(draft)
}

fn decimal(number: Option<f64>) -> Option<String> {
    number.map(write::number)
}

fn write_flame(
    parts: &Parts<'_>,
    dialect: Dialect,
    draft: &mut Draft,
    unfollowed: &mut Vec<&str>,
) -> Result<()> {
    let flame = &parts.flame;
    draft.maybe("dialect", (dialect != Dialect::Flam3).then(|| quoted(dialect.name())));
    draft.maybe(
        "preserve_z",
        (dialect == Dialect::Jwildfire && flame.number("preserve_z")? == Some(1.0)).then_some(true),
    );
    let quality = flame.number("quality")?.unwrap_or(1.0)
        * libm::pow(4.0, flame.number("zoom")?.unwrap_or(0.0));
    draft
        .set("quality", write::number(quality))
        .maybe("time", decimal(flame.number("time")?.filter(|time| *time != 0.0)));
    if dialect == Dialect::Fractorium {
        for (theirs, own) in
            [("sub_batch_size", "run_length"), ("fuse", "fuse"), ("rand_range", "spread")]
        {
            draft.maybe(own, decimal(flame.number(theirs)?));
        }
    }
    let blends = [
        ("interpolation", &["smooth"][..]),
        ("interpolation_type", &["linear"]),
        ("palette_interpolation", &["hsv", "rgb", "sweep"]),
    ];
    for (key, unusual) in blends {
        draft.maybe(key, flame.tag.get(key).filter(|value| unusual.contains(value)).map(quoted));
    }
    let number = |name: &str| flame.number(name).map(Option::unwrap_or_default);
    let tilt = Tilt {
        pitch: number("cam_pitch")?.to_degrees(),
        yaw: number("cam_yaw")?.to_degrees(),
        perspective: flame.number("cam_persp")?.unwrap_or(number("cam_perspective")?),
        height: 0.0,
        blur: number("cam_dof")?,
    };
    let height = number("cam_zpos")?;
    draft.maybe("tilt", (tilt != Tilt::default()).then(|| write::tilt(Tilt { height, ..tilt })));

    let (mut kinds, mut added) = (Vec::new(), 0);
    for symmetry in &parts.symmetries {
        let mut kind = symmetry.number("kind")?.unwrap_or(0.0) as i32;
        if kind == 0 {
            kind = 3;
            draft.warn("the flame leaves its symmetry to chance, and is given 3; --set flame.symmetry=N chooses");
        }
        added += Xform::of_symmetry(kind).take(limits::XFORMS).count();
        kinds.push(kind.to_string());
    }
    draft.maybe("symmetry", write::one_or_more(&kinds));

    let (finals, plain): (Vec<&Element<'_>>, Vec<&Element<'_>>) =
        parts.xforms.iter().partition(|xform| xform.tag.name == "finalxform");
    if plain.is_empty() {
        return Err(flame.error("this flame has no `<xform>`"));
    }
    let solo = flame.number("soloxform")?.filter(|solo| *solo >= 0.0);
    let mut written = [Vec::new(), Vec::new()];
    for (index, element) in plain.iter().chain(&finals).enumerate() {
        let xform::Imported { mut xform, unknown, unfollowed: own } = xform::read(element, index)?;
        let is_final = index >= plain.len();
        if !is_final && solo.is_some_and(|solo| solo != index as f64) {
            xform.opacity = 0.0;
        }
        xform.xaos.truncate(plain.len() + added);
        unfollowed.extend(own);
        written[usize::from(is_final)].push(write::xform(&xform, is_final, &unknown));
    }
    draft.set("xforms", write::lines(&written[0])).maybe("final", write::one_or_more(&written[1]));
    Ok(())
}

/// The picture's whole box is kept, so that another size rescales the flame.
fn write_camera(flame: &Element<'_>, dialect: Dialect, draft: &mut Draft) -> Result<()> {
    let size = flame.array("size")?.unwrap_or([100.0; 2]);
    let own_zoom =
        flame.number("cam_zoom")?.filter(|_| dialect == Dialect::Jwildfire).unwrap_or(1.0);
    let scale = flame.number("scale")?.unwrap_or(50.0)
        * libm::exp2(flame.number("zoom")?.unwrap_or(0.0))
        * own_zoom;
    if !size.iter().all(|side| (side / scale).is_normal() && *side > 0.0 && scale > 0.0) {
        return Err(flame.error("this flame's `size` and `scale` must be more than 0"));
    }
    let turn = flame
        .number("rotate")?
        .map(|degrees| -degrees)
        .or(flame.number("angle")?.map(f64::to_degrees));
    draft
        .table("view")
        .set("center", write::list(&flame.array::<2>("center")?.unwrap_or_default()));
    draft
        .set("width", write::number(size[0] / scale))
        .set("height", write::number(size[1] / scale));
    draft.maybe("rotate", decimal(turn.filter(|turn| *turn != 0.0))).set("mirror", true);

    let asked = flame.number("supersample")?.or(flame.number("oversample")?).unwrap_or(1.0).round();
    let supersample = asked.clamp(1.0, limits::SUPERSAMPLE.into());
    if asked > supersample {
        draft
            .warn(format!("the supersampling of {asked} is lowered to the limit of {supersample}"));
    }
    draft.table("render").set("size", write::list(&size.map(f64::round)));
    draft.maybe("supersample", (supersample > 1.0).then_some(supersample));
    Ok(())
}

fn write_colors(parts: &Parts<'_>, dialect: Dialect, draft: &mut Draft) -> Result<()> {
    let flame = &parts.flame;
    match palette::read(flame, &parts.colors, dialect == Dialect::Fractorium).transpose() {
        Some(colors) => draft.keep_colors(colors.map(|colors| OwnColors {
            settings: vec![("color.palette", write::palette(&colors))],
            warnings: Vec::new(),
        })),
        None => draft.table("color").warn("the flame has no palette, so frond gives it one"),
    }
    let background = flame.list("background")?.unwrap_or_default();
    let level = |channel: usize| background.get(channel).map_or(0.0, |level| *level as f32);
    let background = Vec4::new(level(0), level(1), level(2), 1.0);
    draft.maybe(
        "background",
        (background != Vec4::W).then(|| write::color(background.clamp(Vec4::ZERO, Vec4::ONE))),
    );
    for key in ["brightness", "gamma", "vibrancy", "highlight_power", "filter", "estimator_radius"]
    {
        draft.maybe(key, decimal(flame.number(key)?));
    }
    draft.maybe(
        "gamma_threshold",
        decimal(
            flame.number("gamma_threshold")?.or((dialect == Dialect::Apophysis).then_some(0.0)),
        ),
    );
    if flame.number("estimator_radius")? != Some(0.0) {
        for key in ["estimator_minimum", "estimator_curve"] {
            draft.maybe(key, decimal(flame.number(key)?));
        }
    }
    for key in ["palette_mode", "filter_shape"] {
        draft.maybe(key, flame.tag.get(key).map(|value| quoted(&value.trim().to_lowercase())));
    }
    Ok(())
}
