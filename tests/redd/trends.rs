//! `trend`, and `extinction-risk` with errors of counting, against the multivariate normal written out in full.

use libm::{exp, log};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};

use crate::harness::*;

/// It gives variances that are above zero.
const SEED: u64 = 1;

/// A series, a year from 1, and a log count.
type Count = (usize, f64, f64);

/// Walks that share a shock, which the odd ones take with this sign. The second starts late and the first has a gap.
fn walks(series: usize, sign: f64) -> Vec<Count> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(SEED);
    let mut noise = || random.random::<f64>() - 0.5;
    let mut levels = vec![6.0; series];
    let mut counts = Vec::new();
    for year in 1..=20 {
        let shock = noise();
        for (at, level) in levels.iter_mut().enumerate() {
            *level += 0.8 * shock * if at % 2 == 1 { sign } else { 1.0 } + 0.8 * noise();
            let count = (at, f64::from(year), *level + 0.7 * noise());
            counts.extend((!matches!((at, year), (0, 8..=9) | (1, ..=4))).then_some(count));
        }
    }
    counts
}

fn file(counts: &[Count]) -> String {
    let rows =
        counts.iter().map(|(series, year, log)| format!("s{series},{},{}\n", 2000.0 + year, exp(*log)));
    format!("site,year,count\n{}", rows.collect::<String>())
}

/// By generalised least squares: the log-likelihood, the restricted one, the first drift, and the first series in 2008.
fn by_algebra(counts: &[Count], [q, rho, r]: [f64; 3]) -> [f64; 4] {
    let size = counts.len();
    let between = |a: &Count, b: &Count| q * a.1.min(b.1) * if a.0 == b.0 { 1.0 } else { rho };
    let covariance =
        DMatrix::from_fn(size, size, |i, j| between(&counts[i], &counts[j]) + if i == j { r } else { 0.0 });
    let columns = 2 + 2 * counts.iter().map(|count| count.0).max().unwrap();
    let design =
        DMatrix::from_fn(size, columns, |i, j| f64::from(counts[i].0 == j / 2) * [1.0, counts[i].1][j % 2]);
    let logs = DVector::from_fn(size, |i, _| counts[i].2);
    let root = covariance.cholesky().unwrap_or_else(|| panic!("{q} {rho} {r}"));
    let information = design.transpose() * root.solve(&design);
    let best = information.clone().try_inverse().unwrap() * (design.transpose() * root.solve(&logs));
    let residuals = logs - &design * &best;
    let weights = root.solve(&residuals);
    let volume: f64 = root.l().diagonal().iter().map(|entry| 2.0 * log(*entry)).sum();
    let loglik = -0.5 * (size as f64 * log(std::f64::consts::TAU) + volume + residuals.dot(&weights));
    let pull: f64 =
        counts.iter().zip(&weights).map(|(count, weight)| between(&(0, 8.0, 0.0), count) * weight).sum();
    [loglik, loglik - 0.5 * log(information.determinant()), best[1], best[0] + 8.0 * best[1] + pull]
}

#[track_caller]
fn is_peak(height: impl Fn([f64; 3]) -> f64, best: [f64; 3], moved: &[usize]) {
    for (at, factor) in moved.iter().flat_map(|&at| [(at, 0.99), (at, 1.01)]) {
        let mut near = best;
        near[at] *= factor;
        assert!(near[1].abs() > 1.0 || height(near) < height(best), "{at} by {factor} from {best:?}");
    }
}

#[test]
fn a_group_of_walks_is_fitted_and_smoothed_as_the_algebra_says() {
    for (series, sign) in [(2, -1.0), (3, 1.0), (9, 1.0)] {
        let counts = walks(series, sign);
        let project = Project::of("trend", "series: site", &file(&counts));
        let results = project.table();
        let best = ["process_variance", "process_correlation", "observation_variance"]
            .map(|name| at(&results, name));
        let [loglik, _, mu, smoothed] = by_algebra(&counts, best);
        agree(&results, 1e-6, &[("loglik", loglik), ("mu/s0", mu), ("smoothed/s0/2008", exp(smoothed))]);
        is_peak(|near| by_algebra(&counts, near)[0], best, &[0, 1, 2]);
        assert_eq!(best[1].signum(), sign);
        has(&project.page(), "outside it: s1 (2005–2020)");
        has(&project.page(), "fills in: s0 (2)");
    }
}

#[test]
fn separate_variances_with_no_correlation_are_separate_fits() {
    let data = file(&walks(2, 1.0)).replace("\ns1,2005", "\ns1,2001,400\ns1,2005");
    let together = Project::of(
        "trend",
        "series: site\ncorrelated: false\nseparate: [process_variance, observation_variance]",
        &data,
    )
    .table();
    let apart = Project::of("trend", "by: site", &data).table();
    let sum = at(&apart, "s0/loglik") + at(&apart, "s1/loglik");
    agree(&together, 1e-4, &[("loglik", sum), ("process_variance/s0", at(&apart, "s0/process_variance"))]);
}

#[test]
fn means_slopes_and_fractions_follow_from_the_smoothed_values() {
    let options = "series: site\nderive: {wild: 'if(year == 2001, 0.2, if(year == 2002, 0.8, NA))'}\nfraction: wild\nspans: [[2016, 2020]]";
    let results = Project::of("trend", options, &file(&walks(3, 1.0))).table();
    let logs = |from: u32| {
        (from..from + 5).map(|year| log(at(&results, &format!("smoothed/s0/{year}")))).collect::<Vec<_>>()
    };
    let [before, last] = [2011, 2016].map(|from| exp(logs(from).iter().sum::<f64>() / 5.0));
    let slope = logs(2016).iter().zip([-2.0, -1.0, 0.0, 1.0, 2.0]).map(|(y, x)| x * y).sum::<f64>() / 10.0;
    // With equal variances, 0.2 and 0.8 are smoothed to 0.4 and 0.6, and the last is carried on.
    let expected = [
        ("geomean/s0/2011-2015", before),
        ("change/s0", last / before - 1.0),
        ("slope/s0", slope),
        ("part/recent/s0", 0.6 * last),
    ];
    agree(&results, 1e-9, &expected);
}

#[test]
fn zeros_and_short_series_are_named() {
    let project = Project::of("trend", "series: site", &(file(&walks(2, 1.0)) + "s0,2008,0\nbrief,2010,7\n"));
    has(&project.page(), "zero has no logarithm: 1 row (s0 2008)");
    has(&project.page(), "fewer than 5 positive counts: brief");
    assert!(project.results().pointer("/x/mu/brief").unwrap().is_null());
    Project::of("trend", "", COUNTS).refuses("`series` names the columns");
}

#[test]
fn a_risk_with_counting_error_uses_the_restricted_likelihood() {
    let counts: Vec<Count> = walks(3, 1.0).into_iter().filter(|count| count.0 == 0).collect();
    let results = Project::of("extinction-risk", "observation_error: true", &file(&counts)).table();
    let best = [at(&results, "sigma2"), 0.0, at(&results, "observation_variance")];
    is_peak(|near| by_algebra(&counts, near)[1], best, &[0, 2]);
    agree(&results, 1e-6, &[("mu", by_algebra(&counts, best)[2])]);
}

#[test]
fn a_falling_series_leads_with_its_typical_growth() {
    let project = Project::of("extinction-risk", "", "year,count\n1,400\n2,20\n3,900\n4,10\n5,25\n");
    agree(&project.table(), 1e-12, &[("median_growth", 0.5)]);
    let page = words(&project.page());
    assert!(page.find("Typical growth").unwrap() < page.find("Mean growth").unwrap());
    has(&page, "point opposite ways");
}
