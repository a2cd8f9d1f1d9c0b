//! What is said about faulty schemas, models and evidence, and the IR of sound ones.

use bgl::{Options, Program};
use insta::assert_snapshot;

use crate::evidence::{UNIFORM, rail};
use crate::support::try_run;

/// One line for each error or warning, and one for its hint.
fn faults(text: &str) -> String {
    let found = match try_run(text, &Options::new()) {
        Ok(outcome) => outcome.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    };
    let describe = |fault: &bgl::Diagnostic| {
        let (line, column) = fault.line_and_column().unwrap();
        let severity = if fault.is_warning() { "warning" } else { "error" };
        let hint = fault.hint().map(|hint| format!("    {hint}\n")).unwrap_or_default();
        format!("{line}:{column} {severity}: {}\n{hint}", fault.message())
    };
    found.iter().map(describe).collect()
}

/// The fault of each block of statements, run on its own. Its first statement is on line 2.
fn faults_of_each(arguments: &str, clauses: &str, blocks: &[&str]) -> String {
    blocks.iter().map(|block| format!("{block}\n=> {}\n", faults(&rail(arguments, block, clauses)))).collect()
}

#[test]
fn faulty_schemas() {
    assert_snapshot!(faults(
        "schema Zoo {
  node Animal { mass: real  mass: Real  id: Int  born: Date }
  node Animal { }
  edge EATS { exist: Bool }
}
schema Zoo { }
belief_model Keeper on Zo { node Animl { } edge EAT { } }
belief_model Keeper on Zoo { }
evidence Rounds on Keper { }
evidence Rounds on Keeper { }"
    ));
}

#[test]
fn faulty_posteriors() {
    assert_snapshot!(faults(
        "schema Zoo { node Animal { mass: Real  age: Real  tame: Bool  shy: Bool  legs: Int } edge EATS { } edge FEARS { } }
belief_model Keeper on Zoo {
  node Animal {
    mas ~ GaussianPosterior()
    mass ~ BernoulliPosterior()
    mass ~ GaussianPosterior()
    age ~ GausianPosterior(3, prior_men = 1, prior_precision = 0, outlier_threshold = far, prior_mean = 1 / 0)
    tame ~ BernoulliPosterior(prior = 1, pseudo_count = -2)
    shy ~ BernoulliPosterior(prior = 0.1, prior = 0.2)
    legs ~ GaussianPosterior()
  }
  edge EATS { exist ~ GaussianPosterior() }
  edge FEARS { exits ~ BernoulliPosterior() }
}"
    ));
}

#[test]
fn faulty_categorical_posteriors() {
    let each = [
        "",
        r#"group_by = "target", prior = even"#,
        r#"groupby = "source", prior = uniform, pseudocount = 2"#,
        r#"group_by = "source", prior = [1, 0, "a"]"#,
        r#"group_by = "source", prior = [], categories = []"#,
        r#"group_by = "source", prior = [1, 2], categories = ["a"]"#,
        r#"group_by = "source", pseudo_count = 2, categories = [7, "7", 0.5]"#,
        r#"group_by = "source", prior = [1, 2], pseudo_count = 4"#,
    ];
    assert_snapshot!(
        each.map(|arguments| format!("({arguments})\n{}\n", faults(&rail(arguments, "", "")))).concat()
    );
}

#[test]
fn faulty_statements() {
    let statements = r#"observe Statoin[1].wait = 1
observe Station[1].wiat = 1
observe edge TRAK(Station[1], Station[2]) present
observe edge TRACK(Station[1], Station[2]) presnt
observe edge TRACK(Station[1], Station[2]) chosen
observe edge NEXT(Station[1], Station["north"]) absent
observe edge NEXT(Station[1], Station["nroth"]) chosen
observe Station[1] present
observe Station[1.5].wait = 1
observe Station[Quay].wait = 1
observe Station[1].wait = "long"
observe Station[1].staffed = 1
observe Station[1].platforms = 2.5
observe Station[1].name = 7
observe Station[1].wait = 1 (precision = 0)
observe Station[1].wait = 1 (precision = 2) forced
observe Station[1].staffed = true (precision = 2)
observe Station[1].wait = null
observe Station[1].wait = E[Station[2].wait]
observe Station[Id].wait = Minuts :- timed(Id, Minutes).
observe Stop.height = 1 :- timed(Stop, _).
observe Station[Id].wait = 1 :- known(Id)."#;
    let arguments = r#"group_by = "source", prior = [1, 1], categories = ["north", "south"]"#;
    assert_snapshot!(faults(&rail(arguments, statements, "timed(1, 2). known(Id) :- bg:node(_, _, Id).")));
}

#[test]
fn contradictions() {
    let blocks = [
        "observe Station[1].wait = 1 forced\nobserve Station[1].wait = 2 forced",
        "observe Station[1].staffed = true forced\nobserve Station[1].staffed = false forced",
        "observe Station[1].name = \"Quay\"\nobserve Station[1].name = \"Key\"",
        "observe edge TRACK(Station[1], Depot[2]).gauge = G :- gauge(G).",
        "observe edge TRACK(Station[1], Depot[2]) forced_absent\nobserve edge TRACK(Station[1], Depot[2]) forced_present",
        "observe edge NEXT(Station[1], Depot[2]) forced_choice\nobserve edge NEXT(Station[1], Depot[3]) forced_choice",
        "observe edge NEXT(Station[1], Depot[2]) chosen\nobserve edge NEXT(Station[1], Depot[2]) unchosen",
    ];
    assert_snapshot!(faults_of_each(UNIFORM, "gauge(1435). gauge(1000). gauge(1668).", &blocks));
}

#[test]
fn groups_that_do_not_fit_their_prior() {
    let lone = ["observe edge NEXT(Station[1], Depot[2]) chosen"];
    let strays = [
        "observe edge NEXT(Station[1], Depot[D]) chosen :- depot(D).",
        "observe edge NEXT(Station[1], Depot[2]) chosen\nobserve edge NEXT(Station[1], Station[3]) chosen",
    ];
    assert_snapshot!(
        faults_of_each(r#"group_by = "source", prior = [1, 2]"#, "", &lone)
            + &faults_of_each(
                r#"group_by = "source", prior = [1, 2], categories = [2, 3]"#,
                "depot(2). depot(9).",
                &strays
            )
    );
}

#[test]
fn data_of_the_wrong_type() {
    let blocks = [
        "observe Station[1].wait = Text :- row(Text, _).",
        "observe Station[1].staffed = Text :- row(Text, _).",
        "observe Station[1].platforms = Half :- row(_, Half).",
        "observe Station[1].name = Half :- row(_, Half).",
        "observe Station[Half].wait = 1 :- row(_, Half).",
        "observe Station[1].wait = 1 (precision = Half - 1) :- row(_, Half).",
        "observe Station[1].wait = 1 / (Half - 0.5) :- row(_, Half).",
        "observe Text.wait = 1 :- row(Text, _).",
        "observe Stop.staffed = true :- Stop = Depot[1].",
    ];
    assert_snapshot!(faults_of_each(UNIFORM, r#"row("yes", 0.5)."#, &blocks));
}

#[test]
fn evidence_lowers_to_facts_and_rules() {
    let text = r#"schema Web { node Page { load: Real } edge LINKS { } edge LEADS { } }
belief_model Clicks on Web {
  edge LEADS { exist ~ CategoricalPosterior(group_by = "source", prior = uniform, pseudo_count = 2) }
}
click("home", "shop", 0.4).
evidence Log on Clicks {
  observe edge LINKS(Page["home"], Page["shop"]) present
  observe edge LINKS(Page["shop"], Page["home"]) forced_absent
  observe Page[To].load = Seconds :- click(_, To, Seconds).
  observe edge LEADS(Page[From], Page[To]) chosen :- click(From, To, _).
}
likely(A, B) :- bg:edge(A, _, B, P), P > 0.5."#;
    assert_snapshot!(Program::from_text("web.bg", text).unwrap().explain(&Options::new()).unwrap());
}
