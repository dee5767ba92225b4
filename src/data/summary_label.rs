//! The words that mark a row or column as a summary of others.

/// What a label says that its row is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    /// Nothing but a word for a total: "Grand total".
    Total,
    /// A longer label with such a word at one end: "Chinook total".
    PartTotal,
    Mean,
    /// "Max" or "SD".
    Statistic,
    /// "All sites".
    Whole,
}

const TOTALS: &str =
    "total totals subtotal subtotals sum totaux totale totales totaal gesamt summe somme suma";
const MEANS: &str = "mean means average averages avg ave geomean moyenne promedio mittel mittelwert";
const STATISTICS: &str = "min max minimum maximum median sd se cv stdev std stddev variance range count n";
const WHOLES: &str = "all overall combined pooled entire";

impl Summary {
    pub fn of(label: &str) -> Option<Self> {
        if label.len() > 60 {
            return None;
        }
        let label = label.to_lowercase();
        let words: Vec<&str> =
            label.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
        let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
        let has = |list: &str| words.iter().any(|word| is_in(list, word));
        match words.as_slice() {
            _ if words.len() > 5 => None,
            [word] | ["grand" | "sub" | "sous", word] if is_in(TOTALS, word) => Some(Self::Total),
            _ if has(MEANS) => Some(Self::Mean),
            _ if has(TOTALS) => Some(Self::PartTotal),
            [word] | [word, "dev"] if is_in(STATISTICS, word) && !label.contains(['/', '.']) => {
                Some(Self::Statistic)
            }
            [word, ..] | [.., word] if is_in(WHOLES, word) => Some(Self::Whole),
            _ => None,
        }
    }
}

/// Whether the text would mark its row as a total or a mean, in a column of years.
pub fn is_summary_label(text: &str) -> bool {
    Summary::of(text).is_some_and(|summary| summary != Summary::Statistic)
}
