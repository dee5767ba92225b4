//! Bytes to text, in the encodings that editors and spreadsheets write.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Decoded {
    /// With no byte-order mark, and `\n` for every line end.
    pub text: String,
    /// The first character whose byte was not Unicode, and was taken to be Windows-1252.
    pub guessed: Option<char>,
}

/// Decodes by byte-order mark, then as UTF-16 if every other byte is zero, and otherwise as UTF-8
/// or Windows-1252. `None` if the bytes are not text in the encoding they point to.
pub fn decode(bytes: &[u8]) -> Option<Decoded> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let (text, guessed) = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => (text, None),
        None if encoding == UTF_8 => legacy(&bytes[mark..]),
        None => return None,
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
    Some(Decoded { text, guessed })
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

/// Windows-1252. A file that is mostly UTF-8, with a little pasted in from elsewhere, keeps its UTF-8.
fn legacy(bytes: &[u8]) -> (Cow<'_, str>, Option<char>) {
    let read = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let stray = bytes.utf8_chunks().next().and_then(|chunk| read(chunk.invalid()).chars().next());
    let wide: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    if wide < bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return (read(bytes), stray);
    }
    (
        bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), read(chunk.invalid())])
            .collect::<String>()
            .into(),
        stray,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let little: Vec<u8> = "é,b\r\n1,2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "\u{feff}é,b\n1,2\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little, &big, "\u{feff}é,b\r1,2\r".as_bytes(), b"\xe9,b\n1,2\n"] {
            assert_eq!(decode(bytes).unwrap().text, "é,b\n1,2\n");
        }
    }

    #[test]
    fn one_stray_byte_does_not_garble_the_rest() {
        let decoded = decode(&["Río, λ, ".as_bytes(), b"caf\xe9"].concat()).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.guessed), ("Río, λ, café", Some('é')));
    }

    #[test]
    fn binary_is_not_text() {
        assert!(decode(b"PK\x03\x04\x14\x00\x06\x01\x08\x02\x03\x04\x05\x06\x07").is_none());
    }
}
