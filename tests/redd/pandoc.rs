//! Markdown as Pandoc, Quarto and bookdown have it. Pandoc 3's reading is the reference.

use crate::harness::*;

/// The page, which must build with no warning.
#[track_caller]
fn page(chapter: &str) -> String {
    let project = Project::new(chapter);
    lacks(&project.write("chapters/p.png", "").run("build").exits(0).err, "warning");
    project.read("site/index.html")
}

#[test]
fn scripts_are_set_and_only_two_tildes_strike_out() {
    let html = page(
        "*B*~0~, CO~2~, m^2^, ~~old~~, lat.~(N) or ~5 fish, [a]{.smallcaps}, \\emph{Salmo}, 4\\textdegree{}C",
    );
    has(&html, "<em>B</em><sub>0</sub>, CO<sub>2</sub>, m<sup>2</sup>, <del>old</del>, lat.~(N) or ~5 fish");
    has(&html, "<span class=\"smallcaps\">a</span>, <em>Salmo</em>, 4°C");
}

#[test]
fn dollars_in_units_and_escaped_brackets_stay_text() {
    let html =
        page("Landings ($/kg) and revenue ($) \\[sic\\].\n\n| Price ($) | Cost ($) |\n|---|---|\n| 1 | 2 |");
    has(&html, "Landings ($/kg) and revenue ($) [sic].");
    has(&html, "<th>Price ($)</th><th>Cost ($)</th>");
}

#[test]
fn blocks_between_colons() {
    let html = page(
        "::: {.callout-warning}\n## Take care\nProvisional.\n:::\n\n::: {.hidden}\nDraft.\n:::\n\n\
         :::: {#fig-both layout-ncol=2}\n![A](p.png){#fig-a}\n\n![B](p.png){width=30% fig-alt=\"A weir\" #fig-b}\n\nTwo maps.\n::::\n\n\
         See @fig-b, [-@fig-both] and [Fig. @fig-a].",
    );
    has(&html, "<p class=\"callout-title\">Take care</p>\n<p>Provisional.</p>");
    lacks(&html, "Draft");
    has(&html, "alt=\"A weir\" style=\"width: 30%;\"><figcaption>(b) B");
    has(&words(&html), "Figure 1. Two maps.");
    has(&words(&html), "See Figure 1b, 1 and Fig. 1a.");
}

#[test]
fn notes_definitions_grids_and_captions_above() {
    let html = page(
        "Fish.^[Counted *twice*.]\n\nSmolt\n:   A young salmon.\n\n: Above {#tbl-c}\n\n\
         +------+---------+\n| Site | n       |\n+======+========:+\n| A    | `{= 2}` |\n| and B|         |\n+------+---------+\n\n\
         ```{=html}\n<b>raw</b>\n```\n\nTable: (\\#tab:d) Also\n\n| a |\n|---|\n| 1 |\n\nTable \\@ref(tab:d).",
    );
    for part in [
        "Counted <em>twice</em>.",
        "<dt>Smolt</dt><dd><p>A young salmon.</p>",
        "<b>raw</b>",
        "<td>A\nand B</td>",
    ] {
        has(&html, part);
    }
    for part in ["Table 1. Above", "Table 2. Also", "Table 2."] {
        has(&words(&html), part);
    }
}

#[test]
fn headings_front_matter_and_included_files() {
    let project = Project::new(
        "---\nauthor: [{name: The crew}]\n---\n\\clearpage\n\n# Survey {-}\n\n## Ages {2, 3}\n\n{{< include _part.md >}}",
    );
    project
        .write("chapters/_part.md", "## Methods\n\n[Here](#methods) ![Map](/chapters/p.png)")
        .write("chapters/p.png", "");
    project.write("chapters/index.md", "# Front\n\n## Methods");
    lacks(&project.run("build").exits(0).err, "warning");
    let html = project.read("site/a.html");
    for part in ["<h1 id=\"survey\">Survey</h1>", "The crew", ">Ages {2, 3}<", "href=\"a.html#methods-2\""] {
        has(&html, part);
    }
    project.append("chapters/_part.md", "\n\n{{< include _part.md >}}").refuses("would include itself");
}

#[test]
fn equations_have_one_sequence_of_numbers() {
    let html = page(
        "\\newcommand{\\Bz}[1]{B_{#1}}\n\n\\begin{equation}\na = \\Bz{0} (\\#eq:one)\n\\end{equation}\n\n\
         $$\\begin{align} e &= f \\\\ g &= 50% \\end{align}$$ {#eq-pair}\n\n\\[ \\boxed{x} = \\mbox{SPR} \\tag{7} \\]\n\n\
         \\(\\begin{smallmatrix}1\\\\2\\end{smallmatrix}\\) $$\\begin{split} a &= \\widetilde{b} \\end{split}$$\n\n\\@ref(eq:one), @eq-pair.",
    );
    let numbers: Vec<&str> = html.split("<span class=\"number\">(").skip(1).map(|rest| &rest[..1]).collect();
    assert_eq!(numbers, ["1", "2", "7"]);
    for part in ["<msub><mi>B</mi><mn>0</mn></msub>", "class=\"boxed\"", "%"] {
        has(&html, part);
    }
    has(&words(&html), "(1), Equation 2.");
    Project::new("$\\newcommand{\\a}{\\a\\a}\\a$").refuses("never end");
    Project::new("See \\@ref(fig:missing).").refuses("nothing has the label");
}

#[test]
fn each_other_kind_gets_one_warning_with_its_places() {
    let chapter = "```{r trend, fig.cap=\"Of `r n` sites\"}\nplot(x)\n```\n\nFigure \\@ref(fig:trend) \\gls{abc}.\n\n\
                   ```{r}\nx\n```\n\n\\citep{lee} {ref}`x` {{< var a >}}\n\n![Map](p.pdf)\n\nSite   n\n-----  ---\nA      1\n";
    let project = Project::new(chapter);
    let run = project.write("chapters/p.pdf", "").run("build").exits(0);
    for kind in [
        "code chunks",
        "TeX commands outside math",
        "MyST",
        "shortcodes",
        "cannot show this kind",
        "spaces and dashes",
    ] {
        assert_eq!(run.err.matches(kind).count(), 1, "{kind} in {}", run.err);
    }
    run.says("also at chapters/a.md:7").says("they are \\gls and \\citep");
    has(&words(&project.read("site/index.html")), "Figure 1 \\gls{abc}.");
}

#[test]
fn tex_accents_and_a_backslash_that_ends_a_line() {
    let html = page("A \\mbox{Mat\\'ern} field isn\\'t flat.\n\n$$\na\\\nb\n$$");
    has(&words(&html), "A Matérn field isn't flat.");
    has(&html, "<mi>b</mi>");
}
