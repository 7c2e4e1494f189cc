//! Rules in Willow expressions, for cutset.
