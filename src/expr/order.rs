//! Noticing that a function which goes by the order of the rows is given rows out of time order.

use std::cmp::Ordering;

use super::summary::{leaves, present};
use super::{Formula, Kind, Node, Path, Scope, Step};
use crate::data::{Calendar, Moment, Value, is_year};

/// What a column says about when its rows are, from the longest unit to the shortest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unit {
    Date,
    Year,
    Month,
    Day,
    Clock,
}

/// A column beside the one that is being read.
struct Neighbour {
    name: String,
    unit: Unit,
    /// How to write it, with the same selection.
    node: Node,
    values: Vec<Value>,
}

fn unit_of(name: &str, mut values: impl Iterator<Item = Value> + Clone) -> Option<Unit> {
    let first = values.clone().find(|value| !value.is_missing())?;
    if let Some(moment) = first.moment() {
        return Some(if moment.calendar() == Calendar::Time { Unit::Clock } else { Unit::Date });
    }
    first.number()?;
    let name = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    match name.as_str() {
        "year" | "yr" | "time" | "t" | "step" => return Some(Unit::Year),
        "month" => return Some(Unit::Month),
        "day" | "week" | "doy" | "dayofyear" | "julianday" => return Some(Unit::Day),
        _ => {}
    }
    let words = ["year", "yr", "brood", "season", "année", "annee", "año", "jahr"];
    let is_named = words.iter().any(|word| name.contains(word)) || ["by", "ry"].contains(&name.as_str());
    (is_named && values.all(|value| value.number().is_none_or(is_year))).then_some(Unit::Year)
}

/// The first row that is earlier than the one above it, going by each of `columns` in turn.
fn first_step_back(columns: &[&Neighbour]) -> Option<usize> {
    let is_dated = |row: &usize| columns.iter().all(|column| !column.values[*row].is_missing());
    let rows: Vec<usize> = (0..columns.first()?.values.len()).filter(is_dated).collect();
    let order = |pair: &[usize]| {
        columns
            .iter()
            .map(|column| column.values[pair[0]].order(&column.values[pair[1]]))
            .find(|order| order.is_ne())
    };
    rows.windows(2).find(|pair| order(pair) == Some(Ordering::Greater)).map(|pair| pair[1])
}

impl Formula {
    /// Warns if `call`, which was given no order, reads a `value` whose times do not ascend.
    pub(super) fn mind_order(&self, call: &Node, name: &str, value: &Value, scope: Scope<'_>) {
        let Some(remarks) = scope.remarks else { return };
        let members = present(value);
        if members.iter().all(|member| *member == members[0]) {
            return;
        }
        let message =
            |what: &str| format!("`{name}` goes by the order of the rows, but {what} does not ascend");
        if let Value::Record(record) = value {
            let time = |key: &String| {
                key.parse()
                    .ok()
                    .filter(|&year| is_year(year))
                    .or_else(|| Some(Moment::parse_plain(key)?.number()))
            };
            if record.keys().map(time).collect::<Option<Vec<f64>>>().is_some_and(|times| !times.is_sorted()) {
                let hint = "give the `table` that makes these results a `sort` by its time";
                remarks.warn(self.error(&call.at, message("the time in their names")).hint(hint));
            }
            return;
        }
        let mut neighbours = self.times_beside(call.children()[0], scope.quiet());
        neighbours.retain(|neighbour| neighbour.values.len() == leaves(value).len());
        neighbours.retain(|neighbour| neighbour.values.iter().any(|time| *time != neighbour.values[0]));
        neighbours.sort_by_key(|neighbour| neighbour.unit);
        let keys: Vec<Vec<&Neighbour>> = time_keys(&neighbours);
        if keys.is_empty() || keys.iter().any(|key| first_step_back(key).is_none()) {
            return;
        }
        let arguments: Vec<String> = call
            .children()
            .into_iter()
            .chain(keys[0].iter().map(|time| &time.node))
            .map(Node::to_string)
            .collect();
        let warning = self.error(&call.at, message(&format!("`{}`", keys[0][0].name)));
        remarks.warn(
            warning
                .hint(format!("to go by time, write `{name}({})`", arguments.join(", ")))
                .hint("if the rows are several series, keep them apart with `by`"),
        );
    }

    /// The columns of times in the table, or the group of results, that `argument` is read from.
    fn times_beside(&self, argument: &Node, scope: Scope<'_>) -> Vec<Neighbour> {
        let mut found = Vec::new();
        for operand in argument.operands() {
            let Kind::Path(path) = &operand.kind else { continue };
            for (name, unit, path) in self.time_paths(path, scope) {
                let node = Node { kind: Kind::Path(path), at: operand.at.clone() };
                if let Ok(Value::List(values)) = self.value_of(&node, scope) {
                    found.push(Neighbour { name, unit, node, values: values.to_vec() });
                }
            }
            if !found.is_empty() {
                break;
            }
        }
        found
    }

    /// `path` with the name of its column changed to that of each column of times.
    fn time_paths(&self, path: &Path, scope: Scope<'_>) -> Vec<(String, Unit, Path)> {
        let mut paths = Vec::new();
        let Some(last) = path.steps.iter().rposition(|step| !step.is_selection()) else {
            let table = scope.table.filter(|table| table.find(&path.root).is_some());
            for column in table.iter().flat_map(|table| &table.columns) {
                let beside = Path { root: column.name.clone(), ..path.clone() };
                paths.extend(
                    unit_of(&column.name, column.values()).map(|unit| (column.name.clone(), unit, beside)),
                );
            }
            return paths;
        };
        let mut above = Path { steps: path.steps[..last].to_vec(), ..path.clone() };
        above.steps.extend(above.steps.is_empty().then(|| Step::Every(path.root_at.clone())));
        let Ok(Value::Record(columns)) =
            self.value_of(&Node { kind: Kind::Path(above), at: path.root_at.clone() }, scope)
        else {
            return paths;
        };
        for (name, column) in columns.iter() {
            let Value::List(values) = column else { continue };
            let mut beside = path.clone();
            beside.steps[last] = Step::Field(name.clone(), path.root_at.clone());
            paths.extend(unit_of(name, values.iter().cloned()).map(|unit| (name.clone(), unit, beside)));
        }
        paths
    }
}

/// Each way of dating the rows: a date or a year, followed by the columns that divide it.
fn time_keys(neighbours: &[Neighbour]) -> Vec<Vec<&Neighbour>> {
    let from = |least: Unit| neighbours.iter().filter(move |neighbour| neighbour.unit >= least);
    let mut keys = Vec::new();
    for neighbour in neighbours {
        match neighbour.unit {
            Unit::Date => keys.push([neighbour].into_iter().chain(from(Unit::Clock).take(1)).collect()),
            // A date is the finer measure, so years in order do not excuse dates that are not.
            Unit::Year if neighbours[0].unit == Unit::Year => {
                keys.push([neighbour].into_iter().chain(from(Unit::Month)).collect());
            }
            _ if keys.is_empty() => keys.push(from(Unit::Month).collect()),
            _ => {}
        }
    }
    keys
}
