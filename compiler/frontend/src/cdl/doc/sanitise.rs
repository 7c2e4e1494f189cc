//! Makes a library's HTML safe to show. Nothing of the input's markup is copied: harmless tags and attributes are
//! written anew and balanced, and all else is escaped or dropped.

use cutset_results::escape_markup;

const PAIRED: &str = "a b blockquote caption center code dd div dl dt em h4 h5 h6 i li ol p pre small span strong sub sup \
                      table tbody td tfoot th thead tr tt u ul var";
const SINGLE: &str = "br hr img";
/// Their contents go with them.
const HIDDEN: &str = "script style head title iframe object svg math template textarea noscript";
const WORD_ATTRIBUTES: &str = "colspan rowspan start type width align";
const DEEPEST: usize = 100;

#[derive(Clone, Copy)]
pub enum Address {
    Link,
    Image,
}

/// Turns an address that is no web link into one that is safe to use, if it can.
pub type Resolve<'r> = &'r mut dyn FnMut(Address, &str) -> Option<String>;

fn among(names: &'static str, name: &str) -> Option<&'static str> {
    names.split_whitespace().find(|known| *known == name)
}

pub fn sanitised(html: &str, resolve: Resolve) -> String {
    if !html.trim_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case("<html")) {
        return format!("<pre>{}</pre>", escape_markup(html));
    }
    let (mut out, mut open, mut rest) = (String::new(), Vec::new(), html);
    while let Some(start) = rest.find('<') {
        out += &text(&rest[..start]);
        rest = &rest[start..];
        if let Some(comment) = rest.strip_prefix("<!--") {
            rest = comment.split_once("-->").map_or("", |it| it.1);
        } else if let Some((tag, after)) = Tag::read(rest) {
            rest = after;
            match among(HIDDEN, &tag.name).filter(|_| !tag.closes) {
                Some(name) => rest = &rest[closing(rest, name)..],
                None => tag.write(&mut out, &mut open, resolve),
            }
        } else {
            out += "&lt;";
            rest = &rest[1..];
        }
    }
    out += &text(rest);
    out.extend(open.iter().rev().map(|name| format!("</{name}>")));
    out
}

/// Where the closing tag of a name starts, or else the end.
fn closing(html: &str, name: &str) -> usize {
    let names_it = |&at: &usize| html.get(at + 2..at + 2 + name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name));
    html.match_indices("</").map(|it| it.0).find(names_it).unwrap_or(html.len())
}

/// Character references stay: they cannot make markup.
fn text(raw: &str) -> String {
    raw.replace('>', "&gt;")
}

struct Tag<'h> {
    name: String,
    closes: bool,
    attributes: Vec<(String, &'h str)>,
}

impl<'h> Tag<'h> {
    /// The tag at the start, and what follows it.
    fn read(html: &'h str) -> Option<(Self, &'h str)> {
        let closes = html.starts_with("</");
        let mut rest = &html[1 + usize::from(closes)..];
        if !rest.starts_with(|first: char| first.is_ascii_alphabetic()) {
            return None;
        }
        let word = |rest: &mut &'h str, ends: &str| {
            let end = rest.find(|it: char| it.is_whitespace() || ends.contains(it)).unwrap_or(rest.len());
            let (word, after) = rest.split_at(end);
            *rest = after.trim_start();
            word
        };
        let mut tag = Tag { name: word(&mut rest, "/>").to_lowercase(), closes, attributes: Vec::new() };
        loop {
            rest = rest.trim_start_matches(|it: char| it.is_whitespace() || it == '/');
            if rest.is_empty() || rest.starts_with('>') {
                return Some((tag, rest.get(1..).unwrap_or_default()));
            }
            let name = word(&mut rest, "/>=").to_lowercase();
            let Some(value) = rest.strip_prefix('=') else { continue };
            rest = value.trim_start();
            let value = match rest.chars().next() {
                Some(quote @ ('"' | '\'')) => {
                    let (value, after) = rest[1..].split_once(quote).unwrap_or((&rest[1..], ""));
                    rest = after;
                    value
                }
                _ => word(&mut rest, ">"),
            };
            tag.attributes.push((name, value));
        }
    }

    fn attribute(&self, name: &str) -> Option<&'h str> {
        self.attributes.iter().find(|it| it.0 == name).map(|it| it.1.trim())
    }

    fn write(&self, out: &mut String, open: &mut Vec<&'static str>, resolve: Resolve) {
        // The document's own headings are the higher ones.
        let name = if matches!(self.name.as_str(), "h1" | "h2" | "h3") { "h4" } else { &self.name };
        if self.closes {
            let from = open.iter().rposition(|it| *it == name).unwrap_or(open.len());
            return out.extend(open.drain(from..).rev().map(|name| format!("</{name}>")));
        }
        let Some(name) = among(PAIRED, name).or(among(SINGLE, name)).filter(|_| open.len() < DEEPEST) else { return };
        let is_word = |value: &&str| value.chars().all(|it| it.is_ascii_alphanumeric() || it == '%');
        let words = WORD_ATTRIBUTES
            .split(' ')
            .filter_map(|name| Some((name, self.attribute(name).filter(is_word)?.to_string())));
        let mut attributes: Vec<(&str, String)> = words.collect();
        if name == "img" {
            let alternative = self.attribute("alt").unwrap_or("image");
            let Some(source) = self.attribute("src").and_then(|address| resolve(Address::Image, address)) else {
                return out.push_str(&format!("<span class=\"aside\">[{}]</span>", escape_markup(alternative)));
            };
            attributes.extend([("src", source), ("alt", alternative.into())]);
        } else if let Some(address) = self.attribute("href").filter(|_| name == "a") {
            let is_web = ["https://", "http://", "mailto:"].iter().any(|scheme| address.starts_with(scheme));
            let target = if is_web { Some(address.replace("&amp;", "&")) } else { resolve(Address::Link, address) };
            attributes.extend(target.map(|target| ("href", target)));
        }
        let attributes: String =
            attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", escape_markup(value))).collect();
        out.push_str(&format!("<{name}{attributes}>"));
        open.extend(among(PAIRED, name));
    }
}
