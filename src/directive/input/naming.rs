//! Groups, as messages and notes name them.

use crate::data::{Group, Record};
use crate::source::{Problems, Topic};

/// " for North", or nothing when there are no groups.
pub fn for_group(key: &Record) -> String {
    if key.is_empty() { String::new() } else { format!(" for {}", Group::name_of(key)) }
}

/// Says in each message which group it arose in, unless it is about a name, and so about all.
pub fn in_group(mut problems: Problems, key: &Record) -> Problems {
    for diagnostic in
        problems.0.iter_mut().filter(|diagnostic| matches!(diagnostic.topic, None | Some(Topic::TooFew)))
    {
        diagnostic.message += &for_group(key);
    }
    problems
}
