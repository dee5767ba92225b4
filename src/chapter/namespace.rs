//! Keeping apart the names in copies of one chapter.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::data::Record;

/// One of the groups that a chapter is repeated for.
#[derive(Debug, Default)]
pub struct Copy {
    /// The path of the chapter.
    pub family: String,
    /// Its position among the chapter's copies.
    pub index: usize,
    pub name: String,
    /// For addresses. No other copy of the chapter has the same.
    pub slug: String,
    /// The values of the `by` columns.
    pub key: Record,
    /// What `each` holds: those, and every other column that has one value in the group.
    pub each: Record,
}

/// Which copy of a chapter an id, a label, a seed or a key of the lock belongs to. A chapter that
/// is not repeated has the report's own, which adds nothing to any of them.
#[derive(Clone, Debug, Default)]
pub struct Namespace(Option<Arc<Copy>>);

impl Namespace {
    pub fn of(copy: Copy) -> Self {
        Self(Some(Arc::new(copy)))
    }

    pub fn copy(&self) -> Option<&Copy> {
        self.0.as_deref()
    }

    /// An id as the rest of the report knows it: `risk[North]`.
    pub fn qualify(&self, id: &str) -> String {
        self.copy().map_or_else(|| id.to_owned(), |copy| format!("{id}[{}]", copy.name))
    }

    /// A label as the rest of the report knows it: `tbl-risk-north`.
    pub fn label(&self, label: &str) -> String {
        self.copy().map_or_else(|| label.to_owned(), |copy| format!("{label}-{}", copy.slug))
    }

    /// `text`, and which copy it is from.
    pub fn naming(&self, text: &str) -> String {
        self.copy().map_or_else(|| text.to_owned(), |copy| format!("{text} ({})", copy.name))
    }

    fn identity(&self) -> Option<(&str, usize)> {
        self.copy().map(|copy| (copy.family.as_str(), copy.index))
    }
}

impl PartialEq for Namespace {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Namespace {}

impl Hash for Namespace {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
