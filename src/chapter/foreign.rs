//! What other tools understand and redd does not, so that each kind is named once.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use crate::source::{Diagnostic, Problems, Span};
use crate::text::some_in_prose;

/// How many places and spellings a warning lists.
const LISTED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Foreign {
    Chunk,
    InlineCode,
    TexCommand,
    TexLayout,
    TexEnvironment,
    UnreadMath,
    RawBlock,
    Shortcode,
    Myst,
    TextReference,
    PartHeading,
    Division,
    UnpairedFence,
    SpacedTable,
    SpanningCell,
    LetteredList,
    LineBlock,
    MarkdownInHtml,
    PrintFigure,
    FrontMatter,
    OtherReference,
    StrayAttributes,
}

impl Foreign {
    /// What happens to it, and what to write instead.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Chunk => (
                "code chunks are not run, and are left out",
                "use a directive such as {table} or {plot}, or a picture; to show the code, remove the braces",
            ),
            Self::InlineCode => (
                "this looks like inline R or Python, which redd does not run",
                "write an inline value as `{= expression}`",
            ),
            Self::TexCommand => (
                "TeX commands outside math are shown as they are typed",
                "write Markdown: `[@key]` to cite, `@fig-name` to refer, `$…$` for math; `\\\\` is a backslash",
            ),
            Self::TexLayout => (
                "TeX commands for the printed page are left out",
                "remove them, and set the look in templates/custom.css",
            ),
            Self::TexEnvironment => (
                "TeX environments other than equations are shown as they are typed",
                "write a Markdown table, list or picture",
            ),
            Self::UnreadMath => (
                "this looks like math, but is not TeX that redd can set",
                "put it between dollars to see why",
            ),
            Self::RawBlock => {
                ("raw text for another format is left out", "write it in Markdown, or as {=html}")
            }
            Self::Shortcode => (
                "shortcodes other than `include` and `pagebreak` are shown as they are typed",
                "write the text itself, a link, or a value as `{= expression}`",
            ),
            Self::Myst => (
                "MyST roles, targets and directives are shown as they are typed",
                "write `[@key]` to cite, `{#sec-name}` and `@sec-name` to refer, and `::: {.callout-note}` for a note",
            ),
            Self::TextReference => (
                "bookdown's text references are shown as they are typed",
                "write the caption where it is used",
            ),
            Self::PartHeading => (
                "this is an ordinary heading here, and starts no part or appendix",
                "list `part`s and `appendices` in report.yml",
            ),
            Self::Division => (
                "this block's content is shown plainly, without its layout or behaviour",
                "its classes are kept, so templates/custom.css can style it",
            ),
            Self::UnpairedFence => (
                "this `:::` line has no partner, and is left out",
                "open with `::: {.name}` and close with `:::`, in one list item",
            ),
            Self::SpacedTable => (
                "tables laid out with spaces and dashes are shown as running text",
                "put `|` between the cells",
            ),
            Self::SpanningCell => (
                "grid tables with merged or ragged cells are shown as they are typed",
                "give every row the same cells, or write HTML",
            ),
            Self::LetteredList => (
                "lists with letters, numerals or `#.` are shown as running text",
                "number the items 1., 2., …",
            ),
            Self::LineBlock => (
                "lines that start with `|` outside a table are shown as running text",
                "end a line with `\\` to break it; a table needs `|---|` under its heading",
            ),
            Self::MarkdownInHtml => (
                "Markdown straight after an HTML tag is shown as it is typed",
                "put an empty line after the tag, and before its end",
            ),
            Self::PrintFigure => {
                ("a browser cannot show this kind of picture, so it is a link", "save it as SVG or PNG")
            }
            Self::FrontMatter => (
                "these options in a chapter's front matter have no effect",
                "a chapter takes title, subtitle, author, date, abstract, label, numbered and for_each; the rest belong in report.yml, if anywhere",
            ),
            Self::OtherReference => (
                "only sections, figures, tables and equations have numbers, so this is shown as it is typed",
                "link to it as `[words](#name)`",
            ),
            Self::StrayAttributes => ("these attributes have no effect", "remove them, or write HTML"),
        }
    }
}

/// One warning for each kind, with its places.
pub fn warnings<'a>(found: impl IntoIterator<Item = &'a (Foreign, Span)>) -> Problems {
    let mut kinds: BTreeMap<Foreign, Vec<&Span>> = BTreeMap::new();
    for (kind, span) in found {
        kinds.entry(*kind).or_default().push(span);
    }
    let mut warnings = Problems::default();
    for (kind, spans) in kinds {
        let (what, instead) = kind.words();
        let mut warning = Diagnostic::warning(spans[0], what).hint(instead);
        let is_named = matches!(kind, Foreign::TexCommand | Foreign::TexLayout | Foreign::FrontMatter);
        let spellings: IndexSet<&str> = spans.iter().map(|span| span.text()).collect();
        if is_named && spellings.len() > 1 {
            warning = warning.hint(format!("they are {}", some_in_prose(spellings, LISTED)));
        }
        let places: IndexSet<String> = spans.iter().map(ToString::to_string).collect();
        if places.len() > 1 {
            warning = warning.hint(format!("also at {}", some_in_prose(places.iter().skip(1), LISTED)));
        }
        warnings.push(warning);
    }
    warnings
}
