//! Dates, times and identifiers keep what they are.

use serde_json::json;

use crate::harness::*;

const SURVEYS: &str = "date,start,n\n2001-12-03,18:00,2\n2001-05-03,6:30,1\n2004-02-29,9:05,4\n";

#[test]
fn dates_and_times_stay_so_through_summaries() {
    let options = "summarise:\n  from: min(date)\n  to: max(date)\n  middle: median(date)\n  early: min(start)\n  \
                   opening: first(start, date)\n  days: days_between(from, to)\n  years: to - 2004";
    let project = Project::of("table", options, SURVEYS);
    let expected = json!({
        "from": "2001-05-03", "to": "2004-02-29", "middle": "2001-12-03", "early": "06:30", "opening": "06:30", "days": 1032,
    });
    let mut found = project.table();
    within(&found, "years", 59.0 / 366.0, 1e-9);
    found.as_object_mut().unwrap().remove("years");
    assert_eq!(found, expected);
    let page = words(&project.append("chapters/a.md", "It ended on `{= x.to}`.").page());
    has(&page, "It ended on 2004-02-29.");
    has(&page, "2001-05-03 2004-02-29 2001-12-03 06:30");
}

#[test]
fn dates_are_sorted_compared_joined_and_taken_apart() {
    let options = "join: {data: data/e.csv, on: date, partial: true}\nwhere: date > \"2001-06-01\" and start >= \"9:05\"\nsort: -date\n\
                   derive: {y: year(date), m: month(date), d: day_of_year(date), h: hour(start), next: 'add_days(date(y, m, day(date)), 1)'}";
    let project = Project::of("table", options, SURVEYS);
    let expected = json!({
        "date": ["2004-02-29", "2001-12-03"], "start": ["09:05", "18:00"], "n": [4, 2], "flow": [7, null],
        "y": [2004, 2001], "m": [2, 12], "d": [60, 337], "h": [9, 18], "next": ["2004-03-01", "2001-12-04"],
    });
    assert_eq!(project.write("data/e.csv", "date,flow\n2/29/2004 0:00,7\n").table(), expected);
    Project::of("table", "where: date != 2001", SURVEYS).run("build").says("compare `year(date)`");
    Project::of("table", "where: date > \"June\"", SURVEYS).refuses("expected a date or time");
}

#[test]
fn a_date_with_a_time_is_on_its_day() {
    let forms = [
        ["2020-05-13 06:30:00", "2020-05-14"],
        ["5/13/2020 6:30 AM", "5/14/2020 0:00"],
        ["2020-05-13T06:30Z", "2020-05-14T00:00:00Z"],
    ];
    for [first, second] in forms {
        let options = "summarise:\n  y: floor(max(at))\n  days: days_between(min(at), max(at))\n  n: sum(at <= \"2020-05-13\")";
        let project = Project::of("table", options, &format!("at,n\n{second},1\n{first},2\n"));
        assert_eq!(project.table(), json!({"y": 2020, "days": 17.5 / 24.0, "n": 1}), "{first}");
    }
}

#[test]
fn what_a_date_leaves_open_is_settled_by_the_hint() {
    let short = Project::reading("d.csv", "date,n\n5/3/01,1\n5/13/98,2\n");
    assert_eq!(short.follow("from 1950 to 2049").table()["date"], json!(["2001-05-03", "1998-05-13"]));
    let serial = Project::reading("d.csv", "date,n\n36526,1\n36892,2\n");
    assert_eq!(serial.follow("if the column is dates").table()["date"], json!(["2000-01-01", "2001-01-01"]));
    let open = Project::reading("d.csv", "at,n\n5/3/2001 6:30,1\n5/4/2001 7:00,2\n");
    assert_eq!(
        open.follow("for 2001-03-05").table()["at"],
        json!(["2001-03-05 06:30:00", "2001-04-05 07:00:00"])
    );
}

#[test]
fn an_axis_of_dates_is_labelled_with_dates() {
    let options = "x: date\ny: start\nx_axis: {min: \"2001-04-01\"}\nreference: {x: 2001-06-15}";
    let project = Project::of("plot", options, "date,start\n2001-05-03,6:30\n2001-08-20,18:00\n");
    let page = project.page();
    for text in [">Jun<", ">12:00<", "Start (06:30 to 18:00) against Date (2001-05-03 to 2001-08-20)"] {
        has(&page, text);
    }
    has(&project.read("site/downloads/fig-x.csv"), "2001-08-20,18:00");
}

#[test]
fn identifiers_stay_as_typed() {
    let columns = [
        ["063412", "007", "12"],
        ["1.1", "1.10", "1.2"],
        ["1E1", "2E3", "10"],
        ["9851210123456789011", "9851210123456789012", "9851210123456789013"],
        ["985121012345671", "985121012345672", "985121012345673"],
        ["007", "010", "A12"],
    ];
    for codes in columns {
        let rows = format!("code,n\n{},1\n{},2\n{},4\n", codes[0], codes[1], codes[2]);
        let project = Project::reading("d.csv", &rows);
        assert_eq!(project.table()["code"], json!(codes));
        has(&project.read("site/downloads/tbl-x.csv"), codes[1]);
        let chosen = Project::of("table", &format!("where: code == \"{}\"", codes[1]), &rows);
        assert_eq!(chosen.table()["n"], json!([2]));
        assert_eq!(
            Project::of("table", "by: code\nsummarise: {n: sum(n)}", &rows).results()["x"][codes[1]]["n"],
            2
        );
    }
    Project::of("table", "where: code == 1.1", "code,n\n1.1,1\n1.10,2\n").refuses("put the code in quotes");
    assert_eq!(
        Project::reading("d.csv", "x\n1.10\n1.1\n0.5\n1e3\n").table()["x"],
        json!([1.1, 1.1, 0.5, 1000])
    );
    assert_eq!(
        Project::of("table", "longer: {keep: y}", "y,1.1,1.10\n5,6,7\n").table()["name"],
        json!(["1.1", "1.10"])
    );
}

#[test]
fn a_padded_number_still_works_as_a_number() {
    let options =
        "join: {data: data/e.csv, on: month}\nwhere: month > 6\nderive: {next: month + 1}\nkey: month";
    let project = Project::of("table", options, "month,n\n05,1\n07,2\n");
    project.write("data/e.csv", "month,flow\n5,50\n7,70\n").append("chapters/a.md", "It is `{= x[7].flow}`.");
    assert_eq!(project.table(), json!({"07": {"n": 2, "flow": 70, "next": 8}}));
    has(&words(&project.page()), "It is 70.");
}

#[test]
fn two_spellings_never_become_one_group_unannounced() {
    for [one, other] in [["5", "5.0"], ["1000", "1e3"], ["07", "7"], ["985.121012345671", "985.121012345672"]]
    {
        let project = || {
            let project = Project::reading("d.csv", format!("g,n\n{one},1\n{other},2\n"));
            project.replace("chapters/a.md", "id: x", "id: x\nby: g\nsummarise: {n: sum(n)}");
            project
        };
        assert_eq!(project().follow("different names").table(), json!({one: {"n": 1}, other: {"n": 2}}));
        assert_eq!(
            project().follow("one number").table().as_object().unwrap().values().next().unwrap()["n"],
            3
        );
    }
}

#[test]
fn na_can_be_a_name() {
    let project = Project::reading("d.csv", "region,n\nNA,5\nEU,6\n");
    project.replace("chapters/a.md", "id: x", "id: x\nby: region").follow("if `NA` is a name");
    assert_eq!(project.table(), json!({"NA": {"n": [5]}, "EU": {"n": [6]}}));
}
