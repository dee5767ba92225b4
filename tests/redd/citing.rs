//! Citations, styles and BibTeX.

use crate::harness::*;

const WORKS: &str = r"
@string{pn = {Pond Notes}}
@article{lee, author={Lee, Ann}, title={Trout in \textit{Salmo} ponds}, journal=pn, year=2001, volume=3, pages={1--9}}
@article{kim, author={Kim, Bo AND Ray, Cy}, title={Carp}, journal={Pond Notes}, year=2005, abstract={It cost $5}}
@article{O'Day, author={Mar{\'\i}n, Eva and Dam, Piet van and Orr, Jr., Sam}, title={Nets vs.~traps at 4$^\circ$C},
  journal={Pond Notes}, year=2010, doi={doi:10.1000/xyz}}
@techreport{memo, author={{Pond Office}}, title={Survey}, type={Tech. Memo.}, number={PND-42}, year=2010}
@incollection{part, author={Kim, Bo}, title={Eels}, pages={3--9}, crossref={whole}}
@book{whole, editor={Ray, Cy}, title={Pond Fishes}, edition={2}, publisher={Reed}, year=2011}
";

fn citing(chapter: &str) -> Project {
    let project = Project::new(chapter);
    project.write("r.bib", WORKS);
    project
}

#[test]
fn pandocs_forms() {
    let page = citing(
        "One [@lee, @kim]. Two @lee [p. 3]. Three [see *also* @lee, pp. 1--2; -@kim]. Four [@{O'Day}].",
    )
    .page();
    has(
        &words(&page),
        "One (Lee 2001; Kim and Ray 2005). Two Lee (2001, p. 3). Three (see also Lee 2001, pp. 1–2; 2005). Four (Marín et al. 2010).",
    );
    citing("[@lee, @nokey]").refuses("has no `nokey`");
}

#[test]
fn references_come_out_whole() {
    let project = citing("[@lee; @{O'Day}; @memo; @part]");
    lacks(&project.run("build").exits(0).err, "warning");
    let html = project.read("site/references.html");
    has(&html, "Trout in <em>Salmo</em> ponds");
    has(&html, "href=\"https://doi.org/10.1000/xyz\"");
    for part in [
        "Marín, E., van Dam, P. and Orr, S., Jr. 2010. Nets vs. traps at 4°C.",
        "Tech. Memo. PND-42",
        "In Ray, C. (ed.), Pond Fishes, 2nd ed., 3–9. Reed.",
    ] {
        has(&words(&html), part);
    }
}

#[test]
fn a_numeric_style_counts_in_reading_order() {
    let project = citing("[@kim], [@lee, p. 3] and @kim.");
    has(
        &words(&project.write("report.yml", "csl: ieee").page()),
        "[1], [2, p. 3] and B. Kim and C. Ray [1].",
    );
    has(&words(&project.read("site/references.html")), "[2] A. Lee");
    project.write("report.yml", "csl: ieeee").refuses("did you mean `ieee`");

    let own = include_str!("../../src/bibliography/author-date.csl");
    project.write("report.yml", "csl: own.csl").write(
        "own.csl",
        own.replace("prefix=\"(\" suffix=\")\" delimiter", "prefix=\"{\" suffix=\"}\" delimiter"),
    );
    has(&words(&project.page()), "{Kim and Ray 2005}");
    project
        .write("own.csl", own.replace("<text variable=\"year-suffix\"/>", "<text macro=\"year\"/>"))
        .refuses("uses itself");
}

#[test]
fn a_fault_stops_the_build_only_where_it_would_show() {
    let faults = "@article{open, title={Never closed, year=2001}\n@article{odd, journal=nowhere, year=2001}\n\
                  @misc{loop, crossref={loop}}\n@misc{kim, title={Again}}\n@misc{lee, title={Again}}\n";
    let project = citing("[@lee]");
    project
        .append("r.bib", faults)
        .run("build")
        .exits(0)
        .says("`kim` (r.bib:4 and r.bib:13) and `lee` (r.bib:3 and r.bib:14)");
    for (key, message) in [("open", "invalid BibTeX"), ("odd", "no @string defines"), ("loop", "cycle")] {
        project.write("chapters/a.md", format!("@{key}")).refuses(message);
    }
}

#[test]
fn report_numbers_keep_their_zeros_and_hyphens() {
    let project = Project::new("[@a; @b]");
    let entries = "@techreport{a, author={DFO}, title={A}, year=2010, number={10-05}}\n\
                   @article{b, author={DFO}, title={B}, year=2011, journal={Docs}, volume={2011-063}, pages={e0123}}";
    project.write("r.bib", entries).run("build").exits(0);
    let list = words(&project.read("site/references.html"));
    has(&list, " 10-05");
    has(&list, "2011-063: e0123");
}
