mod binding;
mod files;
mod language;
mod peers;
mod specification;
mod support;
mod templates;
mod windows;
