//! A column of dates or times, all read in one style.

use chrono::{NaiveDate, NaiveTime, TimeDelta};

use super::grid::SAMPLE;
use super::sheet::{Cell, Stored};
use super::typist::{Draft, could_mean_missing};
use crate::data::{Calendar, Column, DateOrder, DateStyle, Moment, Value};
use crate::source::Diagnostic;

/// What a message suggests for `two_digit_years`.
const USUAL_FIRST_YEAR: usize = 1950;

fn read(cell: Cell<'_>, style: DateStyle) -> Option<Moment> {
    match *cell.stored {
        Stored::Moment(moment) => Some(moment),
        _ => cell.time_of_day().or_else(|| Moment::parse(cell.text, style)),
    }
}

/// `style`, able to read two-digit years.
fn with_century(style: DateStyle) -> DateStyle {
    DateStyle { first_year: style.first_year.or(Some(2000)), ..style }
}

fn is_midnight(moment: Moment) -> bool {
    moment.calendar() != Calendar::Time && moment.time().is_none_or(|time| time == NaiveTime::MIN)
}

impl<'a> Draft<'a> {
    /// The column as dates or times, unless most of its cells are neither.
    pub fn moments(&mut self) -> Result<Option<Column>, Diagnostic> {
        let sample: Vec<Cell<'_>> = self.present().take(SAMPLE).map(|(_, cell)| cell).collect();
        let declared =
            self.typist.grid.request.options.dates.map(|order| DateStyle { order, first_year: Some(2000) });
        let is_moment = |cell: &&Cell<'_>| {
            cell.is_moment() || declared.is_some_and(|style| read(**cell, style).is_some())
        };
        if 2 * sample.iter().filter(is_moment).count() <= sample.len() {
            return Ok(None);
        }
        let is_plain_date = |cell: &&Cell<'_>| {
            let has_no_clock = !cell.text.contains(':')
                || [" 00:00:00", " 00:00", " 0:00", "T00:00:00"].iter().any(|end| cell.text.ends_with(end));
            has_no_clock && is_moment(cell) && (cell.text.contains(['/', '-']) || cell.text.len() != 8)
        };
        match self.style() {
            Ok(style) => Ok(Some(self.in_style(style))),
            Err(error) if 2 * sample.iter().filter(is_plain_date).count() > sample.len() => Err(error),
            // Times may be durations or ratios, and mean what they say as text.
            Err(mut error) => {
                error.message += ", so the column is read as text";
                self.warnings.push(error.as_warning());
                Ok(None)
            }
        }
    }

    /// The one style in which all of the cells can be read.
    fn style(&self) -> Result<DateStyle, Diagnostic> {
        let styles = self.likely_styles();
        let style = styles[0];
        if let Some((row, cell)) = self.misfits(style).next() {
            return Err(self.misfit_error(row, cell, style).hint(self.if_text()));
        }
        if let Some(&rival) = styles.get(1)
            && self.misfits(rival).next().is_none()
            && let Some((row, cell)) =
                self.present().find(|(_, cell)| read(*cell, rival) != read(*cell, style))
        {
            return Err(self.ambiguity_error(row, cell, style));
        }
        Ok(style)
    }

    /// The styles that the options allow, with the one that reads the most cells first.
    fn likely_styles(&self) -> Vec<DateStyle> {
        let options = &self.typist.grid.request.options;
        let first_year = options.two_digit_years.map(|year| year.min(9899) as i32);
        let orders =
            options.dates.map_or(vec![DateOrder::DayFirst, DateOrder::MonthFirst], |order| vec![order]);
        let mut styles: Vec<DateStyle> =
            orders.into_iter().map(|order| DateStyle { order, first_year }).collect();
        let are_typed_year_first =
            self.present().all(|(_, cell)| cell.text.bytes().take(4).filter(u8::is_ascii_digit).count() == 4);
        if are_typed_year_first {
            styles.truncate(1);
        } else {
            styles.sort_by_cached_key(|&style| self.misfits(with_century(style)).count());
        }
        styles
    }

    /// The cells that `style` cannot read, or that are times among dates or dates among times.
    fn misfits(&self, style: DateStyle) -> impl Iterator<Item = (usize, Cell<'a>)> {
        let has_date = |moment: Moment| moment.date().is_some();
        let sort = self.present().find_map(|(_, cell)| read(cell, style)).map(has_date);
        self.present()
            .filter(move |(_, cell)| read(*cell, style).is_none_or(|moment| Some(has_date(moment)) != sort))
    }

    fn misfit_error(&self, row: usize, cell: Cell<'_>, style: DateStyle) -> Diagnostic {
        let request = self.typist.grid.request;
        if read(cell, style).is_none() && read(cell, with_century(style)).is_some() {
            let advice = request.advice(|options| options.two_digit_years = Some(USUAL_FIRST_YEAR));
            let last = USUAL_FIRST_YEAR + 99;
            return self
                .error(row, "does not give its century")
                .hint(format!("for years from {USUAL_FIRST_YEAR} to {last}, {advice}"))
                .hint("if the year comes first, add `dates: year-first` too");
        }
        let error = self
            .error(row, "is not a date or time like the others in its column")
            .hint("write dates as in 2001-05-31, and times as in 14:30");
        if could_mean_missing(cell.text) { error.hint(request.advise_missing(cell.text)) } else { error }
    }

    fn ambiguity_error(&self, row: usize, cell: Cell<'_>, style: DateStyle) -> Diagnostic {
        let mut error = self.error(row, "could have the day or the month first");
        for order in [DateOrder::DayFirst, DateOrder::MonthFirst] {
            let date = read(cell, DateStyle { order, ..style }).and_then(Moment::date).unwrap_or_default();
            let advice = self.typist.grid.request.advice(|options| options.dates = Some(order));
            error = error.hint(format!("for {date}, {advice}"));
        }
        error
    }

    fn in_style(&self, style: DateStyle) -> Column {
        self.alike(self.cells.iter().map(|&cell| read(cell, style)).collect())
    }

    /// Excel counts from 30 December 1899, for every date since February 1900.
    pub fn dates_of_day_numbers(&self, numbers: &[f64]) -> Column {
        let zero = NaiveDate::from_ymd_opt(1899, 12, 30).unwrap_or_default().and_time(NaiveTime::MIN);
        let moment =
            |days: &f64| Moment::DateTime(zero + TimeDelta::seconds((days * 86_400.0).round() as i64), None);
        let is_date = |days: &f64| (61.0..3e6).contains(days);
        let mut column = self.alike(numbers.iter().map(|days| is_date(days).then(|| moment(days))).collect());
        let stray = numbers.iter().position(|days| !days.is_nan() && !is_date(days));
        column.flaw = stray.map(|row| {
            self.error(row, "is not the number of a day")
                .hint("correct it, or list it under `missing`")
                .into()
        });
        column
    }

    /// Dates that are all at midnight are only dates. If any has a time, all have.
    fn alike(&self, moments: Vec<Option<Moment>>) -> Column {
        let has_times = !moments.iter().flatten().all(|&moment| is_midnight(moment));
        let alike = |moment: Moment| match moment {
            Moment::Date(date) if has_times => Moment::DateTime(date.and_time(NaiveTime::MIN), None),
            Moment::DateTime(both, _) if !has_times => Moment::Date(both.date()),
            _ => moment,
        };
        Column::read(self.name, moments.into_iter().map(|moment| Value::from(moment.map(alike))).collect())
    }
}
