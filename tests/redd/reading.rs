//! Files as people really save them.

use serde_json::{Value, json};

use crate::harness::*;

fn read(options: &str, bytes: impl AsRef<[u8]>) -> Project {
    let project = Project::new(&directive(
        "table",
        &format!("id: x\ndata: {{file: data/d.csv, {options}}}\nderive: {{s: site, y: year, n: 1 * count}}"),
    ));
    project.write("data/d.csv", bytes);
    project
}

#[track_caller]
fn columns(project: &Project) -> Value {
    let results = project.results();
    json!([results["x"]["s"], results["x"]["y"], results["x"]["n"]])
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn ordinary_files_read_like_clean_ones() {
    let clean = "site,year,count\nRío,1990,24500\nRío,1991,\nB,1990,7.5\n";
    let expected = json!([["Río", "Río", "B"], [1990, 1991, 1990], [24500, null, 7.5]]);
    let texts = [
        clean.to_owned(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r"),
        clean.replace(',', "\t"),
        clean.replace(',', ";").replace('.', ",").replace("24500", "24.500"),
        format!("sep=;\n{}", clean.replace(',', ";")),
        format!("Counts of birds, by site\nTable 3,,\n\n{clean}\n,,\nSource: a survey, 1992\n"),
        format!("# exported today\n{}", clean.replace('\n', ",,\n")),
        clean.replace("site,year,count", " Site , YEAR,Count ").replace("Río,", " Río , "),
        clean.replace("24500", "\"24,500\"").replace("1991,", "1991,#N/A"),
        clean.replace("24500", "24\u{202f}500").replace("1991,", "1991,–").replace("7.5", "750%"),
        clean.replace("24500", "2.45E+04").replace("1991,", "1991,NA"),
        "\"\",\"site\",\"year\",\"count\"\n\"1\",\"Río\",1990,24500\n\"2\",\"Río\",1991,NA\n\"3\",\"B\",1990,7.5\n".to_owned(),
    ];
    for text in texts {
        assert_eq!(columns(&read("", &text)), expected, "{text}");
    }
    assert_eq!(columns(&read("", utf16(&clean.replace(',', "\t")))), expected);
    assert_eq!(columns(&read("missing: -99", clean.replace("1991,", "1991,-99.0"))), expected);
    let legacy = read("", clean.chars().map(|c| c as u8).collect::<Vec<u8>>());
    assert_eq!(columns(&legacy), expected);
    legacy.run("build").says("read as Windows-1252");
}

#[test]
fn an_ambiguous_number_asks_for_the_option_that_settles_it() {
    let text = "site;year;count\nA;1;1,234\nA;2;56\n";
    read("", text).refuses("`1,234` could be 1234 or 1.234").says("data/d.csv:2:5").says("decimal: point");
    assert_eq!(columns(&read("decimal: comma", text))[2], json!([1.234, 56]));
    assert_eq!(
        columns(&read("", "site\tyear\tcount\nA\t1\t24,500\nA\t2\t18936\n"))[2],
        json!([24500, 18936])
    );
}

#[test]
fn damaged_tables_are_refused_at_their_line() {
    read("", "site,year,count\nA,1,130\nA,2,14l0\nA,3,9\n")
        .refuses("`14l0` is not a number")
        .says("data/d.csv:3:5");
    read("", "site,year,count\nA,1,130\nA,2\nA,3,9\n")
        .refuses("has 2 cells, but the heading has 3")
        .says("data/d.csv:3");
    read("", "site,year,count\nA,1,130\nA,2,24,500\n").refuses("has 4 cells");
    read("", "site,year,count,year\nA,1,2,3\n").refuses("two columns are named `year`");
    read("", "site,year,count\n\"A,1,2\nB,1,2\n").refuses("never closed");
    read("", "site,year,count\n").refuses("no rows");
    read("", "").refuses("is empty");
    read("", "1,2,3\n4,5,6\n").refuses("no column names");
}

#[test]
fn chapters_and_settings_read_the_same_however_they_are_saved() {
    let files = [
        (
            "chapters/a.md",
            format!(
                "---\ntitle: Río\n---\n\n$$\nx\n$$\n\nSee @k: `{{= sum(t.count)}}`.\n\n{}",
                directive("table", "id: t\ndata: data/counts.csv")
            ),
        ),
        ("report.yml", "title: Año\n".to_owned()),
        ("refs.bib", "@book{k,\n author = {Peña, A.},\n year = 1999,\n title = {T}}\n".to_owned()),
    ];
    let page = |encode: fn(&str) -> Vec<u8>| {
        let project = Project::new("");
        files.iter().fold(&project, |project, (path, text)| project.write(path, encode(text))).page()
    };
    let clean = page(|text| text.into());
    has(&words(&clean), "See Peña (1999): 721.");
    assert_eq!(page(|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into()), clean);
    assert_eq!(page(utf16), clean);
    assert_eq!(page(|text| text.chars().map(|c| c as u8).collect()), clean);
}

#[test]
fn an_accent_is_one_letter_however_it_is_stored() {
    let project =
        Project::of("table", "by: site\nsummarise: {n: sum(n)}", "site,n\nCaf\u{e9},1\nCafe\u{301},2\n");
    within(&project.results(), "x/Caf\u{e9}/n", 3.0, 0.0);
}

#[test]
fn a_row_of_totals_gets_a_warning_until_it_is_left_out() {
    let rows = "site,n\nA,1\nB,2\nTotal,3\n";
    Project::of("table", "", rows).run("build").exits(0).says("looks like a total").says("data/d.csv:4");
    lacks(&Project::of("table", "where: site != \"Total\"", rows).run("build").exits(0).err, "warning");
}

#[test]
fn day_numbers_are_not_taken_for_years() {
    Project::of("extinction-risk", "", "year,count\n37024,9\n37380,8\n37793,9\n")
        .refuses("37024 is not a year");
}

#[test]
fn a_join_names_only_the_unmatched_rows_that_are_used() {
    let page = |options: &str| {
        Project::of("table", options, "year,n\n2000,1\n2001,2\n1990,3\n")
            .write("data/e.csv", "year,m\n2000,5\n2001,6\n")
            .page()
    };
    has(&page("join: {data: data/e.csv, on: year}"), "has no match for 1 row (1990)");
    lacks(&page("join: {data: data/e.csv, on: year}\nwhere: year > 1990"), "no match");
    lacks(&page("join: {data: data/e.csv, on: year, partial: true}"), "no match");
}

#[test]
fn a_point_among_whole_hundreds_may_be_grouping_thousands() {
    for delimiter in [",", "\t"] {
        let text = |counts: [&str; 2]| {
            format!("site|year|count\nA|1|{}\nA|2|{}\n", counts[0], counts[1]).replace('|', delimiter)
        };
        read("", text(["987", "1.234"])).refuses("`1.234` could be 1.234 or 1234").says("data/d.csv:3");
        assert_eq!(columns(&read("decimal: comma", text(["987", "1.234"])))[2], json!([987, 1234]));
        assert_eq!(columns(&read("", text(["1.012", "1.234"])))[2], json!([1.012, 1.234]));
        assert_eq!(columns(&read("", text(["2", "1.234"])))[2], json!([2, 1.234]));
    }
}

#[test]
fn a_thousand_is_not_split_at_its_comma() {
    Project::new("`{= min(5000, 1,000)}`").refuses("`1,000` is two values here").says("write 1000");
    Project::new(&directive("table", "cross: {n: [500, 2,000]}"))
        .refuses("`2,000` is two values here")
        .says("a.md:2");
    has(&words(&Project::new("It is `{= sum([1,100, 1,0, 1,0.05])}`.").page()), "It is 103.");
}

#[test]
fn stacked_files_need_not_spell_their_headings_alike() {
    let project = Project::new(&directive("table", "id: x\ndata: [data/a.csv, data/b.csv]"));
    project.write("data/a.csv", "brood_year,n\n1,5\n").write("data/b.csv", "N,Brood Year\n7,2\n");
    assert_eq!(project.results()["x"], json!({"brood_year": [1, 2], "n": [5, 7]}));
}

#[test]
fn names_that_look_alike_get_a_warning_however_they_group_the_rows() {
    let rows = "site,x,y\nElk Creek,1,2\nElk Creek,2,3\nElk creek,3,5\nElk creek,4,4\n";
    let uses = [
        ("table", "by: site"),
        ("plot", "x: x\ny: y\ncolour: site"),
        ("plot", "x: site\ny: y\nkind: box"),
        ("regression-tree", "response: y\nfactors: site"),
        ("fit-table", "models: {m: {equation: 'y ~ a[site]', parameters: a}}"),
    ];
    for (name, options) in uses {
        Project::of(name, options, rows)
            .run("build")
            .exits(0)
            .says("`Elk Creek` and `Elk creek` are treated as different")
            .says("data/d.csv:4");
    }
}

#[test]
fn references_keep_their_italics_and_lose_their_tex() {
    let project = Project::new("@a and @c");
    project.write(
        "r.bib",
        r"@article{a, author = {Ng, A.}, year = 2000, journal = {J}, title = {On \textit{Salmo {S}alar}, {\it Homo}, CO$_2$, $\lambda$ \& \textbf{<x>}}}
          @book{b, author = {Ng, A.}, year = 2000, title = {Never cited}}
          @book{c, author = {Li, B.}, year = 2001, title = {T}}",
    );
    has(&words(&project.page()), "Ng (2000) and Li (2001)");
    has(
        &project.read("site/references.html"),
        "On <em>Salmo Salar</em>, <em>Homo</em>, CO<sub>2</sub>, λ &amp; &lt;x&gt;.",
    );
}

#[test]
fn a_warning_that_explains_an_error_is_not_lost() {
    let rows = "site,year,count\nElk,1,5\nElk,2,6\nelk,3,4\nelk,4,7\n";
    Project::of("extinction-risk", "by: site", rows).refuses("too few rows for elk").says("`Elk` and `elk`");
}

#[test]
fn a_no_break_space_in_yaml_gets_a_hint() {
    Project::new("").write("report.yml", "date: x\ntitle:\u{a0}A\nlanguage: en\n").refuses("no-break space");
}
