//! `language`.

use crate::harness::*;
use crate::views::{every_view, project_of};

fn french(chapter: &str) -> Project {
    let project = Project::new(chapter);
    project.write("report.yml", "title: Rapport\nlanguage: FR_ca\nauthors: [MPO, ECCC]\ndate: 2024-08-03\n");
    project
}

#[test]
fn words_quotation_marks_numbers_and_dates_are_french() {
    let table = "id: t\ndata: data/d.csv\nderive: {share: n / 100000}\nsummarise: {last: max(day), total: sum(n), mean: mean(share)}";
    let project = french(&format!(
        "# Étangs\n\n\"Truite\" [@kim], @tbl-t : `{{= t.total}}`, `{{= percent(t.mean, 1)}}`, `{{= t.last}}`, `{{= [1.5, 2]}}`.\n\n{}",
        directive("table", table)
    ));
    project.write("data/d.csv", "day,n\n2001-12-03,12000\n2001-11-02,13500\n2001-10-01,\n");
    project.write("r.bib", "@phdthesis{kim, author={Kim, Bo and Ray, Cy}, title={Carpes}, year=2005}");
    let front = words(&project.page());
    has(&front, "MPO et ECCC · 3 août 2024");
    let page = words(&project.read("site/index.html")) + &words(&project.read("site/print.html"));
    has(&page, "« Truite » (Kim et Ray 2005), Tableau 1 : 25 500, 12,8 %");
    has(&page, "3 décembre 2001, 1,5 et 2.");
    has(&page, "car une valeur manque : 1 ligne (2001-10-01).");
    has(&page, "Références");
    has(&page, "Thèse de doctorat");
    has(&project.read("site/assets/site.js"), "\"Search\":\"Rechercher\"");
}

#[test]
fn no_view_keeps_an_english_sentence_and_the_lock_is_the_same() {
    let english =
        [" the ", "The ", " each ", " with ", " and ", " of ", " because ", "Estimate", "% interval"];
    let mut left = Vec::new();
    for chapter in every_view().into_iter().flat_map(|(_, chapters)| chapters) {
        let project = project_of(&chapter);
        redd::Report::load(project.path("")).unwrap().accept().unwrap();
        let lock = project.read("numbers.lock");
        project.write("report.yml", "language: fr\n");
        let report = redd::Report::load(project.path("")).unwrap();
        report.accept().unwrap();
        assert_eq!(project.read("numbers.lock"), lock);
        let page = String::from_utf8_lossy(report.site().unwrap().file("print.html").unwrap()).into_owned();
        let outside_options: String = page
            .split("<pre>")
            .map(|part| part.split_once("</pre>").map_or(part, |(_, rest)| rest))
            .collect();
        let text = words(&outside_options.replace("><", ">\n<"));
        left.extend(
            text.lines().filter(|line| english.iter().any(|word| line.contains(word))).map(str::to_owned),
        );
    }
    assert!(left.is_empty(), "{left:#?}");
}

#[test]
fn a_report_overrides_words_or_adds_a_language() {
    let project = french("# A\n\n@tbl-a has `{= 1.5}`.\n\n| n |\n|---|\n| 1 |\n\n: Comptes {#tbl-a}\n");
    project.write("languages/fr.yml", "decimal_mark: .\nwords: {Table: <Tab.>, Tabel: x}\n");
    project.run("build").exits(0).says("redd never says this").says("did you mean `Table`");
    has(&words(&project.read("site/print.html")), "&lt;Tab.&gt; 1 has 1.5.");
    project.write("report.yml", "language: de\n").run("build").exits(0).says("its own labels stay English");
    project.write("languages/de.yml", "decimal_mark: ','\nwords: {Table: Tabelle}\n");
    lacks(&project.run("build").exits(0).err, "warning");
    has(&words(&project.read("site/print.html")), "Tabelle 1 has 1,5.");
    project.write("languages/de.yml", "months: [Januar]\n").refuses("a list of 12");
}

#[test]
fn an_interval_has_decimal_commas_and_a_semicolon() {
    // The mean of 1, 2 and 3 is 2 ± 4.303 / √3.
    let project = Project::of(
        "fit-table",
        "models: {m: {equation: y ~ a, parameters: [a]}}\nshow: estimates",
        "y\n1\n2\n3",
    );
    has(&words(&project.write("report.yml", "language: fr").page()), "(−0,484 ; 4,48)");
}
