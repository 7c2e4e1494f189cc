//! Seeded random expressions hold the engines equal, and symbolic derivatives equal to numerical ones.

use cutset_flat::Binary::*;
use cutset_flat::Unary::*;
use cutset_flat::symbolic::{Evaluator, differentiate};
use cutset_flat::*;
use cutset_runtime::code::{Memory, Urgency};
use proptest::prelude::*;

use super::lower::Lowerer;

const VARIABLES: usize = 3;
const SMOOTH_UNARY: &[Unary] = &[Neg, Abs, Sqrt, Exp, Ln, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh];
const SMOOTH_BINARY: &[Binary] = &[Add, Sub, Mul, Div, Pow, Atan2, Min, Max];
const STEPWISE_UNARY: &[Unary] = &[Not, Sign, Floor, Ceil];
const STEPWISE_BINARY: &[Binary] = &[And, Or, Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual];

#[derive(Clone, Debug)]
enum Tree {
    Number(f64),
    Variable(usize),
    Unary(Unary, Box<Tree>),
    Binary(Binary, Box<[Tree; 2]>),
    Select(Box<[Tree; 3]>),
}

fn trees(unary: Vec<Unary>, binary: Vec<Binary>) -> impl Strategy<Value = Tree> {
    let number = prop_oneof![-3.0..3.0f64, prop::sample::select(&[0.0, 0.5, 1.0, -1.0, 2.0, 3.0, 4.0][..])];
    let leaf = prop_oneof![1 => number.prop_map(Tree::Number), 2 => (0..VARIABLES).prop_map(Tree::Variable)];
    leaf.prop_recursive(6, 60, 2, move |inner| {
        prop_oneof![
            2 => (prop::sample::select(unary.clone()), inner.clone()).prop_map(|(op, a)| Tree::Unary(op, a.into())),
            5 => (prop::sample::select(binary.clone()), [inner.clone(), inner.clone()])
                .prop_map(|(op, operands)| Tree::Binary(op, operands.into())),
            1 => [inner.clone(), inner.clone(), inner].prop_map(|operands| Tree::Select(operands.into())),
        ]
    })
}

fn any_tree() -> impl Strategy<Value = Tree> {
    let all = trees([SMOOTH_UNARY, STEPWISE_UNARY].concat(), [SMOOTH_BINARY, STEPWISE_BINARY].concat());
    prop_oneof![all, trees(vec![Neg, Abs], vec![Add, Sub, Mul, Div])]
}

impl Tree {
    fn build(&self, e: &mut Exprs, variables: &[ExprId]) -> ExprId {
        match self {
            Tree::Number(value) => e.number(*value),
            Tree::Variable(index) => variables[*index],
            Tree::Unary(op, a) => {
                let a = a.build(e, variables);
                e.unary(*op, a)
            }
            Tree::Binary(op, operands) => {
                let [a, b] = operands.each_ref().map(|operand| operand.build(e, variables));
                e.binary(*op, a, b)
            }
            Tree::Select(operands) => {
                let [condition, a, b] = operands.each_ref().map(|operand| operand.build(e, variables));
                let condition = e.binary(Greater, condition, ExprId::ZERO);
                e.select(condition, a, b)
            }
        }
    }
}

fn variables(model: &mut FlatModel, count: usize) -> Vec<ExprId> {
    let variable = |_| {
        let var = model.generate("x", Origin::default(), Type::Real, Variability::Continuous);
        model.exprs.var(var)
    };
    (0..count).map(variable).collect()
}

fn value_at(e: &Exprs, expr: ExprId, variables: &[ExprId], point: &[f64]) -> f64 {
    Evaluator::default().value(e, expr, |leaf| point[variables.iter().position(|&each| each == leaf).unwrap()])
}

/// The results by the interpreter and by compiled code.
fn by_both_engines(model: &mut FlatModel, results: &[ExprId], variables: &[ExprId], point: &[f64]) -> [Vec<f64>; 2] {
    [Urgency::Never, Urgency::Eager].map(|urgency| {
        let mut lowerer = Lowerer::default();
        variables.iter().for_each(|&variable| _ = lowerer.slot(model, variable));
        let kernel = lowerer.kernel(model, &[], results, urgency);
        let slots: Vec<_> = results.iter().map(|&result| lowerer.slot(model, result)).collect();
        let mut code = lowerer.code;
        code.compile().unwrap();
        assert_eq!(code.compiled_kernels() == 1, urgency == Urgency::Eager && !code.statements.is_empty());
        let mut memory: Memory = code.memory(|cell| value_at(&model.exprs, cell, variables, point));
        code.run(kernel, &mut memory);
        slots.iter().map(|&slot| memory[slot]).collect()
    })
}

fn same(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: proptest::test_runner::RngSeed::Fixed(4), ..Default::default() })]

    /// Many copies of one expression become a loop, with successive, shared and scattered operands.
    #[test]
    fn compiled_code_equals_the_interpreter(
        tree in any_tree(),
        copies in prop_oneof![Just(1usize), 8..20usize],
        point in prop::collection::vec(prop_oneof![4 => -2.0..2.0f64, 1 => Just(0.0)], 41),
    ) {
        let mut model = FlatModel::default();
        let x = variables(&mut model, point.len());
        let copy = |k: usize| tree.build(&mut model.exprs, &[x[k], x[20 + 7 * k % 20], x[40]]);
        let results: Vec<ExprId> = (0..copies).map(copy).collect();
        let [interpreted, compiled] = by_both_engines(&mut model, &results, &x, &point);
        prop_assert!(interpreted.iter().zip(&compiled).all(|(&a, &b)| same(a, b)), "{:?} {:?}", interpreted, compiled);
    }

    #[test]
    fn statements_equal_their_expression(tree in trees(vec![Neg, Abs, Sin, Floor], vec![Add, Sub, Mul, Div, Min, Less, And]), point in [-2.0..2.0f64, -2.0..2.0, -2.0..2.0]) {
        let mut model = FlatModel::default();
        let x = variables(&mut model, VARIABLES);
        let expr = tree.build(&mut model.exprs, &x);
        let [interpreted, _] = by_both_engines(&mut model, &[expr], &x, &point);
        prop_assert!(same(interpreted[0], value_at(&model.exprs, expr, &x, &point)));
    }

    #[test]
    fn symbolic_derivatives_equal_numerical_ones(
        tree in trees(SMOOTH_UNARY.to_vec(), SMOOTH_BINARY.to_vec()),
        point in [0.1..0.9f64, 0.1..2.0, -2.0..2.0],
    ) {
        let mut model = FlatModel::default();
        let x = variables(&mut model, VARIABLES);
        let e = &mut model.exprs;
        let expr = tree.build(e, &x);
        let by_first = |_: &mut Exprs, leaf| if leaf == x[0] { ExprId::ONE } else { ExprId::ZERO };
        let derivative = differentiate(e, &mut Memo::default(), expr, by_first);
        let moved = |step: f64| value_at(e, expr, &x, &[point[0] + step, point[1], point[2]]);
        let [coarse, fine] = [1e-4, 1e-5].map(|step| (moved(step) - moved(-step)) / (2.0 * step));
        // A difference quotient is a reference only where it has converged.
        prop_assume!((coarse - fine).abs() < 1e-6 * (1.0 + fine.abs()) && moved(0.0).abs() < 1e4);
        let exact = value_at(e, derivative, &x, &point);
        // A flat stretch such as sqrt(0*x) has the form 0/0.
        prop_assume!(exact.is_finite());
        prop_assert!((exact - fine).abs() < 1e-5 * (1.0 + fine.abs()), "{} against {}", exact, fine);
    }
}

#[test]
fn a_chain_of_dependent_statements_runs_in_order() {
    let mut model = FlatModel::default();
    let x = variables(&mut model, 1);
    let sums: Vec<ExprId> =
        std::iter::successors(Some(x[0]), |&sum| Some(model.exprs.add(sum, x[0]))).take(1001).collect();
    for values in by_both_engines(&mut model, &sums, &x, &[2.0]) {
        assert_eq!(values[1000], 2002.0);
    }
}

#[test]
fn a_run_time_loop_is_compiled_and_differentiated() {
    // Heron's iteration for the square root of x.
    let mut model = FlatModel::default();
    let x = variables(&mut model, 1);
    let e = &mut model.exprs;
    let (root, half, small) = (e.placeholder(), e.number(0.5), e.number(1e-14));
    let quotient = e.div(x[0], root);
    let (sum, gap) = (e.add(root, quotient), e.sub(root, quotient));
    let (next, goes_on) = (e.mul(half, sum), e.binary(Greater, gap, small));
    let value = e.repeat(
        Heading { name: "heron".into(), span: Default::default(), limits: Default::default() },
        goes_on,
        &[Carried { placeholder: root, initial: x[0], next }],
    )[0];
    let slope = differentiate(e, &mut Memo::default(), value, |_, _| ExprId::ONE);
    for values in by_both_engines(&mut model, &[value, slope], &x, &[9.0]) {
        assert!((values[0] - 3.0).abs() < 1e-13 && (values[1] - 1.0 / 6.0).abs() < 1e-12, "{values:?}");
    }
}

/// Differences of differences have one shape, with a break in the operands between the two kinds.
#[test]
fn a_run_that_is_cut_into_loops_gives_every_value() {
    let mut model = FlatModel::default();
    let x = variables(&mut model, 203);
    let mut differences = |values: &[ExprId]| -> Vec<ExprId> {
        values.windows(2).map(|pair| model.exprs.sub(pair[1], pair[0])).collect()
    };
    let first = differences(&x);
    let second = differences(&first);
    let cubes: Vec<f64> = (0..203).map(|k| f64::from(k).powi(3)).collect();
    let exact: Vec<f64> = (1..202).map(|k| 6.0 * f64::from(k)).collect();
    assert_eq!(by_both_engines(&mut model, &second, &x, &cubes), [exact.clone(), exact]);
}
