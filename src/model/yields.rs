//! How likely a number of spawners is to give nearly the greatest sustained yield (Fleischman et al. 2013).

/// One draw's peak: the spawners there, and the recruits beyond those.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub spawners: f64,
    pub surplus: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Chances {
    /// That the yield is at least the share of the greatest.
    pub optimal: f64,
    /// That it is less, and for want of spawners.
    pub overfished: f64,
}

/// `recruits` has a value for each of the `peaks`.
pub fn chances(spawners: f64, recruits: &[f64], peaks: &[Peak], share: f64) -> Chances {
    let mut optimal = 0.0;
    let mut overfished = 0.0;
    for (recruits, peak) in recruits.iter().zip(peaks) {
        if peak.surplus > 0.0 && recruits - spawners >= share * peak.surplus {
            optimal += 1.0;
        } else if spawners < peak.spawners {
            overfished += 1.0;
        }
    }
    Chances { optimal: optimal / peaks.len() as f64, overfished: overfished / peaks.len() as f64 }
}

/// The first and last x at which a line is at or above `level`, by straight lines between its points.
pub fn range_above(line: &[[f64; 2]], level: f64) -> Option<[f64; 2]> {
    let first = line.iter().position(|[_, y]| *y >= level)?;
    let last = line.iter().rposition(|[_, y]| *y >= level)?;
    let edge = |inside: usize, outside: Option<usize>| {
        let [x, y] = line[inside];
        outside
            .and_then(|at| line.get(at))
            .map_or(x, |[far_x, far_y]| x + (far_x - x) * (y - level) / (y - far_y))
    };
    Some([edge(first, first.checked_sub(1)), edge(last, Some(last + 1))])
}
