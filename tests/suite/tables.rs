//! Tables of coefficients: each is read rightly, or the doubt is named.

use frond::Orbit;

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
    for name in ["a.csv", "a.TSV", "a.txt", ""] {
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
        (headed.replace(",p\n", ",size\n"), "`size`"),
        (headed.replace(",p\n", "\n"), "column 7"),
        (headed.replace(",p\n", ",a\n"), "two columns"),
        (format!("r,s,theta,phi,x,y,z\n{plain}"), "no column `a`"),
        (
            "abcdef".chars().map(|name| format!("{name},.5,.4,.3,.2,.1,0\n")).collect(),
            "each map may be a column",
        ),
        (format!("r s theta phi e f p\n{spaced}"), "no column `a`"),
        (format!("xx xy x0 yx yy y0 p\n{spaced}"), "no column `a`"),
        ("a b c d e f\n.5 0 0 .5 0 0\n.5 0 0 .5 0. 5 0".to_owned(), "more numbers"),
        ("a b c d e f name\n.5 0 0 .5 0 0 x\n.5 0 0 .5 0. 5 0 y".to_owned(), "more numbers"),
        (headed.replace("1.5,0.5", "1,5,1"), "more numbers"),
        (
            "abcdef".chars().fold("set 1  set 2  set 3  set 4\n".to_owned(), |text, name| {
                format!("{text}{name}  .5  .4  .3  .2\n")
            }),
            "each map may be a column",
        ),
        (plain.repeat(3334), "limit of 10000"),
        ("only words".to_owned(), "no rows"),
    ] {
        assert_refused("a.csv", &text, cause);
    }
    let said = |text: String| import("a.csv", text).unwrap().warnings().concat();
    assert!(
        said(table("", |n, row| format!("{n},{}", row[..6].join(",")))).contains("row numbers")
    );
    assert!(said(plain.replace("1.5,0.5", "1.5,3")).contains("relative weights"));
    assert!(said(format!("wide high turn skew left down odds\n{spaced}")).contains("as a title"));
    assert!(said("a,b,c,d,e,f,p\n.5,0,0,.5,0,0,.4\n.5,0,0,.5,1,0,1".to_owned()).contains("totals"));
    assert_eq!(said(headed), "");
}
