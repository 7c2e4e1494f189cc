//! Phrases that messages share.

use std::fmt::Display;

/// The candidate that a misspelt name most likely meant, if any is near enough.
pub fn closest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let wanted = name.to_lowercase();
    // Any letter is as near to `k` as any other.
    let allowed = match wanted.chars().count() {
        0 | 1 => 0,
        length => (length / 3).clamp(1, 4),
    };
    candidates
        .into_iter()
        .filter(|candidate| ![name, ""].contains(&candidate.as_ref()))
        .filter(|candidate| candidate.as_ref().len().abs_diff(name.len()) <= 2 * allowed)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.as_ref().to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by(|(near, a), (far, b)| (near, a.as_ref()).cmp(&(far, b.as_ref())))
        .map(|(_, candidate)| candidate)
}

/// "a", "a and b", "a, b and c"; a long list ends in "and 12 more".
pub fn listing<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let mut words: Vec<String> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    let last = match items.count() {
        0 => words.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
}

/// "1 equation", "2 equations".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn shortened(text: String) -> String {
    shortened_to(text, 100)
}

pub fn shortened_to(mut text: String, longest: usize) -> String {
    if text.len() > longest {
        text.truncate(text.floor_char_boundary(longest));
        text.push('…');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(closest("presure", ["level", "pressure"]), Some("pressure"));
        assert_eq!(closest("time", ["Time", "tide"]), Some("Time"));
        assert_eq!(closest("flow", ["level", "pressure"]), None);
    }

    #[test]
    fn lists_read_as_english() {
        assert_eq!(listing(["a"]), "a");
        assert_eq!(listing(["a", "b", "c"]), "a, b and c");
        assert_eq!(listing(1..=11), "1, 2, 3, 4, 5, 6, 7, 8 and 3 more");
    }
}
