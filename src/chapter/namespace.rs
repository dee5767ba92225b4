//! Keeping apart the names in copies of one chapter.

use std::sync::Arc;

/// Which copy of a chapter an id, a label, a seed or a key of the lock belongs to. A chapter that
/// is not repeated has the report's own, which adds nothing to any of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Namespace(Option<Arc<str>>);

impl Namespace {
    #[cfg(test)]
    pub fn of_copy(name: &str) -> Self {
        Self(Some(name.into()))
    }

    pub fn copy(&self) -> Option<&str> {
        self.0.as_deref()
    }

    /// An id as the rest of the report knows it: `risk[Marsh]`.
    pub fn qualify(&self, id: &str) -> String {
        self.copy().map_or_else(|| id.to_owned(), |copy| format!("{id}[{copy}]"))
    }
}
