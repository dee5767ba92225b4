//! Workbooks for the tests to read, in each format.
//!
//! A sheet is written a row to a line, with `|` between its cells. `'` starts text, and `^` in that a
//! superscript. `@` starts a date's serial number, `%` a fraction shown as a percentage, `~` a number
//! shown with three digits, `#` an error, and `=` a formula, which has a value only after a second `=`.

use std::io::{Cursor, Write};

pub fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, text) in parts {
        archive.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The XML of an .xlsx sheet, with `after` following its cells.
pub fn sheet(rows: &str, after: &str) -> String {
    let cell = |row: usize, (column, text): (char, &str)| {
        let (attributes, inside) = match text.split_at_checked(1) {
            None => return String::new(),
            Some(("'", words)) => match words.split_once('^') {
                Some((base, raised)) => (
                    "t='inlineStr'",
                    format!(
                        "<is><r><t>{base}</t></r><r><rPr><vertAlign val='superscript'/></rPr><t>{raised}</t></r></is>"
                    ),
                ),
                None => ("t='inlineStr'", format!("<is><t>{words}</t></is>")),
            },
            Some(("@", serial)) => ("s='1'", format!("<v>{serial}</v>")),
            Some(("%", fraction)) => ("s='2'", format!("<v>{fraction}</v>")),
            Some(("~", number)) => ("s='3'", format!("<v>{number}</v>")),
            Some(("=", formula)) => match formula.split_once('=') {
                Some((formula, value)) => ("", format!("<f>{formula}</f><v>{value}</v>")),
                None => ("", format!("<f>{formula}</f>")),
            },
            Some(("#", _)) => ("t='e'", format!("<v>{text}</v>")),
            Some(_) => ("", format!("<v>{text}</v>")),
        };
        format!("<c r='{column}{row}' {attributes}>{inside}</c>")
    };
    let mut xml = String::new();
    for (row, line) in (1..).zip(rows.lines()) {
        let cells: String = ('A'..).zip(line.split('|')).map(|one| cell(row, one)).collect();
        xml += &format!("<row r='{row}'>{cells}</row>");
    }
    format!("<worksheet><sheetData>{xml}</sheetData>{after}</worksheet>")
}

pub fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    workbook_with(sheets, "")
}

/// `settings` follows the list of sheets.
pub fn workbook_with(sheets: &[(&str, String)], settings: &str) -> Vec<u8> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut parts = Vec::new();
    let mut add = |path: &str, text: String| parts.push((path.to_owned(), text));
    let mut names = String::new();
    let mut links = String::new();
    for (at, (name, xml)) in (1..).zip(sheets) {
        add(&format!("xl/worksheets/sheet{at}.xml"), xml.clone());
        names += &format!("<sheet name='{name}' sheetId='{at}' r:id='r{at}'/>");
        links +=
            &format!("<Relationship Id='r{at}' Type='{KIND}/worksheet' Target='worksheets/sheet{at}.xml'/>");
    }
    let main = format!("<Relationship Id='w' Type='{KIND}/officeDocument' Target='xl/workbook.xml'/>");
    add("_rels/.rels", format!("<Relationships>{main}</Relationships>"));
    add(
        "xl/workbook.xml",
        format!("<workbook xmlns:r='{KIND}'><sheets>{names}</sheets>{settings}</workbook>"),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    let styles = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='000'/></numFmts><cellXfs><xf numFmtId='0'/>\
                  <xf numFmtId='14'/><xf numFmtId='9'/><xf numFmtId='164'/></cellXfs></styleSheet>";
    add("xl/styles.xml", styles.to_owned());
    zipped(&parts)
}

pub fn xlsx(rows: &str) -> Vec<u8> {
    workbook(&[("S", sheet(rows, ""))])
}

/// An .ods workbook whose one sheet has these `table:table-row` elements.
pub fn ods_of(rows: &str) -> Vec<u8> {
    let styles =
        "<style:style style:name='up'><style:text-properties style:text-position='super 58%'/></style:style>";
    let content = format!(
        "<office:document-content>{styles}<table:table table:name='S'>{rows}</table:table></office:document-content>"
    );
    zipped(&[("content.xml".to_owned(), content)])
}

pub fn ods(rows: &str) -> Vec<u8> {
    ods_of(&ods_rows(rows))
}

pub fn ods_rows(rows: &str) -> String {
    let cell = |text: &str| {
        let float = |value: &str| format!("office:value-type='float' office:value='{value}'");
        let (attributes, shown) = match text.split_at_checked(1) {
            None => return "<table:table-cell/>".to_owned(),
            Some(("'", words)) => (
                "office:value-type='string'".to_owned(),
                words.split_once('^').map_or(words.to_owned(), |(base, raised)| {
                    format!("{base}<text:span text:style-name='up'>{raised}</text:span>")
                }),
            ),
            Some(("@", "0.75")) => {
                ("office:value-type='time' office:time-value='PT18H00M00S'".to_owned(), "18:00".to_owned())
            }
            Some(("@", "36526.25")) => (
                "office:value-type='date' office:date-value='2000-01-01T06:00:00'".to_owned(),
                "1/1/00".to_owned(),
            ),
            Some(("%", fraction)) => {
                (format!("office:value-type='percentage' office:value='{fraction}'"), String::new())
            }
            Some(("~", number)) => (float(number), format!("{number:0>3}")),
            Some(("=", formula)) => return format!("<table:table-cell table:formula='of:={formula}'/>"),
            Some(("#", _)) => (float("0"), text.to_owned()),
            Some(_) => (float(text), text.to_owned()),
        };
        format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
    };
    let row = |line: &str| {
        format!("<table:table-row>{}</table:table-row>", line.split('|').map(cell).collect::<String>())
    };
    rows.lines().map(row).collect()
}

fn record(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [&kind.to_le_bytes()[..], &(data.len() as u16).to_le_bytes(), &data].concat()
}

pub fn xls(rows: &str) -> Vec<u8> {
    xls_of(&xls_records(rows))
}

pub fn xls_of(records: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(records).unwrap();
    file.into_inner().into_inner()
}

/// The records are those of Microsoft's [MS-XLS].
pub fn xls_records(rows: &str) -> Vec<u8> {
    let word = |value: usize| (value as u16).to_le_bytes();
    let begin = |kind: usize| record(0x0809, &[&word(0x0600), &word(kind), &[0; 12]]);
    let mut strings = Vec::new();
    let mut count = 0_u32;
    let mut cells = begin(0x10);
    for (row, line) in rows.lines().enumerate() {
        for (column, text) in line.split('|').enumerate().filter(|(_, text)| !text.is_empty()) {
            let place = |style: usize| [word(row), word(column), word(style)].concat();
            let number = |style, text: &str| {
                record(0x0203, &[&place(style), &text.parse::<f64>().unwrap().to_le_bytes()])
            };
            cells.extend(match text.split_at(1) {
                ("'", words) => {
                    let plain = words.replace('^', "");
                    strings.extend(match words.find('^') {
                        Some(at) => {
                            [&word(plain.len())[..], &[8], &word(1), plain.as_bytes(), &word(at), &word(1)]
                                .concat()
                        }
                        None => [&word(plain.len())[..], &[0], plain.as_bytes()].concat(),
                    });
                    count += 1;
                    record(0x00FD, &[&place(0), &(count - 1).to_le_bytes()])
                }
                ("@", serial) => number(1, serial),
                ("%", fraction) => number(2, fraction),
                ("~", whole) => number(3, whole),
                ("=", _) => record(
                    0x0006,
                    &[&place(0), &[3, 0, 0, 0, 0, 0, 0xFF, 0xFF], &[0; 6], &[3, 0, 0x1E, 1, 0]],
                ),
                ("#", _) => record(0x0205, &[&place(0), &[7, 1]]),
                _ => number(0, text),
            });
        }
    }
    let mut globals = begin(5);
    for position in [0, 1] {
        globals.extend(record(0x0031, &[&[0; 8], &word(position), &[0; 4], &[1, 0, b'A']]));
    }
    globals.extend(record(0x041E, &[&word(164), &word(3), &[0], b"000"]));
    for format in [0, 14, 9, 164] {
        globals.extend(record(0x00E0, &[&word(0), &word(format), &[0; 16]]));
    }
    globals.extend(record(0x00FC, &[&count.to_le_bytes(), &count.to_le_bytes(), &strings]));
    let start = globals.len() as u32 + 13 + 4;
    globals.extend(record(0x0085, &[&start.to_le_bytes(), &[0, 0, 1, 0, b'S']]));
    let end = record(0x000A, &[]);
    [globals, end.clone(), cells, end].concat()
}
