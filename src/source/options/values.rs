//! Numbers, text, lists and maps as options.

use super::{FromYaml, Mentions, OptionDoc, mismatch, scalar};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, Span, gather};

macro_rules! scalar_option {
    ($type:ty, $expected:literal, $convert:expr) => {
        impl FromYaml for $type {
            fn expected() -> String {
                $expected.to_owned()
            }

            fn from_yaml(node: &Node, _: &mut Mentions) -> Outcome<Self> {
                let convert: fn(&Excerpt) -> Option<Self> = $convert;
                convert(scalar::<Self>(node)?).ok_or_else(|| mismatch::<Self>(node).into())
            }
        }
    };
}

scalar_option!(Excerpt, "a name", |value| Some(value.clone()));
scalar_option!(String, "text", |value| Some(value.text.clone()));
scalar_option!(f64, "a number", |value| value
    .text
    .replace('−', "-")
    .parse()
    .ok()
    .filter(|x: &f64| x.is_finite()));
scalar_option!(usize, "a whole number", |value| value.text.replace('_', "").parse().ok());
scalar_option!(bool, "`true` or `false`", |value| match value.text.to_lowercase().as_str() {
    "true" | "yes" => Some(true),
    "false" | "no" => Some(false),
    _ => None,
});

impl<T: FromYaml> FromYaml for Option<T> {
    fn expected() -> String {
        T::expected()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        T::from_yaml(node, mentions).map(Some)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }

    fn fields() -> Vec<OptionDoc> {
        T::fields()
    }
}

/// A list; one item may be written without the brackets.
impl<T: FromYaml> FromYaml for Vec<T> {
    fn expected() -> String {
        format!("{}, or a list", T::expected())
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        match node {
            Node::List(items, _) => gather(items.iter().map(|item| T::from_yaml(item, mentions))),
            single => Ok(vec![T::from_yaml(single, mentions)?]),
        }
    }

    fn absent() -> Option<Self> {
        Some(Vec::new())
    }

    fn fields() -> Vec<OptionDoc> {
        T::fields()
    }
}

/// A map whose names the author chooses, in the order written.
#[derive(Clone, Debug)]
pub struct Named<T>(pub Vec<(Excerpt, T)>);

impl<T> Named<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.0.iter().find(|(key, _)| key.text == name).map(|(_, value)| value)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(|(key, _)| key.text.as_str())
    }
}

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> std::ops::Deref for Named<T> {
    type Target = [(Excerpt, T)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: FromYaml> FromYaml for Named<T> {
    fn expected() -> String {
        format!("names, each with {}", T::expected())
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let Node::Map(entries, _) = node else {
            return Diagnostic::error(node.span(), format!("expected {}", Self::expected()))
                .hint("write each as `name: value` on a line of its own, indented")
                .into();
        };
        gather(entries.iter().map(|(key, value)| Ok((key.clone(), T::from_yaml(value, mentions)?)))).map(Self)
    }

    fn absent() -> Option<Self> {
        Some(Self::default())
    }

    fn fields() -> Vec<OptionDoc> {
        T::fields()
    }
}

/// A value with the place where it was written.
#[derive(Clone, Debug)]
pub struct At<T> {
    pub value: T,
    pub span: Span,
}

impl<T: FromYaml> FromYaml for At<T> {
    fn expected() -> String {
        T::expected()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        Ok(Self { value: T::from_yaml(node, mentions)?, span: node.span().clone() })
    }

    fn fields() -> Vec<OptionDoc> {
        T::fields()
    }
}
