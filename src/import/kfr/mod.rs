//! Kalles Fraktaler's `.kfr`, which has a `Key: value` on each line.

mod formulas;

use std::f64::consts::{FRAC_2_PI, LN_2, SQRT_2};

use glam::{DMat2, dvec2};

use super::colors::{Coloring, Pace};
use super::draft::Draft;
use super::draft::location::Location;
use super::draft::viewport::{FLIP, Viewport};
use super::settings::{FileSettings, KeyedNumbers, Vocabulary};
use crate::error::{Place, Result};
use crate::math::affine::rotation;
use crate::scene::colormap;
use crate::scene::{OwnColors, Setting};
use formulas::feature;

/// The keys of a `.kfs` are here too, since a picture's comment holds both files as one.
const KEYS: Vocabulary = Vocabulary {
    program: "Kalles Fraktaler",
    followed: "Re Im Zoom Iterations FractalType Power UseHybridFormula HybridFormula SeedR SeedI
        FactorAR FactorAI RotateAngle StretchAngle StretchAmount ImagPointsUp Rotate Ratio
        SmoothMethod BailoutRadiusPreset BailoutRadiusCustom Colors InteriorColor IterDiv
        ColorOffset ColorMethod Differences Smooth Flat",
    inert:
        "Version SettingsVersion Period Seed SmoothingMethod BailoutNormCustom MultiColors BlendMC
        SlopePower SlopeRatio SlopeAngle TextureMerge TexturePower TextureRatio TextureFile
        TextureResize GLSL UseSRGB ZoomSize MaxReferences GlitchLowTolerance ApproxLowTolerance
        AutoApproxTerms ApproxTerms WindowWidth WindowHeight WindowTop WindowLeft WindowBottom
        WindowRight ImageWidth ImageHeight TargetWidth TargetHeight TargetSupersample ThreadsPerCore
        ThreadsReserveCore AnimateZoom ArbitrarySize ReuseReference AutoSolveGlitches Guessing
        SolveGlitchNear NoApprox LongDoubleAlways FloatExpAlways AutoIterations ShowGlitches
        NoReuseCenter IsolatedGlitchNeighbourhood JitterSeed JitterShape JitterScale Derivatives
        ShowCrossHair UseNanoMB1 UseNanoMB2 OrderM OrderN InteriorChecking RadiusScale Shrink
        HalfColour SaveOverwrites ThreadedReference SIMDVectorSize SIMDChunkSize GlitchCenterMethod
        UseArgMinAbsZAsGlitchCenter UseOpenCL OpenCLThreaded OpenCLPlatform EXRChannels EXRParallel
        SaveNewtonProgress DerivativeGlitch ReferenceStrictZero NumberTypes UseRescaledSeries
        OpenResetsParameters",
    coloring: "Slopes=0 MultiColor=0 TextureEnabled=0 UseOpenGL=0 ColorPhaseStrength=0
        InvTransition=0 TriangleInequalityAverage=0 BailoutNormPreset=1 real=1 imag=1",
    unsupported: "ExponentialMap=0 Mirror=0",
};

const VIEW: [&str; 3] = ["Re", "Im", "Zoom"];

/// Kalles Fraktaler escapes at this radius where its counts are smooth.
const HIGH_RADIUS: f64 = 10_000.0;

/// The old key `Ratio` is the number of rows in which 640 columns have square pixels.
const SQUARE_RATIO: f64 = 360.0;

pub fn read(file: &Place) -> Result<Draft> {
    let lines = file.text().lines().map(str::trim);
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with(['#', ';']));
    let pairs = lines.map(|line| {
        let (key, value) = line.split_once(':').unwrap_or((line, &line[line.len()..]));
        (key.trim(), value.trim())
    });
    // An error about a value points at that, and one about a key at the key.
    let settings = pairs.clone().map(|(key, value)| Setting::new(key, value, file.of(value)));
    let settings = FileSettings(settings.collect());
    let keys = Vec::from_iter(pairs.map(|(key, value)| Setting::new(key, value, file.of(key))));
    let telling = ["Re", "Im", "Zoom", "Iterations", "FractalType", "Power", "Colors"];
    if settings.last(&telling).is_none() {
        let error = file.start().error("this is not a Kalles Fraktaler location");
        return Err(error.help("a .kfr has lines such as `Re: -0.75` and `Zoom: 1E6`"));
    }
    let is_piece = |key: &str| {
        key.contains(|letter: char| letter.is_ascii_digit())
            && key.chars().all(|letter| letter.is_ascii_digit() || "eE+-.".contains(letter))
    };
    if let Some(piece) = keys.iter().find(|setting| is_piece(&setting.key)) {
        let error = piece.place.error("these digits have no key");
        return Err(error.help("a long number must stay on the line of its key"));
    }
    let lost = KEYS.check(&keys)?;
    // These weigh the parts of z in the test for escape. Without one of them, the set is another.
    for key in ["real", "imag"] {
        if settings.number_or(key, 1.0)? <= 0.0 {
            return Err(feature(&settings, key).refused());
        }
    }

    let (formula, mut cause) = formulas::read(&settings)?;
    let radius = radius(&settings)?;
    if radius < 2.0 {
        cause = feature(&settings, "BailoutRadiusCustom");
    }
    for key in ["SeedI", "SeedR"] {
        if settings.is_set(key)? {
            cause = feature(&settings, key);
        }
    }
    let iterations = settings.decimal_or("Iterations", 200.0)?;
    let location = Location {
        formula,
        seed: dvec2(settings.number_or("SeedR", 0.0)?, settings.number_or("SeedI", 0.0)?),
        radius,
        cause: Some(cause),
        ..Location::new(viewport(&settings)?, iterations)
    };
    let mut draft = Draft::default();
    let shift = location.write(&mut draft)?;
    draft.warn_of_missing(&VIEW, |key| settings.get(key).is_none());
    if !settings.text("Colors").is_empty() {
        draft.keep_colors(read_colors(&settings, shift, radius, lost), &settings.place("Colors"));
    } else {
        draft.warn_of_coloring(lost);
    }
    Ok(draft)
}

/// Returns the escape radius. The low one, which depends on the power, gives the same set as 2
/// does.
fn radius(settings: &FileSettings) -> Result<f64> {
    let older = settings.number_or("SmoothMethod", 0.0)?;
    Ok(match settings.number_or("BailoutRadiusPreset", older)? {
        1.0 | 2.0 => 2.0,
        3.0 => settings.number_or("BailoutRadiusCustom", 2.0)?,
        _ => HIGH_RADIUS,
    })
}

fn viewport(settings: &FileSettings) -> Result<Viewport> {
    let turn = |key: &str| settings.number_or(key, 0.0).map(rotation);
    let (axes, distortion) = if settings.last(&["RotateAngle", "StretchAmount"]).is_some() {
        let factor = settings.number_or("StretchAmount", 0.0)?.exp2();
        let along = turn("StretchAngle")?;
        let stretch = along * DMat2::from_diagonal(dvec2(factor, 1.0 / factor)) * along.transpose();
        (stretch * turn("RotateAngle")? * FLIP, "StretchAmount")
    } else {
        // Older files stretch the picture's rows, and then turn it by radians.
        let stretch = SQUARE_RATIO / settings.number_or("Ratio", SQUARE_RATIO)?;
        let turn = rotation(-settings.number_or("Rotate", 0.0)?.to_degrees());
        (turn * DMat2::from_diagonal(dvec2(stretch, -1.0)), "Ratio")
    };
    if !axes.is_finite() || !axes.determinant().is_normal() {
        return Err(feature(settings, distortion).refused());
    }
    let axes = if settings.is_set("ImagPointsUp")? { FLIP * axes } else { axes };
    let viewport = Viewport::read(settings, VIEW, 0.0, axes)?;
    Ok(Viewport { distortion: Some(feature(settings, distortion)), ..viewport })
}

/// Reads the colours: a cell's place on the ring is its value / `IterDiv` + `ColorOffset`. `shift`
/// turns frond's smooth count into that of the escape `radius`.
fn read_colors(
    settings: &FileSettings,
    shift: f64,
    radius: f64,
    mut lost: Vec<String>,
) -> Result<OwnColors> {
    let pace = pace(settings, shift, radius)?;
    if pace.is_none() {
        lost.push("ColorMethod".to_owned());
    }
    let inside = match settings.get("InteriorColor") {
        Some(given) => colormap::kfp_keys(&given.place)?.into_iter().next(),
        None => Some(colorgrad::Color::new(0.0, 0.0, 0.0, 1.0)),
    };
    Ok(Coloring { ring: colormap::kfp_ring(&settings.place("Colors"))?, pace, inside, lost }.keys())
}

fn pace(settings: &FileSettings, shift: f64, radius: f64) -> Result<Option<Pace>> {
    let divisor = settings.number_or("IterDiv", 1.0)?;
    let period = divisor * colormap::KFP_RING as f64;
    let offset = settings.number_or("ColorOffset", 0.0)? / colormap::KFP_RING as f64;
    let method = settings.number_or("ColorMethod", 0.0)?;
    // Without `Smooth`, a value is rounded down to a place on the ring, which is a whole count or
    // less.
    let is_rounded = settings.number_or("Smooth", 1.0)? == 0.0 && divisor >= 1.0 && method == 0.0;
    let has_bands = settings.is_set("Flat")? || is_rounded;
    let measure = (has_bands && radius != 2.0).then_some("smooth");
    let of_count =
        |transfer| Pace { period, offset, has_bands, measure, shift, transfer, ..Pace::default() };
    let of_slope = Pace { period, offset, measure: Some("steepness"), ..Pace::default() };
    // These methods take the slope of the counts in a picture of 640 columns.
    let slope = slope_factor(settings)?.map(|factor| factor / 640.0);
    Ok(match method {
        0.0 => Some(of_count(None)),
        1.0 => Some(of_count(Some("sqrt"))),
        2.0 => Some(of_count(Some("cbrt"))),
        3.0 => Some(of_count(Some("log"))),
        9.0 => Some(of_count(Some("log-log"))),
        10.0 => Some(of_count(Some("atan"))),
        11.0 => Some(of_count(Some("fourth-root"))),
        5.0 => slope.map(|factor| Pace { period: period / factor, ..of_slope }),
        // ln(1 + k x) is ln k + ln(x + 1 / k).
        7.0 => slope.map(|factor| Pace {
            offset: offset + factor.ln() / period,
            shift: 1.0 / factor,
            transfer: Some("log"),
            ..of_slope
        }),
        8.0 => slope.map(|factor| Pace {
            period: period / factor.sqrt(),
            transfer: Some("sqrt"),
            ..of_slope
        }),
        _ => None,
    })
}

/// Returns the slope that the way of taking `Differences` gives where the count rises by 1 from
/// cell to cell.
fn slope_factor(settings: &FileSettings) -> Result<Option<f64>> {
    Ok(match settings.number_or("Differences", 0.0)? {
        // This adds up the rises in four directions, each of which is 2 / π of the slope on
        // average.
        0.0 => Some(4.0 * SQRT_2 * FRAC_2_PI),
        1.0 | 2.0 | 3.0 | 4.0 | 5.0 => Some(2.0 * SQRT_2),
        // This is 1 over the distance to the set, which halves as the count rises by 1.
        7.0 => Some(LN_2),
        _ => None,
    })
}
