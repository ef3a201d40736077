//! Kalles Fraktaler's `.kfr`.

mod colors;
mod formulas;
mod values;

use glam::{DMat2, dvec2};

use super::decimal::{Decimal, height_at};
use super::draft::Draft;
use super::draft::frame::{FLIP, Viewport};
use super::draft::keys::{Given, Vocabulary};
use super::draft::location::Location;
use crate::error::{Place, Result};
use crate::math::affine::rotation;
use values::Values;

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

const DEFAULT_ITERATIONS: f64 = 200.0;

/// The radius that makes counts smooth.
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
    let values = Values::new(file, pairs.clone());
    let telling = ["Re", "Im", "Zoom", "Iterations", "FractalType", "Power", "Colors"];
    if telling.iter().all(|key| values.text(key).is_none()) {
        return Err(file
            .start()
            .error("this is not a Kalles Fraktaler location")
            .help("a .kfr has lines such as `Re: -0.75` and `Zoom: 1E6`"));
    }
    let is_piece = |key: &&str| {
        key.contains(|letter: char| letter.is_ascii_digit())
            && key.chars().all(|letter| letter.is_ascii_digit() || "eE+-.".contains(letter))
    };
    if let Some(piece) = pairs.clone().map(|(key, _)| key).find(is_piece) {
        let error = file.of(piece).error("these digits have no key");
        return Err(error.help("a long number must stay on the line of its key"));
    }
    let given = pairs.map(|(key, value)| Given { key: key.to_owned(), value, place: file.of(key) });
    let lost = KEYS.check(given)?;
    // These weigh the parts of z in the test for escape. Without one of them, the set is another.
    for key in ["real", "imag"] {
        if values.number(key, 1.0)? <= 0.0 {
            return Err(values.feature(key).refused());
        }
    }

    let (formula, mut cause) = formulas::read(&values)?;
    let radius = radius(&values)?;
    if radius < 2.0 {
        cause = values.feature("BailoutRadiusCustom");
    }
    for key in ["SeedI", "SeedR"] {
        if values.is_set(key)? {
            cause = values.feature(key);
        }
    }
    let iterations = values.decimal("Iterations")?.unwrap_or(Decimal::near(DEFAULT_ITERATIONS));
    let location = Location {
        formula,
        seed: dvec2(values.number("SeedR", 0.0)?, values.number("SeedI", 0.0)?),
        radius,
        cause: Some(cause),
        ..Location::new(frame(&values)?, iterations)
    };
    let mut draft = Draft::default();
    let written = location.write(&mut draft)?;
    draft.warn_of_missing(["Re", "Im", "Zoom"].iter().filter(|key| values.text(key).is_none()));
    if values.text("Colors").is_some_and(|list| !list.is_empty()) {
        draft.keep_colors(
            colors::read(&values, written.shift, radius, lost),
            &values.place("Colors"),
        );
    } else {
        draft.warn_of_coloring(lost);
    }
    Ok(draft)
}

/// The escape radius. The low one, which depends on the power, gives the same set as 2 does.
fn radius(values: &Values<'_>) -> Result<f64> {
    let older = values.number("SmoothMethod", 0.0)?;
    Ok(match values.number("BailoutRadiusPreset", older)? {
        1.0 | 2.0 => 2.0,
        3.0 => values.number("BailoutRadiusCustom", 2.0)?,
        _ => HIGH_RADIUS,
    })
}

fn frame(values: &Values<'_>) -> Result<Viewport> {
    let turn = |key: &str| values.number(key, 0.0).map(rotation);
    let (axes, distortion) = if values.text("RotateAngle").is_some()
        || values.text("StretchAmount").is_some()
    {
        let factor = values.number("StretchAmount", 0.0)?.exp2();
        let along = turn("StretchAngle")?;
        let stretch = along * DMat2::from_diagonal(dvec2(factor, 1.0 / factor)) * along.transpose();
        (stretch * turn("RotateAngle")? * FLIP, "StretchAmount")
    } else {
        // Older files stretch the picture's rows, and then turn it by radians.
        let stretch = SQUARE_RATIO / values.number("Ratio", SQUARE_RATIO)?;
        let turn = rotation(-values.number("Rotate", 0.0)?.to_degrees());
        (turn * DMat2::from_diagonal(dvec2(stretch, -1.0)), "Ratio")
    };
    if !axes.is_finite() || !axes.determinant().is_normal() {
        return Err(values.feature(distortion).refused());
    }
    let axes = if values.is_set("ImagPointsUp")? { FLIP * axes } else { axes };
    let center = [values.decimal("Re")?, values.decimal("Im")?];
    let height = height_at(values.decimal("Zoom")?)?;
    let frame = Viewport::new(center.map(|part| part.unwrap_or_else(Decimal::zero)), height, axes);
    Ok(Viewport { distortion: Some(values.feature(distortion)), ..frame })
}
