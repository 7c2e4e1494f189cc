//! Whether the libraries that are loaded are the versions that their users were written for.

use cutset_source::warning;

use super::{Class, Resolver};
use crate::modelica::syntax::ast::{Argument, ExprKind, Modifier};

impl<'a> Resolver<'_, 'a> {
    /// Warns of each `uses` around the top model, or of a library, that a loaded library does not fit.
    pub fn check_versions(&mut self, top: &'a Class<'a>) {
        let mut libraries: Vec<&Class> = self.top_level.values().copied().collect();
        libraries.sort_by_key(|library| library.full_name);
        let around_top = std::iter::successors(Some(top), |class| class.parent.map(|parent| parent.class));
        for user in around_top.chain(libraries.iter().copied()) {
            for entry in self.annotated(user.definition.annotations(), "uses").into_iter().flat_map(entries) {
                let Some(library) = libraries.iter().find(|it| entry.name.parts == [it.full_name]) else { continue };
                let annotations = library.definition.annotations();
                let wanted = entries(entry).find(|it| it.name.parts == ["version"]).and_then(text);
                let loaded = self.annotated(annotations, "version").into_iter().find_map(text);
                let Some((wanted, loaded)) = wanted.zip(loaded) else { continue };
                let conversions = self.annotated(annotations, "conversion").into_iter().flat_map(entries);
                let unchanged = conversions.filter(|it| it.name.parts == ["noneFromVersion"]).filter_map(text);
                if !unchanged.chain([loaded]).any(|version| numbers(version) == numbers(wanted)) {
                    let (user, library) = (user.full_name, library.full_name);
                    let message = format!("{user} uses {library} {wanted}, but {loaded} is loaded");
                    self.client.remark(entry.name.span, warning(entry.name.span, message), false);
                }
            }
        }
    }
}

fn entries<'a>(modifier: &'a Modifier<'a>) -> impl Iterator<Item = &'a Modifier<'a>> {
    modifier
        .modification
        .arguments
        .iter()
        .filter_map(|it| if let Argument::Modifier(entry) = it { Some(*entry) } else { None })
}

fn text<'a>(modifier: &'a Modifier<'a>) -> Option<&'a str> {
    if let ExprKind::String(text) = modifier.modification.value?.kind { Some(text) } else { None }
}

/// `4.0` and `4.0.0` are one version.
fn numbers(mut version: &str) -> &str {
    while let Some(shorter) = version.strip_suffix(".0") {
        version = shorter;
    }
    version
}
