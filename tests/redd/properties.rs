//! What must hold for any input, tried on seeded random ones.
//!
//! To fuzz for longer: `REDD_FUZZ_ROUNDS=200000 cargo test --release --test redd never_panics`.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg as Random;
use redd::Report;

use crate::books;
use crate::harness::{COUNTS, directive};

fn report(chapter: &str, data: &str) -> Report {
    Report::from_files([("chapters/a.md", chapter), ("d.csv", data)])
        .unwrap_or_else(|problems| panic!("{problems}"))
}

/// Builds damaged copies of `samples`, each placed in a report by `files`.
fn fuzz<S: AsRef<[u8]>>(
    samples: &[S],
    pieces: &str,
    files: impl Fn(Vec<u8>) -> Vec<(&'static str, Vec<u8>)>,
) {
    let rounds = std::env::var("REDD_FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    let pieces: Vec<&str> = pieces.split('¦').collect();
    let mut built = 0;
    for seed in 0..rounds {
        let random = &mut Random::seed_from_u64(seed);
        let mut bytes = samples.choose(random).unwrap().as_ref().to_vec();
        for _ in 0..random.random_range(1..4) {
            let start = random.random_range(0..=bytes.len());
            let end = bytes.len().min(start + random.random_range(0..8));
            match random.random_range(0..12) {
                0 => bytes.insert(start, random.random()),
                1 | 2 => drop(bytes.drain(start..end)),
                3 => drop(bytes.splice(start..start, bytes[start..end].repeat(random.random_range(1..60)))),
                4..=6 => drop(bytes.splice(start..end, pieces.choose(random).unwrap().bytes())),
                _ => drop(bytes.splice(start..start, pieces.choose(random).unwrap().bytes())),
            }
        }
        let input = files(bytes.clone());
        let outcome =
            std::panic::catch_unwind(|| match Report::from_files(input).and_then(|report| report.site()) {
                Ok(_) => true,
                Err(problems) => {
                    assert!(problems.to_string().contains("error"));
                    false
                }
            });
        built += u64::from(
            outcome.unwrap_or_else(|_| panic!("seed {seed}: {:?}", String::from_utf8_lossy(&bytes))),
        );
    }
    assert!(built > rounds / 200 && built < rounds, "{built} of {rounds} built, so the damage tests little");
}

#[test]
fn the_workbook_readers_never_panic() {
    let rows = "'site|'Age\n|3|4\n'Elk^a|@36526.25|%0.5\n'Fox|@36526.25|~7\n'Total|@36526.25|12";
    let files = |book: Vec<u8>| {
        vec![("chapters/a.md", directive("table", "data: d.xls").into_bytes()), ("d.xls", book)]
    };
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    let pieces = "9¦99999999999¦-¦A¦XFD¦<c>¦</c>¦'¦é¦1e999¦&amp;¦\0¦\u{7f}";
    let merged = "<mergeCells><mergeCell ref='A1:A2'/><mergeCell ref='B1:C1'/></mergeCells>";
    fuzz(&[books::sheet(rows, merged)], pieces, |xml| files(books::workbook(&[("S", text(xml))])));
    fuzz(&[books::ods_rows(rows)], pieces, |xml| files(books::ods_of(&text(xml))));
    fuzz(&[books::xls_records(rows)], pieces, |records| files(books::xls_of(&records)));
}

#[test]
fn the_table_reader_never_panics() {
    let samples = [
        COUNTS,
        "Title\n\nsite;year;count\n\"A;\";2000;1,5\nB;2001;7 648\n\nNote: x\n",
        ",a,b\na,0,2\nb,0.5,0.1\n",
        "date\tcount\n3 May 2001\t12%\n4 May 2002\t–\n",
        "Logger:,A1\n\nyear,Age,,,site\n,3,4,,\n2001,5,6,,\"\n2002,007,1.10,,Elk\nTotal,12,7.1,,\n",
        "site       at                count\n-----      --\nElk Creek  5/13/01 6:30 pm   1,200\nFox                          7\n",
    ];
    let pieces = ",¦;¦\t¦\n¦\r¦\"¦\n\n¦sep=¦\u{feff}¦é¦−¦1e999¦1,234¦NA¦#¦.¦/¦2001-02-03¦0¦ ¦PK\u{3}\u{4}";
    let uses = [
        directive("table", "data: d.csv"),
        directive("matrix-elasticity", "matrix: d.csv"),
        directive("extinction-risk", "data: d.csv\nby: site"),
    ];
    for chapter in uses {
        fuzz(&samples, pieces, |bytes| vec![("chapters/a.md", chapter.clone().into()), ("d.csv", bytes)]);
    }
}

#[test]
fn the_chapter_scanner_never_panics() {
    let samples = [
        "---\ntitle: T\n---\n## É {#sec-a}\n\n$5-$10, $x_1$ and `{= 1 + 2}` [so]`{claim 1 < 2}` @sec-a [@k, p. 3][^n]\n\n$$ \\frac{a}{b} $$ {#eq-a}\n\n[^n]: A note.\n",
        "# T\n\n> - ~~~{table}\n>   id: x\n>   data: d.csv\n>   columns: {count: {label: $n$, decimals: 1}}\n>   ~~~\n\n| a |\n|---|\n| 1 |\n\n: C {#tbl-a}\n",
        "```{plot}\ndata: d.csv\nx: year\ny: count\ncolour: site\ny_axis: {min: 0, max: 200}\ncaption: A [link](#top) @k\n```\n\n# Top\n",
    ];
    let pieces =
        "$¦$$¦`¦```¦{¦}¦[¦]¦@¦\n¦\n\n¦> ¦- ¦#¦\\¦é¦λ¦\t¦: ¦\"¦'¦*¦&a ¦|¦{= ¦{#¦<¦^¦_¦0¦-¦1e308¦\\left(¦![";
    let files = |bytes| {
        vec![
            ("chapters/a.md", bytes),
            ("d.csv", COUNTS.into()),
            ("r.bib", "@book{k, author={A B}, title={T}, year=2000}".into()),
        ]
    };
    fuzz(&samples, pieces, files);
}

#[test]
fn the_expression_parser_never_panics() {
    let samples = [
        "round(-2 ^ 3 + mean(count) / 4, 2)",
        "if(site == \"A\" and not year in [2000, 2001], ln(count), NA)",
        "lag(count, 1, year) * running_mean(count, 2, year)",
        "paste(percent(quantile(count, 0.5), 1), signif(sum(tail(count, 2)), 3))",
    ];
    let pieces =
        "(¦)¦[¦]¦[*]¦,¦.¦-¦^¦\"¦é¦1e308¦0¦99999999999999999999¦ or ¦<¦count¦site¦NA¦/0¦max(¦[]¦ ¦−¦0.5";
    fuzz(&samples, pieces, |bytes| {
        let chapter =
            [b"```{table}\ndata: d.csv\nderive:\n  v: >\n    ", bytes.as_slice(), b"\n```\n"].concat();
        vec![("chapters/a.md", chapter), ("d.csv", COUNTS.into())]
    });
}

/// A smooth, positive expression in `R`.
fn expression(random: &mut Random, depth: u32) -> String {
    if depth == 0 {
        return if random.random_bool(0.7) {
            "R".to_owned()
        } else {
            format!("{:.2}", random.random_range(0.5..2.0))
        };
    }
    let forms = [
        "(X + Y)",
        "(X * Y)",
        "(X / Y)",
        "(X ^ atan(Y))",
        "exp(-X / 9)",
        "ln(1 + X)",
        "sqrt(X)",
        "(2 + sin(X) - cos(Y) / 2)",
        "log10(1 + abs(X))",
        "mean(X, Y)",
    ];
    let form = *forms.choose(random).unwrap();
    form.replace('X', &expression(random, depth - 1)).replace('Y', &expression(random, depth - 1))
}

#[test]
fn derivatives_match_finite_differences() {
    for seed in 0..100 {
        let f = format!("R * {}", expression(&mut Random::seed_from_u64(seed), 3));
        // The growth rate of a matrix with one entry is that entry, so its sensitivity is the derivative.
        let found = report(
            &directive(
                "matrix-elasticity",
                &format!("id: x\nrates: {{R: 0.8}}\nmatrix: [['{f}']]\nshow: none"),
            ),
            "",
        );
        let difference = format!("({} - {}) / 0.00002", f.replace('R', "0.80001"), f.replace('R', "0.79999"));
        let (exact, near) =
            (found.number("x.rate_sensitivity.R").unwrap(), found.number(&difference).unwrap());
        assert!((exact - near).abs() < 1e-6 * (1.0 + near.abs()), "{f}: {exact} and {near}");
    }
}

#[test]
fn elasticities_sum_to_one() {
    for seed in 0..100 {
        let random = &mut Random::seed_from_u64(seed);
        let order = random.random_range(2..9);
        let mut entry = |to: usize, from: usize| {
            let is_set = to == (from + 1) % order || random.random_bool(0.3);
            if is_set {
                format!("{}e{}", random.random_range(1..10), random.random_range(-3..3))
            } else {
                "0".to_owned()
            }
        };
        let rows: Vec<String> = (0..order)
            .map(|to| (0..order).map(|from| entry(to, from)).collect::<Vec<_>>().join(","))
            .collect();
        let found =
            report(&directive("matrix-elasticity", "id: x\nmatrix: d.csv\nshow: none"), &rows.join("\n"));
        assert!((found.number("sum(x.elasticity[*][*])").unwrap() - 1.0).abs() < 1e-9, "{rows:?}");
    }
}

#[test]
fn risk_never_falls_with_the_horizon_and_row_order_does_not_matter() {
    let chapter =
        directive("extinction-risk", "id: x\ndata: d.csv\nhorizons: [1, 2, 5, 20, 100, 1000]\nshow: none")
            + &directive(
                "fit-table",
                "id: f\ndata: d.csv\nmodels: {m: {equation: ln(count) ~ a + b * year, parameters: [a, b]}}",
            );
    for seed in 0..60 {
        let random = &mut Random::seed_from_u64(seed);
        let mut rows: Vec<String> = (0..random.random_range(4..20))
            .map(|year| format!("{year},{}\n", random.random_range(2..500)))
            .collect();
        let ordered = report(&chapter, &format!("year,count\n{}", rows.concat()));
        let risks =
            [1, 2, 5, 20, 100, 1000].map(|horizon| ordered.number(&format!("x.p[{horizon}]")).unwrap());
        assert!(risks.windows(2).all(|pair| pair[0] <= pair[1] + 1e-15), "{risks:?}");
        rows.shuffle(random);
        let shuffled = report(&chapter, &format!("year,count\n{}", rows.concat()));
        for result in ["x.mu", "x.sigma2", "x.p[20]", "f.m.estimate.b", "f.m.aic"] {
            assert!(
                (ordered.number(result).unwrap() - shuffled.number(result).unwrap()).abs() < 1e-8,
                "{result}"
            );
        }
    }
}

#[test]
fn the_bibliography_never_panics() {
    let samples = [
        "@string{j = {J. Fish}}\n@article{k, author = {M{\\\"u}ller, A. and de la Cruz, Jr., B and others}, title = {On \\emph{Salmo} and $B_0$}, \
         journal = j # \" Sci.\", year = 2001, month = mar, pages = {1--9}, doi = {10.1/a_b}}\n",
        "@book{p, editor = {{The Agency}}, title = \"T\", date = {1999-05/2000}}\n@incollection{k, crossref = {p}, title = {U}, number = {10-05}}\n",
    ];
    let pieces = "{¦}¦\"¦,¦=¦#¦@¦\\¦$¦ and ¦k¦p¦é¦~¦--¦99999999999¦-¦%¦\n¦\\'¦crossref = {k},";
    for style in ["", "csl: ieee"] {
        fuzz(&samples, pieces, |bytes| {
            vec![
                ("chapters/a.md", "@k said [see @k, p. 3; -@k].".into()),
                ("report.yml", style.into()),
                ("r.bib", bytes),
            ]
        });
    }
}

#[test]
fn math_never_panics() {
    let samples = [
        r"$$ \frac{a_1^2}{\sqrt[3]{b}} + \left( \sum_{i=1}^n \hat x \right) \text{if } \mbox{so} \tag{3a} $$",
        "\\newcommand{\\m}[1]{#1^2}\n\n\\begin{align} a &= \\m{b} % c\n\\\\ d &= \\boxed{e} (\\#eq:f) \\end{align}\n\n\\@ref(eq:f)",
        r"\[ \begin{split} \begin{smallmatrix} a & b \\ c & d \end{smallmatrix} \end{split} \] and \( \overline{x} \)",
    ];
    let pieces = "{¦}¦\\¦^¦_¦&¦\\\\¦$¦#1¦#9¦%¦é¦\\m¦\\left¦\\right¦\\begin{align}¦\\end{¦\\tag¦\\label{¦[¦\n";
    fuzz(&samples, pieces, |bytes| vec![("chapters/a.md", bytes)]);
}

#[test]
fn pandocs_markdown_never_panics() {
    let samples = [
        "::: {.callout-note title=\"É\"}\nH~2~O^[A *note*.] x^2^ [a]{.smallcaps}\n:::\n\nTerm\n:   Meaning\n\n## H {- #h}\n\n{{< pagebreak >}}\n",
        ": Above {#tbl-a}\n\n+---+-----+\n| é | b   |\n+===+=====+\n| 1 | - x |\n|   | - y |\n+---+-----+\n\n@tbl-a\n",
        "(ref:c) A caption.\n\n```{r x, fig.cap='(ref:c)'}\n1\n```\n\n```{=html}\n<b>\n```\n\n:::: {#fig-a layout-ncol=2}\n![A](d.svg){#fig-b width=50%}\n\nBoth\n::::\n",
    ];
    let pieces = ":::¦:¦{¦}¦[¦]¦^¦~¦+¦|¦-¦=¦\n¦\n\n¦    ¦é¦漢¦\"¦#¦.¦`¦{{<¦>}}¦(ref:¦\\@ref(¦\t";
    fuzz(&samples, pieces, |bytes| {
        vec![("chapters/a.md", bytes), ("chapters/d.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>".into())]
    });
}

#[test]
fn models_and_cases_never_panic() {
    let samples = [
        "```{fit-table}\ndata: d.csv\nmodels: {m: {equation: 'count ~ poisson(exp(a + u[site]))', parameters: {a: 4, s: {min: 0}, u: {random: 'normal(0, s)'}}, \
         quantities: {r: 'solve(x, x - u[site], -9, 9)'}}}\npredict: d.csv\n```\n",
        "```{trend}\nid: t\ndata: d.csv\nseries: site\nperiod: 2\nspans: [[2000, 2004]]\n```\n\n[So]`{claim t.mu.A < 0}`\n\n\
         ```{alternatives}\ncases: {X: {omit: {data: d.csv, where: year == 2001}}}\nvalues: {n: t.n}\n```\n",
        "```{plot}\ndata: d.csv\nx: count * 1\nkind: histogram\nbins: 4\nshade: {x_to: 50}\nlayers: [{y: year / 2000, kind: path, fit: smooth, label: site}]\n```\n",
    ];
    let pieces = "0¦-¦9¦1e308¦/0¦ - 1¦[year]¦[site]¦NA¦a¦s¦u¦count¦ ¦0.5";
    fuzz(&samples, pieces, |bytes| vec![("chapters/a.md", bytes), ("d.csv", COUNTS.into())]);
}
