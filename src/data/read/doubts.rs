//! Warnings about a column that reads as numbers, but perhaps not as the numbers that were meant.

use super::sheet::Stored;
use super::typist::Draft;
use crate::source::Diagnostic;

/// The usual codes for no value, in a column that is otherwise never negative.
const SENTINELS: [f64; 6] = [-99.0, -999.0, -9999.0, -99_999.0, -99.9, -999.9];

/// From 1927 to 2064.
const RECENT_DAY_NUMBERS: std::ops::Range<f64> = 10_000.0..60_000.0;

impl Draft<'_> {
    pub fn doubt(&self, numbers: &[f64]) -> Option<Diagnostic> {
        let found = self
            .placeholder()
            .or_else(|| self.mixed_percentages(numbers))
            .or_else(|| self.sentinel(numbers))
            .or_else(|| self.day_numbers(numbers))
            .or_else(|| self.duration())?;
        let as_is = self.typist.grid.request.advise_numbers(self.name);
        Some(found.as_warning().hint(format!("if it is right as it is, {as_is}")))
    }

    fn placeholder(&self) -> Option<Diagnostic> {
        let (row, _) = self.present().find(|(_, cell)| *cell.stored == Stored::Placeholder)?;
        let error = self.error(row, "is stored for a formula that may never have been worked out");
        Some(error.hint("open the workbook in a spreadsheet program, recalculate it and save it"))
    }

    fn mixed_percentages(&self, numbers: &[f64]) -> Option<Diagnostic> {
        let percentages = self.present().filter(|(_, cell)| cell.text.ends_with('%'));
        let (_, example) = percentages.clone().next()?;
        // A workbook's fraction is the same number whether or not it is formatted as a percentage.
        let is_bare = |row: usize| {
            let cell = self.cells[row];
            !cell.text.ends_with('%') && numbers[row].abs() > if cell.is_typed() { 0.0 } else { 1.0 }
        };
        let row = (0..numbers.len()).find(|&row| is_bare(row))?;
        let error =
            self.error(row, &format!("has no % sign, but `{}` in column `{}` has", example.text, self.name));
        Some(error.hint("a percentage is read as a fraction, so give the sign to all of them or to none"))
    }

    fn sentinel(&self, numbers: &[f64]) -> Option<Diagnostic> {
        let row = numbers.iter().position(|number| SENTINELS.contains(number))?;
        let stands_apart = numbers.iter().all(|&number| {
            number.is_nan() || number <= -99.0 && SENTINELS.contains(&number) || number > numbers[row] / 2.0
        });
        let error =
            self.error(row, &format!("is read as a number, but looks like a code in column `{}`", self.name));
        stands_apart.then(|| error.hint(self.typist.grid.request.advise_missing(&numbers[row].to_string())))
    }

    fn day_numbers(&self, numbers: &[f64]) -> Option<Diagnostic> {
        let (row, _) = self.present().next().filter(|_| self.name.to_lowercase().contains("date"))?;
        let are_recent = numbers.iter().all(|number| number.is_nan() || RECENT_DAY_NUMBERS.contains(number));
        let advice =
            self.typist.grid.request.advice(|options| options.day_numbers.push(self.name.to_owned()));
        let error = self.error(row, "is read as a number, but looks like a spreadsheet's number for a date");
        are_recent.then(|| error.hint(format!("if the column is dates, {advice}")))
    }

    fn duration(&self) -> Option<Diagnostic> {
        let (row, _) = self
            .present()
            .find(|(_, cell)| matches!(cell.stored, Stored::Duration(_) | Stored::Moment(_)))?;
        Some(self.error(
            row,
            &format!("is read as a number of days, since column `{}` is not all times of day", self.name),
        ))
    }
}
