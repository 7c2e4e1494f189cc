//! Time series for cutset: reading, writing and comparing.
