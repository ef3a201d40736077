//! Loops of one flame, and morphs through several.
//!
//! A morph is the first flame's scene with all the flames as its key frames. Whatever they differ
//! in moves into the keys, so that each looks like its still and no expression grows with their
//! number.

use super::still::Still;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::flame::genome::{Camera, Xform};
use crate::figures::flame::keys::declared::{GENOME_KEYS, KEYED};
use crate::figures::flame::write;
use crate::math::big;
use crate::scene::values::shortest;
use crate::scene::{Item, KeyValues, Node};
use crate::warning::WarningKind;

/// By default it takes this many frames to go from one flame to the next, or round one loop.
const DEFAULT_FRAMES: usize = 120;

/// The keys of one table, each with its value if it has one.
type Pairs = Vec<(&'static str, Option<Node>)>;

/// How to make an animation of flames. Start from the default, and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Morph {
    /// Frames in all. The default is 120 for each change of flame.
    pub frames: Option<u32>,
    /// Whether the last flame changes back into the first. One flame alone always makes a loop.
    pub is_loop: bool,
    /// How often the xforms turn full circle. The default is once for one flame, and else never.
    pub turns: Option<i32>,
}

/// A key frame.
#[derive(Clone)]
struct Key<'a> {
    time: f64,
    scene: &'a Scene,
    /// The flame at the first one's size, and the same way up.
    still: Still,
}

impl Morph {
    /// An animation whose key frames are these `flames`, with motion blur. They stand at their own
    /// `flame.time` if that rises from each to the next, and else evenly.
    pub fn of(&self, flames: &[Scene]) -> Result<Scene> {
        let first = flames.first().ok_or_else(|| Error::input("an animation needs a flame"))?;
        let mut keys =
            flames.iter().map(|scene| Key::new(scene, first)).collect::<Result<Vec<_>>>()?;
        if !keys.is_sorted_by(|a, b| a.time < b.time) {
            for (index, key) in keys.iter_mut().enumerate() {
                key.time = index as f64;
            }
        }
        let start = keys[0].time;
        let last = keys[keys.len() - 1].time;
        if self.is_loop && keys.len() > 1 {
            let time = last + (last - start) / (keys.len() - 1) as f64;
            keys.push(Key { time, ..keys[0].clone() });
        }
        let turns = self.turns.unwrap_or((keys.len() == 1).into());
        let frames =
            self.frames.map_or(DEFAULT_FRAMES * (keys.len() - 1).max(1), |frames| frames as usize);
        let mut edits: KeyValues = vec![
            ("animation.frames".to_owned(), frames.into()),
            ("animation.loop".to_owned(), (self.is_loop || keys.len() == 1).into()),
            ("flame.blur".to_owned(), first.node("flame.blur").unwrap_or(1.into())),
        ];
        if turns != 0 {
            edits.push(("flame.turn".to_owned(), format!("{} t", 360 * i64::from(turns)).into()));
        }
        if keys.len() > 1 {
            edits.extend(morph(&keys)?);
            edits.extend(own_variations(&keys)?);
        }
        let mut scene = first.with_values(edits)?;
        let backdrops = || keys.iter().map(|key| key.still.look.backdrop);
        let is_translucent = backdrops().any(|backdrop| backdrop.0[0].w < 1.0);
        if is_translucent && backdrops().any(|backdrop| backdrop != keys[0].still.look.backdrop) {
            let message = "the flames' backgrounds differ, so those that are transparent are black";
            scene.warnings.push(WarningKind::Reading, message);
        }
        Ok(scene)
    }
}

impl<'a> Key<'a> {
    fn new(scene: &'a Scene, first: &Scene) -> Result<Self> {
        let mut still = Still::of(&scene.with_value("render.size", first.size())?)?;
        if still.is_mirrored != first.settings.view.is_mirrored {
            still.turn_over();
        }
        Ok(Self { time: scene.flame()?.time(), scene, still })
    }

    /// Returns the values of the keys in [`KEYED`].
    fn keyed(&self) -> Pairs {
        let Still { play, quality, .. } = self.still;
        let value = |key: &str| match key {
            "quality" => Some(quality.into()),
            "dialect" => Some(play.dialect.name().into()),
            "preserve_z" => Some(play.keeps_depth.into()),
            _ => self.scene.node(&format!("flame.{key}")),
        };
        KEYED.iter().map(|key| (*key, value(key))).collect()
    }

    /// Returns its table, without the keys that it may have in common with the others.
    fn own_values(&self) -> Pairs {
        let genome = &self.still.genome;
        let list = |xforms: &[Xform], are_final: bool| {
            (!xforms.is_empty()).then(|| write::xforms(xforms, are_final).into())
        };
        let kinds = genome.symmetries.iter().filter(|symmetry| symmetry.chance > 0.5);
        let style = &self.scene.settings.style;
        let is_short = style.palette.as_ref().is_some_and(|palette| palette.is_named)
            || self.scene.settings.tree.get("color.palette.32").is_none();
        let is_kept = is_short && style.reverse.is_none();
        let typed = if is_kept { self.scene.node("color.palette") } else { None };
        vec![
            ("time", Some(self.time.into())),
            ("xforms", list(&genome.xforms, false)),
            ("final", list(&genome.finals, true)),
            ("symmetry", write::one_or_more(kinds.map(|it| it.kind.into()).collect())),
            ("tilt", genome.tilt.map(write::tilt)),
            ("palette", typed.or(genome.palette.as_deref().map(write::packed_palette))),
        ]
    }
}

/// Returns the edits that turn the first key's scene into a morph through them all.
fn morph(keys: &[Key<'_>]) -> Result<KeyValues> {
    let mut edits = KeyValues::new();
    let mut edit = |table: &str, key: &str, value: Option<Node>| {
        edits.push((format!("{table}.{key}"), value.into()));
    };
    let mut keyed: Vec<Pairs> = keys.iter().map(Key::keyed).collect();
    for (key, value) in take_common(&mut keyed) {
        edit("flame", key, value);
    }
    let mut tones: Vec<Pairs> = keys.iter().map(|key| write::look(&key.still.look)).collect();
    for (key, value) in take_common(&mut tones) {
        edit("color", key, value);
    }
    let mut tables = Vec::new();
    for (((key, keyed), tone), camera) in keys.iter().zip(keyed).zip(tones).zip(cameras(keys)) {
        let has_tone = tone.iter().any(|(_, value)| value.is_some());
        let tone = has_tone.then(|| Node::sparse_table(tone));
        let more = [("camera", camera.map(write::camera)), ("tone", tone)];
        tables.push(Node::sparse_table(key.own_values().into_iter().chain(keyed).chain(more)));
    }
    let [start, end] = [0, keys.len() - 1].map(|index| shortest(keys[index].time));
    edit("flame", "keys", Some(tables.into()));
    edit("flame", "time", Some(format!("lerp({start}, {end}, t)").into()));
    for key in GENOME_KEYS.into_iter().chain(["symmetry_weight", "keys_for", "unsupported"]) {
        edit("flame", key, None);
    }
    for key in ["palette", "reverse", "exposure"] {
        edit("color", key, None);
    }
    let view = &keys[0].still;
    let width = view.height * view.aspect;
    edit("view", "center", Some(view.center.into()));
    edit("view", "height", Some(view.height.into()));
    edit("view", "width", keys[0].scene.settings.gives("view.width").then(|| width.into()));
    edit("view", "rotate", Some(view.rotate.into()));
    edit("view", "zoom", None);
    Ok(edits)
}

/// Takes out of each of the `lists` the keys in which all agree. Returns every key, with a value
/// only for those.
fn take_common(lists: &mut [Pairs]) -> Pairs {
    let first = lists[0].clone();
    let is_common = |pair: &(&str, Option<Node>)| {
        let is_steep = pair.1.as_ref().is_some_and(|value| write::is_steep_gamma(pair.0, value));
        !is_steep && lists.iter().all(|list| list.contains(pair))
    };
    let (common, others): (Pairs, Pairs) = first.into_iter().partition(is_common);
    lists.iter_mut().for_each(|list| list.retain(|pair| !common.contains(pair)));
    common.into_iter().chain(others.into_iter().map(|(key, _)| (key, None))).collect()
}

/// Returns the cameras that bring each key's view into the first's. If all have one view, none
/// needs a camera.
fn cameras(keys: &[Key<'_>]) -> Vec<Option<Camera>> {
    let first = &keys[0].still;
    let view = |still: &Still| (still.center, still.height, still.rotate);
    if keys.iter().all(|key| view(&key.still) == view(first)) {
        return vec![None; keys.len()];
    }
    let mut cameras = Vec::new();
    let mut last = 0.0;
    let mut turns_freely = true;
    for Key { scene, still, .. } in keys {
        let mut rotate = first.rotate - still.rotate;
        // The camera turns the short way round. Half a turn keeps its own direction.
        let turn: f64 = rotate - last;
        if !turns_freely {
            rotate -= 360.0 * turn.signum() * ((turn.abs() - 180.0) / 360.0).ceil().max(0.0);
        }
        last = rotate;
        turns_freely = scene.node("flame.interpolation_type") == Some("old".into());
        let zoom = big::to_f64(&scene.settings.view.zoom);
        let scale = first.height / (still.height * zoom);
        let center = still.center;
        let to = first.center;
        cameras.push(Some(Camera { center, to, scale, zoom: libm::log2(zoom), rotate }));
    }
    cameras
}

/// Gathers the variations that the flames define for themselves.
fn own_variations(keys: &[Key<'_>]) -> Result<KeyValues> {
    let mut edits = KeyValues::new();
    for key in keys {
        let own = key.scene.settings.tree.given("flame.variations");
        let Some(Item::Table(own)) = own.map(|node| &node.item) else { continue };
        for variation in own {
            let name = format!("flame.variations.{}", variation.key);
            let value = variation.value.clone();
            match edits.iter().find(|(other, _)| *other == name) {
                None => edits.push((name, value)),
                Some((_, earlier)) if *earlier == value => {}
                Some(_) => {
                    let message = format!("two flames define `{}` differently", variation.key);
                    return Err(variation.key_place.error(message));
                }
            }
        }
    }
    // One flame's own variation would hide the built-in one that another means.
    let is_hidden = |name: &str| {
        edits.iter().any(|(key, _)| key.eq_ignore_ascii_case(&format!("flame.variations.{name}")))
    };
    let mut terms = keys.iter().flat_map(|key| key.still.genome.terms());
    match terms.find(|term| term.variation.is_built_in() && is_hidden(&term.variation.name)) {
        Some(term) => Err(Error::input(format!("two flames define `{}` differently", term.name))),
        None => Ok(edits),
    }
}
