//! What the lock calls each thing that it holds: by what it is, and not by where it stands.

use crate::document::Namespace;
use crate::source::options::{Keyword, keywords};

/// Between the parts of a name, from the general to the particular.
pub const BETWEEN: &str = " | ";

keywords! {
    /// The word that starts a section of the lock, in the order of the file.
    pub enum Kind {
        Inputs = "inputs",
        Status = "status",
        Claims = "claims",
        Text = "text",
        Table = "table",
        Figure = "figure",
        Notes = "notes",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Section {
    pub kind: Kind,
    /// `ID.VIEW` for a table or figure, an id for notes, and for text and claims the copy of a
    /// repeated chapter that they are in.
    pub subject: String,
}

impl Section {
    pub fn new(kind: Kind, subject: impl Into<String>) -> Self {
        Self { kind, subject: one_line(&subject.into()) }
    }

    pub fn within(kind: Kind, namespace: &Namespace) -> Self {
        Self::new(kind, namespace.copy().map_or("", |copy| &copy.name))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (word, subject) = text.split_once(' ').unwrap_or((text, ""));
        let (_, kind) = Kind::ALL.iter().find(|(known, _)| *known == word)?;
        Some(Self::new(*kind, subject))
    }

    pub fn key(&self, name: &str) -> Key {
        Key { section: self.clone(), name: escaped(name) }
    }

    /// The key of an outline of what is under `scope`, or of the whole section if that is empty.
    pub fn outline(&self, scope: &str, what: &str) -> Key {
        let before = if scope.is_empty() { String::new() } else { escaped(scope) + BETWEEN };
        Key { section: self.clone(), name: format!("{before}<{what}>") }
    }
}

impl std::fmt::Display for Section {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let space = if self.subject.is_empty() { "" } else { " " };
        write!(f, "{}{space}{}", self.kind.word(), self.subject)
    }
}

/// Names are compared as they are written, and never unescaped.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub section: Section,
    pub name: String,
}

impl Key {
    /// What is before the name's last part, and that part.
    pub fn split(&self) -> (&str, &str) {
        self.name.rsplit_once(BETWEEN).unwrap_or(("", &self.name))
    }

    /// What it is an outline of, such as "row order". An outline changes along with most things in
    /// its scope, so it is worth telling only when it is all that changed there.
    pub fn outline(&self) -> Option<&str> {
        self.split().1.strip_prefix('<')?.strip_suffix('>')
    }

    /// The scopes that it is in: its section, and each run of its leading parts.
    pub fn scopes(&self) -> impl Iterator<Item = &str> {
        std::iter::once("").chain(self.name.match_indices(BETWEEN).map(|(at, _)| &self.name[..at]))
    }

    /// As a reader would say it.
    pub fn in_words(&self) -> String {
        let (scope, last) = self.split();
        let last = self.outline().unwrap_or(last);
        if scope.is_empty() { last.to_owned() } else { format!("{}, {last}", scope.replace(BETWEEN, ", ")) }
    }
}

fn escaped(name: &str) -> String {
    let mut name = one_line(name);
    if name.contains(['\\', '=']) {
        name = name.replace('\\', "\\\\").replace(" =", " \\=").replace(" \\==", " ==");
    }
    if name.starts_with(['[', '#', '<', '>', '=', '|', ' ']) || name.is_empty() {
        name.insert(0, '\\');
    }
    name
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, "␤")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chapter::Copy;

    #[test]
    fn copies_of_a_chapter_have_sections_of_their_own() {
        let north = Section::within(
            Kind::Text,
            &Namespace::of(Copy { name: "North Creek".to_owned(), ..Copy::default() }),
        );
        assert_eq!(north.to_string(), "text North Creek");
        assert_eq!(Section::parse("text North Creek"), Some(north));
        assert_eq!(Section::within(Kind::Text, &Namespace::default()).to_string(), "text");
    }
}
