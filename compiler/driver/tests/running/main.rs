//! Small models through the whole back end, against closed forms.

mod events;
mod faults;
mod index;
mod initial;
mod loops;
mod support;
