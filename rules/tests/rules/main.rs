mod binding;
mod files;
mod language;
mod specification;
mod support;
mod templates;
mod windows;
