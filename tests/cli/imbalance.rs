//! Deleting or duplicating any equation of a sound model gives a diagnosis that covers the right place.

use cutset_compiler::flat::{Equation, ExprId, FlatModel, Memo, Role, VarId};
use cutset_compiler::structure::diagnosis::Imbalance;
use cutset_compiler::structure::{Goal, analyze};
use cutset_compiler::{Request, load};
use cutset_source::Sources;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::circuits::{PENDULUM, SHAFT, model_text};

/// A source and a resistor, then sections of any part in series and any part across. Some have a high index.
fn circuit() -> impl Strategy<Value = String> {
    let part = || prop::sample::select(vec!["(resistor) #(2)", "(capacitor) #(3)", "(inductor) #(5)"]);
    let across = prop_oneof![3 => part(), 1 => Just("(diode) #")];
    prop::collection::vec((part(), across), 1..6).prop_map(|sections| {
        let mut lines =
            vec!["use (ground) G; use (voltage) E; use (resistor) S0(1); connect G to E to S0; E.V = sin(Time)".into()];
        for (k, (series, across)) in (1..).zip(sections) {
            let (series, across) = (series.replace('#', &format!("S{k}")), across.replace('#', &format!("A{k}")));
            lines.push(format!("use {series}; use {across}; connect S{} to S{k} to A{k} to G", k - 1));
        }
        model_text(&lines.iter().map(String::as_str).collect::<Vec<_>>())
    })
}

fn sound_model() -> impl Strategy<Value = String> {
    let tank = ["local h = 1 q v", "h' = v - q", "q = if h > 0 then sqrt(h) else 0", "v = if Time > 1 then 2 else q/2"];
    prop_oneof![6 => circuit(), 1 => prop::sample::select(vec![model_text(&SHAFT), model_text(&PENDULUM), model_text(&tank)])]
}

fn flatten(text: &str) -> FlatModel {
    let model = load(&Request::text("m.dym", text), &Sources::default()).unwrap();
    assert!(analyze(model.clone(), &Goal::Simulation).is_ok(), "{text}");
    model
}

fn imbalance(model: &FlatModel) -> Option<Imbalance> {
    Imbalance::of(&mut model.clone(), &Goal::Simulation)
}

/// With each derivative counted as its variable.
fn variables(model: &FlatModel, equation: &Equation) -> Vec<VarId> {
    let (mut found, mut seen) = (Vec::new(), Memo::default());
    let lowest = |var| {
        std::iter::successors(
            Some(var),
            |&var: &VarId| if let Role::Derivative(of) = model[var].role { Some(of) } else { None },
        )
        .last()
    };
    for side in [equation.left, equation.right] {
        seen.walk(&model.exprs, side, |id| {
            found.extend(model.exprs.as_var(id).and_then(lowest));
            true
        });
    }
    found
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_deleted_equation_is_missed_where_it_was(text in sound_model(), place: Index, tried: Index) {
        let mut model = flatten(&text);
        let deleted = model.equations.remove(place.index(model.equations.len()));
        let Imbalance { under, over } = imbalance(&model).unwrap();
        prop_assert!(over.equations.is_empty() && under.variables.len() == under.equations.len() + 1);
        prop_assert!(variables(&model, &deleted).iter().any(|var| under.variables.contains(var)));

        let message = analyze(model.clone(), &Goal::Simulation).err().unwrap().message;
        let named = message.split_once("1 equation too few: nothing determines ").unwrap().1;
        prop_assert!(under.variables.contains(&model.find(named).unwrap()));

        // The set is exact: an equation for a variable restores the balance if and only if that is in it.
        let var = *tried.get(&model.public_variables().collect::<Vec<_>>());
        let given = model.exprs.var(var);
        model.equations.push(Equation::new(given, ExprId::TIME, deleted.origin));
        prop_assert_eq!(imbalance(&model).is_none(), under.variables.contains(&var));
    }

    #[test]
    fn a_doubled_equation_is_shown_alone(text in sound_model(), place: Index, tried: Index) {
        let mut model = flatten(&text);
        let doubled = *place.get(&model.equations);
        model.equations.push(doubled);
        let Imbalance { under, over } = imbalance(&model).unwrap();
        prop_assert!(under.variables.is_empty() && over.equations.len() == over.variables.len() + 1);
        prop_assert_eq!([over.equations[0].origin, over.equations[1].origin], [doubled.origin; 2]);

        let message = analyze(model.clone(), &Goal::Simulation).err().unwrap();
        prop_assert!(message.message.contains("1 equation too many"), "{}", message);
        prop_assert_eq!(message.labels.iter().map(|label| label.span).collect::<Vec<_>>(), [doubled.origin.span]);

        // The set is exact: removing an equation restores the balance if and only if that is in it.
        let removed = model.equations.remove(tried.index(model.equations.len()));
        let is_in_set = over.equations.iter().any(|other| (other.origin, other.left) == (removed.origin, removed.left));
        prop_assert_eq!(imbalance(&model).is_none(), is_in_set);
    }
}
