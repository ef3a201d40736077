//! Fractint's functions, each as a formula in frond's own language for the complex number `a`.

/// `fn1` to `fn4` stand for these unless others are chosen.
pub const DEFAULT_FUNCTIONS: [&str; 4] = ["sin", "sqr", "sinh", "cosh"];

/// The functions that have a branch cut along the real axis, and take its side from the sign of a
/// zero.
pub const CUT: [&str; 5] = ["log", "sqrt", "asin", "acos", "acosh"];

/// The functions that end the orbit if they are given 0, as a division by 0 does.
pub const SINGULAR: [&str; 3] = ["recip", "cotan", "cotanh"];

/// Each function comes with its formula. The inverse ones take the root of a^2 - 1 or the like. On
/// an axis, the imaginary part of a^2 is a zero with the sign of a, and that decides the sign of
/// the root.
const FUNCTIONS: [(&str, &str); 33] = [
    ("sin", "sin(a)"),
    ("cos", "cos(a)"),
    // Early versions had the sign of the cosine's imaginary part wrong, and kept that under this
    // name.
    ("cosxx", "conj(cos(a))"),
    ("tan", "tan(a)"),
    ("cotan", "1 / tan(a)"),
    ("sinh", "sinh(a)"),
    ("cosh", "cosh(a)"),
    ("tanh", "tanh(a)"),
    ("cotanh", "1 / tanh(a)"),
    ("asin", "r = sqrt(1 - a^2); -i * ln(i * a + (conj(r) if im(a) == 0 and re(a) > 0 else r))"),
    (
        "acos",
        "r = sqrt(a^2 - 1); -i * ln(a + (conj(r) if im(a^2) == 0 and re(a) + im(a) < 0 else r))",
    ),
    ("atan", "a if re(a) == 0 and abs(im(a)) == 1 else 0.5i * ln((1 - i * a) / (1 + i * a))"),
    ("asinh", "r = sqrt(a^2 + 1); ln(a + (conj(r) if re(a) == 0 and im(a) < 0 else r))"),
    ("acosh", "r = sqrt(a^2 - 1); ln(a + (conj(r) if im(a^2) == 0 and re(a) + im(a) < 0 else r))"),
    ("atanh", "a if abs(re(a)) == 1 and im(a) == 0 else 0.5 * ln((1 + a) / (1 - a))"),
    ("exp", "exp(a)"),
    ("log", "0 if norm(a) == 0 else ln(a)"),
    ("sqr", "a^2"),
    ("sqrt", "sqrt(a)"),
    ("recip", "1 / a"),
    ("abs", "(abs(re(a)), abs(im(a)))"),
    ("cabs", "abs(a)"),
    ("conj", "conj(a)"),
    ("flip", "(im(a), re(a))"),
    ("real", "re(a)"),
    ("imag", "im(a)"),
    ("floor", "floor(a)"),
    ("ceil", "ceil(a)"),
    ("trunc", "trunc(a)"),
    ("round", "floor(a + (0.5, 0.5))"),
    ("ident", "a"),
    ("zero", "0"),
    ("one", "1"),
];

pub fn function_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.into_iter().map(|(name, _)| name)
}

pub fn definition(name: &str) -> Option<&'static str> {
    FUNCTIONS.into_iter().find(|(known, _)| *known == name).map(|(_, text)| text)
}
