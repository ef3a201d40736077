//! L-systems as textbooks write them: dialects, pasted grammars, chance and parameters.

use frond::Scene;
use frond::analysis::Measures;

use crate::support::*;

fn lsystem(keys: &str) -> Scene {
    Scene::from_toml(&format!("[lsystem]\n{}", keys.replace("; ", "\n"))).unwrap()
}

fn textbook(keys: &str) -> Scene {
    lsystem(&format!("dialect = 'textbook'; {keys}"))
}

/// The figure's segments, their length, and its greatest x and y.
#[track_caller]
fn assert_figure(scene: &Scene, segments: u64, length: f64, corner: [f64; 2]) {
    let measures = Measures::new(scene).unwrap();
    let [x, y] = measures.bounds[1];
    let error = (measures.length - length).abs() + (x - corner[0]).hypot(y - corner[1]);
    assert!(measures.segments == segments && error < 1e-9, "{measures:?}\n{}", scene.to_toml());
}

#[track_caller]
fn assert_warns(scene: &Scene, phrase: &str) {
    assert!(scene.warnings().text().contains(phrase), "no `{phrase}` in {:?}", scene.warnings());
}

const HEIGHT: f64 = 0.866_025_403_784_438_6;

#[test]
fn a_scene_is_read_in_the_dialect_that_it_evidently_means() {
    for (keys, segments, length, corner) in [
        ("axiom = 'F'; rules = { F = 'F+G', G = 'F-G' }; order = 6", 64, 64.0, [2.0, 2.0]),
        (
            "axiom = 'F+G+G'; rules = { F = 'F+G-F-G+F', G = 'GG' }; angle = 120; order = 1",
            9,
            9.0,
            [2.0, 2.0 * HEIGHT],
        ),
        ("axiom = 'F'; rules = { F = 'G[+F][-F]', G = 'GG' }; order = 1", 3, 3.0, [1.0, 1.0]),
        ("axiom = 'F'; rules = { F = 'FfF' }; order = 1", 2, 2.0, [3.0, 0.0]),
        ("axiom = 'M'; rules = { M = 'FMF' }; order = 1", 2, 2.0, [2.0, 0.0]),
        ("axiom = 'FD'; order = 0", 1, 1.0, [1.0, 0.0]),
        ("axiom = 'F+F––F+F'; angle = 60", 4, 4.0, [3.0, HEIGHT]),
        ("axiom = 'F(2)+(30)F(0.5)'", 2, 2.5, [2.0 + HEIGHT / 2.0, 0.25]),
        ("axiom = 'Fl'; rules = ['Fl -> Fl+Fr+', 'Fr -> -Fl-Fr']; order = 2", 4, 4.0, [1.0, 2.0]),
        (
            "axiom = 'a'; rules = { a = 'b-a-b', b = 'a+b+a' }; angle = 60; order = 2",
            9,
            9.0,
            [4.0, 3.0 * HEIGHT],
        ),
        ("axiom = 'A'; rules = { A = 'ABA', B = 'BBB' }; order = 3", 8, 8.0, [27.0, 0.0]),
        ("axiom = '0'; rules = { 1 = '11', 0 = '1[+0]-0' }; order = 1", 3, 3.0, [1.0, 1.0]),
        // These are Fractint's.
        ("axiom = 'F'; rules = { F = 'FGF', G = 'GGG' }; order = 2", 4, 4.0, [9.0, 0.0]),
        ("axiom = 'F@2GF'", 2, 3.0, [5.0, 0.0]),
        (r"axiom = 'D\90MD'", 2, 2.0, [1.0, 2.0]),
        ("axiom = 'F!-GF'", 2, 2.0, [1.0, 2.0]),
        ("axiom = 'f'; rules = { f = 'f+f--f+f' }; angle = 60; order = 1", 4, 4.0, [3.0, HEIGHT]),
        ("axiom = 'F'; rules = { f = 'FF' }; order = 2", 4, 4.0, [4.0, 0.0]),
    ] {
        assert_figure(&lsystem(keys), segments, length, corner);
        assert_eq!(lsystem(keys).warnings(), [], "{keys}");
    }
}

#[test]
fn a_scene_of_version_1_keeps_its_meaning() {
    let old = |keys: &str| {
        Scene::from_toml(&format!("version = 1\n[lsystem]\n{}", keys.replace("; ", "\n"))).unwrap()
    };
    // The measures are those of frond 0.3.0.
    let dragon = old("axiom = 'F'; rules = { F = 'F+G', G = 'F-G' }; order = 6");
    assert_eq!(Measures::new(&dragon).unwrap().segments, 32);
    assert_eq!(dragon.value("lsystem.dialect").unwrap(), "\"fractint\"");
    let flat = old("dialect = 'textbook'; axiom = 'F&F(4/2){+F}%F'");
    assert_eq!(flat.value("lsystem.ignore").unwrap(), "\"&{}%\"");
    for scene in [Scene::from_toml(&flat.to_toml()).unwrap(), flat] {
        assert_figure(&scene, 4, 5.0, [3.0, 2.0]);
    }
}

#[test]
fn named_letters_draw() {
    let arrowhead = "axiom = 'A'; rules = { A = 'B-A-B', B = 'A+B+A' }; angle = 60; order = 2";
    assert_warns(&lsystem(&format!("dialect = 'fractint'; {arrowhead}")), "lsystem.draw");
    for keys in ["", "draw = 'ab'", "draw = 'AB'", "dialect = 'textbook'"] {
        let scene = lsystem(&format!("{keys}; {arrowhead}"));
        assert_figure(&scene, 9, 9.0, [4.0, 3.0 * HEIGHT]);
        assert_eq!(scene.warnings(), []);
    }
    assert_figure(&lsystem("draw = 'CG'; axiom = 'FC2G'"), 3, 3.0, [3.0, 0.0]);
}

#[test]
fn a_polygon_is_filled() {
    for name in ["leaf.l", ""] {
        let pasted = import(name, "n=1, δ=90°\nω : L\np1 : L → F{f+f+f+f}").unwrap();
        assert!((Measures::new(&pasted).unwrap().area - 1.0).abs() < 1e-6);
    }
    for (axiom, area) in [
        ("{f+f+f+f}", 1.0),
        ("{ff+f+f-f+f+ff}", 3.0),
        ("{.[f(2).][+f(3).]}", 3.0),
        ("{[f(2)+f(2)]}{f+f}", 2.5),
    ] {
        let measures = Measures::new(&textbook(&format!("axiom = '{axiom}'"))).unwrap();
        assert!(
            (measures.area - area).abs() < 1e-6 && measures.segments == 0,
            "{axiom}: {measures:?}"
        );
    }
}

#[test]
fn each_textbook_command() {
    for (axiom, segments, length, corner) in [
        ("F|FF|F(4)", 4, 7.0, [3.0, 0.0]),
        ("f(3)+F-(72)G(2, 9)", 2, 3.0, [5.0 + 72f64.to_radians().cos(), 72f64.to_radians().sin()]),
        ("[+F]x‐‑F", 2, 2.0, [72f64.to_radians().cos(), 72f64.to_radians().sin()]),
        // Seen from the front, a step that is pitched by 60 degrees is half as long.
        ("F&(60)F^(60)F", 3, 2.5, [2.5, 0.0]),
        ("/(180)-(90)F(2)+(90)F", 2, 3.0, [1.0, 2.0]),
        (r"/(90)&(90)F^(90)\(90)+(90)F", 2, 2.0, [0.0, 2.0]),
        ("/(37)$^(90)F(3)", 1, 3.0, [0.0, 3.0]),
        ("F[F%F[F]F]+(90)F", 3, 3.0, [2.0, 1.0]),
        ("!(0.5)F", 1, 1.0, [1.25, 0.25]),
    ] {
        assert_figure(
            &textbook(&format!("angle = 72; axiom = '{axiom}'")),
            segments,
            length,
            corner,
        );
    }
}

#[test]
fn a_symbol_that_does_nothing_is_named() {
    assert_warns(&lsystem("dialect = 'fractint'; axiom = 'F&F^F'"), "`&`, `^` are no commands");
    assert_warns(&textbook("axiom = 'F!F'"), "width");
    assert_warns(&lsystem("axiom = 'F+30F'"), "`0`, `3`");
    assert_warns(&lsystem("axiom = 'F'; rules = { F = 'F -> FF' }"), "`>`");
    assert_warns(&textbook("axiom = 'FA'; rules = ['A(s) -> F(s)']"), "takes 0 parameters");
    assert_warns(
        &textbook("axiom = 'F'; rules = ['F -> FF : 0.3', 'F -> F : 0.3']"),
        "0.60, not 1",
    );
    assert_eq!(lsystem("axiom = 'F6X'; rules = { 6 = 'F' }").warnings(), []);
}

#[test]
fn koch_as_each_source_writes_it() {
    for text in [
        "axiom = F\nF -> F+F--F+F\nangle = 60",
        "Axiom: F; F → F+F−−F+F; Angle: 60°",
        "variables : F\nconstants : + −\nstart  : F\nrules  : (F → F+F−−F+F), (X → X)\nangle  : 60 degrees",
        "n=1, δ=60◦\nω : F\np1 : F —> F+F\n  ––F+F",
        "# Koch\naxiom F\nF => F+F--F+F /* one rule */\nangle pi/3",
        "#define a 60\nw : F\nF : * --> F+(a)F-(2*a)F+(a)F",
        "axiom = F\nangle = 60\nF = F+F--F+F",
        "Angle 6\nAxiom F\nF -> F+F––F+F",
        "Axiom F\nF -> F+F--F+F\nAngle 60",
        "koch {\nAngle 6\nAxiom F\nF=F+F––F+F\n}",
    ] {
        let scene = import("koch.l", text).unwrap().with("lsystem.order", "1").unwrap();
        assert_figure(&scene, 4, 4.0, [3.0, HEIGHT]);
        assert_eq!(scene.warnings(), [], "{text}");
    }
}

#[test]
fn a_pasted_grammar_loses_nothing_in_silence() {
    let explained = "start : A\nrules : (A → B+A+B), (B → A−B−A)\nn = 2\n\
        A and B both mean \"draw forward\", + means \"turn right 60°\", and − means \"turn left 60°\"";
    assert_figure(&import("a.l", explained).unwrap(), 9, 9.0, [4.0, 3.0 * HEIGHT]);
    for space in ["\u{a0}", "\u{202f}", "\u{2009}"] {
        let spaced = explained.replace("n = 2", "n = 2 // steps").replace(' ', space);
        assert_figure(&import("a.l", &spaced).unwrap(), 9, 9.0, [4.0, 3.0 * HEIGHT]);
    }
    let cantor = "axiom: F\nF -> FGF\nG -> GGG\nn = 2";
    assert_figure(&import("a.l", cantor).unwrap(), 4, 4.0, [9.0, 0.0]);
    let defined = "#define c 3\n#define q c - 1\n#define h (q*8)∧0.5\nω : A\nA → F(h)\nn = 1";
    assert_figure(&import("a.l", defined).unwrap(), 1, 4.0, [4.0, 0.0]);
    for name in ["a.txt", ""] {
        let printed = import(name, "n=1, δ=60°\nF\nF → F+F--F+F").unwrap();
        assert_figure(&printed, 4, 4.0, [3.0, HEIGHT]);
    }
    let titled = import("a.l", "The curve\nn=2, δ=90°\nFl\nFl → Fl+Fr+\nFr → −Fl−Fr").unwrap();
    assert_warns(&titled, "`The curve`");
    assert_figure(&titled, 4, 4.0, [1.0, 2.0]);
    for (text, cause) in [
        ("F -> FF\nangle = 60", "no axiom"),
        ("axiom: F\nF -> F+F--F+F", "no angle"),
        ("axiom = F\naxiom = G\nF -> FF\nangle = 60", "second axiom"),
        ("axiom = ab\na < b -> a\nangle = 60", "neighbours"),
        ("axiom = F\nF -> FF\nF -> F+F\nangle = 60", "second rule"),
    ] {
        assert_refused("a.l", text, cause);
    }
}

#[test]
fn rules_are_chosen_in_proportion_to_their_weights() {
    // 2^14 independent choices, each of which draws with a chance of a quarter.
    let expected = 4096.0;
    let deviation = (16384.0 * 0.25 * 0.75f64).sqrt();
    for rules in [
        "['X -> F : 0.25', 'X -> : 0.75']",
        "['X (1/4) -> F', 'X -(3/4)-> ε']",
        "['X .25→ F', 'X .75→ f']",
        "['X -> F : 2', 'X -> : 0', 'X -> : 6']",
        "{ X = ['F', '', 'f', 'Y'] }",
    ] {
        let scene = textbook(&format!("axiom = '{}'; rules = {rules}", "X".repeat(16384)));
        let counts = ["1", "2", "3"]
            .map(|seed| Measures::new(&scene.with("render.seed", seed).unwrap()).unwrap().segments);
        assert!(
            counts.iter().all(|count| (*count as f64 - expected).abs() < 4.0 * deviation),
            "{counts:?}"
        );
        assert!(counts[0] != counts[1] || counts[1] != counts[2], "{rules}");
    }
}

#[test]
fn a_higher_order_grows_the_same_random_plant() {
    let plant = textbook("axiom = 'X'; rules = { X = ['F+X', 'F-X', 'F[+X]X'] }; angle = 30");
    let lit = |order: &str| {
        let keys = [("lsystem.order", order), ("view.center", "[0, 0]"), ("view.height", "24")];
        coverage(&plant.with_all(keys).unwrap().with("render.size", "120").unwrap(), &cpu())
    };
    let (young, old) = (lit("7"), lit("10"));
    assert!(young.iter().zip(&old).all(|(young, old)| young <= old));
    assert!(0.0 < young.iter().sum::<f32>() && young.iter().sum::<f32>() < old.iter().sum());
}

#[test]
fn parametric_rules_give_their_closed_forms() {
    // A binary tree: generation k has 2^k branches of length R^-k.
    let tree = "axiom = 'A(1)'; rules = ['A(s) -> F(s)[+A(s/R)][-A(s/R)]']; constants = { R = 4 }";
    let measures = Measures::new(&textbook(&format!("{tree}; order = 10"))).unwrap();
    assert_eq!((measures.segments, measures.length), (1023, 2.0 - 0.5f64.powi(9)));
    // The first rule whose condition holds is taken, and a symbol that meets none stays.
    let count = "axiom = 'A(0, 1)'; order = 1000; rules = ['A(n, s) : n < 3 -> F(s) A(n+1, s*2)', \
        'A(n, s) : n < 4 && s = 8 -> +F(n) A(9, 9)']";
    assert_figure(&textbook(count), 4, 10.0, [7.0, 3.0]);
    // Parameters keep a curve's ends where they were.
    let koch = "axiom = 'F(1)'; rules = { 'F(x)' = 'F(x/3)+F(x/3)--F(x/3)+F(x/3)' }; angle = 60; order = 4";
    assert_figure(&textbook(koch), 256, (4.0f64 / 3.0).powi(4), [1.0, HEIGHT / 3.0]);
}

#[test]
fn faults_in_rules_are_named() {
    for (keys, cause) in [
        ("axiom = 'F(q)'", "`q` is neither"),
        ("axiom = 'F(1'", "no `)`"),
        ("axiom = '(F)'", "no symbol"),
        ("axiom = 'F'; rules = ['F FF']", "no arrow"),
        ("axiom = 'F'; rules = ['Leaf -> F']", "single symbol"),
        ("axiom = 'F'; rules = ['F -> FF : -1']", "0 or more"),
        ("axiom = 'F'; rules = ['F -> FF : 0.5', 'F -> F']", "second rule"),
        ("axiom = 'F'; draw = 'A+'", "letters or digits"),
    ] {
        let text = format!("[lsystem]\ndialect = 'textbook'\n{}", keys.replace("; ", "\n"));
        assert_refused("a.toml", &text, cause);
    }
    let fault = |keys: &str| Measures::new(&textbook(keys)).unwrap_err().to_string();
    assert!(fault("axiom = 'A(0)'; rules = ['A(s) -> F(1/s)']").contains("comes to inf"));
    assert!(
        fault("axiom = 'X'; rules = { X = ['XXXXXXXXF'] }; order = 99").contains("past the limit")
    );
    let error =
        Scene::from_toml("[lsystem]\ndialect = 'fractint'\naxiom = 'A'\nrules = ['A(s) -> F']")
            .unwrap_err();
    assert!(error.to_string().contains("textbook"));
}

#[test]
fn a_grammar_past_a_limit_is_refused() {
    let names = Vec::from_iter((0..65).map(|number| format!("a{number}"))).join(",");
    let nest = format!("{}X{}", "[".repeat(1001), "]".repeat(1001));
    for (keys, cause) in [
        (format!("axiom = 'F'\nrules = '''{}'''", "F=F:1\n".repeat(100_001)), "limit of 100000"),
        (
            format!("axiom = 'A(1)'\nrules = ['A(s) -> {}']", "F(s+s+s)".repeat(250_001)),
            "1000000 different",
        ),
        (format!("axiom = 'F({})'", "1,".repeat(65)), "limit of 64"),
        (format!("axiom = 'F'\nrules = ['A({names}) -> F']"), "limit of 64"),
        (format!("axiom = 'F'\nrules = ['A_{} -> F']", "a".repeat(63)), "limit of 64"),
        (format!("axiom = 'FX'\nrules.X = '{nest}'\norder = 1000"), "limit of 1000000 brackets"),
    ] {
        assert_refused("a.toml", &format!("[lsystem]\n{keys}"), cause);
    }
    let fault = |keys: &str| Measures::new(&textbook(keys)).unwrap_err().to_string();
    assert!(fault("axiom = '{f}'; rules.f = 'f+f'; order = 10").contains("1000 corners"));
    // The first rule is always taken, but the limit counts all that might be tried.
    let rules = "'F : 1 -> FF', ".repeat(5000);
    assert!(
        fault(&format!("axiom = 'F'; rules = [{rules}]; order = 25"))
            .contains("3000000000 operations")
    );
}
