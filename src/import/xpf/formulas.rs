//! XaoS's formulas and planes, in frond's language.

/// These statements move a point as each `plane` does.
pub const PLANES: [&str; 7] = [
    "",
    "pixel = 1 / pixel",
    "pixel = 1 / pixel + 0.25",
    "pixel = pixel / 2 - pixel^2 / 4",
    "pixel = 1 / pixel; pixel = pixel / 2 - pixel^2 / 4",
    "pixel = 1 / pixel + 1; pixel = pixel / 2 - pixel^2 / 4",
    "pixel = 1 / pixel - 1.40115",
];

/// When an orbit goes on.
#[derive(Clone, Copy)]
pub enum Test {
    /// It goes on while |z|² is less than the bailout.
    Bailout,
    /// It goes on while this condition holds, in which `BAILOUT` stands for that number.
    While(&'static str),
}

pub struct Formula {
    pub name: &'static str,
    /// The f of a formula that is f(z) + c and is built in. It then has no `step`.
    pub power_map: Option<&'static str>,
    /// The statements that follow those that give z and c their values.
    pub start: &'static str,
    pub step: &'static str,
    pub test: Test,
    /// Whether z begins at 0, and not at c, where each point is c.
    pub starts_at_zero: bool,
    /// Its first view, as x, y, width and height, and whether that is of the Julia set of `seed`.
    pub view: [f64; 4],
    pub is_julia: bool,
    pub seed: [f64; 2],
}

const PLAIN: Formula = Formula {
    name: "",
    power_map: None,
    start: "",
    step: "",
    test: Test::Bailout,
    starts_at_zero: false,
    view: [0.0, 0.0, 2.5, 2.5],
    is_julia: false,
    seed: [0.0; 2],
};

const JULIA: Formula = Formula { is_julia: true, ..PLAIN };
const BARNSLEY: Formula = Formula { starts_at_zero: true, seed: [-0.6, 1.1], ..JULIA };

const NEWTON: Formula = Formula {
    start: "t = z; z = c; c = t; moved = 1",
    test: Test::While("moved > 1e-6"),
    starts_at_zero: true,
    seed: [1.019_950_220_204_832, 0.0],
    ..PLAIN
};

const MAGNET: Formula = Formula {
    test: Test::While("norm(z) < 1e4 and norm(z - 1) > 0.04 / BAILOUT"),
    starts_at_zero: true,
    ..PLAIN
};

/// The triangle has its corners at 0, 1 and c. A point that is left of it or below it is moved out
/// of it.
const TRIANGLE: Formula = Formula {
    start: "c = (0.5, 0.8660254) if norm(z - c) == 0 else (re(c), abs(im(c)))
z = 2 * c + 2 if im(c * conj(z)) < 0 or im(z) < 0 else z",
    test: Test::While("im(c) * re(z) + (1 - re(c)) * im(z) < im(c)"),
    view: [0.5, 0.43, 1.5, 1.0],
    seed: [0.5, 0.866_025_4],
    ..JULIA
};

/// The rectangle has its corners at 0 and c, and z is kept in units of its sides.
const CARPET: Formula = Formula {
    start: "c = (1, 1) if norm(z - c) == 0 else c
z = (re(z) / abs(re(c)), im(z) / abs(im(c)))
z = z if abs(re(z) - 0.5) <= 0.5 and abs(im(z) - 0.5) <= 0.5 else (0.5, 0.5)",
    view: [0.5, 0.5, 1.5, 1.5],
    seed: [1.0, 1.0],
    ..JULIA
};

const fn power(name: &'static str, map: &'static str) -> Formula {
    Formula { name, power_map: Some(map), ..PLAIN }
}

const fn tall(height: f64) -> [f64; 4] {
    [0.0, 0.0, 2.5, height]
}

pub const MANDELBROT: &Formula =
    &Formula { view: [-0.75, 0.0, 2.5, 2.5], ..power("mandel", "z^2") };

/// `user.rs` has its start and its step.
pub const USER: &Formula = &Formula { name: "user", view: [0.0, 0.0, 5.0, 5.0], ..PLAIN };

#[rustfmt::skip]
const OTHERS: &[Formula] = &[
    power("mandel3", "z^3"),
    power("mandel4", "z^4"),
    power("mandel5", "z^5"),
    power("mandel6", "z^6"),
    power("mandel9", "z^9"),
    Formula { view: tall(3.5), ..power("mbar", "conj(z)^2") },
    Formula { name: "newton", step: "w = (2 * z + 1 / z^2) / 3 + c; moved = norm(w - z); w", ..NEWTON },
    Formula { name: "newton4", step: "w = (3 * z + 1 / z^3) / 4 + c; moved = norm(w - z); w", ..NEWTON },
    Formula { name: "barnsley", step: "(z - sg(re(z))) * c", ..BARNSLEY },
    Formula { name: "barnsley2", step: "(z - sg(im(z * c))) * c", view: tall(5.5), ..BARNSLEY },
    Formula { name: "barnsley3", step: "z^2 - 1 + c * min(re(z), 0)", view: tall(3.5), seed: [0.0, 0.4], ..BARNSLEY },
    Formula {
        name: "symbarn", step: "(z - (sg(re(z)), sg(im(z)))) * c", test: Test::While("norm(z) < 4 * BAILOUT"),
        view: [0.0, 0.0, 8.0, 1.0], seed: [1.3, 1.3], ..JULIA
    },
    Formula {
        name: "octo", start: "t = z; z = c; c = t; p = 0", step: "w = z^3 + p; p = z + c; w",
        test: Test::While("norm(p) < BAILOUT"), starts_at_zero: true, ..PLAIN
    },
    Formula {
        name: "phoenix", start: "p = 0", step: "w = z^2 + re(c) + im(c) * p; p = z; w",
        seed: [0.56667, -0.5], ..JULIA
    },
    Formula { name: "magnet", step: "((z^2 + c - 1) / (2 * z + c - 2))^2", view: [1.5, 0.0, 3.0, 4.4], ..MAGNET },
    Formula {
        name: "magnet2", start: "k = (c - 1) * (c - 2)",
        step: "((z^3 + 3 * (c - 1) * z + k) / (3 * z^2 + 3 * (c - 2) * z + k + 1))^2",
        view: [1.0, 0.0, 3.0, 3.2], ..MAGNET
    },
    Formula {
        name: "trice", step: "y = re(z) * im(z) + im(z) / 2 + im(c); ((re(z^2) + re(z)) / 2 + re(c), y)",
        view: tall(4.5), ..PLAIN
    },
    Formula {
        name: "catseye", step: "c / z + z / c", test: Test::While("norm(z) < BAILOUT + 1e-8"),
        view: tall(4.5), ..PLAIN
    },
    Formula {
        name: "mlambda", start: "t = z; z = c; c = t", step: "c * z * (1 - z)",
        view: tall(5.5), seed: [0.5, 0.0], ..JULIA
    },
    Formula { name: "manowar", start: "p = z", step: "w = z^2 + p + c; p = z; w", ..PLAIN },
    Formula { name: "spider", step: "w = z^2 + c; c = c / 2 + w; w", view: tall(4.5), ..PLAIN },
    Formula {
        name: "beryl", step: "w = z + c; c = c * z; w", test: Test::While("norm(z) < 9 or norm(c) < 4 * norm(z)"),
        view: [-0.6, 0.0, 2.0, 2.0], seed: [1.0, 0.0], ..JULIA
    },
    Formula {
        name: "sier", step: "w = 2 * z; w - (im(c * conj(w)) > im(c)) - c * (im(w) > im(c))", ..TRIANGLE
    },
    Formula {
        name: "goldsier",
        step: "g = 0.6180339; w = (1 + g) * z; w - g * (im(c * conj(w)) > g * im(c)) - g * c * (im(w) > g * im(c))",
        ..TRIANGLE
    },
    Formula {
        name: "carpet", step: "3 * z - floor(3 * z)",
        test: Test::While("max(abs(re(z) - 0.5), abs(im(z) - 0.5)) > 1 / 6"), ..CARPET
    },
    Formula {
        name: "carpet4", step: "4 * z - floor(4 * z)",
        test: Test::While("max(abs(re(z) - 0.5), abs(im(z) - 0.5)) > 1 / 4"), ..CARPET
    },
    // These three move the point from the nearest of some centres on a circle of radius 2.
    Formula {
        name: "koch", step: "3 * z - 2 * cis(pi / 3 * (floor(arg(z) * 3 / pi) + 0.5))",
        test: Test::While("(sqrt(3) * abs(re(z)) + im(z) > 1 or im(z) < -0.5) and (sqrt(3) * abs(re(z)) - im(z) > 1 or im(z) > 0.5)"),
        ..PLAIN
    },
    Formula {
        name: "circle7", step: "w = 3 * z - 2 * cis(pi / 3 * (floor(arg(z) * 3 / pi) + 0.5)); w if norm(w) < 1 else 3 * z",
        test: Test::While("norm(z) < 1"), ..JULIA
    },
    Formula {
        name: "clock", step: "w = 3 * z - 2 * cis(pi / 6 * round(arg(z) * 6 / pi)); w if norm(w) < 0.25 else 3 * z",
        test: Test::While("norm(z) < 25 / 36"), ..JULIA
    },
    // An orbit that misses the triangle is inside, so it is held before it can overflow.
    Formula {
        name: "hornflake", start: "z = (re(c), abs(im(c)))",
        step: "(1.5, -0.866) * z - (0.866, 1.5) if norm(z) < 1e4 else z",
        test: Test::While("not (re(z) < 0 and im(z) > 0 and sqrt(3) * im(z) - re(z) < sqrt(3))"),
        view: [-0.75, 0.0, 3.8756, 3.8756], ..PLAIN
    },
];

pub fn named(name: &str) -> Option<&'static Formula> {
    OTHERS.iter().chain([MANDELBROT, USER]).find(|formula| formula.name.eq_ignore_ascii_case(name))
}
