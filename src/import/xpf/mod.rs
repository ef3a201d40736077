//! XaoS's `.xpf`: a list of commands, each of which changes the state that the last one left.

mod commands;
mod formulas;
mod user;

use glam::DVec2;

use super::decimal::Decimal;
use super::draft::location::Location;
use super::draft::viewport::{FLIP, Viewport, pair};
use super::draft::{Draft, Feature};
use super::settings::Vocabulary;
use crate::error::{Place, Result};
use crate::math::affine::rotation;
use crate::scene::{Node, Setting};
use commands::Command;
use formulas::{Formula, PLANES, Test};

/// A filter is listed as `filter.name`. The commands of animations that move the view are
/// unsupported.
const KEYS: Vocabulary = Vocabulary {
    program: "XaoS",
    followed: "initstate formula usrform usrformInit view animateview angle plane julia juliaseed
        perturbation maxiter bailout",
    inert: "defaultpalette defpalette periodicity range cycling cyclingspeed fastmode fastrotate
        rotationspeed usleep textsleep wait letterspersec speed speedup maxstep fixedstep threads
        recalculate interrupt autopilot inhibittextoutput status ministatus cartesiangrid display
        clearscreen clearline clearlines linekey color textposition ytextup ytextmiddle ytextbottom
        xtextleft xtextcenter xtextright message zoomcenter stop intcoloring outtcoloring
        filter.anti filter.palette filter.truecolor filter.interlace filter.blur",
    coloring: "palette randompalette palettegradient palettecolors palettepicker loadgpl
        shiftpalette=0 incoloring=0 outcoloring=0 text line filter.edge=#f filter.edge2=#f
        filter.emboss=#f",
    unsupported: "filter.threed=#f filter.starfield=#f filter.stereogram=#f fastjulia=#f
        autorotate=#f load morphview smoothmorph moveview morphjulia morphangle morphline
        morphlastline zoom unzoom",
};

/// XaoS starts with the first of these limits, and `initstate` sets the second.
const FIRST_MAXITER: f64 = 1000.0;
const DEFAULT_MAXITER: f64 = 170.0;

struct State<'a> {
    formula: &'static Formula,
    view: [Decimal; 4],
    angle: f64,
    is_julia: bool,
    seed: [Decimal; 2],
    perturbation: DVec2,
    plane: usize,
    maxiter: Decimal,
    bailout: Decimal,
    user_step: Option<&'a Command<'a>>,
    user_start: Option<&'a Command<'a>>,
}

pub fn read(file: &Place) -> Result<Draft> {
    let all = commands::read(file)?;
    if all.is_empty() {
        let error = file.start().error("this is not a XaoS position");
        return Err(error.help("an .xpf has commands such as (view -0.75 0 2.5 2.5)"));
    }
    let reset = all.iter().rposition(|command| command.name == "initstate");
    let commands = &all[reset.unwrap_or(0)..];
    let settings = commands.iter().map(|command| {
        let key = match (command.name.as_str(), command.arguments.first()) {
            ("filter", Some(name)) => format!("filter.{}", name.trim_start_matches('\'')),
            (name, _) => name.to_owned(),
        };
        Setting::new(key, command.word(), command.place.clone())
    });
    let lost = KEYS.check(&Vec::from_iter(settings))?;
    let mut state = State::new(if reset.is_some() { DEFAULT_MAXITER } else { FIRST_MAXITER });
    for command in commands {
        state.apply(command)?;
    }
    let last = |name: &str| commands.iter().rfind(|command| command.name == name);
    let cause = match () {
        () if state.plane != 0 => "plane",
        () if state.formula.power_map.is_none() => "formula",
        () if state.bailout.value() < 4.0 => "bailout",
        () => "perturbation",
    };
    let mut draft = Draft::default();
    state.write(&mut draft, last(cause).or(last("usrform")).map(Command::feature))?;
    draft.warn_of_coloring(lost);
    Ok(draft)
}

impl<'a> State<'a> {
    fn new(maxiter: f64) -> Self {
        let formula = formulas::MANDELBROT;
        Self {
            formula,
            view: formula.view.map(Decimal::near),
            angle: 0.0,
            is_julia: false,
            seed: [Decimal::zero(), Decimal::zero()],
            perturbation: DVec2::ZERO,
            plane: 0,
            maxiter: Decimal::near(maxiter),
            bailout: Decimal::near(4.0),
            user_step: None,
            user_start: None,
        }
    }

    /// Each formula brings its own view, and some are Julia sets at first.
    fn choose(&mut self, formula: &'static Formula) {
        self.formula = formula;
        self.view = formula.view.map(Decimal::near);
        self.angle = 0.0;
        self.is_julia = formula.is_julia;
        self.seed = formula.seed.map(Decimal::near);
        if self.perturbation.x != 0.0 && self.perturbation.y != 0.0 {
            self.perturbation = DVec2::ZERO;
        }
    }

    fn apply(&mut self, command: &'a Command<'a>) -> Result<()> {
        let refused = || command.feature().refused();
        match command.name.as_str() {
            "formula" => self.choose(formulas::named(command.word()).ok_or_else(refused)?),
            name @ ("usrform" | "usrforminit") => {
                let slot =
                    if name == "usrform" { &mut self.user_step } else { &mut self.user_start };
                *slot = Some(command);
                if self.formula.name != formulas::USER.name && !command.word().is_empty() {
                    self.choose(formulas::USER);
                }
            }
            "view" | "animateview" => self.view = command.numbers()?,
            "angle" => [self.angle] = command.values()?,
            "plane" => {
                let [plane] = command.values()?;
                self.plane =
                    (0..PLANES.len()).find(|at| *at as f64 == plane).ok_or_else(refused)?;
            }
            "julia" => {
                self.is_julia = match command.word() {
                    "#t" | "#T" => true,
                    "#f" | "#F" => false,
                    _ => return Err(command.place.error("`julia` takes #t or #f")),
                }
            }
            "juliaseed" => self.seed = command.numbers()?,
            "perturbation" => self.perturbation = command.values()?.into(),
            "maxiter" => [self.maxiter] = command.numbers()?,
            "bailout" => {
                [self.bailout] = command.numbers()?;
                self.bailout.finite()?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Writes the figure and its view. `cause` is the command that is to blame if no built-in
    /// formula fits.
    fn write(self, draft: &mut Draft, cause: Option<Feature>) -> Result<()> {
        let Self { formula, is_julia, perturbation, plane, .. } = self;
        let bailout = self.bailout.value();
        let [x, y, width, height] = self.view.clone();
        let viewport = Viewport {
            width: Some(width),
            ..Viewport::new([x, y], height, rotation(-self.angle) * FLIP)
        };
        let julia = is_julia.then(|| self.seed.clone());
        // A count of `maxiter` is inside. XaoS takes c for z_0, so its other counts are one less
        // than frond's.
        let below_limit = self.maxiter.derived((self.maxiter.value().min(f64::MAX) - 1.0).max(1.0));
        if let Some(power_map) = formula.power_map
            && plane == 0
            && bailout >= 4.0
            && (is_julia || perturbation == DVec2::ZERO)
        {
            let iterations = if is_julia { below_limit } else { self.maxiter };
            let formula = power_map.to_owned();
            Location { formula, julia, ..Location::new(viewport, iterations) }.write(draft)?;
            return Ok(());
        }
        let first = match (is_julia, formula.starts_at_zero) {
            (true, _) => "z = pixel".to_owned(),
            (false, true) => format!("c = pixel; z = {}", pair(perturbation)),
            (false, false) => format!("c = pixel; z = pixel + {}", pair(perturbation)),
        };
        let is_user = formula.name == formulas::USER.name;
        let (own_start, step) = if is_user {
            user::formulas(self.user_start, self.user_step)?
        } else {
            let of_power = formula.power_map.map(|map| format!("{map} + c"));
            (formula.start.to_owned(), of_power.unwrap_or_else(|| formula.step.to_owned()))
        };
        let lines = [PLANES[plane], &first, &own_start, "z"];
        let start =
            lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<&str>>().join("\n");
        let place = cause.as_ref().map_or_else(Place::unknown, |cause| cause.place.clone());
        let located = |text: String, own: Option<&Command<'_>>| match own {
            Some(command) if is_user => Node::from(text).at(&command.place),
            _ => Node::from(text).at(&place),
        };
        let start = located(start, self.user_start);
        match formula.test {
            Test::Bailout => {
                draft.typed(start, located(step, self.user_step), julia, below_limit);
                draft.set("bailout", Node::float(bailout.max(0.0).sqrt()).at(&self.bailout.place));
            }
            // `until` is not asked of the first z, so the step asks it of each z before it moves
            // on.
            Test::While(condition) => {
                let condition = condition.replace("BAILOUT", &format!("{bailout:?}"));
                let step = located(format!("goes_on = {condition}\n{step}"), self.user_step);
                draft.typed(start, step, julia, self.maxiter);
                draft.set("until", "not goes_on");
            }
        }
        viewport.write_typed(draft, cause.as_ref())
    }
}
