//! Graphs built from evidence, against values worked out by hand.

use bgl::{Belief, Options, Outcome, Value};

use crate::support::{Folder, facts, run, try_run};

const RAIL: &str = r#"
schema Rail {
  node Station { wait: Real  staffed: Bool  platforms: Int  name: String }
  node Depot { wait: Real }
  edge TRACK { km: Real  gauge: Int }
  edge NEXT { minutes: Real }
}
"#;

pub const UNIFORM: &str = r#"group_by = "source", prior = uniform, pseudo_count = 6"#;

/// A program that exports the graph of `statements`, in which `NEXT` has a categorical posterior with `arguments`.
pub fn rail(arguments: &str, statements: &str, clauses: &str) -> String {
    format!(
        "evidence Seen on Network {{\n{statements}\n}}
{clauses}
{RAIL}
belief_model Network on Rail {{
  node Station {{
    wait ~ GaussianPosterior(prior_mean = 2, prior_precision = 1, observation_precision = 3)
    staffed ~ BernoulliPosterior(prior = 0.25, pseudo_count = 4)
  }}
  edge NEXT {{ exist ~ CategoricalPosterior({arguments}) }}
}}
flow Build on Network {{ graph seen = from_evidence Seen  export seen as \"seen\" }}"
    )
}

fn observe(statements: &str) -> Outcome {
    run(&rail(UNIFORM, statements, ""))
}

/// One attribute of each node with that label.
pub fn attribute(outcome: &Outcome, label: &str, name: &str) -> Vec<Belief> {
    let nodes = outcome.graph("seen").unwrap().nodes(label);
    nodes
        .flat_map(|node| node.attributes)
        .filter(|(found, _)| *found == name)
        .map(|(_, belief)| belief)
        .collect()
}

fn nodes(outcome: &Outcome) -> Vec<String> {
    let graph = outcome.graph("seen").unwrap();
    graph.labels().flat_map(|label| graph.nodes(label)).map(|node| node.name.to_string()).collect()
}

/// The edges of a type, as `source>destination` and their parameters.
fn edges(outcome: &Outcome, edge_type: &str) -> Vec<String> {
    let describe = |edge: bgl::Edge<'_>| {
        let ends = format!("{}>{}", edge.source.id, edge.destination.id).replace('"', "");
        match edge.existence {
            Belief::Beta { alpha, beta } => format!("{ends} {alpha}:{beta}"),
            Belief::Category { alpha, total } => format!("{ends} {alpha}/{total}"),
            other => panic!("an edge has {other:?}"),
        }
    };
    outcome.graph("seen").unwrap().edges(edge_type).map(describe).collect()
}

/// The `NEXT` edges after observations that are each written `source destination mode`.
fn competing(arguments: &str, observations: &[&str]) -> Vec<String> {
    let statement = |words: &&str| match words.split(' ').collect::<Vec<_>>()[..] {
        [from, to, mode] => format!("observe edge NEXT(Station[\"{from}\"], Station[\"{to}\"]) {mode}\n"),
        _ => panic!("{words}"),
    };
    edges(&run(&rail(arguments, &observations.iter().map(statement).collect::<String>(), "")), "NEXT")
}

fn gaussian(mean: f64, precision: f64) -> Belief {
    Belief::Gaussian { mean, precision }
}

fn beta(alpha: f64, beta: f64) -> Belief {
    Belief::Beta { alpha, beta }
}

fn warnings(outcome: &Outcome) -> Vec<(usize, &str)> {
    outcome
        .warnings()
        .iter()
        .map(|warning| (warning.line_and_column().unwrap().0, warning.message()))
        .collect()
}

#[test]
fn reals_are_weighed_by_precision() {
    let outcome = observe(
        "observe Station[1].wait = 6
         observe Station[2].wait = 1 + 3  observe Station[2].wait = 4  observe Station[2].wait = -2 (precision = 1)
         observe Station[3].staffed = true
         observe Depot[1].wait = 0",
    );
    assert_eq!(
        attribute(&outcome, "Station", "wait"),
        [gaussian(5.0, 4.0), gaussian(3.0, 8.0), gaussian(2.0, 1.0)]
    );
    assert_eq!(attribute(&outcome, "Depot", "wait"), [gaussian(0.0, 1.01)]);
}

#[test]
fn bools_and_independent_edges_count_outcomes() {
    let outcome = observe(
        "observe Station[1].staffed = true  observe Station[1].staffed = true  observe Station[1].staffed = false
         observe edge TRACK(Station[1], Station[2]) present  observe edge TRACK(Station[1], Station[2]) present
         observe edge TRACK(Station[2], Station[2]) absent",
    );
    assert_eq!(attribute(&outcome, "Station", "staffed"), [beta(3.0, 4.0), beta(1.0, 3.0)]);
    assert_eq!(edges(&outcome, "TRACK"), ["1>2 3:1", "2>2 1:2"]);
}

#[test]
fn plain_values_are_null_until_observed() {
    let outcome = observe(
        r#"observe Station[1].platforms = 4  observe Station[1].platforms = 2 * 2  observe Station[2].name = "Quay""#,
    );
    assert_eq!(attribute(&outcome, "Station", "platforms"), [Value::Int(4), Value::Null].map(Belief::Plain));
    assert_eq!(
        attribute(&outcome, "Station", "name"),
        [Value::Null, Value::String("Quay".into())].map(Belief::Plain)
    );
}

#[test]
fn forcing_outranks_observations_and_may_be_repeated() {
    let outcome = observe(
        "observe Station[1].wait = 8  observe Station[1].wait = 7 forced  observe Station[1].wait = 7.0 forced
         observe Station[1].staffed = false forced  observe Station[1].staffed = true
         observe Station[1].platforms = 1  observe Station[1].platforms = 2 forced
         observe edge TRACK(Station[1], Station[1]) forced_present  observe edge TRACK(Station[1], Station[1]) absent",
    );
    assert_eq!(attribute(&outcome, "Station", "wait"), [gaussian(7.0, 1e6)]);
    assert_eq!(attribute(&outcome, "Station", "staffed"), [beta(1.0, 1e6)]);
    assert_eq!(attribute(&outcome, "Station", "platforms"), [Belief::Plain(Value::Int(2))]);
    assert_eq!(edges(&outcome, "TRACK"), ["1>1 1000000:1"]);
}

#[test]
fn nodes_come_by_label_then_integers_then_strings() {
    let outcome = observe(
        r#"observe edge TRACK(Station["b"], Depot["z"]) absent  observe edge TRACK(Depot["10"], Station["007"]) absent
           observe edge TRACK(Station["10"], Station[-3]) absent  observe edge TRACK(Station[10], Station[9]) absent"#,
    );
    let expected = r#"Depot[10] Depot["z"] Station[-3] Station[9] Station[10] Station["007"] Station["b"]"#;
    assert_eq!(nodes(&outcome).join(" "), expected);
}

#[test]
fn an_edge_attribute_mentions_its_edge() {
    let outcome = observe(
        "observe edge TRACK(Station[1], Depot[2]).gauge = 1435  observe edge TRACK(Station[3], Depot[2]) present
         observe edge NEXT(Station[1], Station[4]).minutes = 0  observe edge NEXT(Station[1], Station[5]) chosen",
    );
    assert_eq!(edges(&outcome, "TRACK"), ["1>2 1:1", "3>2 2:1"]);
    assert_eq!(edges(&outcome, "NEXT"), ["1>4 3/7", "1>5 4/7"]);
    assert_eq!(nodes(&outcome).len(), 5);
    let attributes: Vec<_> =
        outcome.graph("seen").unwrap().edges("TRACK").map(|edge| edge.attributes).collect();
    let with_gauge = |gauge| vec![("km", gaussian(0.0, 0.01)), ("gauge", Belief::Plain(gauge))];
    assert_eq!(attributes, [with_gauge(Value::Int(1435)), with_gauge(Value::Null)]);
}

#[test]
fn unchosen_is_shared_among_the_other_categories() {
    let found =
        competing(UNIFORM, &["a x chosen", "a y unchosen", "a z unchosen", "a z unchosen", "b x chosen"]);
    assert_eq!(found, ["a>x 4.5/10", "a>y 3/10", "a>z 2.5/10", "b>x 7/7"]);
}

#[test]
fn groups_by_destination_mirror_those_by_source() {
    let arguments = r#"group_by = "destination", prior = [1, 4]"#;
    let found = competing(arguments, &["b x chosen", "a x unchosen", "c y forced_choice", "a y chosen"]);
    assert_eq!(found, ["a>x 1/7", "a>y 1/1000001", "b>x 6/7", "c>y 1000000/1000001"]);
}

#[test]
fn declared_categories_all_exist_and_order_the_prior() {
    let listed = r#"group_by = "source", prior = [5, 1, 2], categories = ["z", "7", "m"]"#;
    assert_eq!(competing(listed, &["a 7 chosen"]), ["a>7 2/9", "a>m 2/9", "a>z 5/9"]);
    let uniform = r#"group_by = "source", prior = uniform, pseudo_count = 1, categories = ["p", "q"]"#;
    assert_eq!(competing(uniform, &["a p unchosen"]), ["a>p 0.5/2", "a>q 1.5/2"]);

    let outcome = run(&rail(uniform, r#"observe edge NEXT(Station[1], Depot["q"]) chosen"#, ""));
    assert_eq!(nodes(&outcome), [r#"Depot["p"]"#, r#"Depot["q"]"#, "Station[1]"]);
}

#[test]
fn small_concentrations_are_raised_to_the_floor() {
    let forced_apart = ["a x chosen", "a y unchosen"];
    let uniform = r#"group_by = "source", prior = uniform, pseudo_count = 0.001"#;
    assert!(competing(uniform, &forced_apart)[1].starts_with("a>y 0.01/"));
    assert_eq!(competing(r#"group_by = "source", prior = [1, 1e-9]"#, &forced_apart)[1], "a>y 0.01/3.01");
}

#[test]
fn each_match_of_a_body_is_an_observation() {
    let statements = r#"observe Station[S].wait = Seconds / 60 (precision = Weight) :- timed(_, S, Seconds, Weight).
        observe Station[S].staffed = Seconds < 200 :- timed(_, S, Seconds, _).
        observe edge NEXT(Station[S], Station["hub"]) chosen :- timed(_, S, _, _), S != 2."#;
    let outcome = run(&rail(
        UNIFORM,
        statements,
        "timed(/mon, 1, 120, 1). timed(/tue, 1, 120, 1). timed(/tue, 2, 360, 3).",
    ));
    assert_eq!(attribute(&outcome, "Station", "wait")[..2], [gaussian(2.0, 3.0), gaussian(5.0, 4.0)]);
    assert_eq!(attribute(&outcome, "Station", "staffed")[..2], [beta(3.0, 3.0), beta(1.0, 4.0)]);
    assert_eq!(edges(&outcome, "NEXT"), ["1>hub 8/8"]);
}

#[test]
fn null_is_never_observed() {
    let statements = "observe Station[S].wait = W * 1 :- timed(S, W).
        observe edge TRACK(Depot[S], Depot[W]) present :- timed(S, W).";
    let clauses = "timed(1, 6). timed(1, /null). timed(2, /null). timed(/null, 9).";
    let outcome = run(&rail(UNIFORM, statements, clauses));
    assert_eq!(nodes(&outcome), ["Depot[1]", "Depot[6]", "Station[1]"]);
    assert_eq!(attribute(&outcome, "Station", "wait"), [gaussian(5.0, 4.0)]);

    let outcome = run(&rail(UNIFORM, "observe Station[S].staffed = W != null :- timed(S, W).", clauses));
    assert_eq!(attribute(&outcome, "Station", "staffed"), [beta(2.0, 4.0), beta(1.0, 4.0)]);
}

#[test]
fn a_variable_may_hold_a_node_of_any_label() {
    let statements = "observe A.wait = 6 :- linked(A, _).  observe edge TRACK(A, B) present :- linked(A, B).";
    let outcome =
        run(&rail(UNIFORM, statements, "linked(Station[1], Depot[2]). linked(Depot[3], Station[1])."));
    assert_eq!(nodes(&outcome), ["Depot[2]", "Depot[3]", "Station[1]"]);
    assert_eq!(attribute(&outcome, "Station", "wait"), [gaussian(5.0, 4.0)]);
    assert_eq!(attribute(&outcome, "Depot", "wait"), [gaussian(0.0, 0.01), gaussian(6.0 / 1.01, 1.01)]);
}

#[test]
fn values_may_be_spelt_as_data_files_spell_them() {
    let statements = "observe Station[1].staffed = Answer :- asked(Answer).
        observe Station[1].name = Name :- Name = 1066.";
    let outcome =
        run(&rail(UNIFORM, statements, r#"asked("TRUE"). asked("true"). asked(1). asked("False")."#));
    assert_eq!(attribute(&outcome, "Station", "staffed"), [beta(4.0, 4.0)]);
    assert_eq!(attribute(&outcome, "Station", "name"), [Belief::Plain(Value::String("1066".into()))]);
}

#[test]
fn a_body_may_aggregate_or_have_alternatives() {
    let statements = "observe Station[S].platforms = N :- bay(S, _) |> do fn:group_by(S), let N = fn:count().
        observe edge TRACK(Station[S], Station[S]) present :- bay(S, /west) ; bay(S, /east), S > 1.";
    let outcome = run(&rail(UNIFORM, statements, "bay(1, /east). bay(2, /east). bay(2, /west)."));
    assert_eq!(attribute(&outcome, "Station", "platforms"), [1, 2].map(Value::Int).map(Belief::Plain));
    assert_eq!(edges(&outcome, "TRACK"), ["2>2 3:1"]);
}

#[test]
fn only_a_direct_read_of_a_file_sees_its_repeats() {
    let statements = "observe edge TRACK(Station[A], Station[B]) present :- trip(A, B), trip(B, A).
        observe edge NEXT(Station[A], Station[B]) chosen :- route(A, B).";
    let clauses = r#"Decl trip(From, To) descr [file("trips.csv")].  route(A, B) :- trip(A, B)."#;
    let trips = "from,to,day\n1,2,mon\n1,2,tue\n1,2,tue\n2,1,mon\n2,1,mon\n";
    let folder = Folder::with(&[("trips.csv", trips), ("rail.bg", &rail(UNIFORM, statements, clauses))]);
    let outcome = bgl::Program::from_files([folder.path("rail.bg")]).unwrap().run(&Options::new()).unwrap();
    assert_eq!(edges(&outcome, "TRACK"), ["1>2 7:1", "2>1 7:1"]);
    assert_eq!(edges(&outcome, "NEXT"), ["1>2 7/7", "2>1 7/7"]);
}

#[test]
fn outliers_count_and_give_one_warning_for_each_attribute() {
    let statements = "observe Station[1].wait = 2
        observe Station[2].wait = 102
        observe Station[S].wait = W :- timed(S, W).
        observe Depot[1].wait = 500";
    let outcome = run(&rail(UNIFORM, statements, "timed(3, 62). timed(4, 30)."));
    // Station 2 ends at 77 with precision 4, and 25 / √(1/4 + 1/3) is 32.7. Station 4's is 9.2.
    let text = "`Station.wait` has 2 outliers beyond 10 standard deviations; \
                at worst, 102 at Station[2] is 32.7 from the mean";
    assert_eq!(warnings(&outcome), [(3, text)]);
    assert_eq!(attribute(&outcome, "Station", "wait")[1], gaussian(77.0, 4.0));
}

#[test]
fn an_outlier_is_judged_by_its_own_precision() {
    let outcome = observe("observe Station[1].wait = 2  observe Station[1].wait = 40 (precision = 0.001)");
    assert_eq!(warnings(&outcome), []);
}

#[test]
fn a_metric_without_a_graph_reads_all_the_evidence() {
    let clauses = "evidence Later on Network { observe Station[1].wait = 7  observe Station[2].wait = 2 }
        flow Total on Network {
          metric together = sum_nodes(label = Station, contrib = E[node.wait])
          graph later = from_evidence Later
          metric alone = sum_nodes(label = Station, contrib = E[node.wait])
        }";
    let outcome =
        try_run(&rail(UNIFORM, "observe Station[1].wait = 4", clauses), &Options::new().flow("Total"))
            .unwrap();
    assert_eq!(outcome.metric("together"), Some(&Value::Float(5.0 + 2.0)));
    assert_eq!(outcome.metric("alone"), Some(&Value::Float(5.75 + 2.0)));
}

#[test]
fn clauses_see_the_graph_at_hand_and_no_other() {
    let statements = r#"observe Station["a"].wait = 6  observe Station["a"].platforms = 3
        observe edge TRACK(Station["a"], Depot[1]) present  observe edge TRACK(Station["a"], Depot[1]) present
        observe edge NEXT(Depot[1], Depot[1]) chosen"#;
    let other = "belief_model Other on Rail { }  evidence Unused on Other { observe Depot[9].wait = 1 }";
    let program = rail(UNIFORM, statements, other);
    assert_eq!(
        facts(&program, "bg:node(N, L, I)"),
        [r#"bg:node(Depot[1], "Depot", 1)"#, r#"bg:node(Station["a"], "Station", "a")"#]
    );
    assert_eq!(
        facts(&program, r#"bg:attr(Station["a"], A, M, V)"#),
        [
            r#""name", /null, 0.0"#,
            r#""platforms", 3, 0.0"#,
            r#""staffed", 0.25, 0.0375"#,
            r#""wait", 5.0, 0.25"#
        ]
        .map(|rest| format!(r#"bg:attr(Station["a"], {rest})"#))
    );
    assert_eq!(
        facts(&program, "bg:edge(A, T, B, P)"),
        [r#"bg:edge(Depot[1], "NEXT", Depot[1], 1.0)"#, r#"bg:edge(Station["a"], "TRACK", Depot[1], 0.75)"#]
    );
}
