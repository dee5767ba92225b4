//! Matrices as shaded cells.

use super::canvas::{Anchor, Canvas, Size};
use super::text;
use crate::data::format::Format;
use crate::exhibit::HeatMap;

/// Light enough that text on the darkest cell can be read in either theme.
const DARKEST: f64 = 0.62;

pub fn draw(canvas: &Canvas, maps: &[HeatMap]) -> Size {
    let page = canvas.paper.width();
    let Some(stages) = maps.first().map(|map| &map.stages) else { return Size { width: page, height: 1.0 } };
    let lines = if stages.len() <= 6 { 2 } else { 1 };
    let names: Vec<Vec<String>> =
        stages.iter().map(|stage| text::wrap(stage, (0.3 * page).min(130.0), lines)).collect();
    let order = names.len() as f64;
    let name_width = text::widest(names.iter().flatten()) + 8.0;
    let cell_for = |columns: usize| ((page - 24.0) / columns as f64 - name_width - 14.0) / order;
    let columns = (1..=maps.len().min(4)).rev().find(|&columns| cell_for(columns) >= 33.0).unwrap_or(1);
    let cell = cell_for(columns).min(64.0);
    let row = cell.min(34.0);
    let every = (13.0 / row).ceil() as usize;
    let upright = name_width > cell + 4.0 || names.iter().any(|name| name.len() > 1);
    let header = if maps.len() > 1 { 20.0 } else { 0.0 } + if upright { name_width } else { 18.0 };
    let largest =
        maps.iter().flat_map(|map| &map.cells).fold(f64::MIN_POSITIVE, |most, flow| most.max(flow.value));
    let shade = |value: f64| 0.05 + (DARKEST - 0.05) * value / largest;
    let panel_width = name_width + order * cell + 14.0;
    let panel_height = header + order * row + 16.0;
    let width = (24.0 + columns as f64 * panel_width).max(320.0);
    for (at, map) in maps.iter().enumerate() {
        let left = 24.0 + (at % columns) as f64 * panel_width + name_width;
        let top = 22.0 + (at / columns) as f64 * panel_height + header;
        let corner = |from: usize, to: usize| (left + from as f64 * cell, top + to as f64 * row);
        canvas.group("title", || {
            canvas.lines(
                (left, top - header + 8.0),
                Anchor::Start,
                &text::wrap(&map.title, order * cell / 1.1, 1),
            )
        });
        canvas.group("grid", || {
            for line in (0..=names.len()).filter(|line| every == 1 || *line == 0 || *line == names.len()) {
                canvas.page.line([corner(line, 0), corner(line, names.len())]);
                canvas.page.line([corner(0, line), corner(names.len(), line)]);
            }
        });
        canvas.group("ticks", || {
            for (stage, name) in names.iter().enumerate().step_by(every) {
                let (x, y) = corner(stage, stage);
                canvas.lines((left - 6.0, y + 0.5 * row), Anchor::End, name);
                let above = (x + 0.5 * cell, top - if upright { 5.0 } else { 10.0 });
                if upright {
                    canvas.turned(-90, above, || canvas.lines(above, Anchor::Start, name))
                } else {
                    canvas.lines(above, Anchor::Middle, name)
                }
            }
        });
        for flow in &map.cells {
            let hover = format!(
                "{} → {}: {}",
                stages[flow.from],
                stages[flow.to],
                canvas.number(Format::Auto, flow.value)
            );
            let (x, y) = corner(flow.from, flow.to);
            canvas.titled((map.cells.len() <= 1000).then_some(hover), || {
                canvas.group("cells s0", || {
                    canvas.faded(shade(flow.value), || canvas.page.rectangle([(x, y), (x + cell, y + row)]))
                });
                if cell >= 33.0 {
                    canvas.text(
                        (x + 0.5 * cell, y + 0.5 * row),
                        Anchor::Middle,
                        &canvas.number(Format::Fixed(if cell >= 42.0 { 3 } else { 2 }), flow.value),
                    );
                }
            });
        }
    }
    let mut height = 22.0 + maps.len().div_ceil(columns) as f64 * panel_height;
    canvas.group("label", || {
        canvas.text(
            (24.0 + 0.5 * (name_width + columns as f64 * panel_width - 14.0), 9.0),
            Anchor::Middle,
            &canvas.language.say("From stage"),
        );
        let pivot = (9.0, 0.5 * (height + header + 6.0));
        canvas.turned(-90, pivot, || canvas.text(pivot, Anchor::Middle, &canvas.language.say("To stage")));
    });
    if cell < 33.0 {
        for (step, share) in [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().enumerate() {
            let x = (24.0 + name_width).min(width - 5.0 * 44.0) + step as f64 * 44.0;
            canvas.group("cells s0", || {
                canvas.faded(shade(share * largest), || {
                    canvas.page.rectangle([(x, height), (x + 44.0, height + 12.0)])
                })
            });
            canvas.text(
                (x + 22.0, height + 22.0),
                Anchor::Middle,
                &canvas.number(Format::Fixed(3), share * largest),
            );
        }
        height += 32.0;
    }
    Size { width, height }
}
