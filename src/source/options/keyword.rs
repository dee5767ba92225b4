//! Options that are one of a few words.

use super::{FromYaml, Mentions, scalar};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, suggest};

/// Declares an option that is one of a few words.
macro_rules! keywords {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $(#[$meta])*
        $vis enum $name {
            $($(#[$doc])* $variant,)+
        }

        impl $crate::source::options::Keyword for $name {
            const ALL: &'static [(&'static str, Self)] = &[$(($word, Self::$variant),)+];
        }
    };
}
pub(crate) use keywords;

/// An enum made by [`keywords!`].
pub trait Keyword: Copy + PartialEq + 'static {
    const ALL: &'static [(&'static str, Self)];

    fn word(self) -> &'static str {
        Self::ALL.iter().find(|(_, value)| *value == self).map_or("", |(word, _)| word)
    }

    fn from_word(word: &Excerpt) -> Outcome<Self> {
        let plain = |text: &str| text.to_lowercase().replace(['_', ' '], "-");
        match Self::ALL.iter().find(|(known, _)| plain(known) == plain(&word.text)) {
            Some(&(_, value)) => Ok(value),
            None => Diagnostic::error(&word.span, format!("`{}` is not one of the choices here", word.text))
                .hint(suggest(&word.text, "choices", Self::ALL.iter().map(|(known, _)| known)))
                .into(),
        }
    }
}

impl<K: Keyword> FromYaml for K {
    fn expected() -> String {
        K::ALL.iter().map(|(word, _)| format!("`{word}`")).collect::<Vec<_>>().join(" or ")
    }

    fn from_yaml(node: &Node, _: &mut Mentions) -> Outcome<Self> {
        K::from_word(scalar::<K>(node)?)
    }
}
