//! The words in a name.

/// In lower case, split at punctuation, at changes of case and around numbers: `AHU1_TSupSet` has five.
pub(crate) fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for run in text.split(|c: char| !c.is_alphanumeric()) {
        let chars: Vec<char> = run.chars().collect();
        let begins_word = |at: usize| {
            let (before, here) = (chars[at - 1], chars[at]);
            let ends_capitals = chars.get(at + 1).is_some_and(|next| next.is_lowercase());
            before.is_numeric() != here.is_numeric()
                || (here.is_uppercase() && (before.is_lowercase() || ends_capitals))
        };
        let mut start = 0;
        for end in (1..=chars.len()).filter(|&at| at == chars.len() || begins_word(at)) {
            words.push(chars[start..end].iter().collect::<String>().to_lowercase());
            start = end;
        }
    }
    words
}
