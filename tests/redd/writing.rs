//! The output folder.

use crate::harness::*;

#[test]
fn a_failed_build_leaves_the_site_whole() {
    let project = Project::starter();
    project.run("build").exits(0);
    let before = project.files("site");
    project
        .append("data/counts.csv", "South,2025,99\n")
        .append("chapters/1-counts.md", "`{= nothing.here}`")
        .refuses("nothing");
    assert!(project.files("site") == before);
}

#[test]
fn only_files_that_redd_wrote_are_removed() {
    let project = Project::new("# A");
    project.write("chapters/b.md", "# B").write("site/CNAME", "example.org").run("build").exits(0);
    std::fs::rename(project.path("chapters/b.md"), project.path("chapters/c.md")).unwrap();
    project.run("build").exits(0);
    assert!(!project.path("site/b.html").exists() && project.path("site/c.html").exists());
    assert_eq!(project.read("site/CNAME"), "example.org");
}

#[test]
fn building_into_the_report_itself_harms_nothing() {
    let project = Project::starter();
    let before = project.files("");
    project.run("build --out .").exits(0);
    project.run("build --out .").exits(0);
    let after = project.files("");
    assert!(before.iter().all(|(path, bytes)| after[path] == *bytes));
    project.write("other/index.html", "mine").run("build --out other").exits(2).says("redd did not write it");
    assert_eq!(project.read("other/index.html"), "mine");
}

#[test]
fn a_killed_build_is_cleaned_up_and_builds_at_once_do_not_collide() {
    let project = Project::starter();
    project.run("build --out alone").exits(0);
    project.write("site/.redd-staging/0", "half a fi");
    let runs: Vec<_> = (0..4).map(|_| project.command("build -q").spawn().unwrap()).collect();
    assert!(runs.into_iter().all(|mut run| run.wait().unwrap().success()));
    assert!(project.files("site").into_values().eq(project.files("alone").into_values()));
}

#[cfg(unix)]
#[test]
fn links_that_leave_the_folder_are_refused() {
    use std::os::unix::fs::symlink;
    let elsewhere = Project::new("");
    let project = Project::new(&directive("table", "data: data/link.csv"));
    symlink(elsewhere.path("data/counts.csv"), project.path("data/link.csv")).unwrap();
    project.refuses("leads outside the report's folder");

    let before = elsewhere.files("");
    project.write("chapters/a.md", "Text.").write("site/.redd-files", "../data/counts.csv\nold/counts.csv\n");
    symlink(elsewhere.path("data"), project.path("site/old")).unwrap();
    project.run("build").exits(0);
    std::fs::remove_dir_all(project.path("site/assets")).unwrap();
    symlink(elsewhere.path("data"), project.path("site/assets")).unwrap();
    project.refuses("symbolic link");
    assert!(elsewhere.files("") == before && project.path("data/counts.csv").exists());
}

#[test]
fn no_disk_confuses_two_outputs_or_refuses_one() {
    let tables = directive("table", "id: n\ndata: data/counts.csv\nwhere: site == \"A\"")
        + &directive("table", "id: N\ndata: data/counts.csv\nwhere: site == \"B\"");
    let project = Project::new(&format!("# A\n\n{tables}[On](aux.html), [notes](con.txt)."));
    project.write("chapters/aux.md", "# Auxiliary").write("con.txt", "Against").run("build").exits(0);
    has(&project.read("site/downloads/tbl-n.csv"), "A,2000");
    has(&project.read("site/downloads/tbl-N-2.csv"), "B,2000");
    for path in ["downloads/tbl-N-2.csv", "aux-2.html", "files/_con.txt"] {
        has(&project.read("site/a.html"), &format!("href=\"{path}"));
        assert!(project.path("site").join(path).exists());
    }
}

/// A hard link stands for a disk that ignores case: both names lead to one file.
#[test]
fn a_rename_that_changes_only_case_keeps_the_file() {
    let project = Project::new("![A map](Map.svg)");
    project.write("Map.svg", "<svg/>").run("build").exits(0);
    let _ = std::fs::hard_link(project.path("site/files/Map.svg"), project.path("site/files/map.svg"));
    std::fs::rename(project.path("Map.svg"), project.path("map.svg")).unwrap();
    project
        .write("map.svg", "<svg></svg>")
        .replace("chapters/a.md", "Map.svg", "map.svg")
        .run("build")
        .exits(0);
    let files = project.files("site/files");
    assert_eq!(
        files.into_iter().collect::<Vec<_>>(),
        [("site/files/map.svg".to_owned(), b"<svg></svg>".to_vec())]
    );
}

#[cfg(target_os = "linux")]
fn build_in_60_megabytes(project: &Project) -> Run {
    let mut capped = std::process::Command::new("sh");
    capped.args(["-c", r#"ulimit -d 60000; exec "$0" build --jobs 1"#, env!("CARGO_BIN_EXE_redd")]);
    capped.current_dir(project.path(""));
    Run::of(capped)
}

#[cfg(target_os = "linux")]
#[test]
fn work_that_would_not_fit_in_memory_is_refused_first() {
    let crossed = "cross: {k: {from: 1, to: 1000, step: 1}, j: {from: 1, to: 1000, step: 1}}";
    let long = |rows: usize| format!("x,y\n{}", "1,2\n3,5\n".repeat(rows / 2));
    let model =
        format!("models: {{m: {{equation: y ~ a + b * x{}, parameters: [a, b]}}}}", " + a * x".repeat(9));
    for (project, what) in [
        (Project::of("table", crossed, "x\n1\n7\n"), "2000000 rows would need about"),
        (Project::of("table", "", &long(200_000)), ".csv would need about"),
        (Project::of("fit-table", &model, &long(20_000)), "fit fewer rows"),
        (Project::new(&format!("|a|b|\n|-|-|\n{}", "|1|2|\n".repeat(20_000))), "a.md would need about"),
    ] {
        build_in_60_megabytes(&project).exits(2).says(what).says("the limit here leaves 18 MB");
    }
    build_in_60_megabytes(&Project::of("fit-table", &model, &long(2000))).exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_and_leaves_the_site_whole() {
    let project = Project::of("table", "", "x\n1\n7\n");
    project.run("build").exits(0);
    let before = project.files("site");
    let columns: String = (0..200).map(|at| format!("  c{at}: k * j + {at}\n")).collect();
    let crossed = "cross: {k: {from: 1, to: 1000, step: 1}, j: {from: 1, to: 30, step: 1}}";
    project.replace("chapters/a.md", "id: x", &format!("id: x\n{crossed}\nderive:\n{columns}"));
    build_in_60_megabytes(&project).exits(2).says("needs more memory");
    assert!(project.files("site") == before);
}

#[test]
fn brackets_in_the_text_do_not_break_the_scripts() {
    let project = Project::new("# A\n\nThe pairs `[1,2],[3,4]`.\n\n## B\n\nMore.");
    project.run("build").exits(0);
    let script = project.read("site/assets/search-index.js");
    let json = script.trim_start_matches("window.reddSearch = ").trim_end().trim_end_matches(';');
    let entries: serde_json::Value = serde_json::from_str(json).unwrap();
    assert_eq!(entries[0][3], "The pairs [1,2],[3,4].");
}
