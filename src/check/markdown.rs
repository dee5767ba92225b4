//! Text for a pull request or a job's summary.

use std::fmt::Write as _;

use crate::source::Problems;

/// How many errors a summary lists.
const MOST_LISTED: usize = 50;

/// Why a report cannot be built or compared.
pub fn failure_in_markdown(problems: &Problems) -> String {
    let mut text = String::from("## redd: the report cannot be checked\n\n");
    for problem in problems.iter().take(MOST_LISTED) {
        let place = problem.location().map(|(path, line)| format!(" ({})", inert(&format!("{path}:{line}"))));
        let _ = writeln!(text, "- {}{}", inert(problem.message()), place.unwrap_or_default());
        for hint in &problem.hints {
            let _ = writeln!(text, "  - {}", inert(hint));
        }
    }
    let more = problems.iter().skip(MOST_LISTED).count();
    if more > 0 {
        let _ = writeln!(text, "- and {more} more");
    }
    text
}

/// Text that Markdown shows as it is, and in which GitHub finds no mention, emoji or link.
pub fn inert(text: &str) -> String {
    let mut safe = String::new();
    for (at, c) in text.char_indices() {
        let opens_block =
            matches!(c, '-' | '+' | '.' | ')' | '=') && text[..at].bytes().all(|byte| byte.is_ascii_digit());
        match c {
            '@' | '#' => safe.extend(['\\', c, '\u{2060}']),
            ':' if text[at + 1..].starts_with(|next: char| next == '/' || next.is_alphabetic()) => {
                safe.push_str(":\u{2060}")
            }
            '.' if text[..at].ends_with("www") => safe.push_str("\u{2060}."),
            _ if opens_block || "\\`*_[]<>|~&$!".contains(c) => safe.extend(['\\', c]),
            _ if c.is_control() => safe.push(' '),
            _ => safe.push(c),
        }
    }
    safe
}
