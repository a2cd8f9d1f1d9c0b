//! The likeliest world, sensitivity, and `why` on uncertain facts.

use bgl::Options;

use crate::support::{Folder, assert_mentions, facts_with, try_run};

fn likeliest(text: &str, options: Options) -> (Vec<String>, f64) {
    let options = options.most_likely(true);
    (facts_with(text, options.clone()), try_run(text, &options).unwrap().most_likely().unwrap().probability)
}

fn why(text: &str, fact: &str) -> String {
    Folder::with(&[("p.bg", text)]).bgl(&["eval", "p.bg", "--why", fact]).success()
}

#[test]
fn every_choice_whose_body_holds_counts_in_the_likeliest_world() {
    assert_eq!(likeliest("0.4::a(2). 0.4::a(2). a(X)?", Options::new()), (vec![], 0.36));
    let twice = "a(1) :- a(2). 0.55::a(1) :- a(2). 0.94::a(2). a(1)?";
    assert_eq!(likeliest(twice, Options::new()), (vec!["a(1)".to_owned()], 0.517));
    let idle = "0.25::a(1). 0.5::a(2) :- a(1). a(X)?";
    assert_eq!(likeliest(idle, Options::new()), (vec![], 0.75));
}

#[test]
fn the_likeliest_cause_is_found_through_recursion() {
    let text = "link(1, 2, 0.9). link(2, 3, 0.6). link(3, 1, 0.5). P::up(A, B) :- link(A, B, P).
        lit(1). lit(B) :- lit(A), up(A, B). down(A, B) :- link(A, B, _), !up(A, B), A < 3. down(A, B)?";
    let (down, _) = likeliest(text, Options::new().given("!lit(3)"));
    assert_eq!(down, ["down(2, 3)"]);
}

#[test]
fn the_likeliest_world_has_no_sensitivity() {
    let options = Options::new().most_likely(true).sensitivity(true);
    assert_mentions(&try_run("0.5::a(). a()?", &options).unwrap_err().to_string(), &["no sensitivity"]);
}

#[test]
fn each_choice_has_its_derivative_and_its_conditions() {
    let text = "0.25::rain().\n0.5::wet() :- rain().\nwet()?";
    let outcome = try_run(text, &Options::new().sensitivity(true)).unwrap();
    let influences = outcome.answers()[0].sensitivity();
    let found = Vec::from_iter(influences.map(|(_, it)| (it.choice, it.place.unwrap().1, it.derivative)));
    assert_eq!(found, [("rain()".to_owned(), 1, 0.5), ("wet() if rain()".to_owned(), 2, 0.25)]);
}

#[test]
fn why_gives_the_likeliest_proofs_in_order() {
    insta::assert_snapshot!(why("0.25::a().\n0.5::b().\nc() :- a().\n0.75::c() :- b(), !a().", "c()"));
}

#[test]
fn why_not_tells_what_can_hold_from_what_holds_together() {
    let printed = why("0.3::x(). a() :- x(), !x().", "a()");
    assert_mentions(&printed, &["!x()  can hold", "some world has them all  FAILS"]);
}
