//! Recruits by brood year, from the ages of the fish that return each year.

/// The offspring of one year's spawners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brood {
    pub recruits: f64,
    /// The recruits' mean age; NaN if there are none.
    pub return_time: f64,
}

/// R(t) = Σ N(x, t + x) over the `ages` x, where `returning(age index, year)` is N. `None`
/// while any of those returns is unknown.
pub fn brood(year: f64, ages: &[f64], returning: impl Fn(usize, f64) -> Option<f64>) -> Option<Brood> {
    let mut recruits = 0.0;
    let mut years = 0.0;
    for (index, &age) in ages.iter().enumerate() {
        let fish = returning(index, year + age)?;
        recruits += fish;
        years += fish * age;
    }
    Some(Brood { recruits, return_time: years / recruits })
}
