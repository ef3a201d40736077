//! The command line.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

#[test]
fn render_names_its_file_and_its_device_in_one_line() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("render fern --size 64 --samples 1000 --backend cpu --threads 3");
    let said = run.err.lines().filter(|line| !line.starts_with("Progress: "));
    assert_eq!((run.code, run.out.as_str(), said.count()), (0, "", 1));
    assert!(run.err.contains("fern.png") && run.err.contains("CPU (3 threads"), "{}", run.err);
    assert_eq!(sandbox.files(), ["fern.png"]);

    let json = sandbox.json("render fern --size 64 --samples 1000 --backend gpu --device 0");
    assert_eq!((&json["backend"], &json["hits"]), (&"gpu".into(), &1000.into()));
    assert!(json["seconds"].as_f64().unwrap() > 0.0);
    assert!(sandbox.ok("devices").starts_with(&format!("0  {}", json["device"].as_str().unwrap())));
}

#[test]
fn sheet_names_its_file_and_its_size() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("sheet carpet --stages 2 --size 96 --columns 2 --backend cpu");
    assert!(run.err.contains("Wrote carpet-sheet.png: 192x224, in "), "{}", run.err);
    assert_eq!(image::image_dimensions(sandbox.path("carpet-sheet.png")).unwrap(), (192, 224));
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_driver_auto_takes_the_cpu_and_gpu_fails() {
    let sandbox = Sandbox::new();
    let run = |arguments: &str| {
        Run::of(
            sandbox
                .command(arguments)
                .envs([("VK_ICD_FILENAMES", "none"), ("VK_DRIVER_FILES", "none")]),
        )
    };
    assert!(run("render fern --size 64 --samples 1000 --json").out.contains(r#""backend":"cpu""#));
    run("render fern --backend gpu").fails(3, &["no GPU adapter", "--backend cpu"]);
    assert!(run("devices").out.contains("no GPU adapter"));
}

#[test]
fn bad_usage_has_its_exit_code_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.toml", "[game]\n\nratio = \"1/0\"");
    sandbox.run("render bad.toml").fails(2, &["bad.toml:3:9", "divides by zero"]);
    sandbox.run("render sierpinsky").fails(2, &["did you mean `sierpinski`?"]);
    sandbox.run("render fern --size 0").fails(2, &["--size", "at least 1"]);
    sandbox.run("render fern --samples -5").fails(2, &["--samples"]);
    sandbox.run("render fern --set view.hieght=1").fails(2, &["`height`"]);
    sandbox.run("render fern --set view").fails(2, &["KEY=VALUE"]);
    sandbox.run("render fern --threads 0").fails(2, &["threads"]);
    sandbox.run("render fern --device 99").fails(3, &["numbered 99"]);
    Run::of(sandbox.command("render fern").env("WGPU_ADAPTER_NAME", "no such"))
        .fails(3, &["WGPU_ADAPTER_NAME"]);
    sandbox.run("orbit fern --choices 1,5").fails(2, &["no map 5", "1 to 4"]);
    assert_eq!(sandbox.files(), ["bad.toml"]);
}

#[test]
fn show_prints_a_scene_that_renders_the_same_from_standard_input() {
    let sandbox = Sandbox::new();
    let settings = "--size 80 --samples 5e4 --seed 3 --set game.ratio=2.0000004 --set color.background=#102030";
    sandbox.write("shown", sandbox.ok(&format!("show mavares-7 {settings}")));
    sandbox.ok(&format!("render mavares-7 {settings}"));
    assert_eq!(
        Run::of(
            sandbox.command("render -").stdin(std::fs::File::open(sandbox.path("shown")).unwrap())
        )
        .code,
        0
    );
    assert!(sandbox.read("scene.png") == sandbox.read("mavares-7.png"));
}

#[test]
fn a_file_wins_over_a_preset_and_a_folder_does_not() {
    let sandbox = Sandbox::new();
    sandbox.write("fern", "title = 'Mine'\n[game]");
    std::fs::create_dir(sandbox.path("koch")).unwrap();
    assert_eq!(sandbox.ok("list fern"), "fern\tMine\n");
    assert!(sandbox.ok("show koch").contains("Koch"));
}

#[test]
fn list_and_help() {
    let sandbox = Sandbox::new();
    let list = sandbox.ok("list");
    assert!(list.lines().map(|line| line.split_once('\t').unwrap().0).eq(frond::Scene::presets()));
    assert!(sandbox.ok("").contains("Usage: frond"));
}

#[test]
fn orbit_prints_the_orbit_that_render_draws() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok("orbit chaos-game --choices 2,1,3"),
        "step,map,x,y\n1,2,0.75,0.5\n2,1,0.375,0.25\n3,3,0.4375,0.625\n"
    );
    let printed = sandbox.ok("orbit mavares-3 --samples 3000 --seed 4");
    sandbox.ok("orbit mavares-3 --samples 3000 --seed 4 -o points.npy");
    let (shape, saved) = read_npy::<f64>(&sandbox.path("points.npy"));
    assert_eq!(shape, [3000, 3]);
    assert!(
        printed
            .lines()
            .skip(1)
            .flat_map(|line| line.split(',').skip(1))
            .map(|x| x.parse::<f64>().unwrap())
            .eq(saved.iter().copied())
    );
    for (row, (map, [x, y])) in
        saved.chunks(3).zip(plain::orbit(&plain::game(3, 2.0, 45.0), [0.0, 0.0], 4))
    {
        assert!(row[0] == map as f64 + 1.0 && (row[1] - x).hypot(row[2] - y) < 1e-9);
    }
}

/// Stored scenes depend on these choices, so no release may change them.
#[test]
fn the_random_stream_is_pinned() {
    let printed = Sandbox::new().ok("orbit carpet --samples 1040 --seed 2024");
    let maps: String =
        printed.lines().skip(1).map(|line| line.split(',').nth(1).unwrap()).collect();
    assert_eq!([&maps[..16], &maps[1024..]], ["6122541674636121", "5517885253823837"]);
}

#[test]
fn orbit_ends_with_a_warning_at_an_overflow_and_quietly_at_a_closed_pipe() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("orbit mavares-3 --set game.ratio=3 -o far.npy");
    let rows = read_npy::<f64>(&sandbox.path("far.npy")).0[0];
    assert!(
        (1015..1030).contains(&rows) && run.err.contains(&format!("step {}", rows + 1)),
        "{}",
        run.err
    );

    let mut child = sandbox
        .command("orbit fern --samples 1e13")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(3).count(), 3);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn info_speaks_to_people_and_to_programs() {
    let sandbox = Sandbox::new();
    let text = sandbox.ok("info sierpinski");
    assert!(
        ["contractive", "1.58496", "upper bound", "x 0 to 1, y 0 to 1"]
            .iter()
            .all(|phrase| text.contains(phrase)),
        "{text}"
    );
    let json = sandbox.json("info tree");
    assert_eq!(
        json["maps"][1]["coefficients"],
        serde_json::json!([0.42, -0.42, 0.42, 0.42, 0.0, 0.2])
    );
    assert!(json["similarity_dimension"].is_null() && json["lyapunov"].as_f64().unwrap() < 0.0);
    assert!(
        json["regime"] == "contractive"
            && json["maps"][0]["norm"] == 0.5
            && json["box_dimension"].is_f64()
    );
}

#[test]
fn bench_times_every_kind_of_scene() {
    let report = Sandbox::new().json("bench --size 48 --seconds 0 --backend cpu");
    let scenes = report["scenes"].as_array().unwrap();
    assert_eq!((&scenes[0]["work"], &scenes[4]["work"]), (&1e6.into(), &2304.0.into()));
    assert!(scenes.len() == 19 && scenes.iter().all(|scene| scene["rate"].as_f64().unwrap() > 0.0));
}

#[test]
fn bench_reads_a_gpus_own_clock() {
    let report =
        Sandbox::new().json("bench fern mandel flame-j --size 48 --seconds 0 --backend gpu");
    let (fern, ceiling) = (&report["scenes"][0], &report["ceilings"]["atomic_adds"]);
    let [rate, share, ceiling] =
        [&fern["rate"], &fern["of_ceiling"], ceiling].map(|number| number.as_f64().unwrap());
    assert!((share * ceiling / rate - 1.0).abs() < 1e-6 && fern["cpu_rate"].is_f64(), "{report}");
    assert_eq!(report["scenes"].as_array().unwrap().len(), 4);
    for scene in report["scenes"].as_array().unwrap() {
        let [whole, busy, idle] =
            ["seconds", "device_seconds", "idle"].map(|key| scene[key].as_f64().unwrap());
        assert!(busy > 0.0 && busy < whole && (idle + busy / whole - 1.0).abs() < 1e-9, "{scene}");
    }
}

#[test]
fn a_check_gives_each_kernel_a_second_of_work_and_names_the_aims_that_it_misses() {
    let report = Sandbox::new().json("bench --check --backend gpu iterating koch,");
    assert!(report["scenes"].as_array().unwrap().iter().all(|scene| scene["agrees"] == true));
    let rows = report["timings"]["scenes"].as_array().unwrap();
    let ceilings = Vec::from_iter(rows.iter().map(|row| row["ceiling"].as_str().unwrap()));
    assert_eq!(ceilings, ["atomic_adds", "multiply_adds", "multiply_adds"]);
    for row in rows {
        let [seconds, share, idle] =
            ["seconds", "of_ceiling", "idle"].map(|key| row[key].as_f64().unwrap());
        let misses = |aim: &str| row["misses"].as_array().unwrap().contains(&aim.into());
        assert!(seconds >= 1.0 && share > 0.0, "{row}");
        assert_eq!([misses("ceiling"), misses("busy")], [share < 0.8, idle > 0.1], "{row}");
    }
}

#[test]
fn bench_checks_a_gpu_against_the_cpu() {
    let sandbox = Sandbox::new();
    let report = sandbox.ok("bench --check --backend gpu --size 48 --seconds 0");
    for name in frond::Scene::presets().chain(["period, atan", "fern, by time", "a dive's frame"]) {
        let is_passed =
            |line: &str| line.starts_with(&format!("{name}  ")) && line.ends_with("  ok");
        assert!(report.lines().any(is_passed), "{name}: {report}");
    }
    assert!(report.contains(", through ") && report.contains("multiply-adds/s"), "{report}");
    sandbox.run("bench fren").fails(2, &["`fren`", "fern, by address"]);
    sandbox.run("bench --check --backend cpu").fails(2, &["--backend gpu"]);
}

#[cfg(unix)]
#[test]
fn bash_completes_a_flag() {
    let script = Sandbox::new().ok("completions bash")
        + "COMP_WORDS=(frond render --res); COMP_CWORD=2; _frond frond --res render; echo $COMPREPLY";
    assert_eq!(Run::of(std::process::Command::new("bash").args(["-c", &script])).out, "--resume\n");
}

#[test]
fn each_command_has_a_man_page_with_its_flags() {
    let sandbox = Sandbox::new();
    sandbox.ok("man pages/man1");
    let page = |name: &str| std::fs::read_to_string(sandbox.path(&format!("pages/man1/{name}.1")));
    assert!(page("frond").unwrap().contains("frond\\-merge(1)"));
    assert!(page("frond-render").unwrap().contains("\\-\\-resume"));
    sandbox.run("man pages/man1/frond.1").fails(4, &["cannot write", "frond.1"]);
}

#[test]
fn a_key_of_a_table_is_refused_for_a_map_that_is_a_row() {
    let run = Sandbox::new().run("show fern --set ifs.maps.1.rotate=25");
    run.fails(2, &["`rotate`", "a row of numbers", "a, b, c"]);
}

#[test]
fn a_render_on_a_server_says_nothing_of_errors() {
    let run = Sandbox::new().run("render fern --size 16 --samples 100");
    assert!(run.code == 0 && !run.err.contains("error"), "{}", run.err);
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_screenful_of_an_orbit_unless_more_is_asked_for() {
    let on_terminal = |arguments: &str| {
        let mut script = std::process::Command::new("script");
        script.args(["-qec", &format!("\"$FROND\" orbit chaos-game {arguments}"), "/dev/null"]);
        Run::of(script.env("FROND", env!("CARGO_BIN_EXE_frond")).env("SHELL", "/bin/sh")).out
    };
    let (shown, piped) = (on_terminal(""), Sandbox::new().ok("orbit chaos-game"));
    assert_eq!((shown.lines().count(), piped.lines().count()), (22, 10_001), "{shown}");
    assert!(shown.lines().take(21).eq(piped.lines().take(21)) && shown.contains("--samples"));
    for more in ["--samples 50", "--set render.samples=50"] {
        assert_eq!(on_terminal(more).lines().count(), 51);
    }
}

#[test]
fn a_files_text_never_reaches_the_terminal_as_commands() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "title = \"a\\u001b[2Jb\\u009b\\r\"\n[game]");
    sandbox.write("b.ifs", "x\u{1b}[2J { .5 0 0 .5 0 0 1 }\ny { .5 0 0 .5 0 0 1 }");
    sandbox.write("c.toml", "[game]\n\"\\u001b[2J\" = 1");
    for command in [
        "info a.toml",
        "list a.toml",
        "list b.ifs",
        "info b.ifs",
        "info c.toml",
        "render b.ifs --size 8",
    ] {
        let Run { out, err, .. } = sandbox.run(command);
        let said = out + &err;
        assert!(said.contains("[2J"), "{command}: {said}");
        assert!(!said.contains(['\u{1b}', '\u{9b}', '\r']), "{command}: {said:?}");
    }
}
