//! Stepping, events, Newton and sparse LU for cutset.
