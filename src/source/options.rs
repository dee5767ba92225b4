//! Typed options from YAML, declared once.
//!
//! [`options!`] turns one struct declaration into the struct, its reader and its documentation,
//! so the manual cannot drift from the code. Unlike a serde reader, it goes on after a mistake
//! and reports them all.

use super::yaml::{self, Node};
use super::{Diagnostic, Excerpt, Outcome, Problems, Span, both, gather, suggest};

/// A type that an option can have.
pub trait FromYaml: Sized {
    /// What the author should write, for the manual and for errors: "a number".
    fn expected() -> String;

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self>;

    /// The value when the option is left out; `None` makes the option required.
    fn absent() -> Option<Self> {
        None
    }

    /// The options inside this one.
    fn fields() -> Vec<OptionDoc> {
        Vec::new()
    }
}

/// A name in an option that may be the id of a directive, whose results are then needed first.
#[derive(Clone, Debug)]
pub struct Mention {
    pub id: String,
    /// The first step into the results, when it is written out.
    pub key: Option<String>,
    pub span: Span,
    /// Whether it may turn out not to be used, so that whoever does use it takes on its caveats.
    pub in_reserve: bool,
}

impl Mention {
    /// A mention of all of a directive's output.
    pub fn whole(id: &str, span: &Span) -> Self {
        Self { id: id.to_owned(), key: None, span: span.clone(), in_reserve: false }
    }
}

pub type Mentions = Vec<Mention>;

/// One option in the manual.
#[derive(Clone, Debug)]
pub struct OptionDoc {
    pub name: &'static str,
    pub expected: String,
    pub default: Option<&'static str>,
    pub required: bool,
    pub about: String,
    pub fields: Vec<OptionDoc>,
}

impl OptionDoc {
    pub fn of<T: FromYaml>(field: &'static str, default: Option<&'static str>, lines: &[&str]) -> Self {
        Self {
            name: option_name(field),
            expected: T::expected(),
            default,
            required: default.is_none() && T::absent().is_none(),
            about: lines.concat().trim().to_owned(),
            fields: T::fields(),
        }
    }
}

/// A field named after a Rust keyword ends in `_`; the option does not.
fn option_name(field: &str) -> &str {
    field.trim_end_matches('_')
}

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

/// Declares an option that is one of a few words.
macro_rules! keywords {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

/// The error for a node that is not what `T` needs.
pub fn mismatch<T: FromYaml>(node: &Node) -> Diagnostic {
    let expected = T::expected();
    let (found, hint) = match node {
        Node::Empty(_) => {
            ("nothing".to_owned(), format!("give {expected} after the colon, or remove the line"))
        }
        Node::Scalar(text) => (format!("`{}`", text.text), format!("write {expected} here")),
        Node::List(..) => ("a list".to_owned(), "put quotes around text that starts with `[`".to_owned()),
        Node::Map(..) => {
            ("a map".to_owned(), "put quotes around text that starts with `{` or has `: ` in it".to_owned())
        }
    };
    Diagnostic::error(node.span(), format!("expected {expected}, found {found}")).hint(hint)
}

/// The text of a node that must be a single value of type `T`.
pub fn scalar<T: FromYaml>(node: &Node) -> Outcome<&Excerpt> {
    match node {
        Node::Scalar(text) => Ok(text),
        other => mismatch::<T>(other).into(),
    }
}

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
