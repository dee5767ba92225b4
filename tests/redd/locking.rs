//! What the lock holds beyond numbers, and the older format.

use crate::harness::*;

/// Accepts a directive on `data`, makes one edit to that, and checks.
fn after_edit(name: &str, options: &str, data: &str, old: &str, new: &str) -> Run {
    let project = Project::of(name, options, data);
    project.run("accept").exits(0);
    project.replace("data/d.csv", old, new).run("check")
}

const SITES: &str = "site,status,seen,n\nElk,Endangered,2020-06-01,10\nFox,Secure,2023-05-03,20\n";

#[test]
fn text_and_date_cells_are_locked() {
    after_edit("table", "", SITES, "Endangered", "Secure")
        .exits(1)
        .says("row Elk, column Status: Endangered → Secure");
    after_edit("table", "", SITES, "06-01", "06-02").exits(1).says("2020-06-01 → 2020-06-02");
    let long = format!("site,remark\nElk,{} one\nFox,short\n", "word ".repeat(60));
    after_edit("table", "", &long, " one", " two").exits(1).says("row Elk, column Remark");
}

#[test]
fn a_list_of_names_and_the_order_of_rows_are_locked() {
    let at_risk = "where: n < 15\nkey: site\ncolumns: [site]";
    after_edit("table", at_risk, SITES, "Elk", "Owl")
        .exits(1)
        .says("row Owl: listed (new)")
        .says("Elk: listed (removed)");
    let ranked = "sort: n\nkey: site\ncolumns: [site, status]";
    after_edit("table", ranked, SITES, ",10", ",30").exits(1).says("row order: changed");
}

#[test]
fn rows_past_those_shown_are_locked_in_a_few_lines() {
    let mut data = "id,kind,count,share\n".to_owned();
    for row in 0..3000 {
        data += &format!("{row},k{row},{},{row}.25\n", 20_000_000 + row);
    }
    for (old, new) in
        [("k2900,", "other,"), (",20002900,", ",20002901,"), ("2900.25", "2900.26"), ("\n2900,", "\n9900,")]
    {
        after_edit("table", "key: id", &data, old, new).exits(1).says("rows not shown");
    }
    after_edit("table", "key: id", &data, "2900.25", "2900.2500000001").exits(0);
    let project = Project::of("table", "key: id", &data);
    project.run("accept").exits(0);
    assert!(project.read("numbers.lock").lines().count() < 3 * 500 + 20);
}

#[test]
fn outliers_curves_legends_and_axes_are_locked() {
    let boxed = "g,y\na,10\na,11\na,12\na,13\na,14\na,60\n";
    after_edit("plot", "x: g\ny: y\nkind: box", boxed, "60", "600").exits(1).says("outlier 1 at a: 60 → 600");
    // A hump and a trough with the same extremes, mean and first moment.
    let hump = "x,y\n1,0\n2,1\n3,1\n4,0\n";
    after_edit("plot", "x: x\ny: y\nkind: line", hump, "0\n2,1\n3,1\n4,0", "1\n2,0\n3,0\n4,1")
        .exits(1)
        .says("shape: changed");
    after_edit("plot", "x: n\ny: n\ncolour: status", SITES, "Secure", "Safe").exits(1).says("Safe");

    let chapter = directive("table", "id: t\ndata: data/d.csv\nsummarise: {top: max(n)}\nshow: none")
        + &directive("plot", "data: data/counts.csv\nx: year\ny: count\ny_axis: {max: 10 * t.top}");
    let project = Project::new(&chapter);
    project.write("data/d.csv", SITES).run("accept").exits(0);
    project.replace("data/d.csv", ",20\n", ",200\n").run("check").exits(1).says("y axis, max: 200 → 2000");
}

#[test]
fn notes_and_the_status_of_inputs_are_locked() {
    let gappy = "site,x,y\nElk,1,2\nFox,2,\nOwl,3,5\n";
    after_edit("plot", "x: x\ny: y", gappy, "Fox", "Cod").exits(1).says("In notes").says("(Cod)");

    let given = "name,value,status,reason\nrate,0.3,assumed,A guess.\n";
    let project = Project::of("assumptions", "show: none", given);
    project.append("chapters/a.md", "`{= x.rate}`").run("accept").exits(0);
    project.replace("data/d.csv", "assumed", "calibrated").run("check").exits(1).says("assumed → calibrated");
    project
        .replace("data/d.csv", "calibrated", "observed")
        .run("check")
        .exits(1)
        .says("no longer marked as assumed");
}

#[test]
fn the_set_of_claims_is_locked() {
    let project = Project::new("[One]`{claim 1 < 2}` and [two]`{claim 2 < 3}`.");
    project.run("accept").exits(0);
    project.write("chapters/a.md", "[Second]`{claim 2<3}`, [first]`{claim 1 < 2}`.").run("check").exits(0);
    project
        .write("chapters/a.md", "[One]`{claim 1 < 2}` and two.")
        .run("check")
        .exits(1)
        .says("`2 < 3` is no longer made");
    project.run("accept").exits(0);
    project
        .append("chapters/a.md", " [Three]`{claim 3 < 4}`")
        .run("check")
        .exits(1)
        .says("“Three” is a new claim");
}

#[test]
fn a_cell_that_markdown_would_drop_is_reported() {
    let with = |cell: &str| Project::new(&format!("| rule | verdict |\n|---|---|\n| `a|b` | {cell} |\n"));
    with("[it fell]`{claim 1 > 2}`").refuses("more cells than the heading").says("chapters/a.md:3");
    with("words").run("build").exits(0).says("warning: this row has more cells");
    lacks(
        &Project::new("| a | b |\n|---|---|\n| 1 |\n| 1 | 2 | |\n1 | 2\n").run("build").exits(0).err,
        "warning",
    );
}

#[test]
fn rewording_moving_and_line_ends_change_nothing() {
    let project = Project::starter();
    let lock = project.read("numbers.lock");
    let first = project.read("chapters/1-counts.md");
    let second = project.read("chapters/2-outlook.md");
    let reworded = |text: &str| text.replace("caption: ", "caption: Now, ").replace("label: ", "label: The ");
    project.write("chapters/1-counts.md", reworded(&second).replace('\n', "\r\n"));
    project.write("chapters/2-outlook.md", reworded(&first).replace('\n', "\r\n"));
    project.run("accept").exits(0);
    assert_eq!(project.read("numbers.lock"), lock);
    for path in ["data/counts.csv", "data/assumptions.csv", "numbers.lock"] {
        project.replace(path, "\n", "\r\n");
    }
    project.run("check --strict").exits(0);
}

#[test]
fn values_stand_in_labels_and_headings() {
    let chapter = "## Up to `{= max(t.count)}`\n\n".to_owned()
        + &directive(
            "table",
            "id: t\ndata: data/counts.csv\ncolumns: {site: Site, year: Year, count: {label: 'Of `{= sum(t.count)}`', group: 'From `{= min(t.year)}`'}}",
        )
        + &directive(
            "plot",
            "data: t\nx: year\ny: count\nx_axis: 'Years to `{= max(t.year)}`'\nreference: {y: 70, label: 'Least `{= min(t.count)}`'}",
        );
    let project = Project::new(&chapter);
    let page = words(&project.page());
    for text in ["Up to 120", "Of 721", "From 2000", "Years to 2004", "Least 45"] {
        has(&page, text);
    }
    has(&project.read("site/downloads/tbl-t.csv"), "From 2000: Of 721");
    project.run("accept").exits(0);
    project
        .append("data/counts.csv", "B,2005,70\n")
        .run("check")
        .exits(1)
        .says("“Years to 2005”")
        .says("2004 → 2005");
    project.replace("chapters/a.md", "sum(t.count)", "sum(t.cuont)").refuses("did you mean `count`");
}

#[test]
fn a_site_from_other_results_is_a_warning_and_strict_fails_on_warnings() {
    let project = Project::of("table", "", SITES);
    project.run("accept").exits(0);
    project.run("check --strict").exits(0);
    project.run("build").exits(0);
    project.append("chapters/a.md", "More words.").run("check --strict").exits(0);
    project.replace("data/d.csv", "Secure", "Safe").run("accept").exits(0);
    project.run("check").exits(0).says("warning: site/ was built from other results");
    project.run("check --strict --quiet").exits(1).says("site/ was built from other results");
    project.run("build").exits(0);
    project.run("check --strict").exits(0);
    project.append("chapters/a.md", " `r mean(x)`").run("check --strict").exits(1).says("inline R");
}

/// Written by release 0.1.0 from the files beside it.
fn of_format_1() -> Project {
    let project = Project::new(include_str!("fixtures/format-1/chapters/a.md"));
    project.write("data/d.csv", include_str!("fixtures/format-1/data/d.csv"));
    project.write("numbers.lock", include_str!("fixtures/format-1/numbers.lock"));
    project
}

#[test]
fn a_real_lock_of_format_1_passes_until_something_that_it_holds_moves() {
    of_format_1().run("check --strict").exits(0).says("format 1 and has no record of");
    of_format_1().replace("data/d.csv", "2001-05-03,", "2001-05-04,").run("check").exits(0).says("no record");
    of_format_1().replace("data/d.csv", ",120", ",121").run("check").exits(1).says("120 → 121");
    of_format_1().replace("chapters/a.md", "`{claim max(t.count) > 100}`", "").run("check").exits(1);

    let project = of_format_1();
    project.run("accept").exits(0).says("0 of them changed");
    has(&project.read("numbers.lock"), "redd-lock 2");
    lacks(&project.run("check").exits(0).out, "format 1");
}
