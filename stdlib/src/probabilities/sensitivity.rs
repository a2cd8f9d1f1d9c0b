//! How much each choice moves a probability.

use bgl_eval::{Interner, Value};
use bgl_infer::{AnnotatedDisjunction, Gradient, rounded};

use super::grounding::{Grounding, Outcome};
use super::{Legend, items, text};

/// How much one outcome of a choice moves an answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Influence {
    /// The fact that it gives, and what tells it from other choices for that fact.
    pub choice: String,
    /// The file and the line of its clause. An edge of a belief graph has none.
    pub place: Option<(String, usize)>,
    /// Its own probability.
    pub probability: f64,
    /// The derivative of the answer in that. Its rivals give way in proportion.
    pub derivative: f64,
}

/// The choices in which the gradient is not 0. They are in the order of their random variables.
pub(super) fn moving<'c, T>(
    choices: &'c [(AnnotatedDisjunction, T)],
    gradient: &Gradient,
) -> impl Iterator<Item = &'c (AnnotatedDisjunction, T)> {
    let place_of = |variable: u32| {
        choices.partition_point(|(choice, _)| choice.first_variable() <= variable).checked_sub(1)
    };
    let mut places = Vec::from_iter(gradient.variables().filter_map(place_of));
    places.dedup();
    places.into_iter().map(|place| &choices[place])
}

/// The greatest first.
pub(super) fn influences(
    grounding: &Grounding,
    gradient: &Gradient,
    legend: &Legend,
    interner: &Interner,
) -> Vec<Influence> {
    /// A smaller derivative than this is rounding.
    const NOISE: f64 = 1e-13;
    let mut all = Vec::new();
    for (choice, outcomes) in moving(&grounding.described, gradient) {
        let derivatives = outcomes.iter().zip(choice.derivatives(gradient));
        all.extend(derivatives.map(|(outcome, derivative)| (outcome, rounded(derivative))));
    }
    let greatest = all.iter().map(|(_, derivative)| derivative.abs()).fold(0.0, f64::max);
    all.retain(|(_, derivative)| derivative.abs() > NOISE * greatest);
    all.sort_by(|one, other| other.1.abs().total_cmp(&one.1.abs()));
    let influence = |(outcome, derivative): (&Outcome, f64)| Influence {
        choice: outcome.text(legend, interner),
        place: legend.place(outcome.choice, interner),
        probability: rounded(outcome.chance),
        derivative,
    };
    all.into_iter().map(influence).collect()
}

impl Outcome {
    /// Such as `up(1, 2)`, `ill(7) with Source = 3` or `wet(1) if rain(0)`.
    fn text(&self, legend: &Legend, interner: &Interner) -> String {
        let fact = legend.fact(self.fact, interner);
        let variables = self.other_variables(interner);
        if !variables.is_empty() {
            return format!("{fact} with {}", variables.join(", "));
        }
        let conditions =
            Vec::from_iter(items(self.conditions, interner).iter().map(|&it| legend.fact(it, interner)));
        if conditions.is_empty() { fact } else { format!("{fact} if {}", conditions.join(", ")) }
    }

    /// The variables of its clause whose values the fact and the chance do not show, each with its value.
    fn other_variables(&self, interner: &Interner) -> Vec<String> {
        let &[Value::Int(_), names, ref values @ ..] = items(self.choice, interner) else {
            return Vec::new();
        };
        let names =
            text(names, interner).split(' ').filter(|name| name.starts_with(|it: char| !it.is_ascii_digit()));
        let is_shown =
            |value: Value| items(self.fact, interner).contains(&value) || value == Value::Float(self.chance);
        let others = names.chain(std::iter::repeat("_")).zip(values).filter(|&(_, &value)| !is_shown(value));
        others.map(|(name, &value)| format!("{name} = {}", interner.abridge(value))).collect()
    }
}

impl Influence {
    /// The list `[Choice, File, Line, Probability, Derivative]`.
    pub(super) fn to_value(&self, interner: &Interner) -> Value {
        let place = self
            .place
            .as_ref()
            .map_or([Value::Null; 2], |(file, line)| [interner.string(file), Value::Int(*line as i64)]);
        let figures = [self.probability, self.derivative].map(Value::Float);
        interner.list([interner.string(&self.choice)].into_iter().chain(place).chain(figures))
    }

    /// The inverse of that.
    #[doc(hidden)]
    pub fn of_value(list: Value, interner: &Interner) -> Option<Self> {
        let &[choice, file, line, probability, derivative] = items(list, interner) else { return None };
        Some(Influence {
            choice: text(choice, interner).to_owned(),
            place: (file != Value::Null).then(|| (text(file, interner).to_owned(), super::index(line))),
            probability: probability.as_f64()?,
            derivative: derivative.as_f64()?,
        })
    }
}
