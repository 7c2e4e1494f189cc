//! Seeded damage to valid input. Most of it keeps to the syntax, so that it reaches the stages behind the parser.

const NUMBERS: [&str; 14] =
    ["0", "1", "2", "3", "-1", "0.5", "1e-300", "1e308", "255", "32768", "4294967296", "1e19", "(0/0)", "(1/0)"];
const OPERATORS: [&str; 12] = ["+", "-", "*", "/", "^", "**", "<", ">", "=", "==", ",", ":"];
const PIECES: [&str; 26] = [
    "(", ")", "[", "]", "{", "}", ".", "..", "::", "'", "\"", "\\", "->\n", "\n", ";", "#", "@", "é", "\u{a0}", "😀",
    "\0", "[1]", "[:]", "{}", " end ", " if ",
];

pub struct Mutator(u64);

#[derive(PartialEq)]
enum Kind {
    Name,
    Number,
    Operator,
    Other,
}

fn kind(word: &str) -> Kind {
    match word.chars().next() {
        Some(first) if first.is_ascii_digit() => Kind::Number,
        Some(first) if first.is_alphabetic() => Kind::Name,
        _ if OPERATORS.contains(&word) => Kind::Operator,
        _ => Kind::Other,
    }
}

/// Names and numbers, and each other character on its own.
fn words(text: &str) -> Vec<&str> {
    let split = text.split_inclusive(|c: char| !c.is_alphanumeric()).flat_map(|piece| {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
        [word, rest]
    });
    split.filter(|word| !word.is_empty()).collect()
}

impl Mutator {
    pub fn new(seed: u64) -> Self {
        Mutator(seed)
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound.max(1)
    }

    fn among<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices.get(self.below(choices.len())).copied().unwrap_or_default()
    }

    /// With one or two changes.
    pub fn damage(&mut self, valid: &[u8]) -> Vec<u8> {
        let once = self.change(valid);
        if self.below(2) == 0 { once } else { self.change(&once) }
    }

    fn change(&mut self, bytes: &[u8]) -> Vec<u8> {
        match (std::str::from_utf8(bytes), self.below(10)) {
            (Ok(text), 0..7) => self.change_word(text).into(),
            (Ok(text), 7..9) => self.change_statement(text).into(),
            _ => self.change_byte(bytes),
        }
    }

    fn change_word(&mut self, text: &str) -> String {
        let mut words = words(text);
        let filled: Vec<usize> = (0..words.len()).filter(|&at| !words[at].trim().is_empty()).collect();
        let Some(&at) = filled.get(self.below(filled.len())) else { return self.among(&PIECES).into() };
        let names: Vec<&str> = words.iter().copied().filter(|word| kind(word) == Kind::Name).collect();
        let (name, word) = (self.among(&names), words[at]);
        let replacement = match (kind(word), self.below(8)) {
            (_, 0) => format!("{word}{}", self.among(&PIECES)),
            (Kind::Name | Kind::Number, 1) => format!("{name}({word})"),
            (Kind::Name | Kind::Number, 2) => format!("{word}{}{name}", self.among(&OPERATORS)),
            (Kind::Number, 3) | (Kind::Name, 4..) => name.into(),
            (Kind::Name | Kind::Number, _) => self.among(&NUMBERS).into(),
            (Kind::Operator, _) => self.among(&OPERATORS).into(),
            (Kind::Other, _) => String::new(),
        };
        words[at] = &replacement;
        words.concat()
    }

    fn change_statement(&mut self, text: &str) -> String {
        let mut statements: Vec<&str> = text.split_inclusive([';', '\n']).collect();
        let (at, other) = (self.below(statements.len()), self.among(&statements));
        let end = statements.len().min(at + self.below(2));
        let kept = (end == at || self.below(2) == 0).then_some(other);
        statements.splice(at..end, kept);
        statements.concat()
    }

    fn change_byte(&mut self, bytes: &[u8]) -> Vec<u8> {
        let (mut bytes, at) = (bytes.to_vec(), self.below(bytes.len()));
        match [0, 1, 0x7f, 0xff, self.below(256) as u8].get(self.below(6)) {
            Some(&byte) if at < bytes.len() => bytes[at] = byte,
            _ => bytes.truncate(at),
        }
        bytes
    }
}
