//! Cutting a line down to what can be seen of it.

/// A long line reduced to the highest and lowest point in each small stretch of it.
pub fn thinned(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let extremes = |stretch: &[[f64; 2]]| {
        let by_height = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
        let mut pair: Vec<[f64; 2]> = stretch
            .iter()
            .min_by(by_height)
            .into_iter()
            .chain(stretch.iter().max_by(by_height))
            .copied()
            .collect();
        pair.sort_by(|a, b| a[0].total_cmp(&b[0]));
        pair
    };
    if points.len() <= 800 {
        points.to_vec()
    } else {
        points.chunks(points.len().div_ceil(400)).flat_map(extremes).collect()
    }
}

/// The stretches of a line that are inside the box (Liang and Barsky), broken at gaps too.
pub fn clipped(points: &[[f64; 2]], limits: [[f64; 2]; 2]) -> Vec<Vec<[f64; 2]>> {
    let mut runs: Vec<Vec<[f64; 2]>> = Vec::new();
    for pair in points.windows(2).filter(|pair| pair.iter().flatten().all(|at| at.is_finite())) {
        let mut enter = 0.0_f64;
        let mut leave = 1.0_f64;
        for (axis, [low, high]) in limits.into_iter().enumerate() {
            let from = pair[0][axis];
            let change = pair[1][axis] - pair[0][axis];
            if change != 0.0 {
                let one = (low - from) / change;
                let other = (high - from) / change;
                (enter, leave) = (enter.max(one.min(other)), leave.min(one.max(other)));
            } else if !(low..=high).contains(&from) {
                leave = -1.0;
            }
        }
        let along = |share: f64| {
            if share == 1.0 {
                pair[1]
            } else {
                [0, 1].map(|axis| pair[0][axis] + share * (pair[1][axis] - pair[0][axis]))
            }
        };
        match runs.last_mut() {
            _ if enter > leave => {}
            Some(run) if run.last() == Some(&along(enter)) => run.push(along(leave)),
            _ => runs.push(vec![along(enter), along(leave)]),
        }
    }
    runs
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_line_is_cut_where_it_leaves_the_panel_and_at_gaps() {
        let line = [[0.0, 0.0], [1.0, 4.0], [2.0, 0.0], [3.0, f64::NAN], [4.0, 1.0], [5.0, 1.0]];
        let runs = super::clipped(&line, [[0.0, 5.0], [0.0, 2.0]]);
        assert_eq!(runs, [[[0.0, 0.0], [0.5, 2.0]], [[1.5, 2.0], [2.0, 0.0]], [[4.0, 1.0], [5.0, 1.0]]]);
    }
}
