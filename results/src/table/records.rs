//! Splits text into rows of cells.
//!
//! The `csv` crate would not do: it takes a quote after padding (`a, "b,c"`) as text, and gives no place for a cell.

use std::borrow::Cow;

/// A cell without its padding and quotes.
#[derive(Clone, Debug)]
pub struct Field<'a> {
    pub text: Cow<'a, str>,
    /// The byte at which it starts.
    pub at: usize,
}

#[derive(Clone)]
pub struct Records<'a> {
    text: &'a str,
    position: usize,
    /// A space stands for any run of spaces.
    separator: u8,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, position: usize, separator: u8) -> Self {
        Records { text, position, separator }
    }

    /// The rows from `position` on, split by the separator that suits them best.
    pub fn detect(text: &'a str, position: usize) -> Self {
        let (start, separator) = super::layout::separator(&text[position..]);
        Records::new(text, position + start, separator)
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    /// Reads the next row that is not blank, without its trailing empty cells. False at the end of the text.
    pub fn read(&mut self, row: &mut Vec<Field<'a>>) -> bool {
        row.clear();
        while row.is_empty() && self.position < self.text.len() {
            loop {
                row.push(self.field());
                self.position += 1;
                if self.text.as_bytes().get(self.position - 1).is_none_or(|&end| end == b'\n') {
                    break;
                }
            }
            while row.pop_if(|field| field.text.is_empty()).is_some() {}
        }
        !row.is_empty()
    }

    /// Leaves the position at the separator or line end after the cell.
    #[inline]
    fn field(&mut self) -> Field<'a> {
        let bytes = self.text.as_bytes();
        while bytes.get(self.position) == Some(&b' ') {
            self.position += 1;
        }
        let at = self.position;
        if bytes.get(at) == Some(&b'"')
            && let Some(text) = self.quoted()
        {
            return Field { text, at };
        }
        self.position = self.end_of_cell(at);
        let text = &self.text[at..self.position];
        let is_bare = |byte: Option<u8>| byte.is_some_and(|byte| byte.is_ascii_graphic());
        let is_padded = !is_bare(text.bytes().next()) || !is_bare(text.bytes().next_back());
        Field { text: if is_padded { text.trim() } else { text }.into(), at }
    }

    fn end_of_cell(&self, from: usize) -> usize {
        let rest = &self.text.as_bytes()[from..];
        from + rest.iter().position(|&byte| byte == self.separator || byte == b'\n').unwrap_or(rest.len())
    }

    /// `None` if the quote is not closed at the end of a cell, which makes it ordinary text.
    fn quoted(&mut self) -> Option<Cow<'a, str>> {
        let start = self.position + 1;
        let mut close = start + self.text[start..].find('"')?;
        while self.text[close + 1..].starts_with('"') {
            close += 2 + self.text[close + 2..].find('"')?;
        }
        let end = self.end_of_cell(close + 1);
        self.text[close + 1..end].trim().is_empty().then(|| {
            self.position = end;
            let inner = self.text[start..close].trim();
            if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() }
        })
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Vec<Field<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut row = Vec::new();
        self.read(&mut row).then_some(row)
    }
}
