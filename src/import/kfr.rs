//! Kalles Fraktaler's `.kfr`.

use std::collections::HashMap;

use super::colors::{Coloring, Pace};
use super::decimal::{Decimal, height_at};
use super::draft::{Draft, power_map, unsupported};
use crate::error::{Place, Result};
use crate::limits;
use crate::math::power_map::{Fold, PowerMap};
use crate::scene::colormap::kfp;
use crate::scene::own_colors::OwnColors;

/// Keys that change the figure, each with the value that leaves it alone.
const REFUSED: [(&str, f64); 4] =
    [("SeedR", 0.0), ("SeedI", 0.0), ("StretchAmount", 0.0), ("ExponentialMap", 0.0)];

/// By `FractalType`.
pub const TYPES: [(f64, Fold); 4] =
    [(0.0, Fold::None), (1.0, Fold::BurningShip), (3.0, Fold::Celtic), (4.0, Fold::Tricorn)];

/// In a hybrid formula of one line, whether x and y lose their signs, and whether each is negated.
const HYBRID_FOLDS: [(&str, Fold); 3] =
    [("0,0,0,0", Fold::None), ("1,1,0,0", Fold::BurningShip), ("0,0,0,1", Fold::Tricorn)];

pub fn read(file: &Place) -> Result<Draft> {
    // `real` and `imag` are other keys than `Re` and `Im`, so none differs only by case.
    let mut values: HashMap<String, &str> = HashMap::new();
    for (key, value) in file.text().lines().filter_map(|line| line.split_once(':')) {
        values.insert(key.trim().to_lowercase(), value.trim());
    }
    let text = |key: &str| values.get(&key.to_lowercase()).copied();
    let number = |key: &str| text(key).map(|word| Decimal::read(file, word)).transpose();
    let place = |key: &str| file.of(text(key).unwrap_or_default());
    let is_set =
        |key: &str| number(key).map(|number| number.is_some_and(|number| !number.is_zero()));
    if ["Re", "Im", "Zoom", "Iterations", "FractalType", "Power", "Colors"]
        .iter()
        .all(|key| text(key).is_none())
    {
        return Err(file
            .with_span(0..0)
            .error("this is not a Kalles Fraktaler location")
            .help("a .kfr has lines such as `Re: -0.75` and `Zoom: 1E6`"));
    }
    let is_piece = |line: &&str| {
        line.contains(|letter: char| letter.is_ascii_digit())
            && line.chars().all(|letter| letter.is_ascii_digit() || "eE+-.".contains(letter))
    };
    if let Some(piece) = file.text().lines().map(str::trim).find(is_piece) {
        let error = file.of(piece).error("these digits have no key");
        return Err(error.help("a long number must stay on the line of its key"));
    }
    for (key, harmless) in REFUSED {
        if let Some(value) = number(key)?.filter(|value| value.value() != harmless) {
            return Err(unsupported(&place(key), format_args!("`{key}: {value}`")));
        }
    }
    let map = if is_set("UseHybridFormula")?
        && let Some(formula) = text("HybridFormula")
    {
        hybrid(formula)
            .ok_or_else(|| unsupported(&place("HybridFormula"), "this `HybridFormula`"))?
    } else {
        let kind = number("FractalType")?.map_or(0.0, |kind| kind.value());
        let (_, fold) = (TYPES.into_iter().find(|(known, _)| *known == kind)).ok_or_else(|| {
            unsupported(&place("FractalType"), format_args!("`FractalType: {kind}`"))
        })?;
        power_map(fold, number("Power")?, &place("Power"))?
    };
    if text("RotateAngle").is_none() && is_set("Rotate")? {
        return Err(unsupported(&place("Rotate"), "the old key `Rotate`")
            .help("set it to 0, and turn the picture with view.rotate"));
    }
    let height = height_at(number("Zoom")?, &place("Zoom"))?;
    let angle =
        number("RotateAngle")?.map_or(Ok(0.0), |angle| angle.degrees(&place("RotateAngle")))?;
    let is_mirrored = !is_set("ImagPointsUp")?;
    let center = [number("Re")?, number("Im")?].map(|part| part.unwrap_or_else(Decimal::zero));
    let mut draft = Draft::default();
    draft.escape(map, None, number("Iterations")?).view(
        center,
        &height,
        if is_mirrored { angle } else { -angle },
        is_mirrored,
    );
    draft.warn_of_misspellings(
        values.keys().map(String::as_str),
        &["iterations", "rotateangle", "imagpointsup"],
    );
    draft.warn_of_missing(["Re", "Im", "Zoom"].iter().filter(|key| text(key).is_none()));
    if text("Colors").is_some_and(|list| !list.is_empty()) {
        draft.offer_colors("Colors", colors(file, &text));
    }
    Ok(draft)
}

fn hybrid(formula: &str) -> Option<PowerMap> {
    let mut maps =
        HYBRID_FOLDS.iter().flat_map(|fold| (2..=limits::POWER).map(move |power| (fold, power)));
    let found = maps
        .find(|((signs, _), power)| formula == format!("0/1|{signs},{power},1,0;0,0,0,0,0,0,0;0"));
    found.map(|((_, fold), power)| PowerMap { power, fold: *fold })
}

/// A count's place on the ring is count / `IterDiv` + `ColorOffset`.
fn colors<'a>(file: &Place, text: &impl Fn(&str) -> Option<&'a str>) -> Result<OwnColors> {
    let number = |key: &str, usual: f64| {
        text(key).map_or(Ok(usual), |word| Decimal::read(file, word).map(|number| number.value()))
    };
    let mut lost = Vec::new();
    for key in
        ["ColorMethod", "MultiColor", "Slopes", "TextureEnabled", "UseOpenGL", "ColorPhaseStrength"]
    {
        if number(key, 0.0)? != 0.0 {
            lost.push(key.to_owned());
        }
    }
    let pace = Pace {
        period: number("IterDiv", 1.0)? * kfp::RING as f64,
        offset: number("ColorOffset", 0.0)? / kfp::RING as f64,
        is_smooth: number("Smooth", 1.0)? != 0.0 && number("Flat", 0.0)? == 0.0,
    };
    let inside = text("InteriorColor").map(|list| kfp::keys(&file.of(list))).transpose()?;
    Ok(Coloring {
        ring: kfp::ring(&file.of(text("Colors").unwrap_or_default()))?,
        pace: (number("ColorMethod", 0.0)? == 0.0).then_some(pace),
        inside: inside.and_then(|colors| colors.into_iter().next()),
        lost,
    }
    .keys())
}
