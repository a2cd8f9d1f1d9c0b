//! The belief language.

use bgl_lang::ast::*;

use crate::{ORCHARD, condition, covered, parsed, shape};

/// The text that each statement of each block covers.
fn statements(text: &str) -> Vec<&str> {
    let spans = parsed(text).items.into_iter().flat_map(|item| match item {
        Item::Schema(schema) => schema.elements.iter().map(|element| element.span).collect(),
        Item::Model(model) => model.elements.iter().map(|element| element.span).collect(),
        Item::Evidence(evidence) => evidence.observations.iter().map(|each| each.span).collect(),
        Item::Rule(rule) => {
            let chains = rule.pattern.iter().map(|chain| chain.span);
            let condition = rule.conditions.iter().map(|condition| condition.span);
            chains.chain(condition).chain(rule.actions.iter().map(|action| action.span)).collect()
        }
        Item::Flow(flow) => flow.statements.iter().map(|statement| statement.span).collect(),
        Item::Decl(decl) => vec![decl.span],
        Item::Clause(clause) => vec![clause.span],
        Item::Choice(choice) => vec![choice.span],
        Item::Query(_) | Item::Directive(_) => vec![item.span()],
        Item::Package(package) | Item::Use(package) => vec![package.span],
    });
    spans.map(|span| covered(text, span)).collect()
}

#[test]
fn a_whole_program_splits_into_its_statements() {
    insta::assert_snapshot!(statements(ORCHARD).join("\n--\n"));
}

#[test]
fn comments_are_kept_once_each() {
    let comments: Vec<_> =
        parsed(ORCHARD).comments.iter().map(|&span| &covered(ORCHARD, span)[..4]).collect();
    assert_eq!(comments, ["// B", "/* t", "% Cl", "# fo"]);
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let windows = format!("\u{feff}{}", ORCHARD.replace('\n', "\r\n"));
    let as_unix: Vec<_> = statements(&windows).iter().map(|text| text.replace('\r', "")).collect();
    assert_eq!(as_unix, statements(ORCHARD));
}

#[test]
fn expressions_group_by_precedence() {
    for (written, grouped) in [
        ("a - b - c * d / 2", "Subtract(Subtract(a, b), Divide(Multiply(c, d), 2))"),
        ("not a < 1 and b or c and d", "((not Lt(a, 1) and b) or (c and d))"),
        ("(a or b) and c", "((a or b) and c)"),
        ("-A.x * - 2 -1", "Subtract(Multiply(Negate(A.x), -2), 1)"),
        ("a<-1", "Lt(a, -1)"),
        ("E[A.x]-1 >= -9223372036854775808", "Ge(Subtract(Mean(A.x), 1), -9223372036854775808)"),
        ("E[\"e\"].x == E[7]", "Eq(E[\"e\"].x, E[7])"),
        ("a/b == /b", "Eq(Divide(a, b), name/b)"),
        ("f(1e3, k = [.5, null] DESC)", "f(1000.0, k = [0.5, null] Descending)"),
        ("bg:edge(A, _) and :list:member(a, b)", "(bg:edge(A, _) and :list:member(a, b))"),
        ("बीज.größe > 林檎", "Gt(बीज.größe, 林檎)"),
    ] {
        let text = format!("flow F on M {{ metric m = {written} }}");
        let Item::Flow(flow) = parsed(&text).items.remove(0) else { panic!() };
        let StatementKind::Metric(metric) = &flow.statements[0].kind else { panic!() };
        assert_eq!(shape::expr(&metric.value), grouped);
    }
}

#[test]
fn a_name_may_start_a_condition() {
    assert_eq!(shape::expr(&condition("/oak == A.kind")), "Eq(name/oak, A.kind)");
}

#[test]
fn every_keyword_can_be_a_name_anywhere() {
    let keywords = "schema belief_model evidence rule flow on node edge observe forced pattern where action mode \
        let set_expectation force_value force_present force_absent force_choice graph metric export \
        export_metric import_metric as from_evidence from_graph apply_rule apply_ruleset prune_edges snapshot \
        ASC DESC Decl descr bound external do precision bg fn";
    let program = "
        schema @ { node @ { @: Real @:Int } edge @ { } }
        belief_model @ on @ { node @ { @ ~ G(@ = @) @ ~ G() } }
        evidence @ on @ { observe @[1].@ = @ observe edge @(@[1], @[2]) present observe @[1].@ = @ forced }
        rule @ on @ {
          pattern (@:@)-[@:@]->(@)
          where @ > @.@ and exists (@)<-[@:@]-(:@) where @(@) == @
          action { let @ = @ set_expectation @.@ = @ force_absent @ observe @ present observe @.@ = @ }
          mode: @
        }
        flow @ on @ {
          import_metric @ as @
          graph @ = from_evidence @ |> apply_ruleset { @, @ } |> prune_edges @ where @ |> apply_rule @
          graph @ = @;
          metric @ = @(@ = @.@ ASC, @) + @
          export @ as @
          export @
        }";
    let plain = statements(&program.replace('@', "name")).join("\n").replace("name", "@");
    for keyword in keywords.split_whitespace() {
        assert_eq!(statements(&program.replace('@', keyword)).join("\n"), plain.replace('@', keyword));
    }
}

#[test]
fn a_precision_ends_the_value() {
    let text = "evidence E on M { observe N[1].x = a + f (precision = g(precision = 2)) forced }";
    let Item::Evidence(evidence) = parsed(text).items.remove(0) else { panic!() };
    let Outcome::Value(observed) = &evidence.observations[0].outcome else { panic!() };
    assert_eq!(shape::expr(&observed.value), "Add(a, f)");
    assert_eq!(shape::expr(&evidence.observations[0].options[0].value), "g(precision = 2)");
    assert!(observed.forced);
}

#[test]
fn a_pattern_keeps_its_directions_and_drops_wildcards() {
    let Item::Rule(rule) =
        parsed("rule R on M { mode: m pattern (_:N)<-[_:S]-(B)-[f:T]->() };").items.remove(0)
    else {
        panic!()
    };
    let chain = &rule.pattern[0];
    let edges: Vec<_> =
        chain.hops.iter().map(|(edge, _)| (edge.edge_type.as_str(), edge.direction)).collect();
    assert_eq!(edges, [("S", Direction::Left), ("T", Direction::Right)]);
    assert_eq!(chain.variables().map(Ident::as_str).collect::<Vec<_>>(), ["B", "f"]);
    assert_eq!(rule.mode.unwrap().as_str(), "m");
}
