//! The one place where bytes become text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, Limit, Limits, ledger};

/// Reads a text file as [`decode`] does.
pub fn read_text(path: &Path, limits: &Limits) -> Result<String, Diagnostic> {
    read_bytes(path, limits).map(decode)
}

/// Reads a file, a pipe or a device, which need not have an end.
pub fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>, Diagnostic> {
    let failure = |error: std::io::Error| cannot_read(path, &error);
    let check = |size: usize| limits.check(Limit::Input, size, &format!("bytes in {}", path.display()));
    let file = File::open(path).map_err(failure)?;
    ledger::read(path)?;
    let expected = file.metadata().ok().filter(|found| found.is_file()).map_or(0, |found| found.len() as usize);
    check(expected)?;
    let mut bytes = Vec::with_capacity(expected);
    file.take((limits[Limit::Input] as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(failure)?;
    check(bytes.len()).map(|()| bytes)
}

fn cannot_read(path: &Path, error: &std::io::Error) -> Diagnostic {
    let because = |reason: &str| Diagnostic::error(format!("cannot read {}: {reason}", path.display()));
    match error.kind() {
        ErrorKind::NotFound => {
            let beside = path.with_file_name(".").read_dir().into_iter().flatten().flatten();
            let names = beside.filter_map(|entry| entry.file_name().into_string().ok());
            let error = because("there is no such file")
                .suggest(&path.file_name().unwrap_or_default().to_string_lossy(), names);
            match (error.notes.is_empty(), path.is_relative()) {
                (true, true) => error.help("correct the path, which counts from the working folder"),
                (true, false) => error.help("correct the path"),
                (false, _) => error,
            }
        }
        ErrorKind::IsADirectory => because("it is a folder"),
        ErrorKind::PermissionDenied => because("permission denied"),
        _ => because(&error.to_string()),
    }
}

/// Decodes UTF-8, UTF-16 or else Windows-1252, drops a byte-order mark, and ends every line with `\n`.
pub fn decode(bytes: Vec<u8>) -> String {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding == UTF_8 => mostly_utf8(&bytes[3..]),
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| not_utf8(error.as_bytes())),
    };
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    match unify_line_endings(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(unified) => unified,
    }
}

/// Windows-1252, unless it is UTF-8 into which an editor has put a few such letters.
fn not_utf8(bytes: &[u8]) -> String {
    let wide: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if wide >= stray { mostly_utf8(bytes) } else { windows_1252(bytes).into_owned() }
}

fn mostly_utf8(bytes: &[u8]) -> String {
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), windows_1252(chunk.invalid())]).collect()
}

fn windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// Text in UTF-16 is mostly ASCII, so every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(256)];
    let mostly_zero =
        |parity: usize| 4 * head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() > head.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

fn unify_line_endings(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "model m { 20 °C }\nend";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let saved = [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [&b"\xff\xfe"[..], &little].concat(),
            [&b"\xfe\xff"[..], &big].concat(),
            little,
            big,
            b"model m { 20 \xb0C }\r\nend\x1a".to_vec(),
            b"model m { 20 \xb0C }\rend".to_vec(),
        ];
        for bytes in saved {
            assert_eq!(decode(bytes), text);
        }
    }

    #[test]
    fn a_stray_byte_does_not_spoil_the_rest() {
        assert_eq!(decode(b"S\xc3\xbcd, 20 \xb0C".to_vec()), "Süd, 20 °C");
        assert_eq!(decode(b"\xef\xbb\xbf20 \xb0C".to_vec()), "20 °C");
    }
}
