//! The matrices of little-endian MAT files of versions 4 to 7.

use std::borrow::Cow;

use cutset_source::choice::TABLE;
use cutset_source::{Diagnostic, Limit, Limits, decode, listing};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

const HEADER_BYTES: usize = 20;
/// This also bounds how deep structures nest.
const LONGEST_NAME: usize = 256;

// The codes that version 5 gives its elements.
const ARRAY: usize = 14;
const COMPRESSED: usize = 15;

/// A real or text matrix. The fields of a structure have dotted names.
pub(super) struct Stored<'a> {
    pub name: String,
    pub rows: usize,
    pub columns: usize,
    precision: Precision,
    is_transposed: bool,
    bytes: Cow<'a, [u8]>,
}

#[derive(Clone, Copy)]
struct Precision {
    size: usize,
    read: fn(&[u8], usize) -> f64,
}

impl Precision {
    /// By the codes of version 5.
    fn of(code: usize) -> Option<Precision> {
        macro_rules! precision {
            ($number:ty) => {
                Precision {
                    size: size_of::<$number>(),
                    read: |bytes, index| <$number>::from_le_bytes(bytes.as_chunks().0[index]) as f64,
                }
            };
        }
        Some(match code {
            1 => precision!(i8),
            2 => precision!(u8),
            3 => precision!(i16),
            4 => precision!(u16),
            5 => precision!(i32),
            6 => precision!(u32),
            7 => precision!(f32),
            9 => Precision { size: 8, read: |bytes, index| f64::from_le_bytes(bytes.as_chunks().0[index]) },
            12 => precision!(i64),
            13 => precision!(u64),
            _ => return None,
        })
    }
}

pub(super) fn is_mat_file(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB ") && bytes.get(126..128) == Some(b"IM") || version_4_header(bytes).is_some()
}

pub(super) fn read<'a>(name: &str, bytes: &'a [u8], limits: &Limits) -> Result<Vec<Stored<'a>>, Diagnostic> {
    let mut reader = Reader { found: Vec::new(), room: limits[Limit::Input], is_full: false };
    let outcome = match bytes.get(124..128) {
        Some(b"\x00\x01IM") => reader.version_5(&bytes[128..]),
        Some(b"\x00\x02IM") => {
            let error = Diagnostic::error(format!("{name} is a MAT file of version 7.3"));
            return Err(error.help("save it with -v7, or as CSV"));
        }
        _ => reader.version_4(bytes),
    };
    match outcome {
        Some(()) => Ok(reader.found),
        None if reader.is_full => Err(limits.exceeded(Limit::Input, &format!("bytes in {name}, once unpacked"))),
        None => Err(damaged(name)),
    }
}

pub(super) fn damaged(name: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} is damaged or incomplete, or no MAT file of version 4 to 7"))
}

/// The matrix of the wanted name, or else the only one.
pub(super) fn choose<T>(
    file: &str,
    mut matrices: Vec<T>,
    name_of: fn(&T) -> &str,
    wanted: Option<&str>,
) -> Result<T, Diagnostic> {
    let names = if matrices.is_empty() { "none".into() } else { listing(matrices.iter().map(name_of)) };
    match wanted {
        Some(wanted) => (matrices.into_iter().find(|matrix| name_of(matrix) == wanted))
            .ok_or_else(|| Diagnostic::error(format!("{file} has no matrix `{wanted}`: it has {names}"))),
        None => matrices.pop().filter(|_| matrices.is_empty()).ok_or_else(|| {
            Diagnostic::error(format!("{file} holds the tables {names}")).help(format!("pick one of them with {TABLE}"))
        }),
    }
}

fn word(bytes: &[u8], index: usize) -> Option<usize> {
    bytes.as_chunks().0.get(index).map(|&word| u32::from_le_bytes(word) as usize)
}

fn name(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

/// The type, the rows, the columns, 1 if it is complex, and the length of the name.
fn version_4_header(bytes: &[u8]) -> Option<[usize; 5]> {
    let header = [word(bytes, 0)?, word(bytes, 1)?, word(bytes, 2)?, word(bytes, 3)?, word(bytes, 4)?];
    let [kind, _, _, complex, name] = header;
    (kind < 60 && kind % 10 < 3 && complex < 2 && (1..LONGEST_NAME).contains(&name)).then_some(header)
}

/// Takes the code and the data of the next element off the front.
fn element<'b>(rest: &mut &'b [u8]) -> Option<(usize, &'b [u8])> {
    let first = word(rest, 0)?;
    let (code, start, length) =
        if first > 0xffff { (first & 0xffff, 4, first >> 16) } else { (first, 8, word(rest, 1)?) };
    let data = rest.get(start..start + length)?;
    let end = if code == COMPRESSED { start + length } else { (start + length).next_multiple_of(8) };
    *rest = rest.get(end..).unwrap_or_default();
    Some((code, data))
}

/// Its methods give `None` for a damaged file.
struct Reader<'a> {
    found: Vec<Stored<'a>>,
    /// How many more bytes may be unpacked.
    room: usize,
    is_full: bool,
}

impl<'a> Reader<'a> {
    fn add(
        &mut self,
        name: String,
        [rows, columns]: [usize; 2],
        precision: Precision,
        bytes: Cow<'a, [u8]>,
    ) -> Option<()> {
        let fits = rows.checked_mul(columns)?.checked_mul(precision.size)? == bytes.len();
        // No loop may run over the rows of a matrix that claims billions of them and no columns.
        let (rows, columns) = if bytes.is_empty() { (0, 0) } else { (rows, columns) };
        fits.then(|| self.found.push(Stored { name, rows, columns, precision, is_transposed: false, bytes }))
    }

    fn version_4(&mut self, mut rest: &'a [u8]) -> Option<()> {
        while !rest.is_empty() {
            let [kind, rows, columns, complex, name_length] = version_4_header(rest)?;
            let precision = Precision::of([9, 7, 5, 3, 4, 2][kind / 10])?;
            let (label, data) = rest[HEADER_BYTES..].split_at_checked(name_length)?;
            let length = rows.checked_mul(columns)?.checked_mul(precision.size << complex)?;
            let (data, after) = data.split_at_checked(length)?;
            let is_sparse = kind % 10 == 2;
            if !is_sparse && complex == 0 {
                self.add(name(label), [rows, columns], precision, data.into())?;
            }
            rest = after;
        }
        Some(())
    }

    fn version_5(&mut self, mut rest: &[u8]) -> Option<()> {
        while !rest.is_empty() {
            match element(&mut rest)? {
                (COMPRESSED, packed) => {
                    let unpacked = decompress_to_vec_zlib_with_limit(packed, self.room);
                    let unpacked =
                        unpacked.map_err(|error| self.is_full = error.status == TINFLStatus::HasMoreOutput).ok()?;
                    self.room -= unpacked.len();
                    self.array(element(&mut &unpacked[..])?.1, "")?;
                }
                (ARRAY, data) => self.array(data, "")?,
                _ => {}
            }
        }
        Some(())
    }

    fn array(&mut self, mut rest: &[u8], field_name: &str) -> Option<()> {
        if rest.is_empty() || field_name.len() > LONGEST_NAME {
            return Some(());
        }
        let (flags, dims) = (word(element(&mut rest)?.1, 0)?, element(&mut rest)?.1);
        let full_name = format!("{field_name}{}", name(element(&mut rest)?.1));
        let (class, is_complex, size) = (flags & 0xff, flags & 0x800 != 0, [word(dims, 0)?, word(dims, 1)?]);
        match class {
            2 if size == [1, 1] => {
                let width = word(element(&mut rest)?.1, 0)?.max(1);
                for field in element(&mut rest)?.1.chunks(width) {
                    self.array(element(&mut rest)?.1, &format!("{full_name}.{}", name(field)))?;
                }
            }
            6..=15 if !is_complex && dims.len() == 8 => {
                let (code, data) = element(&mut rest)?;
                self.add(full_name, size, Precision::of(code)?, data.to_vec().into())?;
            }
            _ => {}
        }
        Some(())
    }
}

impl Stored<'_> {
    pub fn transpose(&mut self) {
        (self.rows, self.columns, self.is_transposed) = (self.columns, self.rows, !self.is_transposed);
    }

    pub fn at(&self, row: usize, column: usize) -> Option<f64> {
        let index = || if self.is_transposed { row * self.columns + column } else { column * self.rows + row };
        (row < self.rows && column < self.columns).then(|| (self.precision.read)(&self.bytes, index()))
    }

    pub fn column(&self, column: usize) -> Option<Vec<f64>> {
        (0..self.rows).map(|row| self.at(row, column)).collect()
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = f64> {
        (0..self.columns).map_while(move |column| self.at(row, column))
    }

    pub fn text(&self, row: usize) -> String {
        let bytes = self.row(row).map(|code| code as u8).take_while(|&byte| byte != 0);
        decode(bytes.collect()).trim_end().to_string()
    }
}
