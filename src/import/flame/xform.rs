//! `<xform>` and `<finalxform>`, and the xforms that a symmetry stands for.

use glam::{DAffine2, DMat2};

use super::element::{Element, Unsupported};
use super::motion::{MAP_FACTOR, MAP_TURN, MAPS};
use super::variations::{self, Unknown};
use crate::error::Result;
use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::{Term, Xform};
use crate::figures::flame::keys::declared::DEPTH_MAP_KEYS;
use crate::figures::flame::write;
use crate::limits;
use crate::math::affine;
use crate::scene::{Entry, Item, Node};

/// JWildfire's post symmetry makes at most this many turns.
const MAX_POST_TURNS: f64 = 64.0;

pub struct Imported<'a> {
    pub xform: Xform,
    pub unknown: Vec<Unknown>,
    /// The element that it was read from, or that stands for it.
    pub element: &'a Element<'a>,
}

impl<'a> Imported<'a> {
    /// Wraps an xform that `element` stands for, but does not spell out.
    pub fn implied(xform: Xform, element: &'a Element<'a>) -> Self {
        Self { xform, unknown: Vec::new(), element }
    }
    /// Makes a scene's table, in which each value has the place of its attribute.
    pub fn to_node(&self, is_final: bool) -> Node {
        let element = self.element;
        let mut node = write::xform(&self.xform, is_final, &self.unknown);
        for Entry { key, value, .. } in entries(&mut node) {
            if key == "variations" {
                locate_variations(value, element);
            }
            let depth_map = DEPTH_MAP_KEYS.iter().position(|own| own == key);
            value.locate(&match (key.as_str(), depth_map) {
                (_, Some(index)) => element.place(&[MAPS[2 + index].0]),
                ("map", _) => element.place(&["coefs"]),
                ("xaos", _) => element.place(&["chaos"]),
                ("color_speed", _) => element.place(&["color_speed", "symmetry"]),
                (key, _) => element.place(&[key]),
            });
        }
        node.at(&element.place(&[]))
    }
}

fn locate_variations(variations: &mut Node, element: &Element<'_>) {
    for Entry { key: name, value: term, .. } in entries(variations) {
        for Entry { key, value, .. } in entries(term) {
            value.locate(&element.place(&[&format!("{name}_{key}"), name]));
        }
        term.locate(&element.place(&[name]));
    }
}

fn entries(node: &mut Node) -> &mut [Entry] {
    if let Item::Table(entries) = &mut node.item { entries } else { &mut [] }
}

/// Reads an xform. `index` is its place among the xforms, from 0.
pub fn read<'a>(
    element: &'a Element<'a>,
    index: usize,
    dialect: Dialect,
    unsupported: &mut Unsupported,
) -> Result<Imported<'a>> {
    let is_final = element.tag.name == "finalxform";
    let is_jwildfire = dialect == Dialect::Jwildfire;
    let mut maps = [DAffine2::IDENTITY; 6];
    for (map, (name, _)) in maps.iter_mut().zip(MAPS) {
        *map = read_map(element, name)?;
    }
    let [map, post, depth_maps @ ..] = maps;
    let symmetry = element.number("symmetry")?;
    let symmetry = if dialect == Dialect::Fractorium { None } else { symmetry };
    let animate =
        element.number("animate")?.map_or(symmetry.unwrap_or(0.0) <= 0.0, |turns| turns != 0.0);
    let mut xaos = element.list("chaos")?.unwrap_or_default();
    xaos.truncate(xaos.iter().rposition(|factor| *factor != 1.0).map_or(0, |last| last + 1));
    let mut opacity = element.number_or("opacity", 1.0)?;
    if is_jwildfire && is_final {
        opacity = 1.0;
    } else if !is_jwildfire && element.get("plotmode") == Some("off") {
        opacity = 0.0;
    }
    // For the others it is a chance, which more than 1 does not raise.
    if opacity > 1.0 && !is_final && matches!(dialect, Dialect::Flam3 | Dialect::Fractorium) {
        unsupported.add("opacity above 1");
    }
    let moves_color = match element.get("color_type") {
        None | Some("UNSET") => !(is_jwildfire && is_final),
        Some("DIFFUSION") => true,
        Some("NONE") => false,
        Some(other) => {
            unsupported.add_value("color_type", other);
            true
        }
    };
    let color_speed = color_speed(element, symmetry, dialect)?;
    let color = element.number_or("color", if is_jwildfire { 0.0 } else { (index % 2) as f64 })?;
    let weight = element.number_or("weight", 0.0)?;
    let shift_share = if is_jwildfire { 1.0 } else { element.number_or("var_color", 1.0)? };
    let (mut terms, unknown) = variations::read(element, dialect, unsupported)?;
    scale_color_shifts(&mut terms, if moves_color || !is_final { shift_share } else { 0.0 });
    let xform = Xform {
        weight,
        color,
        color_speed: if moves_color { color_speed } else { 0.0 },
        opacity: opacity.clamp(0.0, 1.0),
        animate: animate.into(),
        map,
        terms,
        post: (post != DAffine2::IDENTITY).then_some(post),
        depth_maps: (depth_maps != [DAffine2::IDENTITY; 4]).then_some(depth_maps),
        xaos,
    };
    Ok(Imported { xform, unknown, element })
}

fn read_map(element: &Element<'_>, name: &str) -> Result<DAffine2> {
    let columns = element.array_or(name, DAffine2::IDENTITY.to_cols_array())?;
    let mut map = DAffine2::from_cols_array(&columns);
    if let Some(degrees) = element.moved.get(&(name, MAP_TURN)) {
        map.matrix2 = affine::rotation(-degrees) * map.matrix2;
    }
    map.matrix2 *= element.moved.get(&(name, MAP_FACTOR)).copied().unwrap_or(1.0);
    Ok(map)
}

/// `symmetry` is an old spelling of the colour's speed, and the later of the two counts.
fn color_speed(element: &Element<'_>, symmetry: Option<f64>, dialect: Dialect) -> Result<f64> {
    if dialect == Dialect::Jwildfire {
        return Ok((1.0 - symmetry.unwrap_or(0.0).clamp(-1.0, 1.0)) / 2.0);
    }
    let new = element.number("color_speed")?;
    let old = symmetry.map(|old| (1.0 - old) / 2.0);
    let place = |name: &str| element.tag.attributes.iter().rposition(|(own, _)| *own == name);
    let speed = if place("symmetry") > place("color_speed") { old.or(new) } else { new.or(old) };
    Ok(speed.unwrap_or(0.5))
}

/// Keeps only a `share` of what variations do to the colour.
fn scale_color_shifts(terms: &mut [Term], share: f64) {
    for term in terms {
        for ((name, _), value) in term.variation.parameters.iter().zip(&mut term.values) {
            if name == "mul_c" || name.ends_with("colorshift") {
                *value *= share;
            }
        }
    }
}

/// Returns the xforms of `<symmetry>`, in flam3's order and with its colours, which show in a
/// morph.
pub fn of_symmetry<'a>(kind: i32, element: &'a Element<'a>) -> Vec<Imported<'a>> {
    let mut xforms: Vec<Xform> = Xform::of_symmetry(kind).take(limits::XFORMS + 1).collect();
    let (mirror, turns) = xforms.split_at_mut(usize::from(kind < 0));
    mirror.iter_mut().for_each(|mirror| mirror.color = 1.0);
    let last = turns.len().saturating_sub(1).max(1);
    (0..).zip(turns).for_each(|(index, turn)| turn.color = f64::from(index) / last as f64);
    // flam3 rounds their coefficients to six places, and then sorts them by their determinants.
    let rounded = |xform: &Xform| {
        let numbers = xform.map.matrix2.to_cols_array().map(|it| (it * 1e6).round() * 1e-6);
        DMat2::from_cols_array(&numbers).determinant()
    };
    xforms.sort_by(|a, b| rounded(a).total_cmp(&rounded(b)));
    xforms.into_iter().map(|xform| Imported::implied(xform, element)).collect()
}

/// JWildfire's post symmetry, which plots several copies of each point.
pub struct PostSymmetry {
    /// This last final xform chooses one of the copies.
    pub xform: Xform,
    pub copies: f64,
    /// JWildfire then divides the light by this.
    pub divisor: f64,
}

pub fn post_symmetry(
    flame: &Element<'_>,
    unsupported: &mut Unsupported,
) -> Result<Option<PostSymmetry>> {
    let number =
        |name: &str, default: f64| flame.number_or(&format!("post_symmetry_{name}"), default);
    let order = number("order", 3.0)?.round();
    let turns = order.min(MAX_POST_TURNS);
    let (name, amount, copies, divisor) = match flame.get("post_symmetry_type") {
        None | Some("NONE") => return Ok(None),
        Some("POINT") if order <= 1.0 => return Ok(None),
        Some("POINT") => ("post_point_symmetry_wf", 1.0, turns + 1.0, order),
        // A variation with no amount would not be there at all.
        Some("X_AXIS" | "Y_AXIS") => {
            let distance = number("distance", 1.25)?;
            ("post_axis_symmetry_wf", if distance == 0.0 { 1e-30 } else { distance }, 2.0, 2.0)
        }
        Some(other) => {
            unsupported.add_value("post_symmetry_type", other);
            return Ok(None);
        }
    };
    let mut term = Term::find(name, amount, &[]).expect("it is built in");
    term.set("centre_x", number("centre_x", 0.0)?);
    term.set("centre_y", number("centre_y", 0.0)?);
    term.set("order", turns);
    term.set("axis", f64::from(flame.get("post_symmetry_type") == Some("Y_AXIS")));
    term.set("rotation", number("rotation", 6.0)?);
    // The turns come with the point itself once more.
    let opacity = if term.get("order").is_some() { turns / copies } else { 1.0 };
    let terms = Term::find("linear3D", 1.0, &[]).into_iter().chain([term]).collect();
    let xform = Xform { terms, opacity, ..Xform::affine(DAffine2::IDENTITY, 0.0) };
    Ok(Some(PostSymmetry { xform, copies, divisor }))
}
