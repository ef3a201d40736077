//! Fractint's `.frm`, whose formulas a scene holds as they are written.

use super::draft::Draft;
use super::entries::Entry;
use super::settings::Vocabulary;
use crate::error::{Place, Result};
use crate::figures::escape::keys::{Escape, Rule};
use crate::formula::fractint::{DEFAULT_FUNCTIONS, function_names};
use crate::scene::{KeyValues, Node, Setting};

/// The settings that may stand in square brackets after a formula's name.
const KEYS: Vocabulary = Vocabulary {
    program: "a Fractint formula",
    followed: "function",
    inert: "float periodicity",
    coloring: "",
    unsupported: "",
};

/// KeyValues of p1 and p2 that suit many formulas: as bailouts, factors, powers and tolerances.
const TRIALS: [[&[f64]; 2]; 7] = [
    [&[4.0], &[4.0]],
    [&[1.0], &[0.0001]],
    [&[0.5], &[4.0]],
    [&[0.6, 0.8], &[0.3, 0.5]],
    [&[3.0], &[0.0001]],
    [&[0.0001], &[1.0]],
    [&[100.0], &[100.0]],
];

const ITERATIONS: u32 = 150;

/// A picture with fewer different counts than this shows nothing.
const VARIED: usize = 3;

/// Reads one formula. Fractint begins with every parameter at 0 and asks for better ones, without
/// which many formulas show nothing. Such a formula gets those that its comments suggest, or else
/// the first that show something.
pub fn read(entry: &Entry) -> Result<Draft> {
    let formula = entry.text();
    let own_functions = own_functions(&entry.head)?;
    let draft = |parameters: &[(String, Node)], suggested: &[&str]| {
        let mut draft = Draft::default();
        let functions = if own_functions.is_empty() { suggested } else { &own_functions };
        begin(&mut draft, (&formula, &entry.body), parameters, (functions, &entry.head))
            .set("iterations", ITERATIONS);
        draft.table("view").set("center", [0, 0]).set("height", 3);
        draft
    };
    let is_flat = |draft: Draft| {
        let scene = draft.scene("", &entry.head).and_then(|scene| scene.scene(&[])).ok()?;
        let Rule::Typed(recurrence) = &scene.figure.downcast::<Escape>()?.rule else { return None };
        Some(recurrence.variety(ITERATIONS) < VARIED)
    };
    if is_flat(draft(&[], &[])) != Some(true) {
        return Ok(draft(&[], &[]));
    }
    let value = |parts: &[f64]| match parts {
        [real] => Node::from(*real),
        _ => parts.to_vec().into(),
    };
    let trials = TRIALS
        .map(|[p1, p2]| (vec![("p1".into(), value(p1)), ("p2".into(), value(p2))], Vec::new()));
    for (parameters, functions) in [suggested(entry.body.text())].into_iter().chain(trials) {
        if is_flat(draft(&parameters, &functions)) == Some(false) {
            let mut draft = draft(&parameters, &functions);
            draft.warn("this formula shows nothing with Fractint's first parameters, so frond chose others; `frond show` prints them, and --set escape.parameters.p1=N changes one");
            return Ok(draft);
        }
    }
    Ok(draft(&[], &[]))
}

/// Returns the functions in a head such as `Name[function=sin/sqr] {`.
pub fn own_functions(head: &Place) -> Result<Vec<&str>> {
    let inside = head.text().split(['[', ']']).nth(1).unwrap_or_default();
    let mut settings =
        inside.split_whitespace().map(|word| word.split_once('=').unwrap_or((word, "")));
    let given = settings.clone().map(|(key, value)| Setting::new(key, value, head.of(key)));
    KEYS.check(&Vec::from_iter(given))?;
    let list = settings.rfind(|(key, _)| key.eq_ignore_ascii_case("function"));
    Ok(list.map(|(_, list)| functions(list)).unwrap_or_default())
}

/// Returns the functions of `function=`, in which an empty one is the default.
pub fn functions(list: &str) -> Vec<&str> {
    let names = list.split_terminator('/').zip(DEFAULT_FUNCTIONS);
    names.map(|(name, default)| if name.is_empty() { default } else { name }).collect()
}

/// Returns the parameters and the functions in comments such as `; try p1 = (0, 1), fn1 = log`.
fn suggested(body: &str) -> (KeyValues, Vec<&'static str>) {
    let comments = body.lines().filter_map(|line| line.split_once(';'));
    let comments = comments.flat_map(|(_, comment)| [comment, ";"]);
    let comments =
        comments.collect::<String>().to_lowercase().replace(" =", "=").replace("= ", "=");
    let after = |name: String| comments.split_once(&format!("{name}=")).map(|(_, rest)| rest);
    let parameter = |number: u32| {
        let rest = after(format!("p{number}"))?;
        let is_in_number = |letter: char| letter.is_ascii_digit() || "+-.".contains(letter);
        let mut words = rest.split(|letter| !is_in_number(letter)).filter(|word| !word.is_empty());
        let mut next = || words.next()?.trim_end_matches('.').parse::<f64>().ok();
        let parts = [next()?, if rest.starts_with('(') { next()? } else { 0.0 }];
        Some((format!("p{number}"), parts.map(Node::number).into()))
    };
    let function = |(number, default): (u32, &'static str)| {
        let word = after(format!("fn{number}"))
            .and_then(|rest| rest.split(|letter: char| !letter.is_alphabetic()).next());
        function_names().find(|name| Some(*name) == word).unwrap_or(default)
    };
    ((1..=5).filter_map(parameter).collect(), (1..).zip(DEFAULT_FUNCTIONS).map(function).collect())
}

/// Begins `[escape]` with a formula in Fractint's language. The formula and the functions come with
/// their places. Each of the `parameters` is left out unless the formula names it.
pub fn begin<'a>(
    draft: &'a mut Draft,
    (formula, formula_place): (&str, &Place),
    parameters: &[(String, Node)],
    (functions, functions_place): (&[&str], &Place),
) -> &'a mut Draft {
    let names = formula.to_lowercase();
    let named: KeyValues =
        parameters.iter().filter(|(name, _)| names.contains(name)).cloned().collect();
    let has_functions = !functions.is_empty() && names.contains("fn");
    let functions = Node::from(functions.to_vec()).at(functions_place);
    draft.table("escape").set("dialect", "fractint");
    draft.set("formula", Node::from(formula).at(formula_place));
    draft.maybe("parameters", (!named.is_empty()).then(|| Node::table(named)));
    draft.maybe("functions", has_functions.then_some(functions))
}
