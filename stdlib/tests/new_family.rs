//! A family that lowering has never heard of works from its definition alone. `CONTRIBUTING.md` walks through it.

use std::sync::Arc;
use std::time::SystemTime;

use bgl_base::FileId;
use bgl_eval::{CallError, Database, Interner, Reducer, RunError, Settings, Value};
use bgl_flow::{Context, Graph, Host, Transforms};
use bgl_ir::Formula::{Call, Number, Operand, Parameter, Statistic};
use bgl_ir::beliefs::HostCall;
use bgl_ir::{ArgumentRange, Family, FamilyArgument, Prior, Signature, UncertainType};

/// A Gamma posterior for the rate of a Poisson count.
static POISSON: Family = Family {
    name: "PoissonPosterior",
    tag: "gamma",
    attribute_type: UncertainType::Real,
    arguments: &[
        FamilyArgument { name: "shape", range: ArgumentRange::Positive, default: 1.0 },
        FamilyArgument { name: "rate", range: ArgumentRange::Positive, default: 1.0 },
    ],
    prior: |arguments| Prior {
        family: &POISSON,
        parameters: [arguments[0], arguments[1]],
        observation_precision: 1.0,
        outlier_threshold: None,
    },
    columns: ["Shape", "Rate"],
    is_normal: false,
    reducer: "bg:gamma",
    mean: Call("bg:ratio", &[Parameter(0), Parameter(1)]),
    variance: Call("bg:ratio", &[Call("bg:ratio", &[Parameter(0), Parameter(1)]), Parameter(1)]),
    // Nothing here asks for one, so no such function is registered.
    quantile: Call("bg:gamma_quantile", &[Parameter(0), Parameter(1), Operand]),
    effective_count: Parameter(1),
    observed: [Call("bg:add", &[Parameter(0), Operand]), Call("bg:add", &[Parameter(1), Number(1.0)])],
    forced: [Call("bg:multiply", &[Operand, Number(1e6)]), Number(1e6)],
    combined: [Call("bg:add", &[Parameter(0), Statistic(0)]), Call("bg:add", &[Parameter(1), Statistic(1)])],
    mean_of: |[shape, rate]| shape / rate,
    describe: |[shape, rate], show| format!("Gamma({}, {})", show(shape), show(rate)),
};

/// Adds the sum of the counts, and how many there are, to a prior.
struct GammaUpdate([f64; 2]);

impl Reducer for GammaUpdate {
    type State = [f64; 2];

    fn add(&self, state: &mut [f64; 2], inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        self.merge(state, [inputs[0].as_f64().unwrap(), 1.0], interner);
        Ok(())
    }

    fn merge(&self, state: &mut [f64; 2], other: [f64; 2], _: &Interner) {
        *state = [state[0] + other[0], state[1] + other[1]];
    }

    fn finish(&self, state: [f64; 2], outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        outputs.extend([0, 1].map(|place| Value::Float(self.0[place] + state[place])));
        Ok(())
    }
}

struct NoExtensions(Transforms);

impl Host for NoExtensions {
    fn measure(&mut self, _: &HostCall, _: &[Value], _: &Graph, _: &Database) -> Result<Value, RunError> {
        unreachable!("no metric is registered")
    }

    fn transforms(&self) -> &Transforms {
        &self.0
    }
}

/// The metrics of a flow with these statements, or its first error.
fn metrics(declarations: &str, statements: &str) -> Result<Vec<f64>, String> {
    let text = format!(
        "schema S {{ node Desk {{ calls: Real }} }}
         belief_model M on S {{ node Desk {{ calls ~ PoissonPosterior(shape = 2, rate = 1) }} }}
         evidence Day on M {{ observe Desk[1].calls = 4  observe Desk[1].calls = 6 }}
         {declarations} flow F on M {{ {statements} }}"
    );
    let mut registry = bgl_stdlib::registry(SystemTime::UNIX_EPOCH);
    registry.add_family(&POISSON);
    registry.add_reducer(POISSON.reducer, Signature::exactly(3), |prior, _| {
        Ok(GammaUpdate([0, 1].map(|place| prior[place].as_f64().unwrap())))
    });
    let (tree, errors) = bgl_lang::parse(FileId(0), &text);
    assert_eq!(errors, []);
    let lowered = bgl_lower::compile(&[tree], &bgl_lower::Options::default(), &registry);
    let compiled = lowered.map_err(|errors| errors[0].message.clone())?.compiled;
    let mut database =
        Database::new(Arc::clone(&compiled.ir), Arc::new(registry), Arc::default(), Settings::default());
    let mut context = Context::default();
    context.run("F", &compiled, &mut database, &mut NoExtensions(Transforms::default())).unwrap();
    Ok(context.metrics.values().map(|value| value.as_f64().unwrap()).collect())
}

#[test]
fn evidence_updates_and_actions_all_use_its_formulas() {
    let rule = "rule More on M { pattern (D:Desk) action { observe D.calls = 8 } }";
    let statements = "graph day = from_evidence Day
        metric mean = E[Desk[1].calls]
        metric spread = variance(Desk[1].calls)
        graph twice = day |> add_evidence(Day)
        metric after_update = E[Desk[1].calls]
        graph more = day |> apply_rule More
        metric after_action = E[Desk[1].calls]";
    assert_eq!(metrics(rule, statements).unwrap(), [12.0 / 3.0, 4.0 / 3.0, 22.0 / 5.0, 20.0 / 4.0]);
}

#[test]
fn what_needs_a_normal_posterior_is_refused() {
    let error = metrics("", "graph g = from_evidence Day  metric p = P(Desk[1].calls > 3)").unwrap_err();
    assert_eq!(error, "the probability of this cannot be worked out");
    let rule = "rule Set on M { pattern (D:Desk) action { set_expectation D.calls = 1 } }";
    let error = metrics(rule, "graph g = from_evidence Day |> apply_rule Set").unwrap_err();
    assert_eq!(error, "`set_expectation` cannot set the mean of a `PoissonPosterior`");
}
