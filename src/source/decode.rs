//! Bytes to text, in the encodings that editors and spreadsheets write.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::code_page::{CodePage, Guess};

pub struct Decoded {
    /// With no byte-order mark, and `\n` for every line end.
    pub text: String,
    pub guess: Option<Guess>,
}

/// Decodes by byte-order mark, then as UTF-16 if every other byte is zero, then as UTF-8, and
/// otherwise in the `declared` code page or the likeliest. So a file that is later saved as Unicode
/// needs no change of options. `None` if the bytes are not text in the encoding they point to.
pub fn decode(bytes: &[u8], declared: Option<CodePage>) -> Option<Decoded> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    let (text, guess) = match (encoding.decode_without_bom_handling_and_without_replacement(bytes), declared)
    {
        (Some(text), _) => (text, None),
        (None, _) if encoding != UTF_8 => return None,
        (None, declared) => legacy(bytes, declared),
    };
    if text.contains('\0') {
        return None;
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    };
    Some(Decoded { text, guess })
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(512)];
    let mostly_zero =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len();
    match () {
        () if mostly_zero(1) => UTF_16LE,
        () if mostly_zero(0) => UTF_16BE,
        () => UTF_8,
    }
}

/// A file that is mostly UTF-8, with a little pasted in from elsewhere, keeps its UTF-8.
fn legacy(bytes: &[u8], declared: Option<CodePage>) -> (Cow<'_, str>, Option<Guess>) {
    let strays: Vec<&[u8]> =
        bytes.utf8_chunks().map(|chunk| chunk.invalid()).filter(|stray| !stray.is_empty()).collect();
    let wide: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let is_mostly_unicode = wide >= strays.len();
    let guess = if is_mostly_unicode { Guess::pasted(strays[0]) } else { Guess::new(bytes) };
    let page = declared.unwrap_or(guess.page);
    let text = if is_mostly_unicode && page.0.is_single_byte() {
        bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &page.read(chunk.invalid())).collect()
    } else {
        page.read(bytes)
    };
    (text.into(), declared.is_none().then_some(guess))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let little: Vec<u8> = "é,b\r\n1,2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "\u{feff}é,b\n1,2\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little, &big, "\u{feff}é,b\r1,2\r".as_bytes(), b"\xe9,b\n1,2\n"] {
            assert_eq!(decode(bytes, None).unwrap().text, "é,b\n1,2\n");
        }
    }

    #[test]
    fn one_stray_byte_does_not_garble_the_rest() {
        let decoded = decode(&["Río, λ, ".as_bytes(), b"caf\xe9"].concat(), None).unwrap();
        assert_eq!(
            (decoded.text.as_str(), decoded.guess.map(|guess| guess.character)),
            ("Río, λ, café", Some('é'))
        );
    }

    #[test]
    fn binary_is_not_text() {
        assert!(decode(b"PK\x03\x04\x14\x00\x06\x01\x08\x02\x03\x04\x05\x06\x07", None).is_none());
    }
}
