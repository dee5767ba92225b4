//! What a directive takes from another that has been computed again.

use std::sync::Arc;

use crate::data::Value;
use crate::directive::{Caveat, Output};
use crate::source::options::Mention;

/// Whether the part of a directive's output that is mentioned may differ between two of its runs.
pub fn has_moved(mention: &Mention, old: &Output, new: &Output) -> bool {
    let steps = [&mention.key, &mention.further[0], &mention.further[1]].map(Option::as_deref);
    // With no step written out, its tables or its model may be what is used.
    steps == [None; 3] || differs(&old.value(), &new.value(), &steps)
}

/// Follows the steps that are written out. Any other could lead to any member.
fn differs(old: &Value, new: &Value, steps: &[Option<&str>]) -> bool {
    let (Value::Record(before), Value::Record(after), [step, rest @ ..]) = (old, new, steps) else {
        return old != new;
    };
    match step {
        Some(name) => {
            before.get(*name).zip(after.get(*name)).is_none_or(|(old, new)| differs(old, new, rest))
        }
        None => {
            !before.keys().eq(after.keys())
                || before.values().zip(after.values()).any(|(old, new)| differs(old, new, rest))
        }
    }
}

/// A caveat names its input's value, which may have changed although the result `key` that `output` uses has not.
pub fn restate_caveats(output: &mut Arc<Output>, [old, new]: [&Output; 2], key: Option<&str>) {
    let is_lacking = |other: &Output, caveat: &Caveat| !other.caveats_of(key).any(|own| own == caveat);
    let stale: Vec<&Caveat> = old
        .caveats_of(key)
        .filter(|caveat| output.caveats.contains(caveat) && is_lacking(new, caveat))
        .collect();
    for stale in stale {
        let caveats = &mut Arc::make_mut(output).caveats;
        caveats.remove(stale);
        let alike = new
            .caveats_of(key)
            .filter(|caveat| caveat.nature == stale.nature && caveat.origin == stale.origin);
        caveats.extend(alike.filter(|caveat| is_lacking(old, caveat)).cloned());
    }
}
