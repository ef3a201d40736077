//! The maps z -> z^p + c, and their relatives that fold the plane over a line on the way.

use glam::{DVec2, dvec2};

use super::complex_exp::{ComplexExp, complex_product};

/// The shaders go by these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    None = 0,
    /// Both parts of z lose their signs before the power.
    BurningShip = 1,
    /// z is conjugated before the power.
    Tricorn = 2,
    /// The real part of the power loses its sign.
    Celtic = 3,
}

/// Scenes give the folds these names.
pub const FOLDS: [(&str, Fold); 4] = [
    ("mandelbrot", Fold::None),
    ("burning-ship", Fold::BurningShip),
    ("tricorn", Fold::Tricorn),
    ("celtic", Fold::Celtic),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PowerMap {
    pub power: u32,
    pub fold: Fold,
}

/// d -> `factor` d, where d is first conjugated if this is a mirror. Each map's derivative is one.
#[derive(Clone, Copy, Debug)]
pub struct Similarity {
    pub factor: ComplexExp,
    pub is_mirror: bool,
}

impl Similarity {
    #[inline(always)]
    pub fn apply(self, offset: ComplexExp) -> ComplexExp {
        self.factor * if self.is_mirror { offset.conj() } else { offset }
    }
}

impl PowerMap {
    pub const QUADRATIC: Self = Self { power: 2, fold: Fold::None };

    /// Returns the image of `z`, before c is added, and the *creases*: the numbers that lost their
    /// signs.
    #[inline(always)]
    pub fn apply(self, z: DVec2) -> (DVec2, DVec2) {
        let base = match self.fold {
            Fold::BurningShip => z.abs(),
            Fold::Tricorn => dvec2(z.x, -z.y),
            Fold::None | Fold::Celtic => z,
        };
        let power = (1..self.power).fold(base, |power, _| complex_product(power, base));
        match self.fold {
            Fold::BurningShip => (power, z),
            Fold::Celtic => (dvec2(power.x.abs(), power.y), dvec2(power.x, 0.0)),
            Fold::None | Fold::Tricorn => (power, DVec2::ZERO),
        }
    }

    /// Returns how many of the two creases there are.
    pub fn creases(self) -> usize {
        match self.fold {
            Fold::BurningShip => 2,
            Fold::Celtic => 1,
            Fold::None | Fold::Tricorn => 0,
        }
    }

    /// Returns the derivative at `z`, where the creases have the signs of `creases`.
    #[inline(always)]
    pub fn derivative(self, z: ComplexExp, creases: DVec2) -> Similarity {
        let of_power = |base: ComplexExp| {
            (2..self.power).fold(base, |power, _| power * base) * f64::from(self.power)
        };
        let [x_flips, y_flips] = creases.to_array().map(|crease| crease < 0.0);
        let (factor, is_mirror) = match self.fold {
            Fold::BurningShip => {
                let factor = of_power(ComplexExp { mantissa: z.mantissa.abs(), ..z });
                (factor * if x_flips { -1.0 } else { 1.0 }, x_flips != y_flips)
            }
            Fold::Tricorn => (of_power(z.conj()), true),
            Fold::Celtic if x_flips => (of_power(z).conj() * -1.0, true),
            Fold::None | Fold::Celtic => (of_power(z), false),
        };
        Similarity { factor, is_mirror }
    }
}
