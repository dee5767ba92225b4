//! Sets of options: the [`options!`] macro, and the shorter ways of writing one.

use super::{FromYaml, Mentions, Named, OptionDoc, option_name};
use crate::source::yaml::{self, Node};
use crate::source::{Diagnostic, Excerpt, Outcome, Problems, Span, both, gather, suggest};

/// A struct made by [`options!`].
pub trait OptionSet: Sized {
    fn docs() -> Vec<OptionDoc>;
    fn read(entries: &mut Entries<'_>, mentions: &mut Mentions) -> Outcome<Self>;
}

/// The entries of a YAML map, handed out by name.
pub struct Entries<'a> {
    entries: &'a [(Excerpt, Node)],
    /// Where to point when a required option is missing.
    owner: Span,
    asked: Vec<&'static str>,
}

impl<'a> Entries<'a> {
    pub fn new(node: &'a Node, owner: &Span) -> Outcome<Self> {
        let entries = match node {
            Node::Map(entries, _) => entries.as_slice(),
            Node::Empty(_) => &[],
            other => {
                return Diagnostic::error(other.span(), "expected options here")
                    .hint("write each as `name: value`, with a space after the colon")
                    .into();
            }
        };
        Ok(Self { entries, owner: owner.clone(), asked: Vec::new() })
    }

    pub fn take<T: FromYaml>(
        &mut self,
        field: &'static str,
        default: Option<&str>,
        mentions: &mut Mentions,
    ) -> Outcome<T> {
        let name = option_name(field);
        self.asked.push(name);
        if let Some((_, node)) = self.entries.iter().find(|(key, _)| same_option(&key.text, name)) {
            return T::from_yaml(node, mentions);
        }
        if let Some(default) = default {
            return T::from_yaml(&yaml::parse(&Excerpt::new(default, self.owner.clone()))?, mentions);
        }
        T::absent().ok_or_else(|| {
            // A misspelling of this option gets its own, better message.
            if self
                .entries
                .iter()
                .any(|(key, _)| strsim::damerau_levenshtein(&key.text, name) * 3 <= name.len())
            {
                return Problems::default();
            }
            Diagnostic::error(&self.owner, format!("the option `{name}` is missing"))
                .hint(format!("add `{name}:` with {}", T::expected()))
                .into()
        })
    }

    /// Complains of each entry that nothing asked for.
    pub fn finish(self) -> Outcome<()> {
        let unknown = self
            .entries
            .iter()
            .filter(|(key, _)| !self.asked.iter().any(|name| same_option(&key.text, name)));
        gather(unknown.map(|(key, value)| -> Outcome<()> {
            let error = Diagnostic::error(&key.span, format!("unknown option `{}`", key.text));
            let split = matches!(value, Node::Empty(_)) && key.text.contains([' ', ')']);
            let hint = if split {
                "inside { }, put quotes around a value that contains a comma".to_owned()
            } else {
                suggest(&key.text, "options", &self.asked)
            };
            error.hint(hint).into()
        }))
        .map(drop)
    }
}

/// `return-time` is `return_time`, and either spelling of colour will do.
fn same_option(written: &str, name: &str) -> bool {
    let written = written.replace('-', "_");
    written == name || matches!((written.as_str(), name), ("color", "colour") | ("summarize", "summarise"))
}

/// Reads a whole YAML map as one set of options.
pub fn read_set<T: OptionSet>(node: &Node, mentions: &mut Mentions) -> Outcome<T> {
    let mut entries = Entries::new(node, node.span())?;
    let options = T::read(&mut entries, mentions);
    both(options, entries.finish()).map(|(options, ())| options)
}

/// Declares a set of options. A field's doc comment is its entry in the manual, `= "yaml"` gives
/// its default, and `..field: Set` after the braces takes in the options of another set.
macro_rules! options {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident {
            $($(#[doc = $doc:literal])+ $field:ident: $type:ty $(= $default:literal)?,)*
        }
        $(..$shared:ident: $shared_type:ty)?
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug)]
        $vis struct $name {
            $(pub $shared: $shared_type,)?
            $($(#[doc = $doc])+ pub $field: $type,)*
        }

        const _: () = {
            use $crate::source::options::{Entries, FromYaml, Mentions, OptionDoc, OptionSet, read_set};
            use $crate::source::{Outcome, Problems, yaml::Node};

            impl OptionSet for $name {
                fn docs() -> Vec<OptionDoc> {
                    let own = vec![$(OptionDoc::of::<$type>(stringify!($field), None$(.or(Some($default)))?, &[$($doc),+]),)*];
                    [$(<$shared_type as OptionSet>::docs(),)? own].concat()
                }

                fn read(entries: &mut Entries<'_>, mentions: &mut Mentions) -> Outcome<Self> {
                    let mut problems = Problems::default();
                    $(let $shared = problems.keep(<$shared_type as OptionSet>::read(entries, mentions));)?
                    $(let $field = problems.keep(entries.take(stringify!($field), None$(.or(Some($default)))?, mentions));)*
                    (|| Some(Self { $($shared: $shared?,)? $($field: $field?,)* }))().ok_or(problems)
                }
            }

            impl FromYaml for $name {
                fn expected() -> String {
                    "options".to_owned()
                }

                fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
                    read_set(node, mentions)
                }

                fn fields() -> Vec<OptionDoc> {
                    Self::docs()
                }
            }
        };
    };
}
pub(crate) use options;

/// A set of options that may be shortened to the value of its first: `a: 1` for `a: {start: 1}`.
#[derive(Clone, Debug)]
pub struct Brief<T>(pub T);

impl<T> std::ops::Deref for Brief<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: OptionSet> FromYaml for Brief<T> {
    fn expected() -> String {
        format!("its `{}`, or options", T::docs()[0].name)
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        if matches!(node, Node::Map(..) | Node::Empty(_)) {
            return read_set(node, mentions).map(Self);
        }
        let first = Excerpt::new(T::docs()[0].name, node.span().clone());
        read_set(&Node::Map(vec![(first, node.clone())], node.span().clone()), mentions).map(Self)
    }

    fn fields() -> Vec<OptionDoc> {
        T::docs()
    }
}

/// Sets of options by name. A list of names alone gives each its defaults.
#[derive(Clone, Debug)]
pub struct Declared<T>(pub Named<T>);

impl<T: OptionSet> FromYaml for Declared<T> {
    fn expected() -> String {
        format!("a list of names, or {}", Named::<Brief<T>>::expected())
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let entries = match node {
            Node::Map(entries, _) => entries.clone(),
            _ => {
                let names = Vec::<Excerpt>::from_yaml(node, mentions)?;
                names.into_iter().map(|name| (name.clone(), Node::Empty(name.span))).collect()
            }
        };
        let read = |(name, node): (Excerpt, Node)| Ok((name, Brief::from_yaml(&node, mentions)?.0));
        gather(entries.into_iter().map(read)).map(|sets| Self(Named(sets)))
    }

    fn fields() -> Vec<OptionDoc> {
        T::docs()
    }
}
