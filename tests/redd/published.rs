//! `published`.

use crate::harness::*;

fn project(rows: &str) -> Project {
    let text = directive("assumptions", "id: given\ndata: data/given.csv")
        + &directive("published", "id: x\ndata: data/published/p.csv")
        + &directive("published", "id: score");
    let project = Project::new(&text);
    project.write(
        "data/given.csv",
        "name,value,status,reason\nseen,0.154,observed,\ntuned,2,calibrated,To fit\nguess,3,assumed,Likely\n",
    );
    project.write("data/published/p.csv", format!("source,item,expression,printed,tolerance,note\n{rows}"));
    project
}

#[test]
fn each_value_gets_one_of_five_statuses() {
    let project = project(
        "One,a,given.seen,0.15,,\nOne,b,given.seen,0.150,0.01,Rounding\nOne,c,given.tuned,2,,\nOne,d,given.seen,<0.1,,Unknown\n\
         Two,e,,0.9,,Needs the ages\nTwo,f,given.guess,3,,\nTwo,g,given.tuned,5,10%,Unknown\nTwo,h,given.seen,15%,,\n",
    );
    let page = words(&project.page());
    for row in [
        "a 0.15 0.154 reproduced",
        "b 0.150 0.1540 close 1",
        "c 2 2 calibrated",
        "d &lt;0.1 0.15 differs 2",
        "e 0.9 – needs data 3",
        "f 3 3 close",
        "g 5 2 differs 2",
        "h 15% 15.4% reproduced",
    ] {
        has(&page, row);
    }
    has(&page, "One 1 1 1 1 0 4 Table 2 \nTwo 1 1 0 1 1 4 Table 2 \nAll 2 2 1 2 1 8");
    agree(&project.results()["score"], 0.0, &[("total", 8.0), ("source/Two/needs_data", 1.0)]);
    project.run("accept").exits(0);
    project.run("check").exits(0);
}

#[test]
fn a_gap_with_no_explanation_fails_the_check() {
    let project = project("One,a,given.seen,0.16,0.01,\n");
    project.run("build").exits(0).says("printed as 0.16 and comes out as 0.154");
    project.run("accept").exits(1);
    project.run("check").exits(1).says("data/published/p.csv:2").says("1 unexplained gap");
}

#[test]
fn mistakes_point_into_the_file() {
    project("One,a,given.sean,0.15,,\n").refuses("data/published/p.csv:2:13").says("did you mean `seen`?");
    project("One,a,given.seen,small,,\n").refuses("cannot read `small`");
    project("One,a,1,1,,\n")
        .write("data/published/other.csv", "x")
        .run("build")
        .exits(0)
        .says("other.csv, so it is not counted");
}

#[test]
fn printed_values_have_the_decimal_mark_of_their_file() {
    let saved = |rows: &str| {
        let project = project("");
        project
            .write("data/published/p.csv", format!("source;item;expression;printed;tolerance;note\n{rows}"));
        project
    };
    let commas = saved(
        "One;a;given.seen;0,15;;\nOne;b;1234;1.234;;\nOne;c;1.234;1,234;;\nOne;d;given.seen;<0,1;0,06;Near\n",
    );
    agree(&commas.results()["x"], 0.0, &[("reproduced", 3.0), ("close", 1.0)]);
    let open = saved("One;b;1234;1.234;;\n");
    open.refuses("`1.234` could be 1.234 or 1234").says("data/published/p.csv:2");
    within(&open.write("data/published/p.yml", "decimal: comma").results(), "x/reproduced", 1.0, 0.0);
    std::fs::remove_file(open.path("data/published/p.yml")).unwrap();
    open.replace(
        "chapters/a.md",
        "data: data/published/p.csv",
        "data: {file: data/published/p.csv, decimal: point}",
    );
    within(&open.results(), "x/differs", 1.0, 0.0);
}

#[test]
fn ranges_reasons_and_groups_can_be_told_apart() {
    let rows = "source,item,expression,printed,tolerance,note,why,table\n\
                One,a,0.25,0.2 to 0.3,,,,T1\nOne,b,0.154,0.150,0.01,Rounded.,Two digits.,T1\nOne,c,1,1,,,,T2\n";
    let project = Project::of("published", "", rows);
    agree(&project.results(), 0.0, &[("x/reproduced", 2.0), ("x/close", 1.0)]);
    lacks(&project.read("site/results.json"), "in_range");

    project.replace("chapters/a.md", "id: x", "id: x\nranges: apart\nreason: why\ngroup: table");
    project.append(
        "chapters/a.md",
        &directive("table", "id: t\ndata: x\nby: group\nsummarise: {n: count(status)}"),
    );
    agree(&project.results(), 0.0, &[("x/reproduced", 1.0), ("x/in_range", 1.0), ("t/T1/n", 2.0)]);
    let page = words(&project.page());
    has(&page, "b 0.150 0.1540 0.01 close 1, 2");
    has(&page, "2. Two digits.");
    project.replace("data/d.csv", "Two digits.", "").run("accept").exits(1).says("a tolerance and no reason");
}
