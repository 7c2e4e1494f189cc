//! What a model says of itself that no calculation reads. Rules bind to it.

use super::{InstanceId, VarId};

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    /// The texts of Haystack, Brick and `semantic` annotations.
    pub variable_tags: Vec<(VarId, String)>,
    pub instance_tags: Vec<(InstanceId, String)>,
    /// The full name of a class, with that of one that it extends.
    pub bases: Vec<(String, String)>,
    /// The owner, name and value of each String parameter.
    pub strings: Vec<(InstanceId, String, String)>,
}
