//! The coarse tokens that the quick passes over a text need: words, quoted text, and single other characters.

use memchr::{memchr, memchr2, memmem};

pub struct Tokens<'a> {
    text: &'a str,
    /// Just after the last token.
    pub at: usize,
}

/// What is never closed, and where it opens.
pub struct Unclosed(pub &'static str, pub usize);

pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Tokens { text, at }
    }

    /// The next token after any space and comments.
    #[inline]
    pub fn next(&mut self) -> Result<Option<&'a str>, Unclosed> {
        let bytes = self.text.as_bytes();
        while let Some(&first) = bytes.get(self.at) {
            let start = self.at;
            self.at += 1;
            match first {
                b' ' | b'\t'..=b'\r' => continue,
                b'/' if self.skip_comment()? => continue,
                b'"' | b'\'' => self.skip_quoted(first)?,
                _ if is_letter(first) => self.at += bytes[self.at..].iter().take_while(|&&it| is_letter(it)).count(),
                _ => self.at = self.text.ceil_char_boundary(self.at),
            }
            return Ok(Some(&self.text[start..self.at]));
        }
        Ok(None)
    }

    /// Goes on to the bracket that closes the one just read, or to a comma before it if asked, and stops in front.
    pub fn skip_bracketed(&mut self, stop_at_comma: bool) -> Result<(), Unclosed> {
        let (bytes, mut depth) = (self.text.as_bytes(), 0usize);
        while let Some(&byte) = bytes.get(self.at) {
            if depth == 0 && (matches!(byte, b')' | b']' | b'}') || stop_at_comma && byte == b',') {
                break;
            }
            self.at += 1;
            match byte {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth -= 1,
                b'"' | b'\'' => self.skip_quoted(byte)?,
                b'/' => drop(self.skip_comment()?),
                _ => {}
            }
        }
        Ok(())
    }

    /// After a slash. False if that starts no comment.
    fn skip_comment(&mut self) -> Result<bool, Unclosed> {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += match rest.first() {
            Some(b'/') => memchr(b'\n', rest).unwrap_or(rest.len()),
            Some(b'*') => 3 + memmem::find(&rest[1..], b"*/").ok_or(Unclosed("a comment", self.at - 1))?,
            _ => return Ok(false),
        };
        Ok(true)
    }

    fn skip_quoted(&mut self, quote: u8) -> Result<(), Unclosed> {
        let (bytes, start) = (self.text.as_bytes(), self.at - 1);
        while let Some(length) = bytes.get(self.at..).and_then(|rest| memchr2(quote, b'\\', rest)) {
            self.at += length + 1;
            if bytes[self.at - 1] == quote {
                return Ok(());
            }
            self.at += 1;
        }
        Err(Unclosed("a quotation mark", start))
    }
}
