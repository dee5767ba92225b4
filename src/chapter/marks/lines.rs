//! Marks that take whole lines: `:::` fences, shortcodes, grid tables and the starts of captions.

use std::ops::Range;

use super::{Kind, Line, Scanner};
use crate::chapter::attributes::Attributes;
use crate::chapter::foreign::Foreign;

/// Where each line's text is, without its indent, its quoting or its end.
pub fn line_ranges(text: &str) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1).chain([text.len()]) {
        let line = &text[start..end];
        if line.is_empty() {
            break;
        }
        let inside = line.trim_start_matches([' ', '\t', '>']);
        let from = start + line.len() - inside.len();
        ranges.push(from..from + inside.trim_end().len());
        start += line.len();
    }
    ranges
}

fn is_grid_rule(line: &str) -> bool {
    line.len() > 2 && line.starts_with('+') && line.ends_with('+') && line.chars().all(|c| "+-=:".contains(c))
}

/// The line under the heading of a table with bars.
fn is_table_rule(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-: ".contains(c))
}

fn is_spaced_rule(line: &str) -> bool {
    line.trim_start().starts_with("--")
        && line.split_whitespace().count() > 1
        && line.split_whitespace().all(|run| run.len() > 1 && run.bytes().all(|b| b == b'-'))
}

impl Scanner<'_> {
    pub(super) fn grid_tables(&mut self, lines: &[Range<usize>]) {
        let text = self.text;
        for block in
            lines.chunk_by(|a, b| [a, b].iter().all(|line| text[(*line).clone()].starts_with(['+', '|'])))
        {
            if let [first, _, .., last] = block
                && is_grid_rule(&text[first.clone()])
                && is_grid_rule(&text[last.clone()])
                && !self.taken[first.start]
            {
                self.add(first.start..last.end, Kind::Line(Line::GridTable));
            }
        }
    }

    pub(super) fn lines(&mut self, lines: &[Range<usize>]) {
        let text = self.text;
        for range in lines {
            if !range.is_empty() && !self.taken[range.start] {
                self.line(range.clone());
            }
        }
        let blocks: Vec<&[Range<usize>]> = lines
            .split(|line| line.is_empty() || text[line.clone()].starts_with(":::"))
            .filter(|block| !block.is_empty())
            .collect();
        let is_table = |at: Option<usize>| {
            let block = at.and_then(|at| blocks.get(at));
            block.is_some_and(|block| {
                is_grid_rule(&text[block[0].clone()])
                    || block.iter().any(|line| is_table_rule(&text[line.clone()]))
            })
        };
        for (at, block) in blocks.iter().enumerate() {
            let start = block[0].start;
            let marker =
                ["Table: ", "table: ", ": "].into_iter().find(|marker| text[start..].starts_with(marker));
            if let Some(marker) = marker.filter(|_| !self.taken[start])
                && (is_table(at.checked_sub(1)) || is_table(Some(at + 1)))
            {
                self.add(start..start + marker.len(), Kind::Caption);
            }
        }
    }

    fn line(&mut self, range: Range<usize>) {
        let line = &self.text[range.clone()];
        if line.starts_with(":::") {
            return self.fence(range);
        }
        if let Some(inside) = line.strip_prefix("{{<").and_then(|rest| rest.strip_suffix(">}}")) {
            match inside.trim().split_once(' ') {
                Some(("include", path)) => {
                    let path = path.trim().trim_matches(['"', '\'']);
                    let start = range.start + line.rfind(path).unwrap_or_default();
                    self.add(range, Kind::Line(Line::Include(start..start + path.len())));
                }
                None if inside.trim() == "pagebreak" => self.add(range, Kind::Line(Line::PageBreak)),
                _ => {}
            }
            return;
        }
        let starts_list = ["a. ", "a) ", "(a) ", "A) ", "A.  ", "i. ", "i) ", "(i) ", "#. ", "(@) ", "(1) "];
        let follows_break = self.text[..range.start].trim_end_matches([' ', '\t']).ends_with("\n\n");
        match () {
            () if line.starts_with('\\') => self.tex_line(range),
            () if is_spaced_rule(line) => self.name(range, Foreign::SpacedTable),
            () if follows_break && starts_list.iter().any(|start| line.starts_with(start)) => {
                self.name(range, Foreign::LetteredList);
            }
            () if line.starts_with('(') && line.ends_with(")=") => self.name(range, Foreign::Myst),
            () if line.starts_with('#') && (line.contains(" (PART") || line.contains(" (APPENDIX)")) => {
                self.name(range, Foreign::PartHeading);
            }
            () => {}
        }
    }

    fn fence(&mut self, range: Range<usize>) {
        let inside = self.text[range.clone()].trim_start_matches(':').trim_start();
        let start = range.end - inside.len();
        let inside = inside.trim_end_matches(':').trim_end();
        let line = match Attributes::parse(self.source, start) {
            _ if inside.is_empty() => Line::DivisionEnd,
            Some((attributes, _)) => Line::Division(attributes),
            None if inside == "{}" => Line::Division(Attributes::default()),
            None if !inside.contains([' ', '{']) => Line::Division(Attributes::of_class(inside)),
            None => {
                self.name(
                    range.clone(),
                    if inside.starts_with('{') { Foreign::Myst } else { Foreign::Division },
                );
                return;
            }
        };
        self.add(range, Kind::Line(line));
    }
}
