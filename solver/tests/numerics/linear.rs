use cutset_solver::{Lu, NullSpace, Pattern, null_space};

use crate::{assert_near, random_numbers};

type Entry = (usize, usize, f64);

fn matrix(size: usize, entries: &[Entry]) -> (Pattern, Vec<f64>) {
    let pattern = Pattern::new(size, entries.iter().map(|&(row, column, _)| (row, column)));
    let mut values = vec![0.0; pattern.entry_count()];
    entries.iter().for_each(|&(row, column, value)| values[pattern.position(row, column).unwrap()] += value);
    (pattern, values)
}

/// Solves for the right-hand side that `solution` gives, and returns the largest relative error.
fn error(lu: &mut Lu, entries: &[Entry], solution: &[f64]) -> f64 {
    let mut rhs = vec![0.0; solution.len()];
    entries.iter().for_each(|&(row, column, value)| rhs[row] += value * solution[column]);
    lu.factor(&matrix(solution.len(), entries).1).unwrap();
    lu.solve(&mut rhs);
    rhs.iter().zip(solution).map(|(found, exact)| (found / exact - 1.0).abs()).max_by(f64::total_cmp).unwrap()
}

/// A square mesh of resistors with every potential and current as an unknown, the potentials first.
/// As after a structural matching, each node's balance is matched to a current of a spanning tree, and that branch's
/// law to the node's potential. The first node has the row of its own potential, with this conductance to ground.
fn mesh(side: usize, ground: f64, mut resistance: impl FnMut() -> f64) -> (usize, Vec<Entry>) {
    let nodes = side * side;
    let across = (0..nodes).filter(|node| node % side > 0).map(|node| (node - 1, node, true));
    let branches: Vec<_> = across.chain((side..nodes).map(|node| (node - side, node, node % side == 0))).collect();
    let mut balance_rows = vec![0; nodes];
    (nodes..)
        .zip(&branches)
        .filter(|(_, branch)| branch.2)
        .for_each(|(current, branch)| balance_rows[branch.1] = current);
    let mut entries = vec![(0, 0, ground)];
    for (current, &(from, to, is_in_tree)) in (nodes..).zip(&branches) {
        let law = if is_in_tree { to } else { current };
        entries.extend([(law, from, 1.0), (law, to, -1.0), (law, current, -resistance())]);
        entries.extend([(balance_rows[from], current, 1.0), (balance_rows[to], current, -1.0)]);
    }
    (nodes + branches.len(), entries)
}

#[test]
fn scaling_does_not_cost_accuracy_in_any_method() {
    for seed in 0..300 {
        let mut random = random_numbers(seed);
        let size: usize = [1, 2, 3, 7, 30, 120][seed as usize % 6];
        let reach = [1, 2, size][seed as usize / 6 % 3];
        let mut scales = || (0..size).map(|_| 10f64.powf(10.0 * random() - 5.0)).collect::<Vec<_>>();
        let (rows, columns) = (scales(), scales());
        let mut places: Vec<_> = (0..size).map(|index| (index, index)).collect();
        for row in 0..size {
            let near = [
                row.saturating_sub(reach),
                row.saturating_sub(1),
                (row + 1).min(size - 1),
                (row + reach).min(size - 1),
            ];
            places.extend(near.map(|near| (row, if reach == size { (random() * size as f64) as usize } else { near })));
        }
        let mut lu = Lu::new(&Pattern::new(size, places.iter().copied()));
        // The diagonal is strong, then too weak for the pivots chosen first, then strong again.
        for diagonal in [10.0, 1e-9, 10.0] {
            let value = |(index, &(row, column)): (usize, &(usize, usize))| {
                (row, column, rows[row] * columns[column] * if index < size { diagonal } else { 0.5 + random() })
            };
            let entries: Vec<Entry> = places.iter().enumerate().map(value).collect();
            let solution: Vec<f64> = columns.iter().map(|scale| (1.0 + random()) / scale).collect();
            if diagonal > 1.0 || reach < size {
                let error = error(&mut lu, &entries, &solution);
                assert!(
                    error < if diagonal > 1.0 { 1e-13 } else { 1e-7 },
                    "seed {seed}, diagonal {diagonal}: {error:e}"
                );
                assert_eq!(null_space(&matrix(size, &entries).0, &matrix(size, &entries).1), None, "seed {seed}");
            }
        }
    }
}

#[test]
fn full_matrices_of_any_size() {
    for size in 1..40 {
        let mut random = random_numbers(size as u64);
        let pattern = Pattern::dense(size);
        let entries: Vec<Entry> = pattern.entries().map(|(row, column)| (row, column, random() - 0.5)).collect();
        assert_near(error(&mut Lu::new(&pattern), &entries, &vec![1.0; size]), 0.0, 1e-11);
    }
}

#[test]
fn a_divider_with_twenty_decades_of_resistance_is_exact() {
    for count in [3, 40] {
        let resistances: Vec<f64> = (0..count).map(|index| 10f64.powi([10, -10, 3, -4, 0][index % 5])).collect();
        // The potential after each resistor but the last, then the current.
        let mut entries = Vec::new();
        for (index, &resistance) in resistances.iter().enumerate() {
            entries.push((index, count - 1, resistance));
            entries.extend((index > 0).then(|| (index, index - 1, -1.0)));
            entries.extend((index < count - 1).then_some((index, index, 1.0)));
        }
        let (pattern, values) = matrix(count, &entries);
        let (mut lu, mut solution) = (Lu::new(&pattern), vec![0.0; count]);
        solution[0] = 1.0;
        lu.factor(&values).unwrap();
        lu.solve(&mut solution);
        let total: f64 = resistances.iter().sum();
        assert_near(solution[count - 1] * total, 1.0, 1e-14);
        assert_near(solution[count - 2] * total / resistances[count - 1], 1.0, 1e-14);
        assert_eq!(null_space(&pattern, &values), None);
    }
}

#[test]
fn an_untorn_mesh_of_thirty_thousand_unknowns() {
    for typical in [1e-2, 1e4] {
        let mut random = random_numbers(1);
        let (size, entries) = mesh(100, 1.0 / typical, || typical * (1.0 + random()));
        let solution: Vec<f64> =
            (0..size).map(|index| (1.0 + random()) * if index < 10_000 { typical } else { 1.0 }).collect();
        let (pattern, values) = matrix(size, &entries);
        let mut lu = Lu::new(&pattern);
        assert_near(error(&mut lu, &entries, &solution), 0.0, 1e-10);
        assert_eq!(null_space(&pattern, &values), None);
    }
}

#[test]
fn a_mesh_without_ground_floats_and_one_with_a_leak_does_not() {
    for seed in 0..120 {
        let (side, decades) = [(2, 0.0), (3, 6.0), (10, 1.0), (10, 12.0), (20, 4.0), (6, 20.0)][seed as usize % 6];
        let diagnose = |ground| {
            let mut random = random_numbers(seed);
            let (size, entries) = mesh(side, ground, || 10f64.powf(decades * (random() - 0.5)));
            let (pattern, values) = matrix(size, &entries);
            null_space(&pattern, &values)
        };
        let floating = diagnose(0.0).unwrap();
        assert_eq!(
            (floating.columns.len(), floating.columns.last()),
            (side * side, Some(&(side * side - 1))),
            "seed {seed}"
        );
        assert_eq!(floating.rows.len(), side * side, "seed {seed}");
        assert_eq!(diagnose(1e-9), None, "seed {seed}");
    }
}

#[test]
fn rounding_does_not_hide_a_singular_nodal_matrix() {
    for seed in 0..50 {
        let mut random = random_numbers(seed);
        let size = 3 + seed as usize;
        let mut entries = Vec::new();
        for (a, b) in (0..size).flat_map(|node| [(node, (node + 1) % size), (node, (node + 2) % size)]) {
            let conductance = 10f64.powf(6.0 * random());
            entries.extend([(a, a, conductance), (b, b, conductance), (a, b, -conductance), (b, a, -conductance)]);
        }
        let (pattern, values) = matrix(size, &entries);
        let all: Vec<_> = (0..size).collect();
        assert_eq!(null_space(&pattern, &values), Some(NullSpace { rows: all.clone(), columns: all }), "seed {seed}");
    }
}

#[test]
fn parallel_sources_clash_and_their_currents_float() {
    // Unknowns: the voltage, the two sources' currents and the load's.
    let entries = [(0, 0, 1.0), (1, 0, 1.0), (2, 1, 1.0), (2, 2, 1.0), (2, 3, -1.0), (3, 3, 50.0), (3, 0, -1.0)];
    let (pattern, values) = matrix(4, &entries);
    assert_eq!(null_space(&pattern, &values), Some(NullSpace { rows: vec![0, 1], columns: vec![1, 2] }));
    assert!(Lu::new(&pattern).factor(&values).is_err());
}

#[test]
fn empty_zero_and_undefined_matrices_are_handled() {
    assert!(Lu::new(&Pattern::dense(0)).factor(&[]).is_ok());
    assert_eq!(null_space(&Pattern::dense(0), &[]), None);
    assert_eq!(null_space(&Pattern::new(20, []), &[]).unwrap().rows.len(), 20);
    assert!(Lu::new(&Pattern::new(20, [])).factor(&[]).is_err());
    assert!(Lu::new(&Pattern::dense(2)).factor(&[1.0, f64::NAN, 0.0, 1.0]).is_err());
}

#[test]
fn columns_of_one_colour_share_no_row() {
    let band = Pattern::new(50, (0..50).flat_map(|i| (i.max(1) - 1..(i + 2).min(50)).map(move |j| (i, j))));
    let arrow = Pattern::new(200, (0..200).flat_map(|i| [(i, i), (0, i)]));
    for (pattern, least) in [(band, 3), (arrow, 200)] {
        let colouring = pattern.colouring();
        let distinct: std::collections::HashSet<_> =
            pattern.entries().map(|(row, column)| (row, colouring.colours[column])).collect();
        assert_eq!((distinct.len(), colouring.count), (pattern.entry_count(), least));
    }
}
