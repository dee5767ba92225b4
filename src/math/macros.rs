//! `\newcommand` and its kin, which hold for the whole report.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

/// A formula that grows past this has a macro that uses itself.
const LONGEST: usize = 20_000;
const MOST_EXPANSIONS: usize = 1000;
const DEFINERS: [&str; 5] =
    ["\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareMathOperator", "\\def"];

#[derive(Clone, Debug)]
struct Macro {
    arguments: usize,
    body: String,
}

#[derive(Clone, Debug, Default)]
pub struct Macros(HashMap<String, Macro>);

thread_local! {
    /// Math is parsed wherever an option is read, far from anything that could pass these along.
    static IN_FORCE: RefCell<Arc<Macros>> = RefCell::default();
}

/// The inside of the group that opens `text`, and what follows it.
pub(super) fn group(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start().strip_prefix('{')?;
    let mut depth = 1;
    let mut is_escaped = false;
    for (at, c) in text.char_indices() {
        match c {
            '{' if !is_escaped => depth += 1,
            '}' if !is_escaped => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some((&text[..at], &text[at + 1..]));
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}

/// The command that opens `text`, with its backslash, and what follows it.
pub(super) fn command(text: &str) -> Option<(&str, &str)> {
    let name = text.strip_prefix('\\')?;
    let letters = name.bytes().take_while(u8::is_ascii_alphabetic).count();
    Some(text.split_at(1 + if letters > 0 { letters } else { name.chars().next()?.len_utf8() }))
}

/// A group, a command or one character.
pub(super) fn argument(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    group(text).or_else(|| command(text)).or_else(|| Some(text.split_at(text.chars().next()?.len_utf8())))
}

/// The definition that opens `text`, and what follows it.
fn definition(text: &str) -> Option<(&str, Macro, &str)> {
    let (definer, rest) = command(text).filter(|(definer, _)| DEFINERS.contains(definer))?;
    let (name, mut rest) =
        argument(rest.trim_start_matches('*')).filter(|(name, _)| name.starts_with('\\'))?;
    let mut arguments = 0;
    if let Some((count, after)) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        arguments = count.parse().ok().filter(|&count| count < 10)?;
        rest = after;
    }
    while let Some(after) = rest.strip_prefix(&format!("#{}", arguments + 1)) {
        arguments += 1;
        rest = after;
    }
    let (body, rest) = group(rest)?;
    let body = if definer == "\\DeclareMathOperator" {
        format!("\\operatorname{{{body}}}")
    } else {
        body.to_owned()
    };
    Some((name, Macro { arguments, body }, rest))
}

/// The length of the definition that opens `text`, if one does.
pub fn definition_length(text: &str) -> Option<usize> {
    definition(text).map(|(_, _, rest)| text.len() - rest.len())
}

impl Macros {
    /// Takes in every definition in `text`. A later one replaces an earlier.
    pub fn learn(&mut self, text: &str) {
        for (at, _) in text.match_indices('\\') {
            if let Some((name, defined, _)) = definition(&text[at..]) {
                self.0.insert(name.to_owned(), defined);
            }
        }
    }

    /// Has these hold for the math that `work` parses on this thread.
    pub fn while_in_force<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> T {
        let outer = IN_FORCE.replace(self.clone());
        let result = work();
        IN_FORCE.set(outer);
        result
    }
}

/// `tex` without its definitions and with every macro replaced. `None` if that would not end.
pub(super) fn expand(tex: &str) -> Option<String> {
    let report = IN_FORCE.with_borrow(Arc::clone);
    let mut own = Macros::default();
    own.learn(tex);
    let mut text = tex.to_owned();
    let mut at = 0;
    let mut expansions = 0;
    while let Some(start) = text[at..].find('\\').map(|skipped| at + skipped) {
        if let Some(length) = definition_length(&text[start..]) {
            text.replace_range(start..start + length, "");
            at = start;
            continue;
        }
        let Some((name, rest)) = command(&text[start..]) else { break };
        at = start + name.len();
        let Some((body, rest)) = own.0.get(name).or(report.0.get(name)).and_then(|known| known.applied(rest))
        else {
            continue;
        };
        text = format!("{} {body} {rest}", &text[..start]);
        at = start;
        expansions += 1;
        if expansions > MOST_EXPANSIONS || text.len() > LONGEST {
            return None;
        }
    }
    Some(text)
}

impl Macro {
    /// The body with the arguments that open `rest`, and what follows those.
    fn applied<'a>(&self, mut rest: &'a str) -> Option<(String, &'a str)> {
        let mut body = self.body.clone();
        for number in 1..=self.arguments {
            let (given, after) = argument(rest)?;
            body = body.replace(&format!("#{number}"), given);
            rest = after;
            if body.len() > LONGEST {
                break;
            }
        }
        Some((body, rest))
    }
}
