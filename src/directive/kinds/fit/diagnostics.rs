//! Figures that show whether the residuals are as the model says.

use super::Fitted;
use crate::directive::{Context, Output};
use crate::exhibit::{Chart, Marks, Panel, Series};
use crate::stats::{autocorrelation, normal_critical, normal_quantile};

const MOST_LAGS: usize = 20;

pub fn show(fits: &[Fitted], models: usize, context: &Context<'_>, output: &mut Output) {
    let panels = |series: fn(&[f64]) -> Vec<Series>| -> Vec<Panel> {
        let usable = fits.iter().filter(|fitted| {
            !fitted.scores.is_empty() && fitted.scores.iter().all(|score| score.is_finite())
        });
        usable
            .map(|fitted| Panel { title: fitted.panel_title(models), series: series(&fitted.scores) })
            .collect()
    };
    if context.shows("qq") {
        let chart = Chart::new("Normal quantile", "Quantile residual", panels(against_normal));
        output.show("qq", chart, "Quantile residuals. If the distribution is right, they lie near the line.");
    }
    if context.shows("autocorrelation") {
        let chart = Chart::new("Lag", "Autocorrelation", panels(by_lag));
        output.show(
            "autocorrelation",
            chart,
            "The autocorrelation of the residuals. By chance, one in twenty lies beyond the dashed lines.",
        );
    }
}

fn against_normal(scores: &[f64]) -> Vec<Series> {
    let mut sorted = scores.to_vec();
    sorted.sort_by(f64::total_cmp);
    let expected = |rank: usize| normal_quantile((rank as f64 + 0.5) / scores.len() as f64);
    let line = [expected(0), expected(scores.len() - 1)].map(|end| [end, end]).to_vec();
    let points = sorted.into_iter().enumerate().map(|(rank, score)| [expected(rank), score]).collect();
    vec![Series::new("guide", Marks::Line(line)), Series::new("data", Marks::Points(points))]
}

fn by_lag(scores: &[f64]) -> Vec<Series> {
    let points =
        (1..=(scores.len() / 3).clamp(1, MOST_LAGS)).map(|lag| [lag as f64, autocorrelation(scores, lag)]);
    let chance = normal_critical(0.95) / (scores.len() as f64).sqrt();
    vec![
        Series::new("upper", Marks::horizontal_rule(chance)),
        Series::new("lower", Marks::horizontal_rule(-chance)),
        Series::new("correlation", Marks::Points(points.filter(|point| point[1].is_finite()).collect())),
    ]
}
