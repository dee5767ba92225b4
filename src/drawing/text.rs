//! How much room text takes in a figure.

/// The distance between lines, in pixels, for the stylesheet's 12-pixel labels.
pub const LEADING: f64 = 14.0;

/// A little more than the width in Arial at 12 pixels, so that a wider fallback font also fits.
pub fn width(text: &str) -> f64 {
    let em = |c: char| match c {
        'i' | 'j' | 'l' | '\'' | '|' => 0.24,
        ' ' | '\u{a0}' | '.' | ',' | ':' | ';' | '!' | 'f' | 't' | 'I' | '/' => 0.29,
        'r' | '(' | ')' | '-' | '[' | ']' | '⁰'..='₎' | '¹' | '²' | '³' => 0.36,
        'm' | 'M' | 'w' | 'W' | '%' | '@' | '—' | '…' | '→' => 0.92,
        _ if c.is_uppercase() => 0.72,
        _ if c > '\u{2e80}' => 1.0,
        _ => 0.56,
    };
    12.6 * text.chars().map(em).sum::<f64>()
}

pub fn widest<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> f64 {
    texts.into_iter().map(|text| width(text.as_ref())).fold(0.0, f64::max)
}

/// The text in lines no wider than `room`, broken at spaces where possible. What does not fit in
/// `most` lines is cut off with an ellipsis.
pub fn wrap(text: &str, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let full = lines.len() == most;
        match lines.last_mut() {
            Some(line) if full || width(line) + width(" ") + width(word) <= room => {
                *line = format!("{line} {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    for line in lines.iter_mut().filter(|line| width(line) > room) {
        let mut used = width("…");
        let fitting = line.chars().take_while(|c| {
            used += width(c.encode_utf8(&mut [0; 4]));
            used <= room
        });
        *line = fitting.chain(['…']).collect();
    }
    lines
}

/// Whether [`wrap`] would show all of the text.
pub fn fits(text: &str, room: f64, most: usize) -> bool {
    wrap(text, room, most).iter().all(|line| !line.ends_with('…'))
}
