//! XLSX files, and dates.

use std::io::{Cursor, Write};

use serde_json::json;

use crate::harness::*;

/// Cells are separated by `|`. `'` starts text, `@` a date's serial number and `=` a formula with no value.
fn sheet(rows: &str, after: &str) -> String {
    let cell = |row: usize, (column, text): (char, &str)| match text.split_at_checked(1) {
        None => String::new(),
        Some(("'", words)) => format!("<c r='{column}{row}' t='inlineStr'><is><t>{words}</t></is></c>"),
        Some(("@", serial)) => format!("<c r='{column}{row}' s='1'><v>{serial}</v></c>"),
        Some(("=", formula)) => format!("<c r='{column}{row}'><f>{formula}</f></c>"),
        Some(("#", _)) => format!("<c r='{column}{row}' t='e'><v>{text}</v></c>"),
        Some(_) => format!("<c r='{column}{row}'><v>{text}</v></c>"),
    };
    let row = |(row, line): (usize, &str)| {
        format!(
            "<row r='{row}'>{}</row>",
            ('A'..).zip(line.split('|')).map(|one| cell(row, one)).collect::<String>()
        )
    };
    format!(
        "<worksheet><sheetData>{}</sheetData>{after}</worksheet>",
        (1..).zip(rows.lines()).map(row).collect::<String>()
    )
}

fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, text: &str| {
        archive.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (at, (name, xml)) in (1..).zip(sheets) {
        add(&format!("xl/worksheets/sheet{at}.xml"), xml);
        names += &format!("<sheet name='{name}' sheetId='{at}' r:id='r{at}'/>");
        links +=
            &format!("<Relationship Id='r{at}' Type='{KIND}/worksheet' Target='worksheets/sheet{at}.xml'/>");
    }
    add(
        "_rels/.rels",
        &format!(
            "<Relationships><Relationship Id='w' Type='{KIND}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
        ),
    );
    add("xl/workbook.xml", &format!("<workbook xmlns:r='{KIND}'><sheets>{names}</sheets></workbook>"));
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add("xl/styles.xml", "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>");
    archive.finish().unwrap().into_inner()
}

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
fn faults_in_a_sheet_are_named_by_its_row() {
    let with =
        |cell: &str| reading("", workbook(&[("S", sheet(&format!("\n'i|'n\n1|5\n2|{cell}\n3|6"), ""))]));
    with("'14l0").refuses("`14l0` is not a number").says("data/d.xlsx [S]:4");
    with("#DIV/0!").refuses("`#DIV/0!` is not a number");
    with("=B3*2").refuses("has never been worked out");
    reading("", b"PK\x03\x04 and no more".to_vec()).refuses("cannot be read as an XLSX workbook");
    reading("", b"\xd0\xcf\x11\xe0 an old .xls".to_vec()).refuses("save it as .xlsx");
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
