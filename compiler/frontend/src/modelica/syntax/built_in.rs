//! The names of the built-in functions and operators.

#[derive(Clone, Copy)]
pub enum Family {
    Numeric,
    Array,
    Event,
    Transport,
    Unsupported(&'static str),
}

pub fn family(name: &str) -> Option<Family> {
    Some(match name {
        "abs" | "sign" | "sqrt" | "exp" | "log" | "log10" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan"
        | "sinh" | "cosh" | "tanh" | "atan2" | "floor" | "ceil" | "integer" | "div" | "mod" | "rem" | "semiLinear" => {
            Family::Numeric
        }
        "size" | "ndims" | "scalar" | "vector" | "matrix" | "identity" | "diagonal" | "zeros" | "ones" | "fill"
        | "linspace" | "min" | "max" | "sum" | "product" | "transpose" | "outerProduct" | "symmetric" | "cross"
        | "skew" | "cat" | "array" | "promote" => Family::Array,
        "der" | "pre" | "edge" | "change" | "sample" | "initial" | "terminal" | "noEvent" | "smooth" | "delay"
        | "reinit" | "assert" | "terminate" | "homotopy" | "cardinality" | "getInstanceName" | "pure" | "inStream"
        | "actualStream" => Family::Event,
        "spatialDistribution" => Family::Transport,
        "Clock" | "previous" | "hold" | "subSample" | "superSample" | "shiftSample" | "backSample" | "noClock"
        | "interval" | "firstTick" => Family::Unsupported("clocks"),
        "transition" | "initialState" | "activeState" | "ticksInState" | "timeInState" => {
            Family::Unsupported("state machines")
        }
        _ => return None,
    })
}

pub fn is_built_in(name: &str) -> bool {
    family(name).is_some()
}
