//! Bytes to text, in the encodings that editors and spreadsheets write.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Decoded {
    /// With no byte-order mark, and `\n` for every line end.
    pub text: String,
    /// Whether the bytes were not Unicode and were taken to be Windows-1252.
    pub guessed: bool,
}

/// Decodes by byte-order mark, then as UTF-16 if every other byte is zero, then as UTF-8, and
/// last as Windows-1252. `None` if the bytes are not text in the encoding they point to.
pub fn decode(bytes: &[u8]) -> Option<Decoded> {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (encoding, &bytes[mark..]),
        None => (unmarked_encoding(bytes), bytes),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(body)?;
    if text.contains('\0') {
        return None;
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    };
    Some(Decoded { text, guessed: encoding == WINDOWS_1252 })
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(512)];
    let mostly_zero =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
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
    fn binary_is_not_text() {
        assert!(decode(b"PK\x03\x04\x14\x00\x06\x01\x08\x02\x03\x04\x05\x06\x07").is_none());
    }
}
