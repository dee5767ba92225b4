//! Each mistake gives its file and line, underlines its cause, suggests a fix and exits 2.

use crate::harness::*;

/// The text above the carets of the first error.
fn underlined(message: &str) -> String {
    let lines: Vec<&str> = message.lines().collect();
    let at = lines
        .iter()
        .position(|line| line.contains('^') && line.trim_start().starts_with('|'))
        .expect(message);
    lines[at - 1].chars().zip(lines[at].chars()).filter(|&(_, mark)| mark == '^').map(|(c, _)| c).collect()
}

#[track_caller]
fn case(chapter: &str, line: usize, cause: &str, advice: &str) {
    let project = Project::new(chapter);
    project.write("refs.bib", "@book{smith, author = {Smith, A.}, title = {T}, year = 2000}");
    let message = project.refuses(&format!("chapters/a.md:{line}:")).says(advice).err;
    assert_eq!(underlined(&message), cause, "{message}");
    assert_eq!(message.matches("error").count() - message.matches("error-bars").count(), 1, "{message}");
    has(&message, "= help:");
    assert!(!project.path("site").exists());
}

fn risk(options: &str) -> String {
    directive("extinction-risk", &format!("id: r\ndata: data/counts.csv\nby: site\n{options}"))
}

#[test]
fn mistakes_in_directives() {
    case(
        "```{extinction-risc}\nid: r\n```\n\n`{= r.mu}` @tbl-r",
        1,
        "extinction-risc",
        "did you mean `extinction-risk`?",
    );
    case(&risk("treshold: 5"), 5, "treshold", "did you mean `threshold`?");
    case(&risk("count: cuont"), 5, "cuont", "did you mean `count`? The columns are site, year, count");
    case(&risk("horizons: [10, soon]"), 5, "soon", "expected a number");
    case(&risk("horizons: [-5]"), 5, "-5", "positive");
    case(&risk("variance: unbaised"), 5, "unbaised", "did you mean `unbiased`?");
    case(&risk("show: [curves]"), 5, "curves", "did you mean `curve`?");
    case(&risk("where: year > 2000 & count > 1"), 5, "&", "write `and`");
    case(&risk("where: site == \"AA\""), 5, "\"AA\"", "the values are A, B");
    case(
        &risk("where: site == \"B\"\nstart: mean(tail(count, 5))"),
        6,
        "tail(count, 5)",
        "only 4 values, not 5 for B",
    );
    case(&risk("by: year"), 5, "by", "given twice");
    case(&directive("table", "id: my-table\ndata: data/counts.csv"), 2, "my-table", "`my_table`");
    case(
        &directive("table", "data: data/cuonts.csv"),
        2,
        "data/cuonts.csv",
        "did you mean `data/counts.csv`?",
    );
    case(&directive("table", "data: ../counts.csv"), 2, "../counts.csv", "outside the report's folder");
    case(&directive("claim", "holds: 1 < 2"), 1, "claim", "add `text:`");
    case(&(risk("") + &directive("table", "data: r.curves")), 8, "r.curves", "did you mean `curve`?");
    case(&(risk("") + &risk("")), 8, "r", "also at chapters/a.md:2");
    case("```{table}\ndata: data/counts.csv\n", 1, "{table}", "never closed");
}

#[test]
fn mistakes_in_yaml() {
    case(&risk("caption: Risk: high"), 5, ": high", "single quotes");
    case(&risk("derive: {a: x[1]}"), 5, "[1]}", "inside { } or [ ]");
    Project::new(&risk("derive:\n\ta: 1")).refuses("indent with spaces");
    let nested = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n".to_owned();
    let bomb = (1..12).fold(nested, |text, at| {
        text + &format!("a{at}: &a{at} [{}]\n", vec![format!("*a{}", at - 1); 9].join(", "))
    });
    Project::new(&risk(&bomb)).refuses("too large or too deeply nested");
}

#[test]
fn mistakes_in_prose() {
    case(&(risk("") + "Is `{= r.A.lamda}`."), 7, "lamda", "did you mean `lambda`?");
    case(&(risk("") + "Is `{= r.A.p[50]}`."), 7, "50", "the names here are 10, 100");
    case(&(risk("") + "Is `{= r.A}`."), 7, "r.A", "expected one value");
    case(&(risk("") + "See @tbl-rr."), 7, "tbl-rr", "did you mean `tbl-r`?");
    case(&risk("caption: \"At `{= 1 / (2 - 2)}`\""), 5, "1 / (2 - 2)", "not a finite number");
    case("é\n\nIs `{= log(2)}`.", 3, "log", "write `ln`");
    case("Is `{= (1 + 2}`.", 1, "(1 + 2", "`)` should come next");
    case("Is `{= risk.mu}`.", 1, "risk", "no directive has the id");
    case("As [@smyth] says.", 1, "smyth", "did you mean `smith`?");
    case("\n$a + \\alhpa$", 2, "\\alhpa", "invalid TeX");
    case("$$ a\n\nb", 1, "$$", "never closed");
    case("Text.[^note]", 1, "note", "has no text");
    case("![Map](map.png)", 1, "map.png", "there is no file");
    case("## Here\n\n[There](#hear)", 3, "#hear", "no heading or label");
    case("True `{claim 1 < 2}`.", 1, "`{claim 1 < 2}`", "square brackets");
}

#[test]
fn a_cycle_is_named() {
    let text = directive("table", "id: a\ndata: b")
        + &directive("table", "id: b\ndata: data/counts.csv\nderive: {x: sum(a.count)}")
        + "`{= a.x}`";
    case(&text, 9, "a", "cycle: b → a → b");
    case(&directive("table", "id: a\ndata: a"), 3, "a", "its own results");
}

#[test]
fn one_run_reports_every_mistake() {
    let project = Project::new(&(risk("treshold: 1\nlevel: 95") + "@fig-none $\\oops$ `{= 1 +}` [@nobody]"));
    project.write("chapters/b.md", directive("plot", "data: data/counts.csv\nx: yaer\ny: cuont"));
    let run = project.refuses("treshold");
    assert_eq!(run.err.matches("error: ").count(), 8, "{}", run.err);
}

#[test]
fn mistakes_outside_chapters_point_into_their_files() {
    Project::new("x")
        .write("report.yml", "title: T\nauthor: A")
        .refuses("report.yml:2:1")
        .says("did you mean `authors`?");
    Project::new("x")
        .write("report.yml", "chapters: [b.md]")
        .refuses("report.yml:1:12")
        .says("there is no file chapters/b.md");
    Project::new("@a").write("r.bib", "@book{a,\n title = {T\n").refuses("invalid BibTeX").says("r.bib:2");
    Project::empty().refuses("there are no chapters");
    Project::empty().run("build nowhere").exits(2).says("there is no folder nowhere");
}

#[test]
fn assumptions_without_a_file_are_refused() {
    Project::new(&directive("assumptions", "cross: {name: [a]}")).refuses("has no column `status`");
}
