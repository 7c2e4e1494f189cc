//! Study decks in the CSE input language, for cutset.
