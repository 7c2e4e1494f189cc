//! The solver on systems written out in Rust, against closed forms and published references.

mod events;
mod failures;
mod linear;
mod newton;
mod stepping;
mod toy;

#[track_caller]
fn assert_near(actual: f64, expected: f64, allowed: f64) {
    assert!((actual - expected).abs() <= allowed, "{actual:e} is not within {allowed:e} of {expected:e}");
}

/// A fixed stream of numbers from 0 to 1.
fn random_numbers(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// The derivatives of `function` in pattern order, by central differences.
fn differences(
    pattern: &cutset_solver::Pattern,
    at: &[f64],
    function: impl Fn(&[f64], &mut [f64]),
    values: &mut [f64],
) {
    let colouring = pattern.colouring();
    let step = |column: usize| 1e-6 * at[column].abs().max(1e-6);
    for colour in 0..colouring.count {
        let side = |sign: f64| {
            let shift = |column: usize| if colouring.colours[column] == colour { sign * step(column) } else { 0.0 };
            let mut result = vec![0.0; at.len()];
            function(&(0..at.len()).map(|column| at[column] + shift(column)).collect::<Vec<_>>(), &mut result);
            result
        };
        let (above, below) = (side(1.0), side(-1.0));
        for (value, (row, column)) in values.iter_mut().zip(pattern.entries()) {
            if colouring.colours[column] == colour {
                *value = (above[row] - below[row]) / (2.0 * step(column));
            }
        }
    }
}
