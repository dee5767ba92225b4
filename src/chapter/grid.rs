//! Tables whose cells are drawn with `+`, `-` and `|`.

use pulldown_cmark::Alignment;

use crate::source::Excerpt;

pub struct Grid {
    pub alignments: Vec<Alignment>,
    /// The heading first, which is empty if no `=` rule sets one apart.
    pub rows: Vec<Vec<Excerpt>>,
}

/// `None` if a cell spans rows or columns.
pub fn read(source: &Excerpt) -> Option<Grid> {
    let mut grid = Grid { alignments: Vec::new(), rows: Vec::new() };
    let mut cells: Vec<Excerpt> = Vec::new();
    let mut edges = Vec::new();
    let mut has_heading = false;
    let mut start = 0;
    for whole in source.text.split_inclusive('\n') {
        let line = whole.trim_start_matches([' ', '>']).trim_end();
        if line.starts_with('+') {
            let corners: Vec<usize> = line.match_indices('+').map(|(at, _)| at).collect();
            if !line.chars().all(|c| "+-=:".contains(c)) || (!edges.is_empty() && corners != edges) {
                return None;
            }
            edges = corners;
            grid.rows.extend((!cells.is_empty()).then(|| std::mem::take(&mut cells)));
            has_heading |= line.contains('=') && grid.rows.len() == 1;
            if grid.alignments.is_empty() || line.contains(':') {
                grid.alignments = line[1..line.len() - 1].split('+').map(alignment).collect();
            }
        } else {
            let span = source.span_of(start..start + whole.trim_end().len());
            cells.resize(edges.len() - 1, Excerpt::new("", span));
            for (cell, text) in cells.iter_mut().zip(split(line, &edges)?) {
                cell.text += &format!("{}\n", text.trim());
            }
        }
        start += whole.len();
    }
    if !has_heading {
        grid.rows.insert(0, vec![source.slice(0..0); grid.alignments.len()]);
    }
    Some(grid)
}

/// At the edges if there are bars there, and otherwise at the bars, if those are as many.
fn split(line: &str, edges: &[usize]) -> Option<Vec<String>> {
    let characters: Vec<char> = line.chars().collect();
    let bars: Vec<usize> = (0..characters.len()).filter(|&at| characters[at] == '|').collect();
    let cuts = if edges.iter().all(|edge| bars.contains(edge)) { edges } else { &bars };
    (cuts.len() == edges.len())
        .then(|| cuts.windows(2).map(|pair| characters[pair[0] + 1..pair[1]].iter().collect()).collect())
}

fn alignment(rule: &str) -> Alignment {
    match (rule.starts_with(':'), rule.ends_with(':')) {
        (true, true) => Alignment::Center,
        (true, false) => Alignment::Left,
        (false, true) => Alignment::Right,
        (false, false) => Alignment::None,
    }
}
