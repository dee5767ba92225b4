//! The zip archive that holds a workbook or a Word file.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use zip::{ZipArchive, ZipWriter};

const MAX_UNPACKED_BYTES: u64 = 256 << 20;

pub enum Trouble {
    Damaged,
    TooLarge(&'static str),
}

impl<E: std::error::Error> From<E> for Trouble {
    fn from(_: E) -> Self {
        Self::Damaged
    }
}

pub struct Archive<'a> {
    bytes: &'a [u8],
    zip: ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Archive<'a> {
    /// Unpacks everything once, since the sizes that an archive declares need not be true.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Trouble> {
        let mut zip = ZipArchive::new(Cursor::new(bytes))?;
        let mut left = MAX_UNPACKED_BYTES;
        for at in 0..zip.len() {
            let size = io::copy(&mut zip.by_index(at)?.take(left + 1), &mut io::sink())?;
            left = left.checked_sub(size).ok_or(Trouble::TooLarge("256 MB unpacked"))?;
        }
        Ok(Self { bytes, zip })
    }

    pub fn names(&self) -> Vec<String> {
        self.zip.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned()).collect()
    }

    pub fn bytes_of(&mut self, name: &str) -> Result<Option<Vec<u8>>, Trouble> {
        let Some(at) = self.names().iter().position(|known| known == name) else { return Ok(None) };
        let mut bytes = Vec::new();
        self.zip.by_index(at)?.read_to_end(&mut bytes)?;
        Ok(Some(bytes))
    }

    pub fn part(&mut self, name: &str) -> Result<Option<String>, Trouble> {
        let text = |bytes| {
            String::from_utf8(bytes)
                .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
        };
        Ok(self.bytes_of(name)?.map(text))
    }

    /// The archive as calamine wants it. That refuses a member whose two headers differ, even if
    /// only in their time stamps, so such an archive is written afresh from its directory.
    pub fn consistent(mut self) -> Result<Cow<'a, [u8]>, Trouble> {
        if self.zip.validate_header_consistency().is_ok() {
            return Ok(self.bytes.into());
        }
        let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
        for at in 0..self.zip.len() {
            copy.raw_copy_file(self.zip.by_index_raw(at)?)?;
        }
        Ok(copy.finish()?.into_inner().into())
    }
}
