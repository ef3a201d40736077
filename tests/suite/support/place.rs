//! A small view of escape times, and its counts by direct iteration in big floats.

use dashu_float::{DBig, FBig, round::mode::HalfEven};

use super::{devices, escapes, scene};

type Float = FBig<HalfEven>;

const WIDTH: usize = 9;
const HEIGHT: usize = 6;

#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub formula: &'a str,
    pub power: usize,
    pub julia: Option<[&'a str; 2]>,
    pub center: [&'a str; 2],
    pub height: &'a str,
    pub limit: i32,
}

/// z^2 + c.
pub const PLAIN: Place<'static> = Place {
    formula: "mandelbrot",
    power: 2,
    julia: None,
    center: ["0", "0"],
    height: "4",
    limit: 100,
};

impl Place<'_> {
    fn number(&self, text: &str) -> Float {
        let depth: usize = self.height.split("e-").nth(1).map_or(0, |power| power.parse().unwrap());
        // Near a Julia set's critical point, 0, the first step squares every offset.
        let is_near_zero = self.center.iter().all(|part| part.parse::<f64>().unwrap().abs() < 0.5);
        let bits = 128 + depth * if self.julia.is_some() && is_near_zero { 7 } else { 4 };
        text.parse::<DBig>().unwrap().with_rounding().with_base_and_precision(bits).value()
    }

    fn count(&self, column: f64, row: f64) -> i32 {
        let offset = |cells: f64| {
            self.number(self.height) * self.number(&(cells / HEIGHT as f64).to_string())
        };
        let point = [
            self.number(self.center[0]) + offset(column + 0.5 - WIDTH as f64 / 2.0),
            self.number(self.center[1]) + offset(HEIGHT as f64 / 2.0 - row - 0.5),
        ];
        let ([mut x, mut y], c) = match self.julia {
            Some(c) => (point, c.map(|part| self.number(part))),
            None => (["0"; 2].map(|zero| self.number(zero)), point),
        };
        let four = self.number("4");
        for count in 0..=self.limit {
            let (xx, yy) = (&x * &x, &y * &y);
            if &xx + &yy > four {
                return count;
            }
            let size = |part: Float| if part < Float::ZERO { -part } else { part };
            (x, y) = match self.formula {
                "burning-ship" => (size(x), size(y)),
                "tricorn" => (x, -y),
                _ => (x, y),
            };
            let (mut re, mut im) = (xx - yy, (&x * &y) << 1);
            for _ in 2..self.power {
                (re, im) = (&re * &x - &im * &y, re * &y + im * &x);
            }
            (x, y) = (if self.formula == "celtic" { size(re) } else { re } + &c[0], im + &c[1]);
        }
        -1
    }

    pub fn toml(&self) -> String {
        let table = match (self.formula, self.julia) {
            ("mandelbrot", None) => "[mandelbrot]".to_owned(),
            ("mandelbrot", Some(_)) => "[julia]".to_owned(),
            (name, _) => format!("[escape]\nformula = {name:?}"),
        };
        let c = self.julia.map_or(String::new(), |c| format!("c = {c:?}"));
        let Self { power, limit, center, height, .. } = self;
        format!(
            "{table}\n{c}\npower = {power}\niterations = {limit}\n[view]\ncenter = {center:?}\nheight = {height:?}"
        )
    }

    /// A cell may differ only if a nudge of a hundredth of a cell changes its true count too.
    #[track_caller]
    pub fn check(&self) {
        let text = self.toml();
        let scene = scene(&text, &format!("render.size={WIDTH}x{HEIGHT}"));
        let at = |cell: usize, [dx, dy]: [f64; 2]| {
            self.count((cell % WIDTH) as f64 + dx, (cell / WIDTH) as f64 + dy)
        };
        let truth: Vec<i32> = (0..WIDTH * HEIGHT).map(|cell| at(cell, [0.0; 2])).collect();
        assert!(truth.iter().any(|count| *count != truth[0]), "nothing to see in {text}");
        // The folded sets have whole regions of chaos.
        let share = if self.formula == "mandelbrot" { 5 } else { 3 };
        for device in devices() {
            let drawn = escapes(&scene, &device);
            let wrong: Vec<usize> =
                (0..truth.len()).filter(|cell| drawn[*cell] != truth[*cell]).collect();
            let nudges = [[0.01, 0.0], [-0.01, 0.0], [0.0, 0.01], [0.0, -0.01]];
            let is_unsettled =
                |cell: &usize| nudges.iter().any(|nudge| at(*cell, *nudge) != truth[*cell]);
            assert!(
                wrong.len() <= truth.len() / share && wrong.iter().all(is_unsettled),
                "{device:?}: {text}\n{drawn:?}\n{truth:?}"
            );
        }
    }
}
