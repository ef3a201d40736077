//! What the prose beside a grammar says of its symbols, as in `A and B mean "draw forward"`.

#[derive(Default)]
pub struct Legend {
    /// The letters that draw.
    pub drawing: String,
    /// Whether G only moves.
    pub has_gaps: bool,
    /// Whether `+` turns right.
    pub is_clockwise: bool,
    angles: Vec<f64>,
}

impl Legend {
    /// Takes in what a sentence says. Returns whether it is about the symbols.
    pub fn read(&mut self, text: &str) -> bool {
        let Some((subject, meaning)) = text.split_once(" mean") else { return false };
        let symbols = subject.split(|gap: char| gap.is_whitespace() || "\"“”".contains(gap));
        let symbols: String = symbols.filter(|word| word.chars().count() == 1).collect();
        let meaning = meaning.to_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| meaning.contains(word));
        let is_right = has(&["right", " clockwise"]);
        if symbols == "+" || symbols == "-" {
            self.is_clockwise |= is_right == (symbols == "+") && (is_right || has(&["left"]));
            let before_unit = meaning.split('°').next().and_then(|it| it.split(" deg").next());
            let before_unit = before_unit.filter(|before| before.len() < meaning.len());
            let last_word = before_unit.and_then(|before| before.split_whitespace().next_back());
            self.angles.extend(last_word.and_then(|word| word.parse::<f64>().ok()));
        } else if has(&["without", "not "]) {
            self.has_gaps |= symbols.contains('G');
            return ["G", "f"].contains(&symbols.as_str());
        } else if has(&["draw"]) && symbols.chars().all(char::is_alphanumeric) {
            self.drawing += &symbols;
        } else {
            return false;
        }
        !symbols.is_empty()
    }

    /// The one angle that it gives.
    pub fn angle(&self) -> Option<f64> {
        let first = *self.angles.first()?;
        self.angles.iter().all(|angle| *angle == first).then_some(first)
    }
}
