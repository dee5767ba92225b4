//! The files in `languages/`: those built in, and a report's own on top of them.

use super::Language;
use super::phrases::places;
use crate::source::options::{At, Named, options, read_set};
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, Problems, TextFile, suggest, yaml};

const ENGLISH: &str = include_str!("../../languages/en.yml");
/// It has every phrase, so it also says which there are.
const FRENCH: &str = include_str!("../../languages/fr.yml");
const BUILT_IN: [(&str, &str); 2] = [("en", ENGLISH), ("fr", FRENCH)];

options! {
    pub struct File {
        /// What stands before the decimals.
        decimal_mark: Option<String>,
        /// What stands between groups of three digits.
        thousands_mark: Option<String>,
        /// What follows a percentage.
        percent_sign: Option<String>,
        /// An interval in a table.
        interval: Option<String>,
        /// The opening and the closing mark.
        quotation_marks: Option<At<Vec<String>>>,
        /// A date in a sentence.
        date: Option<String>,
        /// A time of day in a sentence.
        time: Option<String>,
        /// The twelve names.
        months: Option<At<Vec<String>>>,
        /// The same, for the ticks of an axis.
        short_months: Option<At<Vec<String>>>,
        /// English words and sentences, each with what to say instead.
        words: Named<String>,
        /// The same, for the items of a list.
        in_lists: Named<String>,
    }
}

impl File {
    fn read(text: &Excerpt, problems: &mut Problems) -> Outcome<Self> {
        read_set(&yaml::read(text, problems)?, &mut Vec::new())
    }

    fn built_in(text: &str) -> Outcome<Self> {
        Self::read(&Excerpt::whole(&TextFile::new("(built in)", text)), &mut Problems::default())
    }

    /// Words that redd never says, and places that nothing would fill.
    fn mistakes(&self, known: &Self) -> Problems {
        let mut problems = Problems::default();
        for (own, known) in [(&self.words, &known.words), (&self.in_lists, &known.in_lists)] {
            for (english, translation) in own.iter() {
                let stray = places(translation).find(|place| places(&english.text).all(|own| own != *place));
                if known.get(&english.text).is_none() {
                    let warning = Diagnostic::warning(&english.span, "redd never says this");
                    problems.push(warning.hint(suggest(&english.text, "words", known.names())));
                } else if let Some(place) = stray {
                    let error = Diagnostic::error(&english.span, format!("nothing would fill `{{{place}}}`"));
                    problems.push(error.hint("use only the places that the English has"));
                }
            }
        }
        problems
    }
}

fn exactly<const N: usize>(list: Option<At<Vec<String>>>, slot: &mut [String; N], problems: &mut Problems) {
    let Some(list) = list else { return };
    match list.value.try_into() {
        Ok(items) => *slot = items,
        Err(_) => problems.push(Diagnostic::error(&list.span, format!("this must be a list of {N}"))),
    }
}

impl Language {
    /// `fr-CA` is the built-in `fr`, then the report's languages/fr.yml, then its languages/fr-CA.yml.
    pub fn load(tag: Option<&Excerpt>, folder: &Folder, problems: &mut Problems) -> Self {
        let full = conventional(tag.map_or("en", |tag| &tag.text));
        let base = full.split('-').next().unwrap_or_default().to_owned();
        let mut files = Vec::new();
        if let Some((_, text)) = BUILT_IN.iter().find(|(name, _)| *name == base) {
            files.extend(problems.keep(File::built_in(text)));
        }
        let present = folder.list("languages");
        for name in std::iter::once(&base).chain(full.contains('-').then_some(&full)) {
            let wanted = format!("languages/{name}.yml");
            if let Some(path) = present.iter().find(|path| path.eq_ignore_ascii_case(&wanted)) {
                let file = own_file(path, folder, problems);
                files.extend(problems.keep(file));
            }
        }
        if let Some(tag) = tag.filter(|_| files.is_empty()) {
            let message = format!("redd has no words for `{full}`, so its own labels stay English");
            let hint = format!("it knows `en` and `fr`; for another, put its words in languages/{base}.yml");
            problems.push(Diagnostic::warning(&tag.span, message).hint(hint));
        }
        let mut language = Self { tag: full, ..Self::default() };
        for file in files {
            language.take(file, problems);
        }
        language
    }

    fn take(&mut self, file: File, problems: &mut Problems) {
        let formats = &mut self.formats;
        for (given, slot) in [
            (file.decimal_mark, &mut formats.decimal_mark),
            (file.thousands_mark, &mut formats.thousands_mark),
            (file.percent_sign, &mut formats.percent_sign),
            (file.interval, &mut formats.interval),
            (file.date, &mut formats.date),
            (file.time, &mut formats.time),
        ] {
            if let Some(given) = given {
                *slot = given;
            }
        }
        exactly(file.quotation_marks, &mut formats.quotation_marks, problems);
        exactly(file.months, &mut formats.months, problems);
        exactly(file.short_months, &mut formats.short_months, problems);
        self.phrases.add(&file.words, &file.in_lists);
    }
}

/// `FR_ca` as `fr-CA`.
fn conventional(tag: &str) -> String {
    let mut parts: Vec<String> = tag.trim().split(['-', '_']).map(str::to_owned).collect();
    parts[0].make_ascii_lowercase();
    for region in parts[1..].iter_mut().filter(|part| part.len() == 2) {
        region.make_ascii_uppercase();
    }
    parts.join("-")
}

fn own_file(path: &str, folder: &Folder, problems: &mut Problems) -> Outcome<File> {
    let file = File::read(&Excerpt::whole(&folder.read(path)?.text()?), problems)?;
    problems.extend(file.mistakes(&File::built_in(FRENCH)?));
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_files_are_sound_and_english_changes_nothing() {
        let french = File::built_in(FRENCH).unwrap();
        assert!(french.mistakes(&french).0.is_empty());
        let mut english = Language::default();
        english.take(File::built_in(ENGLISH).unwrap(), &mut Problems::default());
        assert!(english.is_neutral());
    }
}
