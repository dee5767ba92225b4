//! How `diff` and `check` tell what changed.

use crate::harness::*;

fn accepted(chapter: &str) -> Project {
    let project = Project::new(chapter);
    project.run("accept").exits(0);
    project
}

#[test]
fn diff_finds_the_accepted_rows_in_git() {
    let project = accepted(&directive("table", "id: t\ndata: data/counts.csv\nsummarise: {n: sum(count)}"));
    project.commit();
    project.replace("data/counts.csv", "A,2001,120", "A,2001,125").replace(
        "data/counts.csv",
        "B,2003,60\n",
        "",
    );
    project.append("data/counts.csv", "B,2005,70\n");
    let rows = "  data/counts.csv (changed)\n      row A, 2001, column count: 120 → 125\n      \
                added: B, 2005, 70\n      removed: B, 2003, 60\n";
    project.run("diff").exits(1).says(rows);
    // The accepted version is now two commits back.
    project.commit().append("chapters/a.md", "More.").commit().run("diff").exits(1).says(rows);
    std::fs::remove_dir_all(project.path(".git")).unwrap();
    lacks(&project.run("diff").exits(1).says("data/counts.csv (changed)").out, "added:");
}

#[test]
fn a_figures_change_is_told_by_series() {
    let project = accepted(&directive("plot", "data: data/counts.csv\nx: year\ny: count\ncolour: site"));
    project.write(
        "data/counts.csv",
        COUNTS.replace(",100", ",101").replace(",120", ",240").replace(",90", ",91").replace(",66", ",67"),
    );
    let account = project.run("diff").exits(1).out;
    has(&account, "A, count points: 3 numbers moved, such as y at 2001: 120 → 240");
    has(&account, "B, count points, y at 2004: 66 → 67");
}

#[test]
fn results_come_before_sampler_diagnostics() {
    let fit = "id: f\ndata: data/counts.csv\nmodels: {m: {equation: count ~ exp(a), parameters: {a: {start: 4, min: 0}}}}\nshow: none";
    let sample = directive("posterior", "id: p\nfit: f\nshow: [trace, summary]");
    let project = accepted(&(directive("fit-table", fit) + &sample));
    let account = project.replace("data/counts.csv", ",120", ",320").run("diff --all").exits(1).out;
    let (results, diagnostics) = account.split_once("Sampler diagnostics").unwrap();
    has(results, "column Median");
    lacks(results, "Effective draws");
    has(diagnostics, "Effective draws");
    has(diagnostics, "Figure 1");
}

#[test]
fn a_renamed_id_is_one_rename() {
    let chapter = directive("table", "id: old\ndata: data/counts.csv")
        + &directive("table", "id: hidden\ndata: old\nsummarise: {old: max(count)}\nshow: none")
        + "`{= max(old.count) + hidden.old}`, `{= min(old.count)}`, [so]`{claim max(old.count) > 1}`.";
    let project = accepted(&chapter);
    let renamed =
        chapter.replace("id: old", "id: new").replace("data: old", "data: new").replace("(old.", "(new.");
    let account = project.write("chapters/a.md", &renamed).run("diff").exits(1).says("1 id renamed.").out;
    has(&account, "chapters/a.md:2  `old` is now `new`");
    lacks(&account, "removed");
    project
        .write("chapters/a.md", chapter.replace("hidden", "unseen"))
        .run("diff")
        .exits(1)
        .says("1 id renamed.");
    project.write("chapters/a.md", renamed).replace("data/counts.csv", ",66", ",67");
    project.run("diff").exits(1).says("1 id renamed; 1 number moved.");
}

#[test]
fn an_old_value_that_is_typed_by_hand_is_pointed_to() {
    let options = "id: t\ndata: data/counts.csv\nsummarise: {most: max(count), share: 45 / max(count)}\n\
                   caption: The peak was 120, in the 3rd year.";
    let chapter = format!(
        "A peak of `{{= t.most}}`.\n\nThe least is 37.5% of it.\n\nNot `120`, 1200, s120 or 66.\n\n{}",
        directive("table", options)
    );
    let project = accepted(&chapter);
    project.replace("data/counts.csv", ",120", ",150");
    for command in ["check", "diff"] {
        let account = project.run(command).exits(1).out;
        has(
            &account,
            "chapters/a.md:3  “37.5%” is what this was before it moved\n      Table 1, row 1, column Share: 0.375 → 0.3",
        );
        has(&account, "chapters/a.md:11  “120” is what this was before it moved\n      t.most: 120 → 150");
        assert_eq!(account.matches("before it moved").count(), 2);
    }
    project.run("accept").exits(0).says("“120” is typed here");
}

#[test]
fn there_are_at_most_ten_annotations_and_errors_reach_the_summary() {
    let claims = |bound: usize| {
        (0..30).map(|at| format!("[No {at}]`{{claim {at} < {bound}}}`\n\n")).collect::<String>()
    };
    let project = accepted(&claims(99));
    let commands = |run: &Run| run.out.lines().filter(|line| line.starts_with("::")).count();
    let run =
        project.write("chapters/a.md", claims(0)).run("check --github").exits(1).says("::notice::51 more");
    assert_eq!(commands(&run), 10);
    project.write("chapters/a.md", claims(0).replace("<", "< missing +"));
    assert_eq!(commands(&project.run("check --github").exits(2)), 10);
    has(&project.run("diff --format markdown").exits(2).out, "missing\\` (chapters/a.md:1)");
}
