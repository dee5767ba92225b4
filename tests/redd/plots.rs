//! `plot`.

use crate::harness::*;

fn svg(options: &str, data: &str) -> String {
    let project = Project::of("plot", options, data);
    project.run("build").exits(0);
    project.read("site/downloads/fig-x.svg")
}

/// Each circle's centre, in drawing order.
fn circles(svg: &str) -> Vec<(f64, f64)> {
    let centre = |rest: &str| {
        let parts: Vec<&str> = rest.split('"').collect();
        (parts[0].parse().unwrap(), parts[2].parse().unwrap())
    };
    svg.split("<circle cx=\"").skip(1).map(centre).collect()
}

#[test]
fn points_are_placed_in_proportion_on_linear_and_log_axes() {
    let found = circles(&svg("x: x\ny: y\ny_axis: {scale: log}", "x,y\n0,1\n1,10\n4,1000\n"));
    let [a, b, c] = found[..] else { panic!("{found:?}") };
    assert!(((b.0 - a.0) / (c.0 - a.0) - 0.25).abs() < 1e-3);
    assert!(((b.1 - a.1) / (c.1 - a.1) - 1.0 / 3.0).abs() < 1e-3 && c.1 < a.1);
}

#[test]
fn every_kind_of_mark_is_drawn() {
    let ends = "lower: count - 5, upper: count + 5";
    let layers = format!(
        "x: year\ncolour: site\nreference: {{y: 70, label: Goal}}\nlayers:\n- {{kind: band, {ends}}}\n- {{kind: error-bars, {ends}}}\n- {{y: count, kind: [bars, line, points]}}"
    );
    let drawn = svg(&layers, COUNTS);
    for class in ["band s0", "whiskers ink", "bars s1", "line s0", "points s1", "rule"] {
        has(&drawn, &format!("<g class=\"{class}\">"));
    }
    has(&drawn, "<title>B, 2003: 55 to 65</title>");
    has(&drawn, ">Goal</text>");
}

#[test]
fn a_box_plot_has_tukeys_whiskers() {
    has(
        &svg("x: g\ny: y\nkind: box", "g,y\na,1\na,2\na,3\na,4\na,5\na,40\n"),
        "<title>a: 1, 2.25, 3.5, 4.75, 5</title>",
    );
}

#[test]
fn facets_and_fitted_lines() {
    let project = Project::of("plot", "x: year\ny: count\nby: site\nfit: linear", COUNTS);
    agree(&project.results()["x"], 1e-9, &[("A/slope", -5.0), ("A/r2", 0.25), ("A/p", 0.391002218956)]);
    has(&project.page(), "It has panels for A and B.");
}

#[test]
fn a_second_axis_has_round_ticks_at_the_right_heights() {
    let drawn =
        svg("x: x\ny: y\nsecond_axis: {label: Fahrenheit, value: 32 + 1.8 * y}", "x,y\n1,0\n2,10\n3,30\n");
    let label = drawn.split(">50</text>").next().unwrap().rsplit(" y=\"").next().unwrap();
    let baseline: f64 = label.trim_end_matches('"').parse().unwrap();
    assert!((baseline - 4.2 - circles(&drawn)[1].1).abs() < 0.2);
    Project::of("plot", "x: x\ny: y\nsecond_axis: {label: Square, value: y^2}", "x,y\n1,-1\n2,1\n")
        .refuses("only rise or only fall");
}

#[test]
fn rows_that_cannot_be_drawn_are_named() {
    let page = Project::of("plot", "x: x\ny: y\ny_axis: {scale: log}", "x,y\n1,5\n2,\n3,0\n4,7\n").page();
    has(&page, "missing or undefined: 1 row (2)");
    has(&page, "beyond what the axes show: 1 row (3)");
    Project::of("plot", "x: site\ny: count", COUNTS).refuses("would hide one another");
}

/// The rows of the figure's download, without the heading.
fn marks(options: &str, data: &str) -> String {
    let project = Project::of("plot", options, data);
    project.table();
    project.read("site/downloads/fig-x.csv").replace('\r', "")
}

#[test]
fn a_path_goes_in_time_order_with_its_labels() {
    let data = "year,a,b\n2003,1,7\n2001,3,8\n2002,2,9\n";
    let drawn = marks("x: a\ny: b\nkind: path", data);
    let places = ["3,8", "2,9", "1,7"].map(|pair| drawn.find(pair).unwrap());
    assert!(places.is_sorted(), "{drawn}");
    has(&Project::of("plot", "x: a\ny: b\nlabel: 'paste(\"<\", year)'", data).page(), ">&lt;2002<");
}

#[test]
fn stacks_start_where_the_last_ended_and_bins_count_every_row() {
    let data = "x,g,y\n1,p,2\n1,q,3\n1,r,-4\n2,q,5\n";
    for kind in ["stack: true", "kind: area"] {
        let drawn = marks(&format!("x: x\ny: y\ncolour: g\n{kind}"), data);
        for span in ["lower,1,2", "upper,1,5", "lower,1,-4", "upper,2,5"] {
            has(&drawn, span);
        }
    }
    let drawn = marks("x: v\nkind: histogram\nbins: 3", "v\n0.5\n3\n9.9\n10\n30\n");
    for bin in ["upper,5,3", "upper,15,1", "upper,25,1"] {
        has(&drawn, bin);
    }
}

#[test]
fn a_chosen_colour_is_checked_and_used() {
    let project =
        Project::of("plot", "x: year\ny: count\ncolour: site\ncolours: {A: '#7570b3', B: green}", COUNTS);
    has(&project.page(), "color=\"#7570b3\"");
    project.replace("chapters/a.md", "B: green", "C: green").refuses("the legend has no `C`");
    project.replace("chapters/a.md", "C: green", "B: '\"><b'").refuses("is not a colour");
}
