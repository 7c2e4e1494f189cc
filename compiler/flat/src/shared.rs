//! Saving what several owners share, such as a weather table or a function, once: `#[serde(with = "shared")]`.
//!
//! The first mention is the value itself, and a later one is its number. Values are numbered as they end.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

thread_local! {
    static WRITTEN: RefCell<FxHashMap<usize, usize>> = RefCell::default();
    static READ: RefCell<Vec<Box<dyn Any>>> = RefCell::default();
}

#[derive(Serialize, Deserialize)]
enum Mention<T> {
    First(T),
    Later(usize),
}

/// Every saving and loading of a whole must be done within this.
pub fn scope<T>(work: impl FnOnce() -> T) -> T {
    let result = work();
    (WRITTEN.take(), READ.take(), result).2
}

pub fn serialize<T: Serialize + ?Sized, S: Serializer>(value: &Arc<T>, out: S) -> Result<S::Ok, S::Error> {
    let address = Arc::as_ptr(value).addr();
    if let Some(number) = WRITTEN.with_borrow(|written| written.get(&address).copied()) {
        return Mention::<()>::Later(number).serialize(out);
    }
    let outcome = Mention::First(&**value).serialize(out);
    WRITTEN.with_borrow_mut(|written| written.insert(address, written.len()));
    outcome
}

pub fn deserialize<'de, T: ?Sized + 'static, D: Deserializer<'de>>(input: D) -> Result<Arc<T>, D::Error>
where
    Box<T>: Deserialize<'de>,
{
    match Mention::<Box<T>>::deserialize(input)? {
        Mention::First(value) => {
            let value = Arc::<T>::from(value);
            READ.with_borrow_mut(|read| read.push(Box::new(value.clone())));
            Ok(value)
        }
        Mention::Later(number) => READ
            .with_borrow(|read| read.get(number)?.downcast_ref().cloned())
            .ok_or_else(|| D::Error::custom("a shared value is missing")),
    }
}
