//! A construction's own keys in `[color]`.

use super::construction::Construction;
use super::lsystem::alphabet::Command::{LowerColor, RaiseColor, Save, SetColor};
use crate::error::Result;
use crate::figures::affine::keys::declared::ADDRESS_DEPTH;
use crate::figures::affine::tint::{self, Tint};
use crate::limits;
use crate::scene::{Parameter, Table};

const LINE_WIDTH: Parameter =
    Parameter::new("line_width", "The thinnest line, in pixels. Changing it changes the Field")
        .or_else("Follows the picture's size")
        .within(0.1..=limits::POINT_SIZE);

pub const LINE_COLORS: &[Parameter] = &[
    Parameter::new(
        "by",
        "What [the palette follows](constructions.md#colours): `path`, `depth`, `solid`, or `index` in an L-system with colour commands. Changing it changes the Field",
    )
    .or_else("What suits the figure"),
    LINE_WIDTH,
];

pub const LANDSCAPE_COLORS: &[Parameter] =
    &[Parameter::new("by", "Only `height`").or_else("`height`"), LINE_WIDTH];

pub const STAGE_COLORS: &[Parameter] = &[
    Parameter::new("by", "`solid` or `address`. Changing it changes the Field")
        .or_else("`address` if `depth` or a map's colour is given; otherwise `solid`"),
    ADDRESS_DEPTH,
    LINE_WIDTH,
    Parameter::new(
        "point_size",
        "Does nothing here. It is allowed so that `[stages]` can be added to any chaos game",
    ),
    Parameter::new("keep_weight", "Does nothing here, and is allowed for the same reason"),
    Parameter::new("levels", "Does nothing here, and is allowed for the same reason"),
];

/// What picks a piece's place in the palette.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColorBy {
    /// Nothing: all is one colour.
    Solid,
    /// Which copy of a stage it lies in.
    Address(Tint),
    /// How far along a line figure it is.
    Path,
    /// How deep in the construction it lies.
    Depth,
    /// An L-system's own colour commands.
    Index,
    /// A landscape's height.
    Height,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Coloring {
    pub by: ColorBy,
    /// The thinnest line, in pixels.
    pub line_width: Option<f64>,
}

impl Coloring {
    pub fn read(colors: &Table<'_>, construction: &Construction) -> Result<Self> {
        let choices: Vec<(&str, ColorBy)> =
            ColorBy::choices(construction).into_iter().map(|by| (by.name(), by)).collect();
        let by = if let Construction::Stages(stages) = construction {
            tint::read_color_by(colors, &stages.system, &choices, ColorBy::Address)?
        } else {
            colors.read("by", |reader| reader.option(&choices))?.unwrap_or(choices[0].1)
        };
        Ok(Self { by, line_width: colors.given_number("line_width")? })
    }
}

impl ColorBy {
    /// Lists what a construction's colours may follow, the usual one first, apart from a stage's
    /// addresses.
    pub fn choices(construction: &Construction) -> Vec<Self> {
        let usual = match construction {
            Construction::Stages(_) => return vec![Self::Solid],
            Construction::Landscape(_) => return vec![Self::Height],
            Construction::LSystem(lsystem)
                if lsystem.grammar.uses(&[SetColor, RaiseColor, LowerColor]) =>
            {
                Self::Index
            }
            Construction::LSystem(lsystem) if lsystem.grammar.uses(&[Save]) => Self::Depth,
            Construction::Curve(curve) if !curve.trunk.is_empty() => Self::Depth,
            Construction::Tree(_) => Self::Depth,
            Construction::LSystem(_) | Construction::Curve(_) | Construction::Gasket(_) => {
                Self::Path
            }
        };
        let others = [Self::Path, Self::Depth, Self::Solid].into_iter().filter(|by| *by != usual);
        [usual].into_iter().chain(others).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Solid => "solid",
            Self::Address(_) => tint::ADDRESS,
            Self::Path => "path",
            Self::Depth => "depth",
            Self::Index => "index",
            Self::Height => "height",
        }
    }

    /// Returns how a stage's copies are numbered.
    pub fn tint(self) -> Tint {
        if let Self::Address(tint) = self { tint } else { Tint::None }
    }
}
