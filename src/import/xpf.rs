//! XaoS's `.xpf`: a list of commands such as `(view x y width height)`.

use super::decimal::Decimal;
use super::draft::{Draft, misspelt, unsupported};
use crate::error::{Place, Result};
use crate::math::power_map::PowerMap;

/// Commands that change nothing in a still picture, or only its palette.
const IDLE: [&str; 12] = [
    "palette",
    "defaultpalette",
    "shiftpalette",
    "periodicity",
    "range",
    "fastjulia",
    "cycling",
    "cyclingspeed",
    "fastmode",
    "fastrotate",
    "usleep",
    "letterspersec",
];

struct Command<'a> {
    name: String,
    arguments: Vec<&'a str>,
    place: Place,
}

impl Command<'_> {
    fn numbers<const N: usize>(&self) -> Result<[Decimal; N]> {
        let numbers = self
            .arguments
            .iter()
            .take(N + 1)
            .map(|word| Decimal::read(&self.place, word))
            .collect::<Result<Vec<Decimal>>>()?;
        numbers.try_into().map_err(|_| {
            self.place.error(format!(
                "`{}` takes {N} number{}",
                self.name,
                if N == 1 { "" } else { "s" }
            ))
        })
    }

    fn is(&self, value: &str) -> bool {
        self.arguments
            .last()
            .is_some_and(|word| word.trim_start_matches('\'').eq_ignore_ascii_case(value))
    }

    fn refused(&self) -> Result<Draft> {
        Err(unsupported(
            &self.place,
            format_args!(
                "`({} {})`",
                self.name,
                self.arguments.join(" ").chars().take(60).collect::<String>()
            ),
        ))
    }
}

pub fn read(file: &Place) -> Result<Draft> {
    let all = commands(file)?;
    if all.is_empty() {
        return Err(file
            .with_span(0..0)
            .error("this is not a XaoS position")
            .help("an .xpf has commands such as (view -0.75 0 2.5 2.5)"));
    }
    let commands = all.rsplit(|command| command.name == "initstate").next().unwrap_or_default();
    let last = |name: &str| commands.iter().rfind(|command| command.name == name);
    let is_julia = last("julia").is_some_and(|julia| julia.is("#t"));
    if let Some(other) = last("formula")
        .filter(|formula| !formula.is("mandel"))
        .or(last("plane").filter(|plane| !plane.is("0")))
    {
        return other.refused();
    }
    if let Some(start) = last("perturbation").filter(|_| !is_julia)
        && !start.numbers::<2>()?.iter().all(Decimal::is_zero)
    {
        return start.refused();
    }
    let [x, y, width, height] =
        last("view").map_or(Ok([-0.75, 0.0, 2.5, 2.5].map(Decimal::near)), Command::numbers)?;
    let seed =
        last("juliaseed").map_or(Ok([Decimal::zero(), Decimal::zero()]), Command::numbers)?;
    let [limit] = last("maxiter").map_or(Ok([Decimal::near(1000.0)]), Command::numbers)?;
    let angle = last("angle").map_or(Ok(0.0), |angle| {
        angle.numbers().and_then(|[degrees]| degrees.degrees(&angle.place))
    })?;
    let mut draft = Draft::default();
    draft
        .escape(PowerMap::QUADRATIC, is_julia.then_some(seed), Some(limit))
        .view([x, y], &height.exact, -angle, true)
        .set("width", width);
    let read =
        ["julia", "juliaseed", "formula", "plane", "perturbation", "view", "maxiter", "angle"];
    draft.warn_of_misspellings(commands.iter().map(|command| command.name.as_str()), &read);
    let is_lost = |command: &&Command<'_>| {
        !(read.iter().chain(&IDLE).any(|name| *name == command.name)
            || misspelt(&command.name, &read).is_some()
            || command.is("0")
            || command.is("#f"))
    };
    draft.warn_of_coloring(
        commands.iter().filter(is_lost).map(|command| command.name.clone()).collect(),
    );
    Ok(draft)
}

fn commands(file: &Place) -> Result<Vec<Command<'_>>> {
    let (mut commands, mut open): (Vec<Command<'_>>, Option<Vec<&str>>) = (Vec::new(), None);
    let mut rest = file.text().trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            ';' => rest.find('\n'),
            '"' => rest[1..].find('"').map(|end| end + 2),
            '(' | ')' => Some(1),
            _ => rest.find(|letter: char| letter.is_whitespace() || "();".contains(letter)),
        };
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after.trim_start();
        match (first, &mut open) {
            (';', _) => {}
            ('(', None) => open = Some(Vec::new()),
            (')', Some(words)) if !words.is_empty() => {
                let place = file.with_span(file.of(words[0]).span.start..file.of(word).span.start);
                commands.push(Command {
                    name: words[0].to_lowercase(),
                    arguments: words.split_off(1),
                    place,
                });
                open = None;
            }
            ('(' | ')', _) | (_, None) => {
                return Err(file
                    .of(word)
                    .error("this is out of place in a XaoS position")
                    .help("each command stands in its own brackets, as in (maxiter 500)"));
            }
            (_, Some(words)) => words.push(word),
        }
    }
    match open {
        Some(words) => {
            Err(file.of(words.first().unwrap_or(&"")).error("this command has no closing `)`"))
        }
        None => Ok(commands),
    }
}
