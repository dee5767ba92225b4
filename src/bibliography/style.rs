//! Choosing the style that citations and references are set in.

use hayagriva::archive::ArchivedStyle;
use hayagriva::citationberg::{IndependentStyle, Style, StyleClass};

use crate::source::{Diagnostic, Excerpt, Folder, Outcome, suggest};

/// redd's own author-date style, a built-in one, or that in a .csl file.
pub fn load(name: Option<&Excerpt>, folder: &Folder) -> Outcome<IndependentStyle> {
    let Some(name) = name else {
        return IndependentStyle::from_xml(include_str!("author-date.csl"))
            .map_err(|error| Diagnostic::general(error.to_string()).into());
    };
    let refusal = |why: String| Diagnostic::error(&name.span, why);
    let style = if name.text.to_lowercase().ends_with(".csl") {
        let file = folder
            .read(&name.text)
            .and_then(|input| input.text())
            .map_err(|problems| problems.or_at(&name.span))?;
        Style::from_xml(&file.text).map_err(|error| {
            refusal(format!("{} is not a style that redd can read: {error}", name.text))
                .hint("save the style's XML, not the page that shows it")
        })?
    } else {
        let known = ArchivedStyle::all().iter().flat_map(|style| style.names());
        let missing = || {
            refusal(format!("there is no built-in style `{}`", name.text))
                .hint(suggest(&name.text, "styles", known))
                .hint("or give the path of a .csl file")
        };
        ArchivedStyle::by_name(&name.text).ok_or_else(missing)?.get()
    };
    let style = match style {
        Style::Independent(style) => style,
        Style::Dependent(style) => {
            match ArchivedStyle::by_id(&style.parent_link.href).map(ArchivedStyle::get) {
                Some(Style::Independent(parent)) => parent,
                _ => {
                    return refusal(format!("this style only points to {}", style.parent_link.href))
                        .hint("use that style's file")
                        .into();
                }
            }
        }
    };
    if style.settings.class == StyleClass::Note || style.bibliography.is_none() {
        return refusal("this style cites in footnotes, or has no list of references".to_owned())
            .hint("choose an author-date or a numeric one")
            .into();
    } else if let Some(looping) = looping_macro(&style) {
        return refusal(format!("this style's macro `{looping}` uses itself")).hint("mend the file").into();
    }
    Ok(style)
}

/// The library would follow such a macro until the stack ran out.
fn looping_macro(style: &IndependentStyle) -> Option<&str> {
    let mut pending: Vec<(&str, String)> =
        style.macros.iter().map(|one| (one.name.as_str(), format!("{:?}", one.children))).collect();
    loop {
        let calls: Vec<String> = pending.iter().map(|(name, _)| format!("Macro {{ name: {name:?}")).collect();
        let before = pending.len();
        pending.retain(|(_, body)| calls.iter().any(|call| body.contains(call)));
        if pending.len() == before {
            return pending.first().map(|(name, _)| *name);
        }
    }
}
