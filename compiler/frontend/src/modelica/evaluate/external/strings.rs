//! `Modelica.Utilities.Strings`, and the SHA-1 hash of the Buildings library. Positions count bytes from 1.

use super::{Call, Implementation};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    if name == "cryptographicsHash" {
        return Some(|call| {
            call.text(0).map(|text| call.return_text(&sha1_smol::Sha1::from(text).digest().to_string()))
        });
    }
    Some(match name.strip_prefix("ModelicaStrings_")? {
        "length" => |call| call.text(0).map(|text| call.return_constant(text.len() as f64)),
        "hashString" => |call| call.text(0).map(|text| call.return_constant(hash(&text).into())),
        "skipWhiteSpace" => |call| after_space(call).map(|(_, start)| call.return_constant(start as f64 + 1.0)),
        "substring" => substring,
        "compare" => compare,
        "scanReal" => |call| scan_number(call, true),
        "scanInteger" => |call| scan_number(call, false),
        "scanIdentifier" => |call| scan_text(call, identifier),
        "scanString" => |call| scan_text(call, quoted),
        _ => return None,
    })
}

/// Arash Partow's hash, on which the library's automatic seeds depend.
fn hash(text: &str) -> i32 {
    let step = |hash: u32, (position, byte): (usize, u8)| match (position % 2, u32::from(byte)) {
        (0, byte) => hash ^ (hash << 7) ^ byte.wrapping_mul(hash >> 3),
        (_, byte) => hash ^ !(hash << 11).wrapping_add(byte ^ (hash >> 5)),
    };
    text.bytes().enumerate().fold(0xAAAA_AAAA, step).cast_signed()
}

fn substring(call: &mut Call) -> Result<()> {
    let (text, first, last) = (call.text(0)?, call.constant(1)?.max(1.0), call.constant(2)?);
    let end = (if last < 0.0 { first } else { last } as usize).min(text.len());
    call.return_text(&String::from_utf8_lossy(text.as_bytes().get(first as usize - 1..end).unwrap_or_default()));
    Ok(())
}

/// By the ordinals of `Less`, `Equal` and `Greater`.
fn compare(call: &mut Call) -> Result<()> {
    let (mut first, mut second) = (call.text(0)?, call.text(1)?);
    if call.constant(2)? == 0.0 {
        first.make_ascii_lowercase();
        second.make_ascii_lowercase();
    }
    call.return_constant(f64::from(first.cmp(&second) as i8 + 2));
    Ok(())
}

/// The text from the first character that is not space on, and where that starts, counted from 0.
fn after_space(call: &mut Call) -> Result<(String, usize)> {
    let (text, start) = (call.text(0)?, call.constant(1)?.max(1.0) as usize - 1);
    let rest = text.get(start..).unwrap_or_default().trim_ascii_start();
    Ok((rest.into(), (text.len() - rest.len()).max(start)))
}

/// Where nothing matches, the next position is the starting one.
fn set_next(call: &mut Call, position: usize, end: Option<usize>) -> Result<()> {
    let next = end.map_or(call.constant(1)?, |end| end as f64 + 1.0);
    call.set_constants(position, &[next])
}

fn scan_number(call: &mut Call, is_real: bool) -> Result<()> {
    let ((rest, start), is_unsigned) = (after_space(call)?, call.constant(2)? != 0.0);
    let after =
        |at: usize, wanted: &[u8]| at + usize::from(rest.as_bytes().get(at).is_some_and(|byte| wanted.contains(byte)));
    let after_digits = |at: usize| at + rest[at..].bytes().take_while(u8::is_ascii_digit).count();
    let sign = if is_unsigned { 0 } else { after(0, b"+-") };
    let whole = after_digits(sign);
    let mut end = after_digits(after(whole, b"."));
    if after(end, b"eE") > end {
        end = after_digits(after(end + 1, b"+-"));
    }
    let number = rest[..end].parse::<f64>().ok().filter(|_| is_real || end == whole);
    set_next(call, 3, number.map(|_| start + end))?;
    call.set_constants(4, &[number.unwrap_or(0.0)])
}

fn identifier(text: &str) -> Option<(&str, usize)> {
    let length = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    text.starts_with(|first: char| first.is_ascii_alphabetic()).then(|| (&text[..length], length))
}

fn quoted(text: &str) -> Option<(&str, usize)> {
    let contents = text.strip_prefix('"')?;
    let (length, _) = contents.match_indices('"').find(|&(at, _)| !contents[..at].ends_with('\\'))?;
    Some((&contents[..length], length + 2))
}

fn scan_text(call: &mut Call, scan: fn(&str) -> Option<(&str, usize)>) -> Result<()> {
    let (rest, start) = after_space(call)?;
    let found = scan(&rest);
    set_next(call, 2, found.map(|(_, length)| start + length))?;
    call.set_texts(3, &[found.map_or("", |(text, _)| text).into()])
}
