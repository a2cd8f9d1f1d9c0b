//! The kinds of column in a stored graph. This is where a posterior family meets its variant of the public [`Belief`].

use bgl_ir::{Family, Parameters};
use serde::de::IntoDeserializer;
use serde::de::value::{Error, StrDeserializer};
use serde::{Deserialize, Serialize};

use super::{Belief, Competition};

/// A snapshot has the name of each variant. That of a posterior is its family's tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Gaussian,
    Beta,
    Gamma,
    NormalGamma,
    Int,
    String,
    /// An edge that competes with the others from its source.
    ChoiceOfSource,
    ChoiceOfDestination,
}

impl Kind {
    pub fn competition(self) -> Option<Competition> {
        match self {
            Kind::ChoiceOfSource => Some(Competition::BySource),
            Kind::ChoiceOfDestination => Some(Competition::ByDestination),
            _ => None,
        }
    }

    pub fn of(family: &Family) -> Self {
        let tag: StrDeserializer<Error> = family.tag.into_deserializer();
        Kind::deserialize(tag).expect("every family's tag is a kind")
    }

    /// The posterior of this kind that has these parameters. One that is missing counts as 0.
    pub fn belief(self, parameters: &[f64]) -> Belief {
        let [first, second, third, fourth] =
            std::array::from_fn(|place| parameters.get(place).copied().unwrap_or_default());
        match self {
            Kind::Gaussian => Belief::Gaussian { mean: first, precision: second },
            Kind::Gamma => Belief::Gamma { shape: first, rate: second },
            Kind::NormalGamma => {
                Belief::NormalGamma { mean: first, count: second, shape: third, rate: fourth }
            }
            _ => Belief::Beta { alpha: first, beta: second },
        }
    }

    /// The kind and the parameters of a posterior that has a cell to itself.
    pub fn of_belief(belief: &Belief) -> Option<(Self, Parameters)> {
        match *belief {
            Belief::Gaussian { mean, precision } => Some((Kind::Gaussian, [mean, precision].into())),
            Belief::Beta { alpha, beta } => Some((Kind::Beta, [alpha, beta].into())),
            Belief::Gamma { shape, rate } => Some((Kind::Gamma, [shape, rate].into())),
            Belief::NormalGamma { mean, count, shape, rate } => {
                Some((Kind::NormalGamma, [mean, count, shape, rate].into()))
            }
            Belief::Category { .. } | Belief::Plain(_) => None,
        }
    }

    /// Whether these are the parameters of a proper posterior of this kind.
    pub fn admits(self, parameters: &[f64]) -> bool {
        match (self, parameters) {
            (Kind::Gaussian, &[mean, precision]) => mean.is_finite() && is_weight(precision),
            (Kind::Beta, &[alpha, beta]) => [alpha, beta, alpha + beta].into_iter().all(is_weight),
            (Kind::Gamma, &[shape, rate]) => is_weight(shape) && is_weight(rate),
            (Kind::NormalGamma, &[mean, count, shape, rate]) => {
                mean.is_finite() && [count, shape - 1.0, rate].into_iter().all(is_weight)
            }
            _ => false,
        }
    }

    /// Whether a snapshot of format 1 can have it.
    pub fn is_in_first_format(self) -> bool {
        !matches!(self, Kind::Gamma | Kind::NormalGamma)
    }
}

pub(super) fn is_weight(weight: f64) -> bool {
    weight.is_finite() && weight > 0.0
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use bgl_ir::Catalog;

    use super::*;

    #[test]
    fn every_family_has_a_belief_that_keeps_its_kind_and_its_mean() {
        let registry = bgl_stdlib::registry(SystemTime::UNIX_EPOCH);
        assert!(!registry.families().is_empty());
        for family in registry.families() {
            let kind = Kind::of(family);
            let parameters = &[3.0, 5.0, 7.0, 11.0][..family.columns.len()];
            let belief = kind.belief(parameters);
            assert!(kind.admits(parameters));
            assert_eq!(
                Kind::of_belief(&belief),
                Some((kind, parameters.iter().copied().collect())),
                "{}",
                family.name
            );
            assert_eq!(belief.mean_and_variance().unwrap().0, (family.mean_of)(parameters));
        }
    }
}
