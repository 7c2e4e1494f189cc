//! Patterns of names.

/// Only `*` is a wildcard.
pub fn matches_pattern(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    between.and_then(|text| middle.split('*').try_fold(text, |text, piece| Some(text.split_once(piece)?.1))).is_some()
}

/// Tools and people differ in whether they write `a[1,2]` or `a[1, 2]`. In a 'quoted name' spaces count.
pub fn without_spaces(name: &str) -> String {
    let mut is_quoted = false;
    let counts = |&character: &char| {
        is_quoted ^= character == '\'';
        is_quoted || character != ' '
    };
    name.chars().filter(counts).collect()
}
