//! "Did you mean" for every kind of name.

/// How many alternatives a hint lists before it trails off.
const LISTED: usize = 14;

/// A hint for the unknown `name`: the nearest of `known`, if any is near, and what there is.
/// `plural` says what the names are, such as "columns".
pub fn suggest<S: AsRef<str>>(name: &str, plural: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    if known.is_empty() {
        return format!("there are no {plural}");
    }
    let mut listing = known[..known.len().min(LISTED)].join(", ");
    if known.len() > LISTED {
        listing += &format!(" and {} more", known.len() - LISTED);
    }
    match nearest(name, &known) {
        Some(near) => format!("did you mean `{near}`? The {plural} are {listing}"),
        None => format!("the {plural} are {listing}"),
    }
}

fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let contained = name.len().min(candidate.len()) >= 3
            && (candidate.starts_with(&name) || name.starts_with(&candidate));
        strsim::normalized_damerau_levenshtein(&name, &candidate).max(if contained { 0.6 } else { 0.0 })
    };
    let scored = known.iter().rev().map(|&candidate| (likeness(candidate), candidate));
    scored.filter(|&(score, _)| score >= 0.55).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
