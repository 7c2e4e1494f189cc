//! Looking up names and laying out classes, on behalf of whoever fills the flat model.

use std::ops::{Deref, DerefMut};

use cutset_flat::FlatModel;
use cutset_source::{Diagnostic, Span, warning};

use super::{Classes, Instance};
use crate::modelica::Result;

/// All that the resolver knows of what lies above it.
pub trait Client<'a> {
    fn classes(&self) -> &Classes<'a>;

    fn classes_mut(&mut self) -> &mut Classes<'a>;

    /// For its sources, its symbols and its enumerations.
    fn model(&mut self) -> &mut FlatModel;

    /// The instance behind the `a` of `a.f`. Making it may take the values of parameters.
    fn instance_behind(&mut self, owner: &'a Instance<'a>, index: usize, span: Span) -> Result<&'a Instance<'a>>;

    fn instance_path(&self, instance: &Instance) -> String;

    /// Gives a warning, or reports a breach of the language, once for its place.
    fn remark(&mut self, span: Span, remark: Diagnostic, is_breach: bool);

    /// Counts work against the limits.
    fn charge(&mut self, operations: usize, span: Span) -> Result<()>;

    /// Counts one more level of definitions that wait for one another, until [`Client::leave`].
    fn enter(&mut self, span: Span) -> Result<()>;

    fn leave(&mut self);
}

pub struct Resolver<'r, 'a> {
    pub client: &'r mut dyn Client<'a>,
}

impl<'a> Resolver<'_, 'a> {
    pub(super) fn breach(&mut self, span: Span, message: impl Into<String>, remedy: &str) {
        self.client.remark(span, warning(span, message).help(remedy), true);
    }

    pub(super) fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.client.enter(span)?;
        let result = work(self);
        self.client.leave();
        result
    }
}

impl<'a> Deref for Resolver<'_, 'a> {
    type Target = Classes<'a>;

    fn deref(&self) -> &Classes<'a> {
        self.client.classes()
    }
}

impl DerefMut for Resolver<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.client.classes_mut()
    }
}
