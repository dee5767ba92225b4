//! The bytes of a file in the site.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::spreadsheet;
use crate::data::Value;
use crate::exhibit::Content;
use crate::source::Input;

const BUFFER: usize = 1 << 16;

#[derive(Debug)]
pub enum Contents {
    Held(Cow<'static, [u8]>),
    Copied(Arc<Input>),
    /// A file that grows with the data is made as it is written, and held only if it is asked for.
    Deferred(Recipe, OnceLock<Vec<u8>>),
}

#[derive(Debug)]
pub enum Recipe {
    Csv { content: Arc<Content>, is_simulated: bool },
    Json(Value),
}

impl Recipe {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(BUFFER, out);
        match self {
            Self::Csv { content, is_simulated } => spreadsheet::exhibit(content, *is_simulated, &mut out)?,
            Self::Json(value) => {
                serde_json::to_writer_pretty(&mut out, value)?;
                out.write_all(b"\n")?;
            }
        }
        out.flush()
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = self.write(&mut bytes);
        bytes
    }
}

impl Contents {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Held(bytes) => bytes,
            Self::Copied(input) => &input.bytes,
            Self::Deferred(recipe, made) => made.get_or_init(|| recipe.bytes()),
        }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Deferred(recipe, made) if made.get().is_none() => recipe.write(out),
            _ => out.write_all(self.bytes()),
        }
    }

    /// Whether the file at `path` holds just these bytes.
    pub fn is_at(&self, path: &Path) -> bool {
        if !path.is_file() {
            return false;
        }
        let Ok(file) = File::open(path) else { return false };
        let mut rest = Expected(BufReader::with_capacity(BUFFER, file));
        self.write(&mut rest).is_ok() && rest.0.fill_buf().is_ok_and(<[u8]>::is_empty)
    }
}

/// Takes what is written for as long as it is what the file has next.
struct Expected(BufReader<File>);

impl Write for Expected {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let next = self.0.fill_buf()?;
        let count = next.len().min(bytes.len());
        if next[..count] != bytes[..count] {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.0.consume(count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl From<Vec<u8>> for Contents {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Held(bytes.into())
    }
}

impl From<Recipe> for Contents {
    fn from(recipe: Recipe) -> Self {
        Self::Deferred(recipe, OnceLock::new())
    }
}
