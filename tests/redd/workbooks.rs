//! Workbooks, and dates.

use serde_json::json;

use crate::books::*;
use crate::harness::*;

type Writer = fn(&str) -> Vec<u8>;
const FORMATS: [(&str, Writer); 3] = [("d.xlsx", xlsx), ("d.xls", xls), ("d.ods", ods)];

fn reading(options: &str, bytes: Vec<u8>) -> Project {
    let project =
        Project::new(&directive("table", &format!("id: x\ndata: {{file: data/d.xlsx, {options}}}")));
    project.write("data/d.xlsx", bytes);
    project
}

#[test]
fn an_untidy_sheet_reads_as_the_table_in_it() {
    let rows = "|'Nest counts\n\n|'site|'when|'n\n|'North|@36526|1.234\n||@36892|'24,500\n|'South|@36526|#N/A\n\n|'Source: a survey";
    let merged = "<mergeCells><mergeCell ref='B4:B5'/></mergeCells>";
    let project = reading("", workbook(&[("Blank", sheet("", "")), ("Counts", sheet(rows, merged))]));
    let expected = json!({"site": ["North", "North", "South"], "when": ["2000-01-01", "2001-01-01", "2000-01-01"], "n": [1.234, 24500, null]});
    assert_eq!(project.results()["x"], expected);
}

#[test]
fn a_sheet_and_a_range_choose_among_tables() {
    let book =
        || workbook(&[("One", sheet("'a\n1", "")), ("Two", sheet("'a|'b||'c|'d\n2|3||4|5\n6|7||8|9", ""))]);
    reading("", book()).refuses("has the sheets One and Two").says("sheet: One");
    reading("sheet: Too", book()).refuses("has no sheet `Too`").says("Two");
    reading("sheet: Two, range: D1-E2", book()).refuses("is not a range of cells");
    assert_eq!(reading("sheet: two, range: 'D1:E2'", book()).results()["x"], json!({"c": [4], "d": [5]}));
    assert_eq!(reading("sheet: Two, range: 'A:B'", book()).results()["x"], json!({"a": [2, 6], "b": [3, 7]}));
}

#[test]
fn each_format_hands_over_its_cells_as_they_are() {
    let rows = "'site|'when|'start|'tag|'reach|'count|'m^2\n'\"Old\"|@36526.25|@0.75|~7|'1.1|'12|%0.125\n'Dam|||~12|'1.10|5|%0.5";
    let expected = json!({
        "site": ["\"Old\"", "Dam"], "when": ["2000-01-01 06:00:00", null], "start": ["18:00", null],
        "tag": ["007", "012"], "reach": ["1.1", "1.10"], "count": [12, 5], "m2": [0.125, 0.5],
    });
    for (name, write) in FORMATS {
        assert_eq!(Project::reading(name, write(rows)).table(), expected, "{name}");
    }
}

#[test]
fn faults_in_a_sheet_are_named_by_its_row() {
    for (name, write) in FORMATS {
        let with =
            |cell: &str| Project::reading(name, write(&format!("\n'i|'n\n1|%0.05\n2|{cell}\n3|{cell}")));
        let place = format!("data/{name} [S]:4");
        with("#DIV/0!").refuses("`#DIV/0!` is not a number").says(&place);
        assert_eq!(with("#DIV/0!").follow("no value").table()["n"], json!([0.05, null, null]));
        with("=B3*2").refuses("has never been worked out").says(&place);
        with("'120^1").refuses("`120^1` in column `n` has a superscript").says(&place);
        with("15").run("build").says("`15` has no % sign").says(&place);
        Project::reading(name, write("'n\n5\n'14l0")).refuses("`14l0` is not a number");
    }
}

#[test]
fn a_zero_that_stands_in_for_a_formula_is_not_believed() {
    let with = |formulas: &str| {
        let book =
            workbook_with(&[("S", sheet(&format!("'a|'b\n{formulas}"), ""))], "<calcPr fullCalcOnLoad='1'/>");
        Project::reading("d.xlsx", book)
    };
    with("5|=A2*2=0\n6|=A3*2=0").refuses("has never been worked out");
    with("5|=A2*2=10\n6|=A3*2=0").run("build").exits(0).says("may never have been worked out");
    assert_eq!(Project::reading("d.xlsx", xlsx("'a|'b\n5|=A2*2=10\n0|=A3*2=0")).table()["b"], json!([10, 0]));
}

#[test]
fn a_damaged_workbook_is_refused_in_plain_words() {
    for (name, write) in FORMATS {
        let whole = write("'a\n1");
        lacks(&Project::reading(name, &whole[..100]).refuses("is damaged").err.to_lowercase(), "zip");
    }
    Project::reading("d.xls", "<html><table><tr><td>1</td></tr></table>").refuses("is a web page");
}

#[test]
fn time_stamps_in_the_archive_do_not_matter() {
    let mut book = xlsx("'n\n5");
    // The time in the first member's own header.
    book[10] ^= 1;
    assert_eq!(Project::reading("d.xlsx", book).table(), json!({"n": [5]}));
}

#[test]
fn an_ods_sheet_repeats_and_merges_its_cells() {
    let text = |words: &str, more: &str| {
        let comment = "<office:annotation><text:p>Checked</text:p></office:annotation>";
        format!(
            "<table:table-cell office:value-type='string' {more}>{comment}<text:p>{words}</text:p></table:table-cell>"
        )
    };
    let fives =
        "<table:table-cell office:value-type='float' office:value='5' table:number-columns-repeated='2'/>";
    let rows = format!(
        "<table:table-row>{}{}{}</table:table-row><table:table-row>{}{fives}</table:table-row>\
         <table:table-row table:number-rows-repeated='2'><table:covered-table-cell/>{fives}</table:table-row>\
         <table:table-row table:number-rows-repeated='1048000'><table:table-cell table:number-columns-repeated='16384'/></table:table-row>",
        text("site", ""),
        text("a", ""),
        text("b", ""),
        text("Elk<text:s/>&amp; Fox", "table:number-rows-spanned='3'"),
    );
    let expected = json!({"site": ["Elk & Fox", "Elk & Fox", "Elk & Fox"], "a": [5, 5, 5], "b": [5, 5, 5]});
    assert_eq!(Project::reading("d.ods", ods_of(&rows)).table(), expected);
    let endless = rows.replace("repeated='2'", "repeated='99999'");
    Project::reading("d.ods", ods_of(&endless)).refuses("5 million cells");
}

#[test]
fn a_sheet_that_spans_billions_of_cells_is_refused() {
    let rows: String = (1..400)
        .map(|row| format!("<row r='{row}'><c r='A{row}'><v>1</v></c><c r='XFD{row}'><v>1</v></c></row>"))
        .collect();
    reading("", workbook(&[("S", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"))]))
        .refuses("5 million cells");
}

#[test]
fn dates_serve_as_the_time_column() {
    // The count halves in each of two leap half-years and then quarters in the next year.
    for dates in [
        ["2000-01-01", "2000-07-02", "2001-01-01", "2002-01-01"],
        ["1 Jan 2000", "2 Jul 2000", "1 Jan 2001", "1 Jan 2002"],
    ] {
        let rows: String =
            dates.iter().zip([1600, 800, 400, 100]).map(|(date, n)| format!("{date},{n}\n")).collect();
        let results = Project::of("extinction-risk", "time: date", &format!("date,count\n{rows}")).results();
        agree(&results, 1e-9, &[("x/mu", -2.0 * std::f64::consts::LN_2)]);
    }
}

#[test]
fn a_date_that_could_be_read_two_ways_is_not_guessed() {
    let table =
        |dates: &str| Project::of("table", "", &format!("date,n\n{}", dates.replace(' ', ",1\n") + ",1\n"));
    assert_eq!(table("03/05/2001 13/05/2002").results()["x"]["date"], json!(["2001-05-03", "2002-05-13"]));
    assert_eq!(table("03/05/2001 05/13/2002").results()["x"]["date"], json!(["2001-03-05", "2002-05-13"]));
    table("13/05/01 14/05/02").refuses("does not give its century");
    table("2001-05-03 2002-05-03 2003-02-30").refuses("`2003-02-30` is not a date");
    let open = table("03/05/2001 04/05/2002");
    open.refuses("could have the day or the month first").says("dates: day-first");
    assert_eq!(open.write("data/d.yml", "dates: month-first").results()["x"]["date"][1], "2002-04-05");
}

#[test]
fn a_long_text_merged_down_a_million_rows_is_refused() {
    let merged = "<mergeCells><mergeCell ref='A2:A1000000'/></mergeCells>";
    reading("", workbook(&[("S", sheet(&format!("'a\n'{}", "x".repeat(30_000)), merged))]))
        .refuses("5 million cells");
}

#[test]
fn printed_values_in_a_workbook_must_be_text() {
    let project = |printed: &str| {
        let rows = format!(
            "'source|'item|'expression|'printed|'tolerance|'note\n'One|'a|'0.106|{printed}|0.001|'Unknown"
        );
        let project = Project::new(&directive("published", "id: x\ndata: data/p.xlsx"));
        project.write("data/p.xlsx", workbook(&[("Values", sheet(&rows, ""))]));
        project
    };
    project("0.1").refuses("do not keep the digits that were printed").says("format the column as text");
    within(&project("'0.10").results(), "x/differs", 1.0, 0.0);
}
