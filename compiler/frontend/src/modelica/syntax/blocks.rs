//! The control structures that are open at a place in the text, and the misspelt keyword that may leave one open.

/// Words that were probably meant as a keyword. It is mentioned only if the class does not parse.
#[derive(Clone, Copy, Debug)]
pub(super) struct Misspelling {
    pub bytes: [usize; 2],
    pub keyword: &'static str,
}

#[derive(Default)]
pub(super) struct Blocks<'a> {
    /// Each with its keyword, and the first `else if` in it.
    open: Vec<(&'a str, Option<Misspelling>)>,
    suspect: Option<Misspelling>,
}

impl<'a> Blocks<'a> {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// `with_else` is the stretch from `else` to this keyword, if the one follows the other.
    pub fn open(&mut self, keyword: &'a str, with_else: Option<[usize; 2]>) {
        if let (Some(bytes), Some((around, split))) = (with_else, self.open.last_mut())
            && *around == keyword
        {
            split.get_or_insert(Misspelling { bytes, keyword: if keyword == "if" { "elseif" } else { "elsewhen" } });
        }
        self.open.push((keyword, None));
    }

    pub fn close(&mut self, keyword: &str) {
        // A when-clause has no `else`, so there the two words are a mistake even if the ends pair up.
        if let Some((_, split)) = self.open.pop().filter(|it| it.0 != keyword || keyword == "when") {
            self.suspect = self.suspect.or(split);
        }
    }

    /// A keyword of another language at the start of a statement.
    pub fn note_foreign_word(&mut self, word: &str, bytes: [usize; 2]) {
        let keyword = match word {
            "endif" => "end if",
            "endfor" => "end for",
            "endwhen" => "end when",
            "endwhile" => "end while",
            _ => "elseif",
        };
        if !self.open.is_empty() {
            self.suspect.get_or_insert(Misspelling { bytes, keyword });
        }
    }

    /// At the end of a class, where nothing is open in sound text.
    pub fn finish(&mut self) -> Option<Misspelling> {
        self.suspect.take().or(self.open.drain(..).find_map(|(_, split)| split))
    }
}
