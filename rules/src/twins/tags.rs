//! Tags: the words of names, and the one spelling that stands for each family of abbreviations.

use std::collections::BTreeSet;

use crate::words::words;

/// What each abbreviation or synonym stands for. Modelica's naming convention cuts words to three letters.
const MEANINGS: &[(&str, &str)] = &[
    ("temperature", "t temp tem tmp"),
    ("setpoint", "sp set stpt spt setpt"),
    ("command", "cmd y actuator signal"),
    ("status", "sts sta state"),
    ("supply", "sup discharge"),
    ("return", "ret"),
    ("mixed", "mix"),
    ("outdoor", "out outside"),
    ("exhaust", "exh"),
    ("zone", "zon zn room roo space"),
    ("heating", "hea heat htg"),
    ("cooling", "coo cool clg"),
    ("damper", "dam dmp dpr"),
    ("valve", "val vlv"),
    ("coil", "coi"),
    ("water", "wat"),
    ("flow", "flo"),
    ("speed", "spe spd"),
    ("position", "pos"),
    ("pressure", "press"),
    ("occupied", "occ occupancy"),
    ("humidity", "rh hum"),
    ("air flow", "airflow"),
    ("supply air", "sa da"),
    ("return air", "ra"),
    ("mixed air", "ma"),
    ("outdoor air", "oa"),
    ("supply air temperature", "sat dat"),
    ("return air temperature", "rat"),
    ("mixed air temperature", "mat"),
    ("outdoor air temperature", "oat"),
    ("zone air temperature", "zat znt"),
    ("chilled water", "chw"),
    ("hot water", "hw"),
];

const PHRASES: &[(&[&str], &str)] = &[
    (&["set", "point"], "setpoint"),
    (&["control", "signal"], "command"),
    (&["air", "handling", "unit"], "ahu"),
    (&["air", "handler"], "ahu"),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tags {
    pub written: BTreeSet<String>,
    pub meant: BTreeSet<String>,
}

impl Tags {
    pub fn of(text: &str) -> Tags {
        let written = words(text);
        let mut meant = BTreeSet::new();
        let mut rest = &written[..];
        while let Some(word) = rest.first() {
            let phrase =
                PHRASES.iter().find(|(phrase, _)| rest.get(..phrase.len()).is_some_and(|start| start == *phrase));
            let meaning = || MEANINGS.iter().find(|(_, short)| short.split(' ').any(|short| short == word));
            let (length, meaning) = match phrase {
                Some((phrase, meaning)) => (phrase.len(), *meaning),
                None => (1, meaning().map_or(word.as_str(), |(meaning, _)| meaning)),
            };
            meant.extend(meaning.split(' ').map(String::from));
            rest = &rest[length..];
        }
        Tags { written: written.into_iter().collect(), meant }
    }

    pub fn add(&mut self, other: &Tags) {
        self.written.extend(other.written.iter().cloned());
        self.meant.extend(other.meant.iter().cloned());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_split_into_words() {
        assert_eq!(words("AHU1_TSupSet"), ["ahu", "1", "t", "sup", "set"]);
        assert_eq!(words("Außen-Temperatur (Nord)"), ["außen", "temperatur", "nord"]);
    }

    #[test]
    fn spellings_of_one_point_mean_the_same() {
        for name in ["Supply Air Temperature Set Point", "SAT_SP", "TAirSupSet", "discharge air temp sp"] {
            assert_eq!(Vec::from_iter(Tags::of(name).meant), ["air", "setpoint", "supply", "temperature"], "{name}");
        }
    }
}
