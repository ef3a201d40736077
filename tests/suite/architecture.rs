//! The source keeps the shape that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path from the crate's root.
type Module = Vec<String>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Returns the code of a file on one line. An item for tests ends at the first line that closes it
/// at the margin.
fn without_tests(text: &str) -> String {
    let (mut code, mut is_in_test) = (String::new(), false);
    for line in text.lines() {
        if is_in_test {
            is_in_test = line.starts_with(' ') || !line.ends_with(['}', ';']);
        } else if line == "#[cfg(test)]" {
            is_in_test = true;
        } else {
            code += line.split("//").next().unwrap();
            code += " ";
        }
    }
    code
}

#[test]
fn code_after_a_test_module_is_read() {
    let text = "a; // b\n#[cfg(test)]\nmod tests;\nc;\n#[cfg(test)]\nmod more {\n    d;\n\n}\ne;";
    assert_eq!(without_tests(text), "a;  c; e; ");
}

/// Gathers each file's code, without its comments and its tests.
fn sources(folder: &Path, module: &Module, all: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own =
            if name == "mod" { module.clone() } else { [&module[..], &[name.to_owned()]].concat() };
        if path.is_dir() {
            sources(&path, &own, all);
        } else if !["lib", "main"].contains(&name) {
            let is_test = name == "tests";
            let text = if is_test { String::new() } else { fs::read_to_string(&path).unwrap() };
            all.insert(own, without_tests(&text));
        }
    }
}

fn files() -> BTreeMap<Module, String> {
    let mut files = BTreeMap::new();
    sources(&root().join("src"), &Vec::new(), &mut files);
    files
}

/// Returns the name that places a module in the table. The upper layers of a family's folder have
/// rows of their own.
fn layer(module: &Module) -> &str {
    match &Vec::from_iter(module.iter().map(String::as_str))[..] {
        ["figures", _, layer @ ("api" | "editor"), ..] | ["figures", layer @ "editors"] => layer,
        _ => &module[0],
    }
}

/// Finds the files that each file names.
fn imports(files: &BTreeMap<Module, String>) -> BTreeMap<Module, BTreeSet<Module>> {
    let of_file = |(module, code): (&Module, &String)| {
        let mut named = BTreeSet::new();
        let code = code.replace("::{", ":: {");
        let paths: Vec<&str> =
            code.split(|c: char| !c.is_alphanumeric() && !"_:{}".contains(c)).collect();
        for (index, path) in paths.iter().enumerate().filter(|(_, path)| path.contains("::")) {
            let end = paths[index..].iter().position(|item| item.contains('}')).unwrap_or(0);
            let list =
                if path.ends_with("::") { &paths[index + 1..=index + end] } else { &[""][..] };
            // Splitting at each comma and blank leaves empty pieces in a list.
            let is_item = |item: &&&str| list.len() == 1 || !["", "{", "}"].contains(item);
            for item in list.iter().filter(is_item) {
                let full = format!("{path}{item}").replace(['{', '}'], "");
                let mut target = module.clone();
                for part in full.split("::") {
                    match part {
                        "crate" => target.clear(),
                        "super" => drop(target.pop()),
                        _ if files.contains_key(&[&target[..], &[part.to_owned()]].concat()) => {
                            target.push(part.to_owned())
                        }
                        _ => break,
                    }
                }
                named.extend((target != *module && !target.is_empty()).then_some(target));
            }
        }
        (module.clone(), named)
    };
    let imports: BTreeMap<Module, BTreeSet<Module>> = files.iter().map(of_file).collect();
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 4 * imports.len());
    imports
}

#[test]
fn imports_point_up_the_table() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows: Vec<&str> =
        page.lines().filter_map(|line| line.strip_prefix("| `")?.split('|').next()).collect();
    let rank = |module: &Module| {
        let is_row = |row: &&str| row.split(['`', '/']).any(|name| name == layer(module));
        rows.iter().position(is_row).expect(&module[0])
    };
    for (module, named) in imports(&files()) {
        for other in named {
            assert!(rank(&other) <= rank(&module), "{module:?} imports {other:?}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    // Taking away the files that import nothing, again and again, leaves only what leads to a
    // circle.
    let mut left = imports(&files());
    while let Some(leaf) =
        left.iter().find(|(_, named)| named.is_empty()).map(|leaf| leaf.0.clone())
    {
        left.remove(&leaf);
        left.values_mut().for_each(|named| _ = named.remove(&leaf));
    }
    assert!(left.is_empty(), "{left:?}");
}

/// Who may name a family from outside its folder: each importer for the family that it makes, and
/// two families that build on systems of affine maps.
const MAY_NAME: [(&str, &str); 7] = [
    ("import/flame", "flame"),
    ("import/frm", "escape"),
    ("import/colors", "escape"),
    ("import/grammar", "construct"),
    ("import/lsystem", "construct"),
    ("figures/construct", "affine"),
    ("figures/flame", "affine"),
];

/// These list the families, and so name them all.
const LISTS: [&str; 2] = ["figures", "figures/editors"];

/// Returns the family whose folder holds a module.
fn family_of(module: &Module) -> Option<&str> {
    let [top, name, ..] = &module[..] else { return None };
    (top == "figures" && root().join("src/figures").join(name).is_dir()).then_some(name)
}

/// Lists the imports that name a family where they may not.
fn trespasses(imports: &BTreeMap<Module, BTreeSet<Module>>) -> Vec<String> {
    let mut found = Vec::new();
    for (module, named) in imports {
        let path = module.join("/");
        for family in BTreeSet::from_iter(named.iter().filter_map(family_of)) {
            let allows =
                |(who, what): &(&str, &str)| Path::new(&path).starts_with(who) && *what == family;
            if family_of(module) != Some(family)
                && !LISTS.contains(&path.as_str())
                && !MAY_NAME.iter().any(allows)
            {
                found.push(format!("{path} names {family}"));
            }
        }
    }
    found
}

#[test]
fn nothing_outside_a_familys_folder_names_it() {
    assert_eq!(trespasses(&imports(&files())), [""; 0]);
}

#[test]
fn a_file_that_names_a_family_is_caught() {
    let mut files = files();
    for (path, code) in [
        ("viewer/panel", "use crate::figures::flame::genome::Xform;"),
        ("output", "use crate::figures::{plan, affine};"),
        ("import/frm", "crate::figures::flame::FAMILY"),
        ("figures/affine/editor", "use super::super::escape::keys::Escape;"),
    ] {
        *files.get_mut(&Vec::from_iter(path.split('/').map(String::from))).unwrap() += code;
    }
    let expected = [
        "figures/affine/editor names escape",
        "import/frm names flame",
        "output names affine",
        "viewer/panel names flame",
    ];
    assert_eq!(trespasses(&imports(&files)), expected);
}

/// What `lib.rs` exports, and the methods that a family adds to `Scene`, need no import that
/// would show whose they are.
#[test]
fn only_the_command_reaches_a_family_through_the_public_interface() {
    let files = files();
    let mut methods = BTreeSet::new();
    for (_, code) in files.iter().filter(|(module, _)| layer(module) == "api") {
        let blocks = code
            .split("impl ")
            .filter(|block| block.starts_with("Scene ") || block.starts_with("Job "));
        let functions = blocks.flat_map(|block| block.split("pub fn ").skip(1));
        methods.extend(functions.filter_map(|function| function.split_once('(')).map(|it| it.0));
    }
    assert!(methods.contains("has_maps") && methods.contains("to_flame"), "{methods:?}");
    for (module, code) in files.iter().filter(|(module, _)| module[0] != "cli") {
        for rest in code.split("crate::").skip(1) {
            let list = rest.strip_prefix('{').and_then(|list| list.split('}').next());
            let is_export = |item: &str| item.trim_start().starts_with(char::is_uppercase);
            assert!(
                !is_export(rest) && !list.is_some_and(|it| it.split(',').any(is_export)),
                "{module:?} imports from lib.rs"
            );
        }
        if module[0] == "viewer" {
            let called = methods.iter().find(|name| code.contains(&format!(".{name}(")));
            assert_eq!(called, None, "{module:?}");
        }
    }
}

#[test]
fn only_the_viewers_runner_starts_threads() {
    let files =
        files().into_iter().filter(|(module, _)| ["viewer", "editor"].contains(&layer(module)));
    let names_threads = |code: &str| {
        code.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
            .any(|path| path.contains("::") && path.split("::").any(|name| name == "thread"))
    };
    let found = files.filter(|(_, code)| names_threads(code)).map(|(module, _)| module.join("/"));
    assert_eq!(Vec::from_iter(found), ["viewer/runner"]);
}

/// Lists the files of the core that use one of these `names`.
fn core_files_with(names: &[&str]) -> Vec<String> {
    let core = "progress math formula scene film device figures document state render";
    let is_core = |module: &Module| core.split(' ').any(|name| name == layer(module));
    let uses_one = |code: &str| {
        let mut paths = code.split(|c: char| !c.is_alphanumeric() && !"_:.".contains(c));
        paths.any(|path| names.iter().any(|name| path.contains(name)))
    };
    let found = files().into_iter().filter(|(module, code)| is_core(module) && uses_one(code));
    found.map(|(module, _)| module.join("/")).collect()
}

#[test]
fn the_core_reaches_the_system_only_through_the_platform() {
    let libraries = ["std::fs", "std::env", "std::process", "std::net", "tempfile::", "memmap2"];
    let calls = ["thread::spawn", "thread::scope", "thread::sleep", ".is_file", ".exists"];
    let others = ["time::Instant", "SystemTime", ".recv", "pollster", "ThreadPool"];
    assert_eq!(core_files_with(&[&libraries[..], &calls, &others].concat()), [""; 0]);
    let clocks = core_files_with(&["Instant"]);
    assert!(!clocks.is_empty());
    for (module, code) in files().iter().filter(|(module, _)| clocks.contains(&module.join("/"))) {
        let mut uses = code.split(';').map(str::trim_start);
        let is_clock =
            |line: &str| line.starts_with("use crate::platform") && line.contains("Instant");
        assert!(uses.any(is_clock), "{module:?}");
    }
}

/// Opening a GPU and timing one are calls of the public interface too.
#[test]
fn only_the_public_interface_of_the_core_blocks() {
    let opening =
        ["device/adapters", "device/ceilings", "device/gpu/dispatch", "device/gpu/handle"];
    assert_eq!(core_files_with(&["block_on"]), [&opening[..], &["render/blocking"]].concat());
}
