//! Weighing actions against each other over the states of nature.

/// One combination of a hypothesis for every uncertainty.
#[derive(Clone, Debug)]
pub struct State {
    pub probability: f64,
    pub hypotheses: Vec<usize>,
    /// What each action scores if this state is the true one.
    pub payoffs: Vec<f64>,
}

fn best(payoffs: impl IntoIterator<Item = f64>) -> f64 {
    payoffs.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// An action's expected and greatest shortfall from the best action, over the possible states.
pub fn regret(states: &[State], action: usize) -> (f64, f64) {
    let shortfall = |state: &State| best(state.payoffs.iter().copied()) - state.payoffs[action];
    (
        states.iter().map(|state| state.probability * shortfall(state)).sum(),
        best(states.iter().filter(|state| state.probability > 0.0).map(shortfall)),
    )
}

/// How much more one can expect by choosing after learning which `class` the state is in, when
/// each action's payoff is lowered by its cost.
pub fn value_of_learning(states: &[State], costs: &[f64], class: impl Fn(usize, &State) -> usize) -> f64 {
    let informed = |class: &dyn Fn(usize, &State) -> usize| {
        let mut expected = std::collections::BTreeMap::new();
        for (at, state) in states.iter().enumerate() {
            let totals = expected.entry(class(at, state)).or_insert_with(|| vec![0.0; costs.len()]);
            for (total, (payoff, cost)) in totals.iter_mut().zip(state.payoffs.iter().zip(costs)) {
                *total += state.probability * (payoff - cost);
            }
        }
        expected.into_values().map(best).sum::<f64>()
    };
    Some(informed(&class) - informed(&|_, _| 0)).filter(|&value| value > 1e-12).unwrap_or(0.0)
}
