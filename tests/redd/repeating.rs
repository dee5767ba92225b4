//! `for_each`.

use crate::harness::*;

const CHAPTER: &str = "# Site `{= each.site}`\n\n## Counts\n\n\
    ```{table}\nid: t\ndata: data/counts.csv\nwhere: site == each.site\n\
    summarise: {most: max(count), change: last(count) - first(count)}\n```\n\n\
    It `{= if(t.change > 0, \"rose\", \"fell\")}`, and peaked at `{= t.most}` (@tbl-t).^[See [above](#counts).]\n\
    [It passed sixty]`{claim t.most > 60}`.\n";

fn repeated(options: &str) -> Project {
    let overview = "# All\n\nThe greatest is `{= max(t[*].most)}`, and B's is `{= t.B.most}` (@tbl-t-b).\n\n"
        .to_owned()
        + &directive("table", "id: all\ndata: t\ncolumns: [site, most]");
    let project = Project::new(&overview);
    project.write(
        "chapters/sites.md",
        format!("---\nfor_each: {{data: data/counts.csv, by: site{options}}}\n---\n{CHAPTER}"),
    );
    project
}

#[test]
fn each_group_has_a_page_with_its_own_values() {
    let project = repeated("");
    agree(&project.results(), 0.0, &[("t/A/most", 120.0), ("t/B/most", 66.0)]);
    has(&words(&project.read("site/sites-a.html")), "It fell, and peaked at 120 (Table 2.1.1).");
    let second = project.read("site/sites-b.html");
    has(&words(&second), "It rose, and peaked at 66 (Table 2.2.1).");
    has(&second, "href=\"sites-b.html#counts-b\"");
    has(&words(&project.read("site/sites.html")), "Site A\nSite B");
    let overview = words(&project.read("site/a.html"));
    has(&overview, "The greatest is 120, and B’s is 66 (Table 2.2.1).");
    has(&overview, "A 120 \nB 66");
    lacks(&overview, "Site B");
}

#[test]
fn the_copies_can_be_sections_of_one_page() {
    let project = repeated(", as: sections, title: The sites");
    project.run("build").exits(0);
    let page = project.read("site/sites.html");
    for part in [
        "<h2 id=\"site-b-b\"><span class=\"number\">2.2</span>",
        "<h3 id=\"counts-b\">",
        "id=\"note:sites-b:1\"",
    ] {
        has(&page, part);
    }
    assert!(!project.path("site/sites-a.html").exists());
}

#[test]
fn the_lock_and_the_errors_name_the_group() {
    let project = repeated("");
    project.run("accept").exits(0);
    has(&project.read("numbers.lock"), "[table t[B].table]");
    project.replace("data/counts.csv", "B,2004,66", "B,2004,40");
    project.run("check").exits(1).says("rose → fell").says("“It passed sixty (B)” was true and is now false");
    project.append("data/counts.csv", "Elk Creek,2000,70\n").run("build").exits(0);
    has(&project.read("site/sites-elk-creek.html"), "Elk Creek");
    project.append("chapters/sites.md", "`{= ln(t.most - 70)}`").refuses("for B and Elk Creek");
}

#[test]
fn three_hundred_groups_leave_the_navigation_short() {
    let project = repeated("");
    let rows: String = (0..300).map(|site| format!("S{site},2000,{}\n", 100 + site)).collect();
    project.append("data/counts.csv", &rows).run("build").exits(0);
    let page = project.read("site/sites-s299.html");
    has(&words(&page), "peaked at 399");
    assert!(page.matches("<li>").count() < 12);
}
