//! `init`, `directives`, the shared flags, and the manual.

use crate::harness::*;

#[test]
fn init_never_overwrites() {
    let project = Project::empty();
    project.write("new/data/counts.csv", "mine");
    project.run("init new").exits(2).says("counts.csv is there already");
    assert_eq!(project.files("").len(), 1);
    project.write("other/notes.txt", "mine").run("init other").exits(0);
    project.run("check other").exits(0);
}

#[test]
fn the_reference_is_current() {
    let project = Project::empty();
    project.run("directives --out docs").exits(0);
    for (path, text) in project.files("docs") {
        let committed =
            std::fs::read_to_string(format!("{REPOSITORY}/{path}")).unwrap_or_default().replace('\r', "");
        assert!(committed.as_bytes() == text, "{path}: run `cargo run -- directives --out docs`");
    }
    let whole = project.run("directives --all").exits(0).says("(Dennis et al. 1991) |").says("## plot").out;
    assert_eq!(whole.matches("| `derive` |").count() + whole.matches(".derive` |").count(), 1);
}

#[test]
fn every_directives_example_builds_without_a_warning() {
    let listing = Project::empty().run("directives").exits(0).out;
    let names: Vec<&str> =
        listing.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert!(names.contains(&"extinction-risk"));
    for name in names {
        let project = Project::starter();
        let page = project.run(&format!("directives {name}")).exits(0).says("| `caption` |").out;
        let example = page.split("````").nth(1).unwrap().strip_prefix("markdown").unwrap();
        has(example, &format!("{{{name}}}"));
        std::fs::remove_dir_all(project.path("chapters")).unwrap();
        lacks(&project.write("chapters/a.md", example).run("build").exits(0).err, "warning");
    }
    Project::empty().run("directives plott").exits(2).says("did you mean `plot`?");
}

#[test]
fn a_pipe_gets_no_colour_or_progress_and_quiet_gets_nothing() {
    let project = Project::starter();
    let run = project.run("build").exits(0);
    assert_eq!((run.out.as_str(), run.err.lines().count()), ("", 1));
    for command in ["build --quiet", "-q check", "accept -q"] {
        let run = project.run(command).exits(0);
        assert_eq!(run.out + &run.err, "");
    }
    let failed = project
        .append("data/counts.csv", "South,2025,260\n")
        .run("check --quiet")
        .exits(1)
        .says("False claims");
    lacks(&failed.out, "\u{1b}");
}

#[test]
fn bad_usage_exits_2() {
    for arguments in ["bild", "build --jobs 0", "diff --format xml"] {
        Project::starter().run(arguments).exits(2);
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Project::empty().run(&format!("completions {shell}")).exits(0).says("accept").says("single-file");
    }
}
