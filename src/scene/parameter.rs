//! The declaration of a scene's keys. Each key is declared once, and that serves the check for
//! unknown keys, its default and range, the viewer's controls and the reference page.

use std::ops::RangeInclusive;

/// One table of a scene, such as `[view]`.
#[derive(Debug)]
pub struct Section {
    pub name: &'static str,
    /// What the table is for, in Markdown.
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "viewer"), expect(dead_code))]
pub struct Parameter {
    pub key: &'static str,
    /// It is written in Markdown, without a full stop.
    pub meaning: &'static str,
    pub fallback: Fallback,
    /// The values that a plain number may take.
    pub range: Option<RangeInclusive<f64>>,
    /// Whether planning writes its value out, so that later work on the picture must keep it.
    pub is_settled: bool,
    pub slider: Option<Slider>,
    pub form: Form,
    /// Keys of the same table that a new value would put out of step, so that the viewer drops
    /// them.
    pub resets: &'static [&'static str],
}

/// What a key holds, as far as the viewer needs to know to choose a control for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Anything that `--set` takes.
    Value,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// A formula, or other text in a language of its own.
    Formula,
    /// A table of formulas, under names of the user's own.
    NamedFormulas,
    /// A table of numbers, under names of the user's own.
    NamedNumbers,
}

/// What stands for a key that is left out.
#[derive(Clone, Copy, Debug)]
pub enum Fallback {
    /// Nothing does: the key is required, or does nothing until it is given.
    None,
    Number(f64),
    /// Something that the key's reader works out, in words.
    Described(&'static str),
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "viewer"), expect(dead_code))]
pub struct Slider {
    pub label: &'static str,
    /// The interesting values. A typed number may lie past them.
    pub range: RangeInclusive<f64>,
    pub scale: Scale,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Scale {
    Linear,
    /// It is linear, and a second slider gives the logarithm of the distance from this value.
    Critical(f64),
    Whole,
    /// Whole numbers, by their logarithm.
    Count,
    /// Two sliders. The second is for the imaginary part, and has this range.
    Complex(RangeInclusive<f64>),
}

impl Parameter {
    pub const fn new(key: &'static str, meaning: &'static str) -> Self {
        Self {
            key,
            meaning,
            fallback: Fallback::None,
            range: None,
            is_settled: false,
            slider: None,
            form: Form::Value,
            resets: &[],
        }
    }

    pub const fn or(self, number: f64) -> Self {
        Self { fallback: Fallback::Number(number), ..self }
    }

    pub const fn or_else(self, description: &'static str) -> Self {
        Self { fallback: Fallback::Described(description), ..self }
    }

    pub const fn within(self, range: RangeInclusive<f64>) -> Self {
        Self { range: Some(range), ..self }
    }

    pub const fn settled(self) -> Self {
        Self { is_settled: true, ..self }
    }

    pub const fn slider(
        self,
        label: &'static str,
        range: RangeInclusive<f64>,
        scale: Scale,
    ) -> Self {
        Self { slider: Some(Slider { label, range, scale }), ..self }
    }

    pub const fn resetting(self, resets: &'static [&'static str]) -> Self {
        Self { resets, ..self }
    }

    pub const fn holding(self, form: Form) -> Self {
        Self { form, ..self }
    }

    pub const fn one_of(self, words: &'static [&'static str]) -> Self {
        self.holding(Form::Choice(words))
    }

    pub const fn flag(self) -> Self {
        self.one_of(&["true", "false"])
    }

    pub fn default_number(&self) -> Option<f64> {
        if let Fallback::Number(number) = self.fallback { Some(number) } else { None }
    }
}
