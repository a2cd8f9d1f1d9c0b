//! Writes trees compactly, with every grouping made visible.

use bgl_lang::ast::*;

fn list<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Int(n) => n.to_string(),
        Literal::Float(x) => format!("{x:?}"),
        Literal::String(text) => format!("{text:?}"),
        Literal::Name(name) => format!("name{name}"),
    }
}

pub fn expr(e: &Expr) -> String {
    match &e.kind {
        ExprKind::Literal(value) => literal(value),
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::Null => "null".into(),
        ExprKind::Wildcard => "_".into(),
        ExprKind::Time(nanoseconds) => format!("time({nanoseconds})"),
        ExprKind::Duration(nanoseconds) => format!("{nanoseconds}ns"),
        ExprKind::NodeQuery(query) => {
            format!("nodes({}: {})", query.label, list(&e.parts(), ", ", |it| expr(it)))
        }
        ExprKind::Ident(name) => name.to_string(),
        ExprKind::Attribute(attribute) => format!("{}.{}", expr(&attribute.owner), attribute.name),
        ExprKind::Mean(inner) => format!("Mean({})", expr(inner)),
        ExprKind::Node(node) => format!("{}[{}]", node.label, expr(&node.id)),
        ExprKind::List(items) => format!("[{}]", list(items, ", ", expr)),
        ExprKind::Call(call) => format!("{}({})", call.name, list(&call.args, ", ", argument)),
        ExprKind::Negate(inner) => format!("Negate({})", expr(inner)),
        ExprKind::Arithmetic(op, left, right) => format!("{op:?}({}, {})", expr(left), expr(right)),
        ExprKind::Compare(op, left, right) => format!("{op:?}({}, {})", expr(left), expr(right)),
        ExprKind::Not(inner) => format!("not {}", expr(inner)),
        ExprKind::And(operands) => format!("({})", list(operands, " and ", expr)),
        ExprKind::Or(operands) => format!("({})", list(operands, " or ", expr)),
        ExprKind::Exists(subgoal) => {
            let variables: Vec<_> = subgoal.chain.variables().map(Ident::as_str).collect();
            let condition = subgoal.condition.as_ref().map(|c| format!(": {}", expr(c))).unwrap_or_default();
            format!("{{{}{condition}}}", variables.join(" "))
        }
    }
}

fn argument(arg: &Argument) -> String {
    let name = arg.name.as_ref().map(|name| format!("{name} = ")).unwrap_or_default();
    let order = arg.order.map(|(order, _)| format!(" {order:?}")).unwrap_or_default();
    format!("{name}{}{order}", expr(&arg.value))
}

pub fn term(t: &Term) -> String {
    match &t.kind {
        TermKind::Literal(value) => literal(value),
        TermKind::Variable(name) => name.to_string(),
        TermKind::Wildcard => "wildcard".into(),
        TermKind::Call(it) => call(it),
        TermKind::List(items) => format!("[{}]", list(items, ", ", term)),
        TermKind::Node(node) => format!("{}[{}]", node.label, term(&node.id)),
        TermKind::Map(items) => format!("map({})", list(items, ", ", term)),
        TermKind::Struct(items) => format!("struct({})", list(items, ", ", term)),
        TermKind::Bytes(bytes) => format!("bytes{bytes:?}"),
        TermKind::Time(nanoseconds) => format!("time({nanoseconds})"),
        TermKind::Duration(nanoseconds) => format!("{nanoseconds}ns"),
        TermKind::Now => "Now".into(),
        TermKind::Parameter(start) => format!("Parameter({start:?})"),
        TermKind::Decision => "Decision".into(),
        TermKind::Arithmetic(op, operands) => format!("{op:?}({})", list(&operands[..], ", ", term)),
        TermKind::Negate(operand) => format!("Negate({})", term(operand)),
        TermKind::Aggregate(it) => format!("{} over {}", call(&it.call), group(&it.body)),
        TermKind::Probability(fact) => format!("Probability({})", atom(fact)),
        TermKind::Condition(condition) => group(condition),
    }
}

pub fn atom(atom: &Atom) -> String {
    let mut shape = format!("{}({})", atom.predicate, list(&atom.args, ", ", term));
    let Some(timing) = &atom.timing else { return shape };
    if let Some(Interval { start, end, .. }) = &timing.interval {
        let end = end.as_ref().map(|end| format!(" to {}", term(end))).unwrap_or_default();
        shape = format!("{shape} at {}{end}", term(start));
    }
    if let Some(operator) = &timing.operator {
        let how = if operator.is_throughout { "always" } else { "once" };
        let side = if operator.is_future { "ahead" } else { "ago" };
        shape = format!("{how} {} to {} {side} {shape}", term(&operator.near), term(&operator.far));
    }
    shape
}

fn premise(premise: &Premise) -> String {
    match premise {
        Premise::Atom(positive) => atom(positive),
        Premise::Negated(negated) => format!("!{}", atom(negated)),
        Premise::Comparison(c) => format!("{:?}({}, {})", c.op, term(&c.left), term(&c.right)),
        Premise::Group(it) => group(it),
    }
}

fn call(call: &FunctionCall) -> String {
    format!("{}({})", call.function, list(&call.args, ", ", term))
}

fn group(group: &Group) -> String {
    let alternatives = list(&group.alternatives, " or ", |premises| list(premises, " and ", premise));
    format!("{}({alternatives})", if group.is_negated { "!" } else { "" })
}

fn transform(transform: &Transform) -> String {
    let grouping = transform.grouping().map(|call| format!("by({}) ", list(&call.args, ", ", term)));
    let lets =
        list(&transform.lets, ", ", |binding| format!("{} = {}", binding.variable, term(&binding.value)));
    format!(" |> {}{lets}", grouping.unwrap_or_default())
}

pub fn body(body: &Body) -> String {
    let alternatives = list(&body.alternatives, " or ", |premises| list(premises, " and ", premise));
    alternatives + &list(&body.transforms, "", transform)
}
