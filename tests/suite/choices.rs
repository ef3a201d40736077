//! Throws that are given: a class's own, or a genome's.

mod genomes;

use std::io::Write;
use std::process::Stdio;

use frond::analysis::Orbit;
use frond::{Job, Scene};

use crate::support::plain::View;
use crate::support::*;

fn maps(scene: &Scene) -> Vec<usize> {
    Orbit::new(scene).unwrap().map(|point| point.map).collect()
}

/// Bases that are far from random, so that no random orbit could pass for theirs.
fn genome(length: usize) -> String {
    let base =
        |k: usize| ['A', 'C', 'G', 'T'][(k * k / 7 + k / 1000 + k.count_ones() as usize) % 4];
    (0..length).map(base).collect()
}

#[test]
fn each_cell_of_a_genome_counts_one_run_of_bases() {
    let bases = genome(100_003);
    let lines = bases.as_bytes().chunks(60).map(|line| std::str::from_utf8(line).unwrap());
    let fasta =
        format!(">made up | 12 #3\r\n{}\r\n", Vec::from_iter(lines).join("\r\n").to_lowercase());
    let scene = scene(
        "dna",
        "render.size=16; view.center=[0.5, 0.5]; view.height=1; game.start=[0.3, 0.3]",
    );
    let scene = scene.with_choices_from("genome.fa", fasta.as_bytes()).unwrap();
    // The start lies in the cell where the bases A, G and A would have put it.
    let mut truth = vec![0; 256];
    for run in format!("AGA{bases}").as_bytes().windows(4) {
        let bits = |high: &[u8]| {
            run.iter().rev().fold(0, |sum, base| 2 * sum + usize::from(high.contains(base)))
        };
        truth[(15 - bits(b"CG")) * 16 + bits(b"GT")] += 1;
    }
    for device in devices() {
        let report = report(&scene, &device);
        assert_eq!((report.samples, report.warnings), (Some(100_003), Vec::new()));
        assert!(misplaced(&hits(&scene, &device), &truth) < 1e-3);
    }
}

#[test]
fn choices_steer_a_non_hyperbolic_game() {
    let throws =
        Vec::from_iter((0..70_001).map(|k: usize| 1 + (k * k / 11 + k.count_ones() as usize) % 10));
    let scene = scene("mavares-4a", "render.size=200; color.by=address");
    let scene = scene.with_choices(&format!("{throws:?}\n")).unwrap();
    let rows = plain::game(10, 2.0, 45.0);
    let points = throws.iter().scan([0.0, 0.0], |[x, y], throw| {
        let [a, b, c, d, e, f, _] = rows[throw - 1];
        (*x, *y) = (a * *x + b * *y + e, c * *x + d * *y + f);
        Some((0, [*x, *y]))
    });
    let job = Job::new(&scene, &gpu()).unwrap();
    let truth = View::of(job.scene()).count(points);
    assert_eq!(truth.iter().sum::<u64>(), 70_001);
    assert!(misplaced(job.field().unwrap().hits().unwrap(), &truth) < 1e-4);
}

#[test]
fn choices_are_read_however_they_are_written() {
    let game = scene("chaos-game", "");
    for text in [
        "2,1,3,3",
        "2133",
        "2;1;3;3",
        "2 1 33",
        "[2, 1,\n3, 3]",
        "# Monday\n2\n1\t3;3 # done\n",
        "\"2\";1\n;3.0\n3.000e+00\n",
    ] {
        assert_eq!(maps(&game.with_choices(text).unwrap()), [2, 1, 3, 3], "{text}");
    }
    for value in ["[2, 1, 3, 3]", "2133", "'2133'"] {
        assert_eq!(maps(&game.with("game.choices", value).unwrap()), [2, 1, 3, 3], "{value}");
    }
    assert_eq!(
        maps(&scene("chaos-game", "game.vertices=12").with_choices("12 1").unwrap()),
        [12, 1]
    );
    let doubtful = scene("dna", "").with_choices(">one\nACnR\n>two\nGu\n").unwrap();
    assert_eq!(maps(&doubtful), [1, 2, 3, 4]);
    assert!(doubtful.warnings()[0].message.starts_with("2 of the 6 bases"));
    assert_eq!(maps(&scene("dna", "").with_choices("gau,c").unwrap()), [3, 1, 4, 2]);
    // They overrule weights and rules.
    assert_eq!(
        maps(&scene("square-no-repeat", "game.weights=[0,1,1,1]").with_choices("11").unwrap()),
        [1, 1]
    );

    let faults = [
        ("1,2,5", "5 as throw 3"),
        ("1,12", "no map 12"),
        ("0", "no map 0"),
        ("1 2\n3 x\n", "not a whole number"),
        ("1.5\n", "not a whole number"),
        ("1,#N/A,2\n", "not a whole number"),
        ("1\n#DIV/0!\n", "not a whole number"),
        (">protein\nMEL\n", "`E` is not a base"),
        ("GATTACA", "need 4 maps"),
        ("# none\n", "has no choices"),
        ("", "has no throws"),
        ("missing.txt", "cannot read missing.txt"),
    ];
    for (text, cause) in faults {
        let error = game.with_choices(text).unwrap_err();
        assert!(error.message().contains(cause), "no `{cause}` in: {error}");
    }
    let error = game.with_choices_from("big", "1".repeat(16_000_001).as_bytes()).unwrap_err();
    assert!(error.message().contains("limit of 16000000"));
}

#[test]
fn render_takes_choices_from_a_file_or_a_pipe_and_the_picture_keeps_them() {
    let sandbox = Sandbox::new();
    sandbox.write("class.txt", "2 1 3\n3 2\n");
    let report = sandbox.json("render chaos-game --size 64 --choices class.txt -o class.png");
    assert_eq!([&report["samples"], &report["hits"]], [5, 5]);
    assert_eq!(
        sandbox.json("render chaos-game --size 64 --choices class.txt --samples 2 -o two.png")["hits"],
        2
    );
    let good = "render chaos-game --size 64 --choices class.txt --quality good -o good.png";
    assert_eq!(sandbox.json(good)["hits"], 5);
    let listed = sandbox.ok("orbit chaos-game --choices 2,1,3,3,2");
    std::fs::remove_file(sandbox.path("class.txt")).unwrap();
    assert_eq!(sandbox.ok("orbit class.png"), listed);

    let mut command = sandbox.command("render chaos-game --size 64 --choices - -o piped.png");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"2 1 3 3 2").unwrap();
    assert!(child.wait().unwrap().success());
    assert!(sandbox.read("piped.png") == sandbox.read("class.png"));

    sandbox.run("render chaos-game --choices 1,4,6").fails(2, &["the choices", "1,4,6"]);
    sandbox.run("render mandelbrot --choices 1").fails(2, &["has no maps"]);
    sandbox.write("throws.csv", "1,2");
    sandbox.run("orbit chaos-game --choices throws.csv -o throws.csv").fails(2, &["throws.csv"]);
    assert_eq!(sandbox.read("throws.csv"), b"1,2");
}
