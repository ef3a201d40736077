//! The manual's examples run, and what it says of the code is true.

use std::fs;
use std::path::{Path, PathBuf};

use frond::Scene;

use crate::support::Sandbox;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = [root().join("README.md")].into_iter().chain(docs).filter(|path| path.is_file());
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
}

#[test]
fn every_scene_in_the_manual_is_valid() {
    let pages = pages();
    let scenes: Vec<&str> = pages.iter().flat_map(|(_, page)| blocks(page, "toml")).collect();
    assert!(scenes.len() >= 2);
    for text in scenes {
        Scene::from_toml(text).unwrap();
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (path, page) in pages() {
        for link in page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                target.exists() && (heading.is_empty() || has_heading()),
                "{}: {link}",
                path.display()
            );
        }
    }
}

#[test]
fn the_manual_has_every_command_and_preset() {
    let (sandbox, read) =
        (Sandbox::new(), |page: &str| fs::read_to_string(root().join(page)).unwrap());
    let help = sandbox.ok("--help");
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.trim_start().starts_with("help "));
    let commands: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() >= 12);
    for command in commands {
        assert!(
            sandbox.ok(&format!("{command} --help")).contains(&format!("Usage: frond {command}"))
        );
        assert!(read("docs/commands.md").contains(&format!("| `frond {command}")), "{command}");
    }
    for preset in Scene::presets() {
        assert!(read("docs/gallery.md").contains(&format!("gallery/{preset}.png")), "{preset}");
    }
}

#[test]
fn the_reference_page_is_that_of_the_declared_keys() {
    let (path, page) = (root().join("docs/reference.md"), Sandbox::new().ok("keys"));
    if crate::support::is_updating() {
        fs::write(&path, &page).unwrap();
    }
    assert!(page.contains("| `ratio` |") && page.contains("| `color.shading` |"));
    assert!(fs::read_to_string(path).unwrap() == page, "set FROND_UPDATE_GOLDEN=1 to rewrite it");
}

/// The real program, on a smaller picture. A window is closed, and nothing is submitted.
#[cfg(all(feature = "viewer", target_os = "linux"))]
const SMALL_FROND: &str = r#"#!/usr/bin/env bash
command=$1 kept=()
shift
case $command in render | farm | sheet | show) kept=(--set render.size=48 --set render.samples=1e4) ;; esac
[[ $1 == *.npz ]] && kept=()
[[ $command == farm ]] && kept+=(--print)
[[ $command == bench ]] && kept=(koch --size 48 --seconds 0)
while (($#)); do
  case $1 in
    --size | --samples) "$FROND" show fern "$1" "$2" >/dev/null || exit; shift; [[ $command == orbit ]] && kept+=(--samples 9) ;;
    --wait) ;;
    *) kept+=("$1") ;;
  esac
  shift
done
[[ $command == view ]] || exec "$FROND" "$command" "${kept[@]}"
timeout 3 "$FROND" view "${kept[@]}"
(($? == 124))
"#;

#[cfg(all(feature = "viewer", target_os = "linux"))]
#[test]
#[ignore = "needs GNU parallel, which .ci/run installs"]
fn every_command_in_the_manual_runs() {
    use crate::support::{Run, samples, screen::Screen};
    let (screen, mut count) = (Screen::new(), 0);
    for (path, page) in pages() {
        let sandbox = Sandbox::new();
        samples().into_iter().for_each(|(name, text)| sandbox.write(&name, text));
        let search = sandbox.install("frond", SMALL_FROND);
        let in_tables = page
            .split("| `")
            .filter(|cell| cell.starts_with("frond render mavares"))
            .filter_map(|cell| cell.split('`').next());
        for line in blocks(&page, "sh").flat_map(str::lines).chain(in_tables) {
            let line = line.trim_start_matches("cargo run --release --");
            let line =
                if line.starts_with(" render") { format!("frond{line}") } else { line.to_owned() };
            if line.contains("frond ") {
                let mut bash = std::process::Command::new("bash");
                bash.args(["-eo", "pipefail", "-c", &line])
                    .current_dir(sandbox.path(""))
                    .env("PATH", &search);
                bash.env("FROND", env!("CARGO_BIN_EXE_frond")).env("HOME", sandbox.path(""));
                let run =
                    Run::of(bash.env("DISPLAY", &screen.display).env_remove("WAYLAND_DISPLAY"));
                assert_eq!(run.code, 0, "{}: {line}\n{}", path.display(), run.err);
                count += 1;
            }
        }
    }
    assert!(count > 40, "{count}");
}
