//! Short texts that may hold math.

use super::marks::math_between_dollars;
use crate::math::Math;
use crate::source::options::{FromYaml, Mentions, scalar};
use crate::source::{Excerpt, Outcome, Problems, yaml};
use crate::text::capitalised;

/// A column heading, axis title or the like: plain text, with `$math$` if an author wrote it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label(pub Vec<Run>);

#[derive(Clone, Debug, PartialEq)]
pub enum Run {
    Text(String),
    Math(Math),
}

impl Label {
    pub fn parse(source: &Excerpt) -> Outcome<Self> {
        let mut problems = Problems::default();
        let mut runs = Vec::new();
        let mut at = 0;
        for found in math_between_dollars(source, &mut problems) {
            runs.push(Run::Text(source.text[at..found.whole.start].replace("\\$", "$")));
            runs.extend(problems.keep(Math::parse(&source.slice(found.tex), false)).map(Run::Math));
            at = found.whole.end;
        }
        runs.push(Run::Text(source.text[at..].replace("\\$", "$")));
        if problems.has_errors() { Err(problems) } else { Ok(Self(runs)) }
    }

    /// A label of redd's own that has math in it.
    pub fn built_in(text: &str) -> Self {
        Self::parse(&Excerpt::built_in(text)).unwrap_or_else(|_| text.into())
    }

    /// A column's name made readable: `brood_year` becomes "Brood year". Short names such as
    /// `b` and `s1` are symbols, and keep their case.
    pub fn for_name(name: &str) -> Self {
        let words = name.replace('_', " ");
        let first = words.split(' ').next().unwrap_or_default();
        let is_word = first.len() > 2 && first.chars().all(char::is_alphabetic);
        if is_word { capitalised(&words) } else { words }.as_str().into()
    }

    /// Its text, without its math.
    pub fn wording(&mut self) -> impl Iterator<Item = &mut String> {
        self.0.iter_mut().filter_map(|run| match run {
            Run::Text(text) => Some(text),
            Run::Math(_) => None,
        })
    }

    pub fn plain(&self) -> String {
        let plain = |run: &Run| match run {
            Run::Text(text) => text.clone(),
            Run::Math(math) => math.plain(),
        };
        self.0.iter().map(plain).collect()
    }
}

impl From<&str> for Label {
    fn from(text: &str) -> Self {
        Self(vec![Run::Text(text.to_owned())])
    }
}

impl FromYaml for Label {
    fn expected() -> String {
        "text, which may have `$math$`".to_owned()
    }

    fn from_yaml(node: &yaml::Node, _: &mut Mentions) -> Outcome<Self> {
        Self::parse(scalar::<Self>(node)?)
    }
}

impl From<String> for Label {
    fn from(text: String) -> Self {
        Self(vec![Run::Text(text)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_have_a_plain_form() {
        assert_eq!(
            Label::built_in(r"Variance $\sigma^2$ of $s_1 < \frac{a+b}{c}$").plain(),
            "Variance σ² of s₁ < (a+b)/c"
        );
    }
}
