//! Claims, the lock, `check`, `accept` and `diff`.

use serde_json::Value;

use crate::harness::*;

fn json(project: &Project) -> Value {
    serde_json::from_str(&project.run("diff --format json").out).unwrap()
}

fn accepted(chapter: &str) -> Project {
    let project = Project::new(chapter);
    project.run("accept").exits(0);
    project
}

#[test]
fn the_whole_story() {
    let project = Project::starter();
    project.run("build").exits(0);
    project.run("check").exits(0).says("2 claims hold");
    project.run("accept").exits(0);

    project.append("data/counts.csv", "South,2025,260\n");
    let check = project.run("check").exits(1);
    let diff = project.run("diff").exits(1).says("data/counts.csv (changed)");
    assert_eq!(check.out, diff.out);
    has(&diff.out, "chapters/2-outlook.md:31  “The South colony is shrinking.” was true and is now false");
    has(&diff.out, "risk.South.mu is 0.02750");
    has(&diff.out, "chapters/2-outlook.md:27  “The South colony has a ");
    has(&diff.out, "row South, column Latest: 97 → 260");
    assert!(
        diff.out.find("False claims") < diff.out.find("In the text")
            && diff.out.find("In the text") < diff.out.find("In tables")
    );

    project
        .run("build")
        .exits(0)
        .says("this claim is false")
        .says("risk.South.mu is 0.02750")
        .says("changed since the last `redd accept`");
    has(&project.read("site/outlook.html"), "No longer true: risk.South.mu is 0.02750");
    project.run("accept").exits(1);
    project.run("check").exits(1).says("1 false claim.");

    project.replace("chapters/2-outlook.md", "mu < 0", "mu > 0").replace(
        "chapters/2-outlook.md",
        "is shrinking",
        "is growing",
    );
    project.run("accept").exits(0);
    project.run("check").exits(0);
}

#[test]
fn a_claim_in_running_prose_names_the_groups_that_broke_it() {
    let text = directive("table", "id: t\ndata: data/counts.csv\nby: site\nsummarise: {n: last(count)}")
        + "So [*every* site [@tbl-t] has 70]`{claim 1 < 2 and all(t[*].n >= 70)}`, we think.";
    let project = Project::new(&text);
    project.run("build").exits(0).says("“every site Table 1 has 70”").says("t[*].n is 66 for B");
    has(&project.page(), "So <span class=\"claim false\"><em>every</em> site ");
}

#[test]
fn keys_survive_rewording_reordering_and_an_added_row() {
    let table = directive("table", "id: t\ndata: data/counts.csv");
    let project = accepted(&format!("First `{{= max(t.count)}}`, then `{{= min(t.count)}}`.\n\n{table}"));
    let lock = project.read("numbers.lock");
    project
        .write("chapters/a.md", "# New title\n\nAt least `{=min( t['count'] )}`.")
        .write("chapters/b.md", format!("{table}At most `{{= max(t.count)}}`."));
    project.run("check").exits(0);
    project.run("accept").exits(0);
    assert_eq!(project.read("numbers.lock"), lock);

    project.replace("data/counts.csv", "A,2000", "A,1999,95\nA,2000");
    let changes = json(&project)["changes"].clone();
    assert_eq!(
        (changes.as_array().unwrap().len(), &changes[0]["change"], &changes[0]["key"]),
        (1, &"added".into(), &"A, 1999 | count".into())
    );
    project
        .replace("data/counts.csv", "B,2001,45\n", "")
        .run("check")
        .exits(1)
        .says("row A, 1999, column Count: 95 (new)")
        .says("B, 2001, count: 45 (removed)");
}

#[test]
fn a_figures_series_are_locked() {
    for kind in ["points", "line"] {
        let project = accepted(&directive(
            "plot",
            &format!("id: f\ndata: data/counts.csv\nx: year\ny: count\ncolour: site\nkind: {kind}"),
        ));
        project.replace("data/counts.csv", "2000,100", "2000,110").replace(
            "data/counts.csv",
            "2003,110",
            "2003,100",
        );
        project.run("check").exits(1).says("Figure 1:");
    }
}

#[test]
fn tolerance_is_relative_and_can_be_set() {
    let with = |options: &str, new: &str| {
        let project = Project::of(
            "table",
            &format!("key: name\ncolumns: {{name: Name, p: {{format: probability}}}}\n{options}"),
            "name,p\nsmall,1e-9\nlarge,0.5\n",
        );
        project.append("chapters/a.md", "`{= probability(x.small.p)}`").run("accept").exits(0);
        project.replace("data/d.csv", "1e-9", new).run("check")
    };
    with("", "1.0000001e-9").exits(0).says("data/d.csv (changed)");
    with("", "1.01e-9").exits(1).says("Beyond the digits shown").says("1.0000 × 10⁻⁹ → 1.0100 × 10⁻⁹");
    with("tolerance: 0.02", "1.01e-9").exits(0);
    with("tolerance: {absolute: 1e-6}", "5e-9").exits(0);
    with("tolerance: 0", "1.0000001e-9").exits(1);
}

#[test]
fn a_lock_that_cannot_be_used_says_why() {
    let project = Project::new("`{= 2 + 2}`");
    project.run("check").exits(2).says("there is no numbers.lock").says("redd accept");
    project.run("accept").exits(0);
    let lock = project.read("numbers.lock");
    let with = |text: String| project.write("numbers.lock", text).run("check");
    with(lock.replace('\n', "\r\n")).exits(0);
    with(lock.replace("= 4", "= four")).exits(2).says("is damaged").says("numbers.lock:5");
    with(lock.replace("[end]\n", "")).exits(2).says("stops before");
    with(String::new()).exits(2).says("is damaged");
    with(lock.replace("2 + 2 = 4", "<<<<<<< ours\n2 + 2 = 4\n=======\n2 + 2 = 5\n>>>>>>> theirs"))
        .exits(2)
        .says("merge conflict");
    project.run("accept").exits(0);
    with(lock.replace("redd-lock 2", "redd-lock 3")).exits(2).says("newer redd");
    project.run("accept").exits(2);
    has(&project.read("numbers.lock"), "redd-lock 3");
}

/// Format 1, typed out. It must open in every later release.
#[test]
fn a_lock_of_format_1_opens() {
    let project = Project::of("table", "", "name,n\n\"[a] = b\",0.125\nc,2\n");
    project.append("chapters/a.md", "`{= percent(1/3)}` [Yes]`{claim 1 == 1}` `{= paste(\"a\", 1)}`");
    let lock = "redd-lock 1\n# comment\n\n[claims]\n1 == 1 = \"holds\"\n\n[text]\npaste(\"a\", 1) = \"a1\"\npercent(1 / 3) = 0.333333333333  # 33%\n\n\
                [table x.table]\n\\[a] \\= b | n = 0.125\nc | n = 2  # 2.000\n\n[end]\n";
    project.write("numbers.lock", lock).run("check").exits(0).says("4 numbers as accepted");
}

#[test]
fn a_thousand_changes_read_as_a_summary() {
    let data = |shift: usize| {
        (0..400)
            .fold("id,a,b,c\n".to_owned(), |text, row| text + &format!("{row},{0},{0},{0}\n", row + shift))
    };
    let project = Project::of("table", "", &data(1));
    project.run("accept").exits(0);
    let summary = project.write("data/d.csv", data(2)).run("diff").exits(1).says("1,200 numbers moved").out;
    assert!(summary.lines().count() < 20, "{summary}");
    assert!(project.run("diff --all").out.lines().count() > 1200);
}

#[test]
fn changes_come_as_markdown_json_annotations_and_html() {
    let project = Project::of("table", "key: name", "name,n\n<b>*@x*</b>,5\ny,7\n");
    project
        .append("chapters/a.md", "Before this. It is `{= x.y.n}`, or 100%. After it.")
        .run("accept")
        .exits(0);
    project.write("data/d.csv", "name,n\n<b>*@x*</b>,6\ny,8\n");
    let markdown = project.run("diff --format markdown").exits(1).out;
    has(&markdown, "- “It is 8, or 100%.” (chapters/a.md:7)\n  - x.y.n: 7 → 8");
    has(&markdown, "\\<b\\>\\*\\@\u{2060}x\\*");
    let change = &json(&project)["changes"][0];
    assert_eq!(
        (&change["old"]["value"], &change["new"]["shown"], &change["places"][0]["line"]),
        (&7.0.into(), &"8".into(), &7.into())
    );
    project
        .run("check --github")
        .exits(1)
        .says("::error file=chapters/a.md,line=7::“It is 8, or 100%25.”%0Ax.y.n: 7 → 8\n");
    project.run("diff --html").exits(1);
    let page = project.read("site-diff/index.html");
    assert_eq!(page.matches("<del class=\"changed\">7</del> <ins class=\"changed\">8</ins>").count(), 2);
    project
        .append("chapters/a.md", "\n\n@fig-x")
        .run("check --github")
        .exits(2)
        .says("::error file=chapters/a.md,line=9::nothing has the label");
}

#[test]
fn only_accept_writes_the_lock_and_check_writes_nothing() {
    let project = accepted("`{= 1}`");
    let before = project.write("chapters/a.md", "`{= 2}`").files("");
    project.run("check").exits(1).says("1: 1 (removed)").says("2: 2 (new)");
    project.run("diff").exits(1);
    assert_eq!(project.files(""), before);
    project.run("build").exits(0);
    assert_eq!(project.read("numbers.lock").as_bytes(), before["numbers.lock"]);
}
