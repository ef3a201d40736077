//! Fractint's systems, L-systems and palettes, with the oddities of real files.

use frond::analysis::{Measures, Orbit};
use frond::{Collection, Scene};

use crate::support::{Sandbox, assert_refused, cpu, import, picture, scene};

const WEIGHTED: &str = "[[0.5, 0, 0, -0.5, 0, 0, 0.25], [0.5, 0, 0, 0.5, 1, 2, 0.75]]";

fn maps(scene: &Scene) -> String {
    scene.value("ifs.maps").unwrap()
}

#[test]
fn every_spelling_of_a_system_gives_its_rows() {
    for text in [
        "a {\n.5 0 0 -.5 0 0 .25\n.5 0 0 .5 1 2 .75\n}",
        "a{.5 0 0 -.5 0 0 .25 .5 0 0 .5 1 2 .75}",
        "a { ; one { two }\n.5, 0, 0 ; 9\n-.5,0,0,.25,\n+5e-1 00 0. .5\n1 2 .75 } ; end",
        "comment { 1 2 3 }\n{ no name }\nMy fern's twin\n{\n.5 0 0 −.5 0 0 .25\n.5 0 0 .5 1 2 .75 }\r\n\u{1a}",
        ".5 0 0 -.5 0 0 .25\n\n.5 0 0 .5 1 2 .75\n",
    ] {
        let scene = import("a.ifs", text).unwrap();
        assert_eq!((maps(&scene).as_str(), scene.warnings()), (WEIGHTED, &[][..]), "{text}");
    }
}

#[test]
fn what_fractint_would_read_otherwise_is_said() {
    let row = |weight: &str| format!(".5 0 0 .5 1 2 {weight}\n");
    for (head, weights, warning, last) in [
        ("a", &["", ""][..], "no probabilities", "2]]"),
        ("a", &[""; 7], "no probabilities", "2]]"),
        ("a(3D)", &[".5", ".5"], "drawn flat", "0.5]]"),
        ("a", &["1", "1"], "add up to 2", "1]]"),
        ("a", &[".2", ".2"], "add up to 0.4", "0.2]]"),
        ("a", &[".6", "0"], "takes the rest", "0.4]]"),
        ("a", &["0", "1"], "map 1 has probability 0", "1]]"),
        ("a", &["0", "0"], "every probability is 0", "2]]"),
    ] {
        let scene = import(
            "a.ifs",
            format!("{head} {{\n{}}}", weights.iter().copied().map(row).collect::<String>()),
        )
        .unwrap();
        assert!(
            matches!(scene.warnings(), [only] if only.message.contains(warning)),
            "{:?}",
            scene.warnings()
        );
        assert!(
            maps(&scene).ends_with(last) && maps(&scene).matches('[').count() == weights.len() + 1
        );
    }
}

#[test]
fn faulty_systems_are_refused_by_name() {
    for (text, cause) in [
        ("3 200 200\n0.8 0.8 5 40 -2\n0.3 0.3 80 -9 50", "not a Fractint .ifs"),
        ("a {\n.5 0 0 .5 0 0 .5\n.5 0 0 .5 1 .5\n}", "no whole rows of 7"),
        ("a { .5 0 0 .5 0 0 1", "no closing"),
        ("a { .5 0 0 .5 0 nan 1 }", "not a number"),
        ("a { .5 0 0 .5 0 0 -1 }", "negative"),
        ("a { }", "no maps"),
        ("comment { only this }", "no entry"),
        (&format!("a {{\n{}}}", ".5 0 0 .5 0 0 1\n".repeat(10_001)), "limit of 10000"),
        (&format!("a {{ .5 0 0 .5 0 0 1.{} }}", "3".repeat(250_000)), "limit of 250000"),
    ] {
        assert_refused("a.ifs", text, cause);
    }
}

#[test]
fn entries_are_listed_and_chosen_by_name() {
    let sandbox = Sandbox::new();
    let rows = "{ .5 0 0 .5 0 0 .5 .5 0 0 .5 1 1 .5 }";
    sandbox.write(
        "Old.IFS",
        format!("Ann's leaf {rows}\nbroken {{ 1 2 }}\n../up {rows}\nANN'S LEAF {rows}"),
    );
    let list = sandbox.ok("list Old.IFS");
    let names: Vec<&str> = list.lines().map(|line| line.split('\t').next().unwrap()).collect();
    assert_eq!(names, ["Ann's leaf", "broken", "../up", "ANN'S LEAF (2)"]);
    assert!(list.contains("broken\tcannot be drawn: "));
    let first = sandbox.run("render Old.IFS --size 16 --samples 99");
    assert!(first.code == 0 && first.err.contains("`Ann's leaf`, the first of 4"), "{}", first.err);
    assert!(
        !sandbox.run("render Old.IFS --size 16 --samples 99 --entry ../UP").err.contains("first")
    );
    assert_eq!(sandbox.files(), ["Ann's_leaf.png", "Old.IFS", "_up.png"]);
    sandbox.run("show Old.IFS --entry borken").fails(2, &["borken", "did you mean `broken`"]);
    sandbox.run("show fern --entry leaf").fails(2, &["no entry `leaf`"]);
}

#[test]
fn a_system_has_y_up_and_its_offsets_last() {
    let scene =
        import("a.ifs", "a { .1 .2 .3 .4 5 6 1 }").unwrap().with("ifs.start", "[10, 100]").unwrap();
    let point = Orbit::new(&scene).unwrap().next().unwrap();
    assert_eq!((point.x, point.y), (26.0, 49.0));
}

#[test]
fn the_turtle_follows_fractint() {
    let half = 0.75_f64.sqrt();
    for (statements, order, segments, corner) in [
        ("Angle 4\nAxiom F+F", 0, 2, [1.0, 1.0]),
        ("ANGLE=6\naxiom f\nf=f+f-\nF=-f+f ; joined up", 1, 4, [3.0, half]),
        ("Angle 4\nAxiom FXF\nF=\nX=F+G F", 1, 2, [1.0, 2.0]),
        ("Angle 4\nAxiom XYZ\nX -> F\nY→+F\nZ --> F", 1, 3, [1.0, 2.0]),
        ("Angle 3\nAxiom F|F", 0, 2, [1.0, half]),
        ("Angle 4\nAxiom +D\\90MD", 0, 2, [1.0, 2.0]),
        ("Angle 4\nAxiom F!-F/90@3D", 0, 3, [1.0, 4.0]),
        ("Angle 4\nAxiom [@IQ4+C3F]<2>1F", 0, 2, [1.0, 0.5]),
        ("Angle 4\nAxiom XF\nX=[+F", 1, 2, [1.0, 1.0]),
        ("Angle 4\nAxiom X+F\nX=F]FF", 1, 2, [1.0, 1.0]),
    ] {
        let scene = import("a.L", format!("a {{\n{statements}\n}}")).unwrap();
        let measures =
            Measures::new(&scene.with("lsystem.order", &order.to_string()).unwrap()).unwrap();
        let [x, y] = measures.bounds[1];
        assert!(
            measures.segments == segments && (x - corner[0]).hypot(y - corner[1]) < 1e-9,
            "{statements}: {measures:?}"
        );
    }
    for (statements, cause) in [
        ("Angle 4", "no Axiom"),
        ("Axiom X\nX=G", "draws nothing"),
        ("Angle 0\nAxiom F", "cannot be 0"),
        ("Axiom F\nFF=F", "no statement"),
    ] {
        assert_refused("a.l", &format!("a {{\n{statements}\n}}"), cause);
    }
}

#[test]
fn a_palette_is_its_first_256_lines_and_travels_with_the_scene() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("in")).unwrap();
    sandbox.write(
        "in/Long.MAP",
        format!("255 0 16 red, 1993\r\n{}{}", "0\t0\t255\r\n".repeat(255), "9 9 9\r\n".repeat(100)),
    );
    sandbox.write("in/a.toml", "[mandelbrot]\n[color]\npalette = 'Long.MAP'\n[render]\nsize = 32");
    let listed = scene(
        "[mandelbrot]",
        &format!("render.size=32;color.palette=['#ff0010'{}]", ",'blue'".repeat(255)),
    );
    for source in [
        "in/a.toml",
        "in/Long.MAP --size 32",
        "mandelbrot --size 32 --set color.palette=in/Long.MAP",
    ] {
        let shown = Scene::from_toml(&sandbox.ok(&format!("show {source}"))).unwrap();
        assert!(picture(&shown, &cpu()).pixels() == picture(&listed, &cpu()).pixels(), "{source}");
    }
    sandbox.run("show fern --set color.palette=none.map").fails(2, &["cannot read none.map"]);
    assert_refused("a.map", "0 0 0\n1 256 3", "not a colour");
    assert_refused("a.map", "; none", "no colours");
}

#[test]
fn a_faulty_entry_spoils_no_other() {
    let file = Collection::from_reader(
        "a.par",
        &b"a { type=plasma }\nb { type=mandel\nfrm:c { z=0 }\nd { type=julia }"[..],
    )
    .unwrap();
    let found: Vec<(&str, bool)> =
        file.entries().map(|(name, scene)| (name, scene.is_ok())).collect();
    assert_eq!(found, [("a", false), ("b", false), ("d", true)]);
}
