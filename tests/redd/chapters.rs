//! Markdown, math, references and the shape of the site.

use crate::harness::*;

const BIB: &str = "@article{ab, author = {Alder, Ann and Birch, Bo}, title = {Trees}, journal = {Forests}, year = 2001, volume = 3, pages = {1--9}}
@book{unused, author = {Cedar, C.}, title = {Unread}, year = 1990}";

#[test]
fn sections_equations_tables_and_figures_are_numbered_across_chapters() {
    let project = Project::new("# One\n\nSee @sec-two, @sec-deep, @eq-sum, @tbl-own, @tbl-x and @Fig-map.");
    let second = "# Two {#sec-two}\n\n## First\n\n### Deep {#sec-deep}\n\n$$ a + b $$ {#eq-sum}\n\n| a |\n|---|\n| 1 |\n\n: Mine {#tbl-own}\n\n![A map](map.svg){#fig-map}\n\n";
    project
        .write("chapters/b.md", second.to_owned() + &directive("table", "id: x\ndata: data/counts.csv"))
        .write("chapters/map.svg", "<svg/>");
    project.run("build").exits(0);
    let page = project.read("site/a.html");
    has(&words(&page), "See Chapter 2, Section 2.1.1, Equation 2.1, Table 2.1, Table 2.2 and Figure 2.1.");
    has(&page, "href=\"b.html#eq-sum\"");
    has(&project.read("site/b.html"), "<img src=\"files/chapters/map.svg\" alt=\"A map\">");
    assert_eq!(project.read("site/files/chapters/map.svg"), "<svg/>");
}

#[test]
fn math_becomes_mathml_wherever_markdown_would_break_it() {
    let page =
        Project::new("It costs $5-$10.\n\n| a |\n|---|\n| $|x|$ |\n\n> $$\n> a\n> - b_1 * c_2\n> $$\n")
            .page();
    has(&page, "It costs $5-$10.");
    assert_eq!(page.matches("<math").count(), 2);
    has(&page, "<mi>a</mi><mo>−</mo><msub><mi>b</mi><mn>1</mn></msub>");
    lacks(&page, "<li>\n");
}

#[test]
fn punctuation_stays_on_the_line_of_the_formula_before_it() {
    has(&Project::new("Take $x$, then").page(), "<span class=\"unbroken\"><math><mi>x</mi></math>,</span> ");
}

#[test]
fn citations_make_a_reference_list_of_what_is_cited() {
    let project = Project::new("As @ab says [see @ab, p. 4; -@ab], write to a@ab.org or \\@ab.");
    has(
        &words(&project.write("refs.bib", BIB).page()),
        "As Alder and Birch (2001) says (see Alder and Birch 2001, p. 4; 2001), write to a@ab.org or @ab.",
    );
    let list = words(&project.read("site/references.html"));
    has(&list, "Alder, A. and Birch, B. 2001. Trees. Forests 3: 1–9.");
    lacks(&list, "Cedar");
}

#[test]
fn footnotes_are_numbered_as_they_are_met() {
    let text = words(&Project::new("[^b]: Second `{= 1 + 1}`.\n\n[^a]: First.\n\nOne[^a] two[^b].").page());
    has(&text, "One1 two2.");
    assert!(text.find("First.").unwrap() < text.find("Second 2.").unwrap());
}

#[test]
fn a_value_can_use_a_directive_further_on_and_a_directive_anothers_table() {
    let text = "Mean `{= round(second.total / 9, 1)}`.\n\n".to_owned()
        + &directive("table", "id: second\ndata: first\nsummarise: {total: sum(twice)}")
        + &directive("table", "id: first\ndata: data/counts.csv\nderive: {twice: 2 * count}");
    has(&words(&Project::new(&text).page()), "Mean 160.2.");
}

#[test]
fn directives_run_in_lists_quotes_and_tilde_fences() {
    let body = |id: &str, indent: &str| format!("{indent}id: {id}\n{indent}data: data/counts.csv\n");
    let text = format!(
        "- item\n\n  ```{{table}}  \n{}  ```  \n\n> ~~~{{table}}\n{}> ~~~\n",
        body("a", "  "),
        body("b", "> ")
    );
    let results = Project::new(&text).results();
    assert_eq!(results["a"], results["b"]);
    assert_eq!(results["a"]["count"][8], 66);
}

#[test]
fn report_yml_sets_the_title_and_the_order() {
    let project = Project::new("---\ntitle: From the front matter\n---\n\n# Inner\n");
    project
        .write("chapters/b.md", "# Bee")
        .write("chapters/c.md", "# Sea")
        .write("chapters/d.md", "# Left out");
    project.write("report.yml", "title: Whole\nchapters:\n  - b.md\n  - part: Later\n    chapters: [chapters/a.md]\nappendices: [c.md]\n");
    project.run("build").exits(0).says("chapters/d.md is not in report.yml");
    let page = words(&project.read("site/a.html"));
    has(&page, "1 Bee\nLater2 From the front matter\nAppendicesA Sea");
    has(&page, "2.1 Inner");
}

#[test]
fn chapters_go_in_natural_order_without_editors_files() {
    let project = Project::empty();
    for name in ["10-ten.md", "2-två b.md", "2-two.md~", ".#2-two.md", "~$two.md", "#two.md#"] {
        project.write(&format!("chapters/{name}"), "Text.");
    }
    has(&words(&project.page()), "1 Två b\n2 Ten\n");
    assert!(project.path("site/två-b.html").exists());
}

#[test]
fn near_misses_get_a_warning() {
    let project = Project::new("```plot\nx: year\n```\n\nAbout `r mean(x)`.");
    project.run("build").exits(0).says("put the name in braces: {plot}").says("looks like inline R");
}

#[test]
fn templates_and_styles_can_be_overridden() {
    let project = Project::new("# Mine");
    project
        .write("templates/sidebar.html", "<nav>Only {{ report.title }}</nav>")
        .write("templates/custom.css", "p { color: red }");
    has(&project.page(), "<nav>Only Mine</nav>");
    assert_eq!(project.read("site/assets/custom.css"), "p { color: red }");
    project.write("templates/sidebar.html", "<nav>\n{{ report.titel }}</nav>");
    project.refuses("templates/sidebar.html:2:");
    project.write("templates/sidebar.html", "\n\n{% if %}").refuses("templates/sidebar.html:3:");
}

#[test]
fn text_from_data_stays_text() {
    let name = "</script><img src=x>&\"$a$ *b* @c";
    let data = format!(
        "site,year,count\n\"{0}\",1,5\n\"{0}\",2,6\n\"{0}\",3,4\n=cmd(),1,2\n=cmd(),2,3\n=cmd(),3,1\n",
        name.replace('"', "\"\"")
    );
    let project = Project::of("extinction-risk", "by: site", &data);
    project.append("chapters/a.md", "Largest `{= which_max(x[*].start)}`.");
    has(&project.page(), "&lt;/script&gt;&lt;img src=x&gt;&amp;&quot;$a$ *b* @c");
    for (path, bytes) in project
        .files("site")
        .into_iter()
        .filter(|(path, _)| [".html", ".svg", ".js"].iter().any(|ending| path.ends_with(ending)))
    {
        assert!(!String::from_utf8_lossy(&bytes).contains("<img src=x"), "{path}");
    }
    has(&project.read("site/downloads/tbl-x.csv"), "\n'=cmd(),");
    assert!(project.results()["x"][name].is_object());
}

#[test]
fn a_numbered_markdown_table_can_be_saved() {
    let project = Project::new(
        "# T\n\n| What | How much |\n|---|--:|\n| *one*, or so | `{= round(1 / 8, 1)}` |\n\
         | =A1 | about `{= round(1 / 8, 1)}` |\n| | −2 |\n\n: Parts {#tbl-parts}\n",
    );
    has(&project.page(), "<a href=\"downloads/tbl-parts.csv\" download>CSV</a>");
    assert_eq!(
        project.read("site/downloads/tbl-parts.csv"),
        "\u{feff}What,How much\n\"one, or so\",0.125\n'=A1,about 0.1\n,−2\n"
    );
}

#[test]
fn calibrated_and_simulated_inputs_are_marked_on_all_that_uses_them() {
    let text = directive("assumptions", "id: given\ndata: data/given.csv")
        + &directive(
            "table",
            "id: scaled\ndata: data/counts.csv\nderive: {y: count * given.tuned}\nshow: none",
        )
        + &directive("plot", "id: later\ndata: scaled\nx: year\ny: y")
        + "Tuned `{= max(scaled.y)}`, known `{= given.known}`.";
    let project = Project::new(&text);
    project
        .write("data/given.csv", "name,value,status,reason\ntuned,2,calibrated,To fit\nknown,3,printed,\n")
        .write("data/counts.yml", "status: simulated");
    let page = words(&project.page());
    has(&page, "Tuned 240†‡, known 3.");
    has(&page, "† Calibrated: tuned = 2 (Table 1).");
    has(&project.read("site/downloads/fig-later.svg"), "Simulated data");
    has(&project.read("site/downloads/fig-later.csv"), ",simulated\n");
}
