//! Tables that are not laid out as one row of names and then rows of values.

use serde_json::json;

use crate::books::*;
use crate::harness::*;

#[test]
fn a_heading_of_two_rows_names_its_columns() {
    let ages = json!({"Year": [2001, 2002], "Age 3": [10, 11], "Age 4": [20, 21]});
    let merged = "<mergeCells><mergeCell ref='A1:A2'/><mergeCell ref='B1:C1'/></mergeCells>";
    let book = workbook(&[("S", sheet("'Year|'Age\n|3|4\n2001|10|20\n2002|11|21", merged))]);
    assert_eq!(Project::reading("d.xlsx", book).table(), ages);
    for top in ["Year,Age,\n,3,4", ",Age,\nYear,3,4", "Counts by age\nYear,Age,\nYear,3,4"] {
        assert_eq!(
            Project::reading("d.csv", format!("{top}\n2001,10,20\n2002,11,21\n")).table(),
            ages,
            "{top}"
        );
    }
    let runs =
        json!({"Year": [2001], "Chum Wild": [1], "Chum Reared": [2], "Coho Wild": [4], "Coho Reared": [8]});
    for top in ["Year,Chum,,Coho,\n", ",Chum,,Coho,\nYear", "Year,Chum,Chum,Coho,Coho\n"] {
        let text = format!("{top},Wild,Reared,Wild,Reared\n2001,1,2,4,8\n");
        assert_eq!(Project::reading("d.csv", text).table(), runs, "{top}");
    }
}

#[test]
fn names_that_tell_their_columns_apart_are_not_lengthened() {
    let text = "Year,Spawners,,Harvest,\n,Wild,Reared,Sport,Net\n2001,1,2,4,8\n";
    let expected = json!({"Year": [2001], "Wild": [1], "Reared": [2], "Sport": [4], "Net": [8]});
    assert_eq!(Project::reading("d.csv", text).table(), expected);
}

#[test]
fn a_second_row_of_words_is_asked_about() {
    let project = Project::reading("d.csv", "Weir counts\nBrood,Wild\nseason,adults\n2001,5\n2002,7\n");
    project.follow("more of the heading");
    assert_eq!(project.table(), json!({"Brood season": [2001, 2002], "Wild adults": [5, 7]}));
}

#[test]
fn a_row_of_units_is_not_data() {
    let expected = json!({"year": [2001, 2002], "length": [5, 7], "mass": [6, 8]});
    let with =
        |units: &str| Project::reading("d.csv", format!("year,length,mass\n{units}\n2001,5,6\n2002,7,8\n"));
    for units in [",mm,g", "(brood),(fork),(wet)", ",%,kg/ha", ",-,-"] {
        assert_eq!(with(units).table(), expected);
    }
    for units in [",spans,stones", ",,stones"] {
        assert_eq!(with(units).follow("gives units").table(), expected);
    }
}

#[test]
fn a_preamble_is_passed_over_or_its_length_is_named() {
    let table = "date,temp\n2020-01-01,4.5\n2020-01-02,4.6\n";
    let expected = json!({"date": ["2020-01-01", "2020-01-02"], "temp": [4.5, 4.6]});
    for top in ["Logger:,A17\nInterval:,60\n\n", "Logger:,A17\n", "# Logger A17, in the pool\n#"] {
        assert_eq!(Project::reading("d.csv", format!("{top}{table}")).table(), expected, "{top}");
    }
    for top in ["Logger,A17\nInterval,60\n\n", "Logger,17,x,y\nInterval,60,1,2\nDepth,2,3,4\n"] {
        assert_eq!(
            Project::reading("d.csv", format!("{top}{table}")).follow("skip: 3").table(),
            expected,
            "{top}"
        );
    }
}

#[test]
fn a_first_row_of_data_does_not_vanish_into_the_heading() {
    for first in ["Bear,2001,50", "Owl,2001,50", "Owl,7,50"] {
        let project = Project::reading("d.csv", format!("{first}\nBear,2002,60\nElk,2003,70\n"));
        assert_eq!(project.follow("if it is data").table()["column_3"], json!([50, 60, 70]));
    }
    let tags = Project::reading("d.txt", "3D9.1C2D01\n3D9.1C2D02\n");
    assert_eq!(tags.follow("if it is data").table(), json!({"column_1": ["3D9.1C2D01", "3D9.1C2D02"]}));
    assert_eq!(Project::reading("d.csv", "site,2001,2002\nElk,1999,2005\n").table()["2002"], json!([2005]));
    assert_eq!(Project::reading("d.csv", "2001,2002\n5,6\n").follow("does name").table()["2002"], json!([6]));
    let fleet = Project::reading("d.dat", "Catch at age\n1 2\n10 20 31\n11 22 35\n15 27 30\n");
    assert_eq!(fleet.follow("which have no heading").table()["column_3"], json!([31, 35, 30]));
}

#[test]
fn each_of_several_tables_is_offered_with_its_range() {
    let beside = "year,n,,year,n\n2001,5,,1991,7\n2002,6,,1992,9\n";
    assert_eq!(
        Project::reading("d.csv", beside).follow("A1:B3").table(),
        json!({"year": [2001, 2002], "n": [5, 6]})
    );
    let book = xlsx("|'Weirs\n|'year|'n|'year|'m\n|2001|5|1991|7\n|2002|6|1992|9");
    assert_eq!(
        Project::reading("d.xlsx", book).follow("D2:E4").table(),
        json!({"year": [1991, 1992], "m": [7, 9]})
    );
    let shorter = "year,n,,brood,m\n2001,5,,1991,7\n2002,6,,1992,9\n2003,4,,1993,1\n2004,8,,,\n";
    assert_eq!(Project::reading("d.csv", shorter).follow("D1:E4").table()["m"], json!([7, 9, 1]));
    let below = "site,n\nA,5\nB,6\n\nFlows\nriver,flow\nX,7\nY,9\n";
    assert_eq!(
        Project::reading("d.csv", below).follow("site and n").table(),
        json!({"site": ["A", "B"], "n": [5, 6]})
    );
    assert_eq!(Project::reading("d.csv", below).follow("river and flow").table()["flow"], json!([7, 9]));
}

#[test]
fn columns_may_be_set_apart_by_spaces() {
    let expected = json!({"site": ["Elk Creek", "Fox"], "year": [2001, 2002], "n": [null, 1200]});
    let texts = [
        "site year n\n\"Elk Creek\" 2001 NA\nFox 2002 1200\n",
        "site       year      n\n---------  ----  -----\nElk Creek  2001\nFox        2002   1200\n",
        "\"site\" \"year\" \"n\"\n\"1\" \"Elk Creek\" 2001 NA\n\"2\" \"Fox\" 2002 1200\n",
        "Weir counts\n\nsite       year     n\nElk Creek  2001     .\nFox        2002  1200\n",
    ];
    for text in texts {
        assert_eq!(Project::reading("d.txt", text).table(), expected, "{text}");
    }
    let open = || Project::reading("d.txt", "site n\n1 500\n2 160\n");
    assert_eq!(open().follow("spaces separate").table(), json!({"site": [1, 2], "n": [500, 160]}));
    assert_eq!(open().follow("one column").table(), json!({"site n": [1500, 2160]}));
    assert_eq!(
        Project::reading("d.csv", "site name\nReach 1\nReach 2\n").table(),
        json!({"site name": ["Reach 1", "Reach 2"]})
    );
}

#[test]
fn ditto_marks_and_stray_quotes_swallow_nothing() {
    let expected = json!({"site": ["Weir", "Weir", "Weir", "Dam"], "n": [5, 6, 7, 8]});
    for [one, two] in [["\"", "\""], ["\"", "Weir"], ["\"\"\"\"", "〃"]] {
        assert_eq!(
            Project::reading("d.csv", format!("site,n\nWeir,5\n{one},6\n{two},7\nDam,8\n")).table(),
            expected
        );
    }
    let pair = "a,b,n\nWeir,Left,5\n\",\",6\n";
    assert_eq!(
        Project::reading("d.csv", pair).table(),
        json!({"a": ["Weir", "Weir"], "b": ["Left", "Left"], "n": [5, 6]})
    );
    let quotes = "site,n\n\"Old\" Weir,1\n5\" mesh,2\n \"A, B\",4\n\"Two\nlines\",9\n\"\"\"New\"\"\",3\n";
    let names = json!(["\"Old\" Weir", "5\" mesh", "A, B", "Two\nlines", "\"New\""]);
    assert_eq!(Project::reading("d.csv", quotes).table()["site"], names);
    Project::reading("d.csv", "year,site,n\n1,A,5\n2,\"Big,6\n3,Little\",7\n")
        .refuses("takes in the rows below it");
}

#[test]
fn totals_are_recognised_wherever_they_stand() {
    let bodies = [
        "A,x,5\nB,x,6\nC,y,20\nTotal,,31\nMean,,10.3",
        "Total,,31\nA,x,5\nB,x,6\nC,y,20",
        "A,x,5\nB,x,6\nC,y,20\n\n,,31",
        "A,x,5\nB,x,6\n,Subtotal,11\nC,y,20\n,Subtotal,20\nGrand total,,31",
        "A,x,5\nB,x,6\nx total,x,11\nC,y,20\ny total,y,20",
        "A,x,5\nB,x,6\nC,y,20\nBasin,z,31",
        "A,x,5\nB,x,6\nC,y,20\nAverage of three,,10.33\nSD,,8.4",
        "A,x,5\nB,x,6\nC,y,20\nTOTAL:,,30",
    ];
    for body in bodies {
        let project = Project::reading("d.csv", format!("site,area,n\n{body}\n"));
        assert_eq!(project.follow("to leave such rows out").table()["n"], json!([5, 6, 20]), "{body}");
        has(&project.page(), "Left out of data/d.csv as a total or other summary");
    }
    let kept = Project::reading("d.csv", "site,n\nA,5\nB,6\nTotal,11\n");
    assert_eq!(kept.follow("if they are wanted").table()["n"], json!([5, 6, 11]));
}

#[test]
fn ordinary_rows_are_not_taken_for_totals() {
    let texts = [
        "year,n\n2001,10\n2002,20\n2003,30\n2004,60\n",
        "site,n\nA,1\nB,2\nC,3\nD,6\n",
        "site,water,n\nA,average,5\nB,good,6\nC,average,9\n",
        "site,method,n\nA,Total,5\nB,Peak,7\nC,Total,9\nD,Peak,8\n",
        "measure,value\nTotal length,5\nFork length,4\nMass,7\n",
    ];
    for text in texts {
        assert_eq!(
            Project::reading("d.csv", text).table().as_object().unwrap()[text.split(',').next().unwrap()]
                .as_array()
                .unwrap()
                .len(),
            text.lines().count() - 1
        );
    }
}

#[test]
fn a_total_under_years_is_left_out_and_named() {
    let rows = "year,n\n2001,5\n2002,6\nTotal,11\nMean,5.5\n";
    for options in ["", "where: year != \"Total\"\n"] {
        let project = Project::of("table", &format!("{options}summarise: {{total: sum(n)}}"), rows);
        assert_eq!(project.table()["total"], 11);
        has(&project.page(), "2 rows (“Total” on line 4 and “Mean” on line 5)");
    }
    let project = Project::reading("d.csv", rows);
    assert_eq!(
        project.replace("chapters/a.md", "d.csv", "d.csv, missing: Total").table()["n"],
        json!([5, 6])
    );
}

#[test]
fn a_total_is_noticed_in_stacked_files_and_in_a_table_made_longer() {
    let stacked = Project::new(&directive("table", "data: [data/counts.csv, data/b.csv]"));
    stacked
        .write("data/b.csv", "site,year,count\nC,1,5\nC,2,6\nTotal,,11\n")
        .run("build")
        .says("data/b.csv:4");
    for name in ["Total", "Basin"] {
        let project =
            Project::of("table", "longer: {keep: [year]}", &format!("year,A,B,{name}\n1,5,6,11\n2,7,1,8\n"));
        project.run("build").says(&format!("add `{name}` to `keep`"));
        assert_eq!(
            project.replace("chapters/a.md", "[year]", &format!("[year, {name}]")).table()["value"],
            json!([5, 7, 6, 1])
        );
    }
}

#[test]
fn a_percentage_beside_a_plain_number_gets_a_warning() {
    let project = Project::reading("d.csv", "year,p\n2001,12%\n2002,15\n2003,14%\n");
    project.run("build").says("`15` has no % sign").says("d.csv:3");
    assert_eq!(project.follow("right as it is").table()["p"], json!([0.12, 15, 0.14]));
}

#[test]
fn a_code_for_no_value_gets_a_warning() {
    assert_eq!(
        Project::reading("d.csv", "n\n5\n-99\n7\n").follow("no value").table()["n"],
        json!([5, null, 7])
    );
    assert_eq!(Project::reading("d.csv", "n\n-80\n-99\n7\n").table()["n"], json!([-80, -99, 7]));
}

#[test]
fn a_legacy_code_page_is_found_and_can_be_stated() {
    let russian = b"site,n\n\xca\xe0\xec\xf7\xe0\xf2\xea\xe0,1\n\xc1\xee\xeb\xfc\xf8\xe0\xff,2\n";
    assert_eq!(
        Project::reading("d.csv", russian).follow("is right").table()["site"],
        json!(["Камчатка", "Большая"])
    );
    let czech = Project::reading("d.csv", b"site,n\n\xd8eka,1\n");
    assert_eq!(
        czech.replace("chapters/a.md", "d.csv", "d.csv, encoding: cp1250").table()["site"],
        json!(["Řeka"])
    );
}

#[test]
fn a_hint_keeps_the_options_already_given() {
    let sheets =
        [("Notes", sheet("'a\n1", "")), ("counts, 2", sheet("'n (fish)|'m\n5|'ND\n'lost|2\n7|3", ""))];
    let project = Project::reading("my counts.xlsx", workbook(&sheets));
    project
        .replace("chapters/a.md", ".xlsx", ".xlsx, sheet: 'counts, 2'")
        .follow("missing: ND")
        .follow("text: 'n (fish)'");
    assert_eq!(project.table(), json!({"n (fish)": ["5", "lost", "7"], "m": [null, 2, 3]}));
}
