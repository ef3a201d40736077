//! The source keeps the shape that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path from the crate's root.
type Module = Vec<String>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The code of a file on one line. An item for tests ends at the first line that closes it at the
/// margin.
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

/// Each file's code, without its comments and its tests.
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

/// The files that each file names.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut files = BTreeMap::new();
    sources(&root().join("src"), &Vec::new(), &mut files);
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
        let layer = module.get(2).filter(|name| *name == "api").unwrap_or(&module[0]);
        let is_row = |row: &&str| row.split(['`', '/']).any(|name| name == layer);
        rows.iter().position(is_row).expect(&module[0])
    };
    for (module, named) in imports() {
        for other in named {
            assert!(rank(&other) <= rank(&module), "{module:?} imports {other:?}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    // Taking away the files that import nothing, again and again, leaves only what leads to a
    // circle.
    let mut left = imports();
    while let Some(leaf) =
        left.iter().find(|(_, named)| named.is_empty()).map(|leaf| leaf.0.clone())
    {
        left.remove(&leaf);
        left.values_mut().for_each(|named| _ = named.remove(&leaf));
    }
    assert!(left.is_empty(), "{left:?}");
}

#[test]
fn the_shared_machinery_names_no_family() {
    let is_family = |module: &Module| {
        module.len() > 1
            && module[0] == "figures"
            && root().join("src/figures").join(&module[1]).is_dir()
    };
    // These serve one family by their nature: its importers, its analyses and its tools in the
    // viewer.
    let may_name_one = |module: &Module| {
        is_family(module)
            || ["import", "viewer"].contains(&module[0].as_str())
            || *module == ["figures"]
    };
    let imports = imports();
    assert!(
        imports[&vec!["figures".to_owned()]].iter().filter(|module| is_family(module)).count() >= 3
    );
    for (module, named) in imports.iter().filter(|(module, _)| !may_name_one(module)) {
        assert!(!named.iter().any(is_family), "{module:?} imports one of {named:?}");
    }
}
