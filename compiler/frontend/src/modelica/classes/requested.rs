//! Finding the class that the user names.

use std::path::Path;

use cutset_source::choice::MODEL;
use cutset_source::{Diagnostic, Span, fault, listing};

use super::Resolver;
use crate::library::Place;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, FolderId, Found};
use crate::modelica::syntax::ast::ClassKind;
use crate::request::Request;

impl<'a> Resolver<'_, 'a> {
    /// The class that a request names. `None` if it names no Modelica file and no Modelica library.
    pub fn requested_class(&mut self, request: &Request) -> Result<Option<&'a Class<'a>>> {
        let mut path = Path::new(&request.target).to_path_buf();
        if request.text.is_none()
            && request.target.contains(std::path::is_separator)
            && path.join("package.mo").is_file()
        {
            path.push("package.mo");
        }
        if !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mo")) {
            let here = self.folder(Place::Disk(Default::default()));
            return self.class_named(&request.dotted_name(), here, Span::NONE);
        }
        let file = match &request.text {
            Some(text) => self.client.model().sources.add(&request.target, text)?,
            None => self.client.model().sources.read(&path)?,
        };

        let start = file.span(0..0);
        let classes = self.classes_of_file(&path, file)?;
        let named = |name: &str| classes.iter().copied().find(|class| class.definition.name == name);
        let stem = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
        let last_model = classes.iter().copied().rfind(|class| is_model(class));
        let main = named(stem).or(last_model).or(classes.last().copied());
        let main = main.ok_or_else(|| fault(start, format!("{} defines no class", path.display())))?;
        let Some(name) = &request.class else { return Ok(Some(main)) };
        let name = self.arena.keep_text(name);
        let relative = name.strip_prefix(main.full_name).and_then(|rest| rest.strip_prefix('.'));
        let parts: Vec<&str> = relative.unwrap_or(name).split('.').collect();
        let found = match named(parts[0]).filter(|_| relative.is_none()) {
            _ if name == main.full_name => Found::Class(main),
            Some(first) => self.descend(Found::Class(first), &parts[1..], Span::NONE)?,
            None => self.descend(Found::Class(main), &parts, Span::NONE)?,
        };
        as_class(found, name, Span::NONE).map(Some)
    }

    /// `None` if no library has the first name.
    pub fn class_named(&mut self, dotted: &str, home: FolderId, span: Span) -> Result<Option<&'a Class<'a>>> {
        let parts: Vec<&str> = self.arena.keep_text(dotted).split('.').collect();
        let Some(library) = self.top_level(parts[0], home)? else { return Ok(None) };
        as_class(self.descend(Found::Class(library), &parts[1..], span)?, dotted, span).map(Some)
    }

    pub fn check_simulable(&mut self, class: &'a Class<'a>, used_at: Span) -> Result<()> {
        let layout = self.layout(class)?;
        let span = if used_at == Span::NONE { class.definition.span } else { used_at };
        if layout.is_partial && is_model(class) {
            return Err(fault(span, format!("{} is partial, so it is no complete model", class.full_name)));
        } else if is_model(class) && layout.base == Base::Structure {
            return Ok(());
        }
        let error = fault(span, format!("{} is a {}, not a model", class.full_name, class.definition.kind.keyword()));
        Err(match self.names_in(class) {
            names if class.definition.kind != ClassKind::Package || names.is_empty() => error,
            names => {
                error.help(format!("name one of its classes, with {MODEL} if it is a file: it has {}", listing(names)))
            }
        })
    }
}

fn is_model(class: &Class) -> bool {
    matches!(class.definition.kind, ClassKind::Model | ClassKind::Block | ClassKind::Class)
}

fn as_class<'a>(found: Found<'a>, name: &str, span: Span) -> Result<&'a Class<'a>, Diagnostic> {
    match found {
        Found::Class(class) => Ok(class),
        Found::Member(..) => Err(fault(span, format!("{name} is a component, not a class"))),
    }
}
