//! Text to a syntax tree, by precedence climbing.

use std::ops::Range;

use super::functions::FUNCTIONS;
use super::{Kind, Node, Operator, Path, Step};
use crate::data::format::counted;
use crate::data::{Moment, is_year};
use crate::source::{Diagnostic, Excerpt, Outcome, suggest};
use crate::text::is_split_thousand;

/// Bounds the tree's depth, and with it every recursion over the tree.
const MAX_DEPTH: usize = 100;

pub const RESERVED: [&str; 8] = ["and", "or", "not", "in", "true", "false", "TRUE", "FALSE"];

pub fn parse(source: &Excerpt) -> Outcome<Node> {
    // YAML takes the quotes off a value that is only a date, as in `min: "2001-06-01"`.
    let text = source.text.trim();
    if bare_date(text) == Some(text) || (text.contains(':') && Moment::parse_plain(text).is_some()) {
        return Ok(Node { kind: Kind::Text(text.to_owned()), at: 0..source.text.len() });
    }
    let mut parser = Parser { source, at: 0 };
    let (node, _) = parser.expression(0, 0)?;
    if parser.rest().is_empty() { Ok(node) } else { parser.unexpected("an operator or the end") }
}

/// The date that `text` starts with, if it starts with one that arithmetic would take for a sum.
fn bare_date(text: &str) -> Option<&str> {
    let sign = text.chars().find(|c| !c.is_ascii_digit()).filter(|c| matches!(c, '-' | '/'))?;
    let run =
        &text[..text.find(|c: char| !c.is_ascii_digit() && c != sign && c != '.').unwrap_or(text.len())];
    let is_padded = |part: &str| part.len() == 2 && part.starts_with('0');
    let is_date = run.split(sign).any(|part| part.parse().is_ok_and(is_year) || is_padded(part))
        && Moment::could_be(run);
    (is_date && !run.contains('.')).then_some(run)
}

struct Parser<'a> {
    source: &'a Excerpt,
    at: usize,
}

/// A node and the height of the tree under it.
type Parsed = Outcome<(Node, usize)>;

impl<'a> Parser<'a> {
    /// The text still to be read, after skipping spaces.
    fn rest(&mut self) -> &'a str {
        let rest = self.source.text[self.at..].trim_start();
        self.at = self.source.text.len() - rest.len();
        rest
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())]
    }

    fn sees(&mut self, token: &str) -> bool {
        if token.starts_with(char::is_alphabetic) {
            self.word() == token
        } else {
            self.rest().starts_with(token)
        }
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.sees(token);
        if found {
            self.at += token.len();
        }
        found
    }

    fn error<T>(
        &self,
        range: Range<usize>,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Outcome<T> {
        Diagnostic::error(&self.source.span_of(range), message).hint(hint).into()
    }

    fn unexpected<T>(&mut self, wanted: &str) -> Outcome<T> {
        let Some(next) = self.rest().chars().next() else {
            let hint = format!("{wanted} should come next");
            return self.error(0..self.at, "this expression is not finished", hint);
        };
        let length = self.word().len().max(next.len_utf8());
        let hint = match next {
            '=' => "write `==` to compare",
            '&' => "write `and`",
            '|' if self.source.text[..self.at].trim_end().ends_with("(1") => {
                "for a random effect write `u[site]`, and give `u` the option `random: 'normal(0, s)'`"
            }
            '|' => "write `or`",
            '!' => "write `not`",
            '$' => "write `.` to reach into a result, as in `risk.lambda`",
            '*' => "write `^` for a power",
            '%' => "write a fraction such as 0.05; `percent(x)` shows one as a percentage",
            '−' | '–' | '×' | '÷' | '≤' | '≥' => "write operators in plain characters: - * / <= >=",
            '“' | '”' | '‘' | '’' => "retype curly quotes as \" or '",
            '~' => "`~` belongs only in a model's equation, once",
            '(' => "write `*` to multiply",
            ':' => "write a time in quotes, as in \"06:30\", and a range as two comparisons",
            _ if next.is_alphanumeric() => {
                "write `*` to multiply; a column with spaces in its name is written `brood_year` or in \
                 backticks, and a name inside a result [\"in quotes\"]"
            }
            _ => "check the brackets and operators before this point",
        };
        let found = &self.source.text[self.at..self.at + length];
        self.error(self.at..self.at + length, format!("expected {wanted}, found `{found}`"), hint)
    }

    fn node(&self, kind: Kind, start: usize, below: usize) -> Parsed {
        let at = start..start + self.source.text[start..self.at].trim_end().len();
        if below >= MAX_DEPTH { self.too_deep() } else { Ok((Node { kind, at }, below + 1)) }
    }

    fn too_deep(&self) -> Parsed {
        let message = format!("this expression is more than {MAX_DEPTH} operations deep");
        self.error(0..self.at, message, "split it into named parts")
    }

    fn expression(&mut self, least: u8, depth: usize) -> Parsed {
        if depth > MAX_DEPTH {
            return self.too_deep();
        }
        self.rest();
        let start = self.at;
        let (mut left, mut height) = self.operand(depth)?;
        let mut compared = false;
        loop {
            let infix = Operator::INFIX.into_iter().find(|(symbol, ..)| self.sees(symbol));
            let (symbol, operator, precedence) = match infix {
                Some((symbol, operator, precedence)) => (symbol, Some(operator), precedence),
                None if self.sees("in") => ("in", None, Operator::COMPARISON),
                None => return Ok((left, height)),
            };
            if precedence < least {
                return Ok((left, height));
            }
            if compared && precedence == Operator::COMPARISON {
                let here = self.at..self.at + symbol.len();
                return self.error(here, "comparisons cannot be chained", "write `a < b and b < c`");
            }
            compared = precedence == Operator::COMPARISON;
            self.at += symbol.len();
            let needed = operator.map_or(Operator::SUM, |operator| Node::operand_precedence(operator).1);
            let (right, right_height) = self.expression(needed, depth + 1)?;
            let kind = match operator {
                Some(operator) => Kind::Binary(operator, Box::new(left), Box::new(right)),
                None => Kind::In(Box::new(left), Box::new(right)),
            };
            (left, height) = self.node(kind, start, height.max(right_height))?;
        }
    }

    fn operand(&mut self, depth: usize) -> Parsed {
        let start = self.at;
        let rest = self.rest();
        if self.eat("-") {
            let (inner, height) = self.expression(Operator::NEGATION, depth + 1)?;
            self.node(Kind::Negate(Box::new(inner)), start, height)
        } else if self.eat("+") {
            self.expression(Operator::NEGATION, depth + 1)
        } else if self.eat("not") {
            let (inner, height) = self.expression(Operator::NOT, depth + 1)?;
            self.node(Kind::Not(Box::new(inner)), start, height)
        } else if self.eat("(") {
            let inner = self.expression(0, depth + 1)?;
            if self.eat(")") { Ok(inner) } else { self.unexpected("`)`") }
        } else if self.eat("[") {
            let (items, height) = self.list("]", depth)?;
            self.node(Kind::List(items), start, height)
        } else if rest.starts_with(['"', '\'']) {
            let text = self.quoted()?;
            self.node(Kind::Text(text), start, 0)
        } else if rest.starts_with('`') {
            let name = self.quoted()?;
            self.path(name, start, depth)
        } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            self.number()
        } else {
            self.named(depth)
        }
    }

    fn named(&mut self, depth: usize) -> Parsed {
        let start = self.at;
        let word = self.word();
        if let Ok(truth) = word.to_lowercase().parse()
            && RESERVED.contains(&word)
        {
            self.at += word.len();
            return self.node(Kind::Bool(truth), start, 0);
        }
        if !super::is_name(word) {
            return self.unexpected("a number, a name or `(`");
        }
        self.at += word.len();
        let name_at = start..self.at;
        if !self.source.text[self.at..].trim_start().starts_with('(') {
            return self.path(word.to_owned(), start, depth);
        }
        let Some(function) = FUNCTIONS.iter().find(|function| function.name == word) else {
            let hint = match word {
                "log" => "write `ln` for the natural logarithm, or `log10`".to_owned(),
                "ifelse" => "write `if(condition, a, b)`".to_owned(),
                "dnorm" => "write `normal(mean, sd)`".to_owned(),
                "dlnorm" => "write `lognormal(median, sd)`".to_owned(),
                "dpois" => "write `poisson(mean)`".to_owned(),
                "dbinom" | "dbin" => "write `binomial(trials, p)`".to_owned(),
                "dnbinom" | "dnegbin" => "write `negative_binomial(mean, size)`".to_owned(),
                "dgamma" => "write `gamma(mean, shape)`".to_owned(),
                "plogis" => "write `inv_logit`".to_owned(),
                "qlogis" => "write `logit`".to_owned(),
                "c" => "write a list in square brackets: `[1, 2]`".to_owned(),
                _ => suggest(word, "functions", FUNCTIONS.iter().map(|function| function.name)),
            };
            return self.error(name_at, format!("there is no function `{word}`"), hint);
        };
        self.eat("(");
        let (arguments, height) = self.list(")", depth)?;
        if !function.takes(arguments.len()) {
            let message = format!("`{word}` cannot take {}", counted(arguments.len(), "argument"));
            return self.error(start..self.at, message, format!("write {}", function.usage()));
        }
        self.node(Kind::Call(function, arguments), start, height)
    }

    fn list(&mut self, close: &str, depth: usize) -> Outcome<(Vec<Node>, usize)> {
        let mut items = Vec::new();
        let mut height = 0;
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return self.unexpected(&format!("`,` or `{close}`"));
            }
            let (item, item_height) = self.expression(0, depth + 1)?;
            items.push(item);
            height = height.max(item_height);
        }
        Ok((items, height))
    }

    fn path(&mut self, root: String, start: usize, depth: usize) -> Parsed {
        let root_at = start..self.at;
        let mut steps = Vec::new();
        let mut height = 0;
        loop {
            if self.eat(".") {
                let name = self.word();
                if name.is_empty() {
                    return self.unexpected("a name after the dot");
                }
                steps.push(Step::Field(name.to_owned(), self.at..self.at + name.len()));
                self.at += name.len();
            } else if self.eat("[") {
                loop {
                    if self.eat("*") {
                        steps.push(Step::Every(self.at - 1..self.at));
                    } else {
                        let (key, key_height) = self.expression(0, depth + 1)?;
                        steps.push(Step::Index(key));
                        height = height.max(key_height);
                    }
                    if self.eat("]") {
                        break;
                    } else if !self.eat(",") {
                        return self.unexpected("`]`");
                    }
                }
            } else {
                let height = height + steps.len();
                return self.node(Kind::Path(Path { root, root_at, steps }), start, height);
            }
        }
    }

    fn quoted(&mut self) -> Outcome<String> {
        let (quote, inside) = self.rest().split_at(1);
        let Some(length) = inside.find(quote) else {
            return self.error(
                self.at..self.source.text.len(),
                "this quote is never closed",
                format!("add {quote} at its end"),
            );
        };
        self.at += length + 2;
        Ok(inside[..length].to_owned())
    }

    fn number(&mut self) -> Parsed {
        let start = self.at;
        let rest = self.rest();
        if let Some(date) = bare_date(rest) {
            let example = Moment::parse_plain(date).map_or_else(|| "2001-06-01".to_owned(), Moment::key);
            let hint = format!("a date goes in quotes, year first: \"{example}\"");
            return self.error(
                start..start + date.len(),
                format!("`{date}` is arithmetic here, not a date"),
                hint,
            );
        }
        let digits = |from: usize| {
            from + rest[from..].bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count()
        };
        let mut length = digits(0);
        if rest[length..].starts_with(['e', 'E']) {
            let exponent = length + 1 + usize::from(rest[length + 1..].starts_with(['+', '-']));
            if digits(exponent) > exponent {
                length = digits(exponent);
            }
        }
        self.at += length;
        let after = rest[length..].strip_prefix(',').map_or("", |_| &rest[length + 1..digits(length + 1)]);
        if is_split_thousand(&rest[..length], after) {
            let hint = format!(
                "write {}{after} for one number, or put a space after the comma for two",
                &rest[..length]
            );
            return self.error(
                start..self.at + 4,
                format!("`{}` is two values here", &rest[..length + 4]),
                hint,
            );
        }
        match rest[..length].parse::<f64>() {
            Ok(number) if number.is_finite() => self.node(Kind::Number(number), start, 0),
            _ => self.error(
                start..self.at,
                format!("`{}` is not a number", &rest[..length]),
                "write numbers like 0.25 or 2.5e-3",
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn canonical(text: &str) -> String {
        parse(&Excerpt::built_in(text)).unwrap().to_string()
    }

    #[test]
    fn spelling_does_not_change_the_canonical_form() {
        assert_eq!(canonical("risk [ 'A' ].p[1e2]*(2)"), "risk.A.p[100] * 2");
        assert_eq!(canonical("a-(b-c)-(d*e)"), "a - (b - c) - d * e");
        assert_eq!(canonical("(-a)^2+-b^-c"), "(-a) ^ 2 + -b ^ -c");
        assert_eq!(canonical("not (a or b) and x in [1,2]"), "not (a or b) and x in [1, 2]");
    }

    #[test]
    fn deep_nesting_is_refused() {
        for text in ["(".repeat(50_000), "-".repeat(50_000), "1+".repeat(50_000) + "1", "a[".repeat(50_000)] {
            assert!(parse(&Excerpt::built_in(&text)).unwrap_err().to_string().contains("operations deep"));
        }
    }
}
