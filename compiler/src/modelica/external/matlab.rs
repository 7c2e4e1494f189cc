//! Real matrices in little-endian MAT files: read from versions 4 to 7, and written in version 4.

use super::matrix_file::Matrix;

const LARGEST_INFLATED: usize = 1 << 30;

type Named = Vec<(String, Matrix)>;

/// The fields of a structure have dotted names. `None` if the file is damaged or of another kind.
pub fn read(bytes: &[u8]) -> Option<Named> {
    let mut matrices = Vec::new();
    match bytes.get(124..128) {
        Some(b"\x00\x01IM") => elements(&bytes[128..], &mut matrices)?,
        _ => version_4(bytes, &mut matrices)?,
    }
    Some(matrices)
}

pub fn write(name: &str, matrix: &Matrix) -> Vec<u8> {
    let header = [0, matrix.rows(), matrix.columns, 0, name.len() + 1].map(|word| (word as u32).to_le_bytes());
    let values = (0..matrix.columns).flat_map(|column| matrix.column(column)).flat_map(f64::to_le_bytes);
    header.into_iter().flatten().chain(name.bytes()).chain([0]).chain(values).collect()
}

fn word(bytes: &[u8], index: usize) -> Option<usize> {
    bytes.as_chunks().0.get(index).map(|&word| u32::from_le_bytes(word) as usize)
}

fn name(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

/// By the type codes of version 5.
fn numbers(code: usize, bytes: &[u8]) -> Option<Vec<f64>> {
    fn all<const N: usize>(bytes: &[u8], convert: fn([u8; N]) -> f64) -> Option<Vec<f64>> {
        Some(bytes.as_chunks().0.iter().copied().map(convert).collect())
    }
    match code {
        1 => all(bytes, |it| i8::from_le_bytes(it).into()),
        2 => all(bytes, |it| u8::from_le_bytes(it).into()),
        3 => all(bytes, |it| i16::from_le_bytes(it).into()),
        4 => all(bytes, |it| u16::from_le_bytes(it).into()),
        5 => all(bytes, |it| i32::from_le_bytes(it).into()),
        6 => all(bytes, |it| u32::from_le_bytes(it).into()),
        7 => all(bytes, |it| f32::from_le_bytes(it).into()),
        9 => all(bytes, f64::from_le_bytes),
        12 => all(bytes, |it| i64::from_le_bytes(it) as f64),
        13 => all(bytes, |it| u64::from_le_bytes(it) as f64),
        _ => None,
    }
}

fn from_columns(rows: usize, columns: usize, stored: &[f64]) -> Option<Matrix> {
    let values = (0..stored.len()).map(|at| stored[at % columns * rows + at / columns]);
    (rows.checked_mul(columns)? == stored.len()).then(|| Matrix { columns, values: values.collect() })
}

fn version_4(mut rest: &[u8], out: &mut Named) -> Option<()> {
    while !rest.is_empty() {
        let (kind, rows, columns, is_complex) = (word(rest, 0)?, word(rest, 1)?, word(rest, 2)?, word(rest, 3)? != 0);
        let (code, size) = *[(9, 8), (7, 4), (5, 4), (3, 2), (4, 2), (2, 1)].get(kind / 10)?;
        let (label, data) = rest.get(20..)?.split_at_checked(word(rest, 4)?)?;
        let (data, after) =
            data.split_at_checked(rows.checked_mul(columns)?.checked_mul(size << u8::from(is_complex))?)?;
        if kind % 10 == 0 && !is_complex {
            out.push((name(label), from_columns(rows, columns, &numbers(code, data)?)?));
        }
        rest = after;
    }
    Some(())
}

/// Takes the type and the data of the next element off the front.
fn element<'b>(rest: &mut &'b [u8]) -> Option<(usize, &'b [u8])> {
    let first = word(rest, 0)?;
    let (code, start, length) =
        if first > 0xffff { (first & 0xffff, 4, first >> 16) } else { (first, 8, word(rest, 1)?) };
    let data = rest.get(start..start + length)?;
    *rest =
        rest.get(if code == 15 { start + length } else { (start + length).next_multiple_of(8) }..).unwrap_or_default();
    Some((code, data))
}

fn elements(mut rest: &[u8], out: &mut Named) -> Option<()> {
    while !rest.is_empty() {
        match element(&mut rest)? {
            (15, packed) => {
                let inflated =
                    miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(packed, LARGEST_INFLATED).ok()?;
                array(element(&mut &inflated[..])?.1, "", out)?;
            }
            (14, data) => array(data, "", out)?,
            _ => {}
        }
    }
    Some(())
}

fn array(mut rest: &[u8], field_name: &str, out: &mut Named) -> Option<()> {
    if rest.is_empty() || field_name.len() > 256 {
        return Some(());
    }
    let (flags, dims) = (word(element(&mut rest)?.1, 0)?, element(&mut rest)?.1);
    let full_name = format!("{field_name}{}", name(element(&mut rest)?.1));
    match (flags & 0xff, flags & 0x800 != 0, dims.len()) {
        (2, ..) if (word(dims, 0)?, word(dims, 1)?) == (1, 1) => {
            let width = word(element(&mut rest)?.1, 0)?.max(1);
            for field in element(&mut rest)?.1.chunks(width) {
                array(element(&mut rest)?.1, &format!("{full_name}.{}", name(field)), out)?;
            }
        }
        (6..=15, false, 8) => {
            let (code, data) = element(&mut rest)?;
            out.push((full_name, from_columns(word(dims, 0)?, word(dims, 1)?, &numbers(code, data)?)?));
        }
        _ => {}
    }
    Some(())
}
