//! Everything redd reads, and how it points back into it.
//!
//! [`Folder`] is the only door to the disk. It confines paths to the report and remembers each
//! file's hash, which gives provenance and the preview's watch list. Text is decoded once, here,
//! so the rest of the crate sees only UTF-8 with `\n` line ends.

pub mod archive;
mod code_page;
mod decode;
mod diagnostic;
mod folder;
mod memory;
pub mod options;
pub mod portable;
mod span;
mod suggest;
pub mod yaml;

pub use code_page::CodePage;
pub use diagnostic::{Diagnostic, Outcome, Problems, Severity, Topic, both, gather};
pub use folder::{Folder, Input, hexadecimal, sha256};
pub use memory::Need;
pub use span::{Excerpt, Span, TextFile};
pub use suggest::suggest;
