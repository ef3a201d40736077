//! Tables of coefficients: each is read rightly, or the doubt is named.

mod equations;

use frond::analysis::Orbit;

use crate::support::Warned;
use crate::support::{assert_refused, import, scene};

const ROWS: [[&str; 7]; 3] = [
    ["0.5", "0", "0", "0.5", "0", "0", "0.25"],
    ["0.5", "-0.125", "0.125", "0.5", "0.5", "0", "0.25"],
    ["0.25", "0", "0", "0.75", "0", "1.5", "0.5"],
];

/// Each row through `line`, which also gets its number.
fn table(head: &str, line: impl Fn(usize, [&str; 7]) -> String) -> String {
    format!(
        "{head}{}",
        (1..).zip(ROWS).map(|(number, row)| line(number, row) + "\n").collect::<String>()
    )
}

#[track_caller]
fn assert_reads(text: &str, columns: usize) {
    let rows = ROWS.map(|row| format!("[{}]", row[..columns].join(",")));
    let points = |scene| Orbit::new(&scene).unwrap().take(200).collect::<Vec<_>>();
    let truth = points(scene(&format!("[ifs]\nmaps = [{}]", rows.join(",")), ""));
    for name in ["a.csv", "a.TSV", "a.txt", "a.json", "a.py", ""] {
        let read = import(name, text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert!(points(read.clone()) == truth, "{text}\n{}", read.to_toml());
    }
}

#[test]
fn every_separator_with_any_header_and_row_numbers() {
    for separator in [",", ", ", ";", "\t", " ", "   ", "\u{a0}", " | "] {
        for (columns, is_numbered, has_header, has_commas) in
            (0..16).map(|bits| (6 + bits % 2, bits & 2 > 0, bits & 4 > 0, bits & 8 > 0))
        {
            let line = |first: &str, cells: [&str; 7]| {
                [&[first][..usize::from(is_numbered)], &cells[..columns]].concat().join(separator)
            };
            let header = line("No.", ["A", "B", "C", "D", "E", "F", "P"]) + "\n";
            let text = table(if has_header { &header } else { "" }, |number, row| {
                line(&number.to_string(), row)
            });
            if !has_commas {
                assert_reads(&format!("Table 3.8: a system of 3 maps\n\n{text}\n"), columns);
            } else if !separator.contains(',') {
                assert_reads(&text.replace('.', ","), columns);
            }
        }
    }
}

#[test]
fn tables_as_people_paste_them() {
    let commas = |_, row: [&str; 7]| row.join(",");
    for text in [
        table(
            "```\n| w | **a** | b | c | d | e | f | p |\n|---|--:|:-:|---|---|---|---|---|\n",
            |n, row| format!("| {n} | {} |", row.join(" | ")),
        ) + "```",
        table("Weight;f;E;d;c;b;a_i\n", |_, mut row| {
            row.reverse();
            row.join(";")
        }),
        table("sep=;\n\"My; title\";;;\n;;;\n", |_, row| row.join(";") + ";;\n;;;;;;"),
        table("", |_, row| format!("\"{}\"", row.join("\",\"").replace('.', ","))),
        table("a b c d e f p\n", |n, row| format!("{} {}", n - 1, row.join(" "))),
        table(",a,b,c,d,e,f,w\n", |n, row| format!("{},{}", n - 1, row.join(","))),
        table("# a b c d e f p\n", |_, row| row.join(" ") + "\n# 9 9 9 9 9 9 9"),
        table("", |n, row| format!("f{n}\t{}\tleaf {n}", row.join("\t"))),
        table(
            "\\begin{tabular}{ccccccc}\n\\hline $a$ & b & c & d & e & f & p \\\\ \\hline\n",
            |_, row| row.join(" & ") + " \\\\\n\\hline",
        ) + "\\end{tabular}",
        table("", |_, row| row.join(" ")).replace('.', "·").replace("0·25", "·25"),
        table("", commas) + "Source: my notes, page 12",
        table("", commas)
            .replace("0.125", "1/8")
            .replace("0.25", "25%")
            .replace("0.5", "√(1/4)")
            .replace('-', "−")
            .replace("0.75", "¾"),
        table("", |_, row| row.join(" ")).replace("0.25", "25 %").replace("0.5", "sqrt(4)/4"),
    ] {
        assert_reads(&text, 7);
    }
    assert_eq!(
        import("a.csv", table("Trois moitiés,,\n", commas)).unwrap().title(),
        Some("Trois moitiés")
    );
}

#[test]
fn tables_in_source_code() {
    let rows = |open: &str, comma: &str, close: &str| {
        table("", |_, row| format!("{open}{}{close}", row.join(comma)))
    };
    let keyed = |quote: &str, sign: &str| {
        table("", |n, row| {
            let pair = |(key, value): (char, &str)| format!("{quote}{key}{quote}{sign}{value}");
            let mut pairs: Vec<String> = "abcdefp".chars().zip(row).map(pair).collect();
            pairs.rotate_left(n);
            format!("{{{}, name{sign}'leaf #{n}'}},", pairs.join(", "))
        })
    };
    let (braces, squares) = (rows("{ ", ", ", " },"), rows("[", ", ", "],"));
    let column = |index: usize| ROWS.map(|row| row[index]).join(", ");
    for text in [
        braces.clone(),
        braces.replace('\n', " "),
        braces.replace("},", "}"),
        braces.replace("},", "}, // it's a leaf (1, 2)"),
        format!("#include <math.h>\nstruct Map {{ float a, b; }};\nconst float m[3][7] = {{\n{braces}}};").replace("5,", "5f,"),
        format!("double[][] m = new double[][] {{ /* {{9,9,9,9,9,9,9}} */ {braces} }};"),
        format!("import numpy as np\nm = np.array([{squares}], dtype=float)  # maps"),
        format!("const m = [{}];", squares.replace("0.75", "Math.sqrt(9) / 4").replace('\n', "")),
        format!("{{\"name\": \"x\", \"steps\": 9, \"maps\": [{}]}}", squares.replace(", ", ",\n")),
        format!("m = [{}]", rows("(", ", ", "),")),
        format!("[{}]", rows("[", "  ", " ]")),
        format!("M = [ % maps\n{}];", rows("", " ", ";")),
        format!("M = [{}];", rows("", ", ", ";").replace('\n', " ")),
        format!("float m[] = {{{}}};", rows("", ", ", ",").replace('\n', " ")),
        rows("maps.add(new Map(", ", ", "));"),
        rows("", ", ", " // leaf").replace("5,", "5f,"),
        rows("", " ", ";"),
        "abcdefp".char_indices().map(|(at, name)| format!("{name} = {}\n", column(at))).collect(),
        rows("Map{", ", ", "},"),
        format!("{{\"ifs2\": [{}]}}", keyed("\"", ": ")),
        format!("local m = {{{}}}", keyed("", " = ")),
        table("", |_, [a, b, c, d, e, f, p]| format!("{{p: {p}, shift: [{e}, {f}], m: [[{a}, {b}], [{c}, {d}]]}},")),
        table("// a b e c d f p\n", |_, [a, b, c, d, e, f, p]| format!("{{{a}, {b}, {e}, {c}, {d}, {f}, {p}}},")),
        table("m = [", |_, row| format!("[{}],", row[..6].join(", "))) + &format!("]\np = [{}]", column(6)),
        "abcdefp".char_indices().map(|(at, name)| format!("double {name}[3] = {{{}}};\n", column(at))).collect(),
    ] {
        assert_reads(&text, 7);
    }
    assert_eq!(
        import("a.ifs", &braces).unwrap().to_toml(),
        import("a.c", &braces).unwrap().to_toml()
    );
}

#[test]
fn maps_as_columns() {
    for separator in [",", ";", "\t", " ", "   ", " | "] {
        for head in ["", "A small system\n", "_ map1 map2 map3\n", "w 1 2 3\n"] {
            for columns in [6, 7] {
                let line = |(at, name): (usize, char)| {
                    format!("{name} {}\n", ROWS.map(|row| row[at]).join(" "))
                };
                let lines: String = "abcdefp"[..columns].char_indices().map(line).collect();
                assert_reads(&format!("{head}{lines}").replace(' ', separator), columns);
            }
        }
    }
}

#[test]
fn scales_and_angles() {
    let [theta, phi] = [30f64, -50.0].map(f64::to_radians);
    let [a, b, c, d] = [0.5 * theta.cos(), 0.25 * phi.sin(), 0.5 * theta.sin(), -0.25 * phi.cos()];
    for text in [
        "r s theta phi e f\n0.5 -0.25 30 -50 1 2",
        "φ,θ,s,r,e,f\n−50°,30°,-1/4,1/2,1,2",
        "r s φ ψ e f\n0.5 -0.25 30 -100/2 1 2",
        "r s θ (rad) φ (rad) e f\n0.5 -0.25 0.5235987756 -0.872664626 1 2",
        "r 0.5\ns -0.25\nθ π/6\nφ -50\ne 1\nf 2",
        "[{r: 0.5, s: -0.25, theta: 30, phi: -50, e: 1, f: 2}]",
    ] {
        let read = import("", text).unwrap().with("ifs.start", "[3, 5]").unwrap();
        let point = Orbit::new(&read).unwrap().next().unwrap();
        let misses = [point.x - (3.0 * a + 5.0 * b + 1.0), point.y - (3.0 * c + 5.0 * d + 2.0)];
        assert!(misses.iter().all(|miss| miss.abs() < 1e-5), "{text}");
    }
}

#[test]
fn a_doubt_is_named() {
    let plain = table("", |_, row| row.join(","));
    let headed = format!("a,b,c,d,e,f,p\n{plain}");
    let spaced = plain.replace(',', " ");
    for (text, cause) in [
        ("1 .5 0 0 .5 0 .25\n2 .5 0 0 .5 1 .75".to_owned(), "or a row number"),
        ("1 .5 0 0 .5 0 1".to_owned(), "or a row number"),
        (table("", |n, row| format!("{},{}", 2 * n, row[..6].join(","))), "or a row number"),
        (table("", |_, row| format!("{},{}", row[6], row[..6].join(","))), "the first adds up"),
        (table("", |n, row| format!("{n},{}", row[..5].join(","))), "only five"),
        (table("", |_, row| row[..5].join(",")), "5 columns"),
        (plain.replace('.', ","), "empty"),
        (plain.replace("1.5,0.5", "1.5,-0.5"), "cannot be weights"),
        (plain.replace("1.5", ""), "empty"),
        (plain.replace("1.5,", ""), "empty"),
        (plain.replace("1.5", "1.5.2"), "not a usable number"),
        (plain.replace("1.5", "2026-01-03"), "date"),
        (plain.replace("1.5", "1½"), "sum or a product"),
        (plain.replace("-0.125", "(0.125)"), "accountant"),
        (plain.replace("1.5", "\"1,500\""), "both decimal commas"),
        (format!("{plain}0.5"), "looks like a row"),
        (format!("{plain}Second\n{plain}"), "between rows"),
        (headed.replace("1.5", "n/a"), "not a usable number"),
        (headed.replace("\n0.25", "\n#DIV/0!"), "not a usable number"),
        (plain.replace("\n0.25", "\n####"), "not a usable number"),
        (headed.replace(",e,", ",x,"), "no column `e`"),
        (headed.replace(",p\n", ",size\n").replace("1.5,0.5", "1.5,3"), "`size`"),
        (headed.replace(",p\n", "\n").replace("1.5,0.5", "1.5,3"), "column 7"),
        (format!("wide high turn skew left down odds\n{spaced}"), "names of the columns"),
        ("r s theta phi e f\n.5 .5 2.5 2.5 0 0".to_owned(), "degrees or radians"),
        ("3 .5 0 0 .5 0 1\n3 .5 0 0 .5 1 0\n4 .5 0 0 .5 1 1".to_owned(), "contract only"),
        (format!("[[.5,0,0,.5,0,0], [{}]]", ".5,".repeat(65)), "limit of 64"),
        (headed.replace(",p\n", ",a\n"), "two columns"),
        (format!("r,s,theta,phi,x,y,z\n{plain}"), "no column `e`"),
        (
            "abcdef".chars().map(|name| format!("{name},.5,.4,.3,.2,.1,0\n")).collect(),
            "each map may be a column",
        ),
        (format!("r s theta e f p q\n{spaced}"), "no column `phi`"),
        (format!("xx xy x0 yx yy y0 p\n{spaced}"), "no column `a`"),
        ("a b c d e f\n.5 0 0 .5 0 0\n.5 0 0 .5 0. 5 0".to_owned(), "more numbers"),
        ("a b c d e f name\n.5 0 0 .5 0 0 x\n.5 0 0 .5 0. 5 0 y".to_owned(), "more numbers"),
        (headed.replace("1.5,0.5", "1,5,1"), "more numbers"),
        ("a 1 1\nb 0 0\nc 0 0\nd 1 1\ne 0\nf 0 1".to_owned(), "empty"),
        ("a 1 1\nb 0 0\nc 0 0\nd 1 1\ne 0 0\nf 0 1\ng 3 4".to_owned(), "`g`"),
        ("[[.5,0,0,.5,0,0], [.5,0,0,.5,1]]".to_owned(), "too few numbers"),
        ("[[s,0,0,.5,0,0,1], [s,0,0,.5,1,0,1]]".to_owned(), "not a usable number"),
        ("[[.5,0,0,.5,0,0], [.5,0,0,.5,1,0".to_owned(), "never closed"),
        (
            "one = [[.5,0,0,.5,0,0]]\nother = [[.5,0,0,.5,1,0], [.5,0,0,.5,0,1]]".to_owned(),
            "same list",
        ),
        (format!("[{}]", ".5, ".repeat(42)), "six or seven"),
        ("[[.5,0,,.5,0,0,1], [.5,0,,.5,1,0,1]]".to_owned(), "not a usable number"),
        ("[[.5,0,0,.5,0,0],\n.5,0,0,.5,1,0,\n[.5,0,0,.5,0,1]]".to_owned(), "not in brackets"),
        ("{.5,0,0,.5,0,0},\n.5,0,0,.5,1,0},\n{.5,0,0,.5,0,1}".to_owned(), "not in brackets"),
        (plain.repeat(3334), "limit of 10000"),
        (format!("{plain}{}", "2^2 ".repeat(60_001)), "limit of 60000"),
        ("only words".to_owned(), "no rows"),
    ] {
        assert_refused("a.csv", &text, cause);
    }
    let said = |text: String| import("a.csv", text).unwrap().warnings().text();
    assert!(
        said(table("a,b,c,d,e,f,p\n", |_, row| row[..6].join(",") + ",")).contains("left blank")
    );
    assert!(
        said("m = [[.5,0,0,.5,0,0], [.5,0,0,.5,1,0]]\nq = [1, 2]".to_owned()).contains("left out")
    );
    assert_eq!(said(headed), "");
}

#[test]
fn an_evident_reading_is_taken_without_a_warning() {
    let weighed = |head: &str, weights: [&str; 3]| {
        table(head, |n, row| format!("{},{}", row[..6].join(","), weights[n - 1]))
    };
    let column = |index: usize| ROWS.map(|row| row[index]).join(" ");
    let rows = table("m = [", |_, row| format!("[{}],", row[..6].join(", ")));
    for (text, columns) in [
        (table("", |n, row| format!("{n},{}", row[..6].join(","))), 6),
        (weighed("", ["2", "2", "4"]), 7),
        (weighed("", ["0.25", "0.5", "1"]), 7),
        (weighed("a,b,c,d,e,f,p\n", ["25", "50", "100"]), 7),
        (weighed("a,b,c,d,e,f,share\n", ["1/4", "1/4", "1/2"]), 7),
        (
            "abcdefq".char_indices().map(|(at, name)| format!("{name} {}\n", column(at))).collect(),
            7,
        ),
        (format!("{rows}]\nodds = [0.25, 0.25, 0.5]"), 7),
    ] {
        assert_reads(&text, columns);
        assert_eq!(import("a.csv", &text).unwrap().warnings(), [], "{text}");
    }
    let first = |text: &str| import("a.csv", text).unwrap().maps().unwrap().remove(0);
    let relative = weighed("a,b,c,d,e,f,weight\n", ["0.25", "0.75", "1"]);
    assert_eq!(first(&relative).weight, 0.125);
    for (name, radians) in [("theta", 1.047f64), ("theta(deg)", 1.047f64.to_radians())] {
        let sine = first(&format!("r s {name} phi e f\n1 1 1.047 0 0 0")).coefficients[2];
        assert!((sine - radians.sin()).abs() < 1e-15, "{name}");
    }
}
