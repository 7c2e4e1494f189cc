//! The rules that tie the members of the building classes to one another.

use std::rc::Rc;

use cutset_source::Diagnostic;

use super::envelope::{opaque_area, tilt};
use super::ground;
use super::ladder::thickness;
use crate::deck::Id;
use crate::expr::{Live, Node, Type, Value, Variation, apply};
use crate::messages::Messages;
use crate::plan::{Item, Items};
use crate::syntax::Word;

type Rules = Vec<Result<(), Diagnostic>>;

pub fn check(items: &Items, sized: &[(Id, Word)], messages: &mut Messages) {
    for item in items.all() {
        let rules = match &*item.object.class.name {
            "CONSTRUCTION" => construction(item, items),
            "LAYER" => layer(item, items),
            "GLAZETYPE" => glaze_type(item),
            "ZONE" => zone(item),
            "GAIN" => vec![item.goes_with("gnEndUse", item.is_given("gnMeter"), "`gnMeter`")],
            "SURFACE" => surface(item, items),
            "WINDOW" => window(item, items),
            "TERMINAL" => terminal(item),
            _ => Vec::new(),
        };
        messages.extend(rules.into_iter().filter_map(Result::err));
    }
    let constant = guards(items).filter(|guard| guard.node.variation == Variation::CONSTANT);
    messages.extend(constant.filter_map(|guard| guard.node.fixed().err()));
    messages.extend(sized.iter().filter_map(|(id, member)| sizing(&items[*id], member, items).err()));
}

fn rule(holds: bool, item: &Item, member: &str, message: &str) -> Result<(), Diagnostic> {
    if holds { Ok(()) } else { Err(item.at(member).error(format!("in {item}, {message}"))) }
}

fn construction(item: &Item, items: &Items) -> Rules {
    let has_layers = items.inside(item, "LAYER").next().is_some();
    vec![if has_layers { item.refuses("conU", "as well as LAYERs") } else { item.needs("conU", "or LAYERs") }]
}

fn layer(item: &Item, items: &Items) -> Rules {
    vec![
        rule(thickness(item, items).is_some(), item, "lrThk", "`lrThk` is needed, since the material has no `matThk`"),
        item.goes_with("lrFrmFrac", item.is_given("lrFrmMat"), "`lrFrmMat`"),
    ]
}

fn glaze_type(item: &Item) -> Rules {
    let sum: f64 = item.numbers("gtPySHGC").sum();
    vec![rule(
        (sum - 1.0).abs() < 0.01,
        item,
        "gtPySHGC",
        &format!("the four values of `gtPySHGC` add up to {sum:.3}, and must add up to 1"),
    )]
}

fn zone(item: &Item) -> Rules {
    let mut rules = Vec::new();
    for (setpoint, limit) in [("znTH", "znQMxH"), ("znTC", "znQMxC")] {
        if item.number(limit) != Some(0.0) {
            rules.push(item.needs(setpoint, &format!("with `{limit}`")));
            rules.push(rule(item.text("znModel") != "UZM", item, limit, "znModel = UZM allows no heating or cooling"));
        }
    }
    rules
}

/// The rules between two members that may vary, as expressions that fail whenever one is broken.
pub fn guards(items: &Items) -> impl Iterator<Item = Rc<Live>> {
    let guard = |item: &Item, members: [&str; 2], rule: fn(&[Value]) -> Result<Value, String>| {
        let place = item.at(members[1]);
        let operands = members.iter().map(|member| Some(Node::member(item.live(member)?.clone(), place)));
        Some(Live::new(apply(rule, operands.collect::<Option<_>>()?, Type::Int, place)))
    };
    let zones = items.of("ZONE").filter_map(move |zone| {
        guard(zone, ["znTH", "znTC"], |x| {
            if x[0].float() <= x[1].float() {
                Ok(true.into())
            } else {
                Err(format!("`znTC` is below `znTH`: {} and {}", x[1], x[0]))
            }
        })
    });
    zones.chain(items.of("GAIN").filter_map(move |gain| {
        guard(gain, ["gnFrRad", "gnFrLat"], |x| {
            if x[0].float() + x[1].float() <= 1.000_001 {
                Ok(true.into())
            } else {
                Err("`gnFrRad` and `gnFrLat` add up to more than 1".into())
            }
        })
    }))
}

fn surface(item: &Item, items: &Items) -> Rules {
    let condition = item.text("sfExCnd");
    let beyond = |member: &str, choice: &str| match condition == choice {
        true => item.goes_with(member, true, &format!("sfExCnd = {choice}")),
        false => idle(item, member),
    };
    let is_level = [0.0, 180.0].contains(&tilt(item));
    let mut rules = vec![
        if item.is_given("sfCon") {
            item.refuses("sfU", "as well as `sfCon`")
        } else {
            item.needs("sfU", "or `sfCon`")
        },
        if is_level || condition != "AMBIENT" {
            Ok(())
        } else {
            item.needs("sfAzm", "since it is outdoors and not horizontal")
        },
        beyond("sfExT", "SPECIFIEDT"),
        beyond("sfAdjZn", "ADJZN"),
        rule(
            opaque_area(item, items) > -1e-5 * item.fixed("sfArea"),
            item,
            "sfArea",
            "the windows are larger than `sfArea`, which includes them",
        ),
    ];
    rules.extend(ground_contact(item));
    rules
}

/// A variant that changes sfExCnd commonly leaves the old members behind.
fn idle(surface: &Item, member: &str) -> Result<(), Diagnostic> {
    let message = || format!("`{member}` has no effect on {surface}, whose sfExCnd is {}", surface.text("sfExCnd"));
    if surface.is_given(member) { Err(surface.at(member).warning(message())) } else { Ok(()) }
}

fn ground_contact(item: &Item) -> Rules {
    let couplings = ground::COUPLINGS.map(|(member, _)| member);
    if item.text("sfExCnd") != "GROUND" {
        return couplings.into_iter().chain(["sfExRConGrnd"]).map(|member| idle(item, member)).collect();
    }
    let needed = format!("sfExCnd = GROUND needs one of `{}` above 0", couplings.join("`, `"));
    let too_large = "`sfExRConGrnd` must be less than the resistance of the couplings, which include it";
    vec![
        rule(item.text("sfType") != "CEILING", item, "sfExCnd", "a ceiling cannot touch the ground"),
        rule(ground::conductance(item) > 0.0, item, "sfExCnd", &needed),
        rule(ground::outer_resistance(item) > 0.0, item, "sfExRConGrnd", too_large),
        idle(item, "sfExH"),
    ]
}

fn window(item: &Item, items: &Items) -> Rules {
    let from_type = |member: &str| items.referred(item, "wnGT").is_some_and(|glass| glass.is_given(member));
    let property = |own: &str, typed: &str| {
        if from_type(typed) { Ok(()) } else { item.needs(own, &format!("or a `wnGT` with `{typed}`")) }
    };
    let is_outdoors = items[item.object.owner].text("sfExCnd") == "AMBIENT";
    vec![
        property("wnU", "gtU"),
        property("wnSHGC", "gtSHGC"),
        rule(is_outdoors, item, "wnU", "the surface is not outdoors, and cutset models no other windows"),
    ]
}

fn terminal(item: &Item) -> Rules {
    if item.is_given("tuTLh") {
        return vec![if item.is_given("tuhcCaptRat") {
            Ok(())
        } else {
            item.needs("tuQMxLh", "or `tuhcCaptRat` with `tuTLh`")
        }];
    }
    let unused = ["tuQMxLh", "command"].map(|member| item.refuses(member, "without the set point `tuTLh`"));
    unused.into_iter().chain([item.needs("tuQMnLh", "or `tuTLh`")]).collect()
}

fn sizing(item: &Item, member: &Word, items: &Items) -> Result<(), Diagnostic> {
    let top = items.top();
    let conditions: &[&str] = match &*member.text {
        _ if top.text("doAutoSize") == "NO" => {
            return Err(member.place.error("AUTOSIZE cannot go with doAutoSize = NO"));
        }
        _ if item.is_model() && items.of("ZONE").next().is_none() => return Ok(()),
        _ if item.is_model() => &["heatDsTDbO", "coolDsDay"],
        "znQMxC" => &["coolDsDay"],
        _ => &["heatDsTDbO"],
    };
    if conditions.iter().any(|condition| top.is_given(condition)) {
        return Ok(());
    }
    Err(member.place.error(format!("AUTOSIZE {member} needs design conditions: give `{}`", conditions.join("` or `"))))
}
