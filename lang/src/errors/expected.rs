//! Shortens the grammar's list of acceptable tokens to a phrase.

/// The terminals that the grammar would have accepted, by their names in it.
pub(super) struct Expected(Vec<String>);

/// The terminals that can start a value.
const VALUES: &[&str] = &[
    "WORD",
    "VARIABLE",
    "FUNCTION",
    "IF_FUNCTION",
    "PROBABILITY",
    "LABEL",
    "INT",
    "FLOAT",
    "STRING",
    "NAME",
    "_",
    "true",
    "false",
    "null",
    "not",
    "exists",
    "-",
    "(",
    "[",
    "BYTES",
    "TIME",
    "DURATION",
    "NOW",
    "OPEN_STRUCT",
    "OPEN_TYPE",
    "NODES",
];
const COMPARISONS: &[&str] = &["==", "!=", "<", "<=", ">", ">="];
/// The terminals that can go on from an operand.
const OPERATORS: &[&str] = &["+", "-", "*", "/", "and", "or", ".", "(", "[", "OPTIONS_START", "forced"];
const ACTIONS: &[&str] =
    &["let", "set_expectation", "force_value", "force_present", "force_absent", "force_choice", "observe"];
/// Other ways to write what another terminal starts. They are never what is missing.
const SHORTHANDS: &[&str] = &[
    "PARAMETER",
    "DECISION",
    "choose",
    "unchoose",
    "GROUP_LABEL",
    "GROUP_TYPE",
    "WEIGHT",
    "for",
    "PATTERN_START",
    "=>",
    "non_bayesian_nudge",
    "UPDATED",
    "delete",
    "suppress",
    "OPTION",
];
const FLOW_STATEMENTS: &[&str] = &["graph", "metric", "export", "export_metric", "import_metric"];
const BLOCKS: &[&str] = &[
    "schema",
    "belief_model",
    "evidence",
    "rule",
    "flow",
    "Package",
    "Use",
    "Decl",
    "QUERY_START",
    "EXPRESSION_START",
    "BELIEF_START",
    "OBSERVATIONS_START",
];

impl Expected {
    pub fn new(terminals: &[String]) -> Self {
        Expected(terminals.iter().map(|terminal| terminal.trim_matches('"').to_owned()).collect())
    }

    /// Leaves out a terminal that the grammar accepts but that would be an error here.
    pub fn remove(&mut self, terminal: &str) {
        self.0.retain(|expected| expected != terminal);
    }

    pub fn remove_values(&mut self) {
        self.0.retain(|expected| !VALUES.contains(&expected.as_str()));
    }

    pub fn has(&self, terminal: &str) -> bool {
        self.0.iter().any(|expected| expected == terminal)
    }

    /// Whether any value could stand here.
    pub fn has_value(&self) -> bool {
        self.has("INT")
    }

    /// Whether a complete operand stands before this place.
    pub fn has_operator(&self) -> bool {
        self.has("*") || self.has("+")
    }

    /// The keywords among them.
    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|terminal| match terminal.as_str() {
            // A mistyped `or` would be taken for it.
            "for" => None,
            "SUBGOAL_WHERE" | "NODES_WHERE" => Some("where"),
            "ASC" | "DESC" | "Package" | "Use" | "Decl" => Some(terminal.as_str()),
            word => word.starts_with(char::is_lowercase).then_some(word),
        })
    }

    /// Such as "an operator, `,` or `)`".
    pub fn phrase(&self) -> String {
        let mut phrases: Vec<String> = Vec::new();
        for phrase in self.0.iter().filter_map(|terminal| self.describe(terminal)) {
            if !phrases.contains(&phrase) {
                phrases.push(phrase);
            }
        }
        // What continues the text comes before what would start something new.
        phrases.sort_by_key(|phrase| phrase != "an operator");
        match phrases.split_last() {
            None => "nothing more".to_owned(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }

    fn describe(&self, terminal: &str) -> Option<String> {
        let among = |group: &[&str]| group.contains(&terminal);
        let phrase = match terminal {
            _ if among(SHORTHANDS) => return None,
            "on" | "by" if self.0.len() > 1 => return None,
            _ if self.has_value() && among(VALUES) && self.has("PREDICATE") => "a comparison",
            _ if self.has_value() && among(VALUES) => "a value",
            _ if self.has_operator() && (among(OPERATORS) || among(COMPARISONS) || terminal == "=") => {
                "an operator"
            }
            _ if self.has("==") && (among(COMPARISONS) || terminal == "=") => {
                "a comparison such as `=` or `<`"
            }
            _ if self.has("force_value") && among(ACTIONS) => "an action",
            _ if self.has("metric") && among(FLOW_STATEMENTS) => "a statement",
            "PREDICATE" if self.has("schema") => "a clause",
            _ if self.has("schema") && among(BLOCKS) => "a block",
            // These are optional wherever they are allowed, so they are never what is missing.
            ";" | "_" | "!" | "external" | "ASC" | "DESC" => return None,
            "@" | "TEMPORAL_OPERATOR" | "OPT" | "deferred" | "temporal" | "inclusion" => return None,
            "OPEN_AGGREGATE" | "IF_FUNCTION" => return None,
            ":" if self.has(",") => return None,
            "," if self.has("node") || self.has("WORD") => return None,
            "-" | "<-" if self.has("<-") => "an edge such as `-[e:TYPE]->`",
            "WORD" | "GROUP_ATTRIBUTE" => "a name",
            "STRING" => "a string",
            "PREDICATE" => "a predicate",
            "PACKAGE" => "the name of a package",
            "VARIABLE" => "a variable",
            "FUNCTION" => "a function such as `fn:group_by`",
            "FULL_STOP" => "`.`",
            "BLOCK_END" | "CLOSE_STRUCT" | "CLOSE_AGGREGATE" => "`}`",
            "CLOSE_TYPE" => "`>`",
            "HEADING_END" => "`!`",
            "SUBGOAL_WHERE" | "NODES_WHERE" => "`where`",
            "OPTIONS_START" => return None,
            _ => return Some(format!("`{terminal}`")),
        };
        Some(phrase.to_owned())
    }
}
