//! The code chunks of R Markdown and Quarto. They are not run, but a figure or table that one would
//! make keeps its number, so that what refers to it still reads rightly.

use std::borrow::Cow;

use crate::source::Excerpt;

pub const ENGINES: [&str; 12] =
    ["r", "R", "python", "julia", "ojs", "bash", "sh", "sql", "stan", "mermaid", "dot", "css"];

pub struct Made {
    /// It starts with `fig-` or `tbl-`.
    pub label: Excerpt,
    pub caption: String,
}

/// A backtick in a chunk's options would stop Markdown from seeing its fence, so each becomes a quote.
pub fn with_plain_headers(source: &Excerpt) -> Cow<'_, Excerpt> {
    if !source.text.contains("```{r") {
        return Cow::Borrowed(source);
    }
    let mut text = String::with_capacity(source.text.len());
    for line in source.text.split_inclusive('\n') {
        match line
            .split_once("```{r")
            .filter(|(indent, rest)| indent.trim().is_empty() && rest.trim_end().ends_with('}'))
        {
            Some((indent, rest)) => text += &format!("{indent}```{{r{}", rest.replace('`', "'")),
            None => text += line,
        }
    }
    Cow::Owned(Excerpt::new(text, source.span.clone()))
}

/// `header` is what is between the braces.
pub fn exhibit(header: &Excerpt, body: &str) -> Option<Made> {
    let option = |name: &str| {
        let value = body
            .lines()
            .find_map(|line| line.strip_prefix("#|")?.trim().strip_prefix(name)?.strip_prefix(':'))?;
        Some(value.trim().trim_matches(['"', '\'']).to_owned())
    };
    let in_header = header
        .text
        .split([' ', ','])
        .filter(|word| !word.is_empty())
        .nth(1)
        .filter(|word| !word.contains('='));
    let name =
        option("label").or_else(|| quoted_after(&header.text, "label")).or(in_header.map(str::to_owned))?;
    let of_figure =
        option("fig-cap").or_else(|| option("fig.cap")).or_else(|| quoted_after(&header.text, "fig.cap"));
    let of_table = option("tbl-cap").or_else(|| quoted_after(body, "caption"));
    let is_quartos = option("label").is_some() && (name.starts_with("fig-") || name.starts_with("tbl-"));
    let label = match (&of_figure, &of_table) {
        _ if is_quartos => name,
        (Some(_), _) => format!("fig-{name}"),
        (None, Some(_)) => format!("tbl-{name}"),
        (None, None) => return None,
    };
    Some(Made {
        label: Excerpt::new(label, header.span.clone()),
        caption: of_figure.or(of_table).unwrap_or_default(),
    })
}

/// The string that R's `name = "…"` gives; empty if it is computed.
fn quoted_after(code: &str, name: &str) -> Option<String> {
    let value =
        code.split(name).skip(1).find_map(|rest| rest.trim_start().strip_prefix(['=', '(']))?.trim_start();
    let quote = value.chars().next().filter(|c| matches!(c, '"' | '\''));
    let inside = quote.and_then(|quote| value[1..].split(quote).next());
    Some(inside.unwrap_or_default().replace("\\\\", "\\"))
}
