//! Maps as books print them: in LaTeX, as functions, and as equations.

use crate::support::{assert_refused, import};

type Row = [f64; 7];

/// The last two maps of Barnsley's fern, with weights that its areas would not give.
const LEAVES: [Row; 2] =
    [[0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.3], [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.7]];

const ROOT_3: f64 = 1.732_050_807_568_877_2;

/// Compares the first `columns` of each map, under any name and none.
#[track_caller]
fn assert_maps(text: &str, rows: &[Row], columns: usize) {
    for name in ["a.txt", "a.tex", "a.csv", ""] {
        let scene = import(name, text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let maps = scene.maps().unwrap();
        let read = maps
            .iter()
            .flat_map(|map| map.coefficients.into_iter().chain([map.weight]).take(columns));
        let truth = rows.iter().flat_map(|row| &row[..columns]);
        let is_right = read.zip(truth).all(|(read, truth)| (read - truth).abs() < 1e-12);
        assert!(maps.len() == rows.len() && is_right, "{text}\n{}", scene.to_toml());
        assert_eq!(scene.warnings(), [], "{text}");
    }
}

#[test]
fn tables_in_latex() {
    let rows = [
        [0.5, 0.0, 0.0, 0.5, -0.5, 1.0 / 3.0, 0.25],
        [0.25, -ROOT_3 / 4.0, ROOT_3 / 4.0, 0.25, 0.5 / ROOT_3, 0.002, 0.75],
    ];
    let cells = [
        [
            r"$w_{1}$",
            r"$\frac{1}{2}$",
            "0",
            r"$\phantom{-}0$",
            r"$\tfrac12$",
            "--0.5",
            r"$0.\overline{3}$",
            r"25\%",
        ],
        [
            r"$w_{2}$",
            r"$\frac{1}{2} \cos 60^\circ$",
            r"$-\frac{\sqrt{3}}{4}$",
            r"\(\dfrac{\sqrt3}{4}\)",
            r"${1 \over 4}$",
            r"$\frac{1}{2\sqrt{3}}$",
            r"$2 \times 10^{-3}$",
            r"$\nicefrac{3}{4}$",
        ],
    ];
    let header =
        [r"$f$", "$a_{i}$", r"$\mathbf{b}$", r"\multicolumn{1}{c}{c}", "$d$", "$e$", "$f$", "$g$"];
    let table =
        |cell: &str, row: &str| [header, cells[0], cells[1]].map(|it| it.join(cell)).join(row);
    let tabular = |body: String| {
        format!(
            "\\begin{{table}}[h]\n\\centering\n\\begin{{tabular}}{{c|ccccccc}}\\toprule {body}\\\\\n\
            % 9 & 9 & 9 & 9 & 9 & 9 & 9 & 9 \\\\\n\\bottomrule\\end{{tabular}}\n\\caption{{Two maps}}\n\\end{{table}}"
        )
    };
    for text in [
        table("\t", "\n"),
        table(" ", "\n"),
        table(" | ", "\n"),
        table(";", "\n"),
        tabular(table(" & ", " \\\\ \\hline\n")),
        tabular(table("&", r"\\[2pt]")),
        tabular(table(" &\n  ", " \\\\ % a row\n")),
    ] {
        assert_maps(&text, &rows, 7);
    }
    assert_refused(
        "a.txt",
        &table("\t", "\n").replace(r"$\tfrac12$", r"$1\frac12$"),
        "sum or a product",
    );
    assert_refused(
        "a.txt",
        &table("\t", "\n").replace(r"\tfrac12", r"\half 2"),
        "not a usable number",
    );
}

#[test]
fn a_formula_beside_a_table_says_what_its_letters_mean() {
    let rows = "0.2 -0.26 0 0.23 0.22 1.6 0.3\n-0.15 0.28 0 0.26 0.24 0.44 0.7\n";
    for head in [
        "x' = ax + by + c, y' = dx + ey + f\n",
        "$w(x, y) = (a_i x + b_i y + c_i, d_i x + e_i y + f_i)$\na b c d e f p\n",
    ] {
        assert_maps(&format!("{head}{rows}"), &LEAVES, 7);
    }
}

#[test]
fn equations_with_probabilities() {
    let matrices = [
        r"\begin{bmatrix} 0.20 & -0.26 \\ 0.23 & 0.22 \end{bmatrix}",
        r"\left(\begin{array}{rr} -0.15 & 0.28 \\ 0.26 & 0.24 \\ \end{array}\right)",
    ];
    let offsets = [r"\begin{bmatrix} 0 \\ 1.60 \end{bmatrix}", r"\binom{0}{0.44}"];
    let point = r"\begin{pmatrix} x \\ y \end{pmatrix}";
    // Each of these is filled in for both maps.
    for form in [
        "f#(x, y) = (XX, YY), p = PP",
        "w_#(x,y) = (XX, YY)\tPP",
        "- $w_{#}(x,y) = \\left( XX,\\; YY \\right)$ with probability $PP$.",
        "T#: (x, y) ↦ (XX, YY)   (CC%)",
        "#. (x', y') = (XX; YY) (p = PP)",
        "f# = [XX, YY] // probability PP",
        "Map #:\nx' = XX\ny' = YY\nProbability: PP\n",
        "| # | f(x, y) = (XX, YY) | PP |",
        "x′ = XX,  y′ = YY,  PP",
        "ƒ#\nxn + 1 = XN\nyn + 1 = YN.\nThis transformation is chosen CC% of the time.",
        "\\begin{align*}\nx_{n+1} &= XN \\\\\ny_{n+1} &= YN && p_# = PP\n\\end{align*}",
        "\\[\\begin{cases} x_{n+1} = XN \\\\ y_{n+1} = YN \\end{cases} \\quad \\text{with probability } PP\\]",
        "nextX = XX; nextY = YY; weight = CC",
        "\\[ f_#(x,y) = MM VV + OO, \\qquad p_# = PP \\]",
        "\\begin{equation}\nw_# VV =\n MM\n VV\n + OO\n\\label{eq:#}\n\\end{equation}\nIts probability is PP.",
        "$f_#(\\mathbf{x}) = MM \\mathbf{x} + OO$ & PP \\\\",
        "$A_# = MM$, $b_# = OO$, $p_# = PP$",
        "# & $MM$ & $OO$ & PP \\\\",
    ] {
        let map = |index: usize| {
            let [a, b, c, d, e, f, p] = LEAVES[index];
            let sum = |x: f64, y: f64, offset: f64| {
                format!("{x}x + {y} y + {offset}").replace("+ -", "− ")
            };
            let stepped = |sum: String| sum.replace('x', " x_n").replace('y', "y_n");
            let mut text = form.replace('#', &(index + 1).to_string());
            for (mark, value) in [
                ("XX", sum(a, b, e)),
                ("YY", sum(c, d, f)),
                ("XN", stepped(sum(a, b, e))),
                ("YN", stepped(sum(c, d, f))),
                ("PP", p.to_string()),
                ("CC", (100.0 * p).round().to_string()),
                ("MM", matrices[index].to_owned()),
                ("OO", offsets[index].to_owned()),
                ("VV", point.to_owned()),
            ] {
                text = text.replace(mark, &value);
            }
            text
        };
        assert_maps(&format!("Two leaves of a fern\n{}\n{}\n", map(0), map(1)), &LEAVES, 7);
    }
    let maps = "f1(x,y) = (.2x-.26y, .23x+.22y+1.6)\nf2(x,y) = (-.15x+.28y, .26x+.24y+.44)\n";
    for weights in [
        "p2 = 0.7, p1 = 0.3",
        "p = (3/10, 7/10)",
        "with probabilities 0.3 and 0.7",
        "P(f1) = 30%, P(f2) = 70%",
    ] {
        assert_maps(&format!("{maps}{weights}"), &LEAVES, 7);
    }
    let even = LEAVES.map(|mut row| {
        row[6] = 0.5;
        row
    });
    for weights in ["p_1 = p_2 = \\frac12", "each with probability 1/2"] {
        assert_maps(&format!("{maps}{weights}"), &even, 7);
    }
}

#[test]
fn products_as_print_leaves_them_out() {
    let (cos, sin) = (0.25, ROOT_3 / 4.0);
    for text in [
        "f(x, y) = (x/4 - √3y/4 + 1/2, √3/4 x + 1/4y)",
        r"f(x, y) = \left(\frac{x - \sqrt{3}y + 2}{4}, \frac{x\sqrt3 + y}{4}\right)",
        "f(x, y) = ½(x cos 60° − y sin 60° + 1, x sin(π/3) + y cos(pi/3))",
        "f(x, y) = (rx cos θ - ry sin θ + r, r(x sin θ + y cos θ)), where r = 1/2 and θ = 60°",
        "w(x₁, x₂) = (0.25x₁ - sqrt(3)/4*x₂ + 0.5, (sqrt(3)x₁ + x₂)/4)    (2.1)",
        r"f(z) = \frac{1}{2} e^{i\pi/3} z + \frac12",
        "z ↦ (1 + √3 i)z/4 + 1/2",
        r"f(x) = \frac{1}{4}\begin{pmatrix}1 & -\sqrt3 \\ \sqrt3 & 1\end{pmatrix}x + \begin{pmatrix}1/2 \\ 0\end{pmatrix}",
        "f(x, y) = [1/4 -√3/4; √3/4 1/4] * [x; y] + [1/2; 0]",
        "f(v) = [[1/4, -√3/4], [√3/4, 1/4]] v + [1/2, 0]",
        r"\begin{pmatrix} 1/4 & -\sqrt3/4 & 1/2 \\ \sqrt3/4 & 1/4 & 0 \\ 0 & 0 & 1 \end{pmatrix}",
        "w(x, y) = (ax + by + e, cx + dy + f)\nStart at x = 0, y = 0.\nx(n+1) = x(n)/4 - √3/4 y(n) + 1/2\ny(n+1) = √3/4 x(n) + y(n)/4",
    ] {
        assert_maps(text, &[[cos, -sin, sin, cos, 0.5, 0.0, 1.0]], 7);
    }
    assert_maps("x' = 5e-1x + 1.5E1\ny' = .25y", &[[0.5, 0.0, 0.0, 0.25, 15.0, 0.0, 1.0]], 7);
    assert_maps("x' = 0,5x + 1,5\ny' = 0,25y", &[[0.5, 0.0, 0.0, 0.25, 1.5, 0.0, 1.0]], 7);
    assert_maps(r"f(z) = \bar{z}/2 + i", &[[0.5, 0.0, 0.0, -0.5, 0.0, 1.0, 1.0]], 7);
    for text in [r"f(z) = c\bar{z}, c = i/2", r"f(z) = \frac{1}{2}i\bar z", "f(z) = iz̄/2"] {
        assert_maps(text, &[[0.0, 0.5, 0.5, 0.0, 0.0, 0.0, 1.0]], 7);
    }
    let third = 1.0 / 3.0;
    let cantor = [0.0, 2.0 * third].map(|e| [third, 0.0, 0.0, third, e, 0.0, 0.5]);
    assert_maps("f(x) = x/3, g(x) = (x + 2)/3", &cantor, 7);
    assert_maps(
        r"f(x,y) = \begin{cases} (x/3, y/3) & \text{w.p. } 50\% \\ (x/3 + 2/3, y/3) & \text{w.p. } 50\% \end{cases}",
        &cantor,
        7,
    );
}

#[test]
fn what_is_no_affine_map_is_refused_by_name() {
    for (second, cause) in [
        ("g(x, y) = (x^2, y/2)", "map 2 is not affine"),
        ("g(x, y) = (x²/2, y)", "map 2 is not affine"),
        ("g(x, y) = (xy, y/2)", "map 2 is not affine"),
        ("g(x, y) = (1/x, y)", "map 2 is not affine"),
        ("g(x, y) = (sin(x), y/2)", "map 2 is not affine"),
        ("g(x, y) = (|x|/2, y)", "map 2 is not affine"),
        ("g(z) = z^2 + 1", "map 2 is not affine"),
        ("x' = 2x mod 1\ny' = y", "not affine"),
        ("g(x, y) = (x/2, y/2) if x < 0", "condition"),
        ("x' = x/2\ny' = x' + y", "last point alone"),
        ("x' = x/2", "not one of a pair"),
        ("x' = x/2\ny' = y/2\nz' = z/2", "plane only"),
        ("g(x, y, z) = (x/2, y/2, z/2)", "plane only"),
        ("g(x, y) = (kx, y/2)", "`k`"),
        ("g(x, y) = (x/2√3, y)", "two ways"),
        ("g(x, y) = (x cos(60), y)", "60° for degrees"),
        ("g(x, y) = (x/2 + 2½, y/2)", "mixed number"),
        ("g(x, y) = (1 ½ x, y/2)", "mixed number"),
        ("g(z) = e^iπ/3 z/2 + 1", "power of `e`"),
        ("g(x, y) = (x/0, y)", "divides by zero"),
        ("g(x, y) = x/2 + y/2", "two coordinates"),
        ("g(x, y) = (1/2, 1/3) * (x, y)", "from the left"),
        ("g(x, y) = (x/3, y/3), p = 0.3", "2 maps, but 1 probabilities"),
        ("g(x, y) = (x/3, y/3) 7", "not clear"),
        ("x' = x/2\ny' = y/2\n- 0.5", "belongs to no equation"),
        ("g(x, y) = (x/3, y/3", "out of place"),
    ] {
        assert_refused("a.txt", &format!("f(x, y) = (x/2, y/2)\n{second}"), cause);
    }
}
