//! The language server, over real standard input and output.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value as Json, json};

use crate::support::{Folder, assert_mentions, command};

const PROGRAM: &str = r#"schema S { node Site { risk: Real } node Port { risk: Real  depth: Int } edge ROAD { } }
belief_model M on S {
  node Site {
    // Most are <safe>.
    risk ~ GaussianPosterior(prior_mean = 0.25)
  }
  node Port { risk ~ GaussianPosterior(prior_mean = 9) }
  edge ROAD { exist ~ BernoulliPosterior(prior = 0.125) }
}
evidence E on M { observe Port[X].risk = 1 :- link("🐝", X). }
rule Spread on M {
  pattern (A:Site)-[e:ROAD]->(B:Port)
  where prob(e) > E[A.risk] and link(A.id, B.id)
}
flow F on M { graph g = from_evidence E |> apply_rule Spread  export g as "out" }
link("🐝", "b").
Decl link(From, To).
size("🐝", N) :- link(S, _), N = fn:plus(1, 2), :lt(S, N).
"#;

struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    folder: Folder,
    text: String,
    uri: String,
    version: i32,
}

impl Editor {
    fn start(files: &[(&str, &str)]) -> Self {
        let folder = Folder::with(files);
        let mut lsp = command(".".as_ref(), &["lsp"]);
        let mut server = lsp.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor =
            Editor { server, output, folder, text: String::new(), uri: String::new(), version: 0 };
        assert_eq!(editor.request("textDocument/hover", json!({}))["code"], -32002);
        assert_eq!(
            editor.request("initialize", json!({"capabilities": {}}))["capabilities"]["hoverProvider"],
            true
        );
        editor.notify("initialized", json!({}));
        editor
    }

    fn notify(&mut self, method: &str, params: Json) {
        Message::from(Notification::new(method.to_owned(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    /// Sends a body that the library could not write.
    fn send_raw(&mut self, body: &[u8]) {
        let input = self.server.stdin.as_mut().unwrap();
        write!(input, "Content-Length: {}\r\n\r\n", body.len()).unwrap();
        input.write_all(body).unwrap();
    }

    /// The id and the code of the next message, which is an error. The library cannot read one whose id is null.
    fn refusal(&mut self) -> Json {
        let mut head = String::new();
        while self.output.read_line(&mut head).unwrap() > 2 {}
        let mut body = vec![0; head.trim_start_matches("Content-Length:").trim().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        let response: Json = serde_json::from_slice(&body).unwrap();
        json!([response["id"], response["error"]["code"]])
    }

    /// The result, or the error.
    fn request(&mut self, method: &str, params: Json) -> Json {
        let request = Request::new(1.into(), method.to_owned(), params);
        Message::from(request).write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            if let Message::Response(response) = Message::read(&mut self.output).unwrap().unwrap() {
                return response.error.map_or(response.result.unwrap_or_default(), |error| json!(error));
            }
        }
    }

    /// Gives the diagnostics, as `type_in` does.
    fn open(&mut self, name: &str, text: &str) -> Json {
        self.uri = url::Url::from_file_path(self.folder.path(name)).unwrap().into();
        let document = json!({"uri": self.uri, "languageId": "bgl", "version": self.version, "text": ""});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.type_in(text)
    }

    fn type_in(&mut self, text: &str) -> Json {
        self.text = text.to_owned();
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
        self.diagnostics()
    }

    /// The next for the text as it is.
    fn diagnostics(&mut self) -> Json {
        loop {
            if let Message::Notification(mut it) = Message::read(&mut self.output).unwrap().unwrap()
                && (it.params["uri"] == self.uri && it.params["version"] == self.version)
            {
                return it.params["diagnostics"].take();
            }
        }
    }

    /// Where the `|` is in a piece of the text.
    fn position(&self, marked: &str) -> Json {
        let offset = self.text.find(&marked.replace('|', "")).unwrap() + marked.find('|').unwrap();
        let lines: Vec<&str> = self.text[..offset].split('\n').collect();
        json!({"line": lines.len() - 1, "character": lines[lines.len() - 1].encode_utf16().count()})
    }

    fn ask(&mut self, feature: &str, marked: &str) -> Json {
        let params = json!({"textDocument": {"uri": self.uri}, "position": self.position(marked)});
        self.request(&format!("textDocument/{feature}"), params)
    }

    fn hover(&mut self, marked: &str) -> String {
        self.ask("hover", marked)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    fn labels(&mut self, marked: &str) -> Vec<String> {
        let items = self.ask("completion", marked);
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

#[test]
fn errors_come_and_go_while_typing_and_the_server_ends_cleanly() {
    let mut editor = Editor::start(&[]);
    assert_eq!(editor.open("a b.bg", PROGRAM), json!([]));
    let found = editor.type_in(&PROGRAM.replace(":- link(S", ":- lnik(S").replace('\n', "\r\n"));
    assert_eq!(
        found[0]["range"],
        json!({"start": editor.position("|lnik"), "end": editor.position("lnik|")})
    );
    assert_mentions(found[0]["message"].as_str().unwrap(), &["did you mean `link`?"]);
    assert_eq!(editor.type_in("p(1")[0]["severity"], 1);
    assert_eq!(editor.type_in("p(1)."), json!([]));

    assert_eq!(editor.request("textDocument/rename", json!({}))["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!({"textDocument": 1}))["code"], -32602);
    assert_eq!(editor.request("shutdown", Json::Null), Json::Null);
    editor.notify("exit", Json::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn hovering_shows_priors_and_the_manual() {
    let mut editor = Editor::start(&[]);
    editor.open("a.bg", PROGRAM);
    let risk = editor.hover("A.ri|sk");
    assert_mentions(&risk, &["risk: Real", "prior_mean = 0.25", "Most are \\<safe\\>."]);
    assert!(!risk.contains("= 9"), "{risk}");
    assert_mentions(&editor.hover("[X].|risk"), &["prior_mean = 9"]);
    assert_mentions(&editor.hover("e:RO|AD"), &["prior = 0.125"]);
    assert_mentions(&editor.hover("f|n:plus"), &["sum", "3.5"]);
    assert_mentions(&editor.hover(":l|t("), &["`<`"]);
    assert_mentions(&editor.hover("pro|b(e)"), &["posterior mean"]);
    assert_mentions(&editor.hover("> |E[A"), &["the mean"]);
    assert_mentions(&editor.hover("Gauss|ian"), &["`prior_precision`: 0.01"]);
    assert_eq!([editor.hover("Most a|re"), editor.hover("\"o|ut\"")], ["", ""]);
}

#[test]
fn names_lead_to_their_definitions() {
    let mut editor = Editor::start(&[]);
    editor.open("a.bg", PROGRAM);
    let cases = [
        ("M on |S", "schema |S"),
        ("F on |M", "belief_model |M"),
        ("apply_rule Spr|ead", "rule |Spread"),
        ("from_evidence |E", "evidence |E"),
        ("export |g", "graph |g"),
        ("(B:P|ort)", "node |Port"),
        ("[X].|risk", "Port { |risk"),
        ("prob(|e)", "[|e:"),
        ("and li|nk", "Decl |link"),
        ("lt(|S", "link(|S"),
        ("lt(S, |N", "\", |N)"),
    ];
    for (used, defined) in cases {
        assert_eq!(editor.ask("definition", used)["range"]["start"], editor.position(defined), "{used}");
    }
    assert_eq!(editor.ask("definition", "fn:pl|us"), Json::Null);
}

#[test]
fn completion_works_in_unfinished_text() {
    let mut editor = Editor::start(&[]);
    editor.open(
        "a.bg",
        &PROGRAM.replace("link(A.id, B.id)", "B. ").replace("fn:plus(1, 2), :lt(S, N).", "fn:li"),
    );
    assert_eq!(editor.labels("and B.|"), ["depth", "risk"]);
    let offered =
        |labels: Vec<String>, wanted: [&str; 4]| wanted.map(|it| labels.iter().any(|label| label == it));
    assert_eq!(offered(editor.labels("where |"), ["A", "prob", "exists", "Decl"]), [true, true, true, false]);
    assert_eq!(
        offered(editor.labels("fn:li|"), ["fn:list:get", "link", "S", "A"]),
        [true, true, true, false]
    );
    assert_eq!(
        editor.ask("completion", "fn:li|")[0]["textEdit"]["range"]["start"],
        editor.position("|fn:li")
    );
    assert_eq!([editor.labels("Most a|"), editor.labels("X).|"), editor.labels("= 0.|")], [[""; 0]; 3]);

    editor.open("a.pgraph", "CREATE NODE a, hub { role: 1 }\nMAXPATH FROM hub TO ");
    assert_eq!(offered(editor.labels("TO |"), ["a", "hub", "EXACT", "role"]), [true, true, true, false]);
}

#[test]
fn formatting_replaces_the_text_unless_it_has_errors() {
    let mut editor = Editor::start(&[]);
    editor.open("a.pgraph", "CREATE   NODE \"🐝\"");
    let range = json!({"start": editor.position("|CREATE"), "end": editor.position("🐝\"|")});
    assert_eq!(editor.ask("formatting", "|"), json!([{"range": range, "newText": "CREATE NODE \"🐝\"\n"}]));
    editor.type_in("CREATE   EDGE");
    assert_eq!(editor.ask("formatting", "|"), json!([]));
}

#[test]
fn the_files_beside_a_document_supply_its_model_and_packages() {
    let mut editor = Editor::start(&[
        ("model.bg", PROGRAM),
        ("more.bg", "evidence More on M { }"),
        ("shop.mg", "Package shop!\nopen(1)."),
        ("hours.mg", "Package shop!\nlate(1)."),
    ]);
    let text = "Use shop!\nrule R on M { pattern (A:Site) where shop.open(A.id) and shop.late(1) }
                flow G on M { graph g = from_evidence More }";
    assert_eq!(editor.open("rules.bg", text), json!([]));
    assert_eq!(editor.labels("shop.|"), ["shop.late", "shop.open"]);
    assert!(editor.ask("definition", "Si|te")["uri"].as_str().unwrap().ends_with("/model.bg"));
    assert!(editor.ask("definition", "shop.op|en")["uri"].as_str().unwrap().ends_with("/shop.mg"));

    std::fs::remove_file(editor.folder.path("hours.mg")).unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert_mentions(&editor.diagnostics().to_string(), &["shop.late"]);
}

#[test]
fn no_position_in_any_unfinished_text_upsets_it() {
    let mut editor = Editor::start(&[]);
    editor.open("a.bg", "");
    let text = PROGRAM.replace("Port", "Pört").replace("size", "0.5::größe");
    for (end, _) in text.char_indices().step_by(3) {
        editor.type_in(&text[..end]);
        let line = text[..end].matches('\n').count();
        for (feature, character) in [("hover", end % 50), ("definition", end % 31), ("completion", 999)] {
            let params = json!({"textDocument": {"uri": editor.uri}, "position": {"line": line, "character": character}});
            assert_eq!(editor.request(&format!("textDocument/{feature}"), params).get("code"), None);
        }
    }
}

#[test]
fn a_warning_has_its_code() {
    let mut editor = Editor::start(&[]);
    let found = editor.open("a.mg", "p(X) :- p(X).");
    assert_eq!((&found[0]["severity"], &found[0]["code"]), (&json!(2), &json!("empty_predicate")));
    assert_eq!(editor.type_in("p(1")[0].get("code"), None);
}

#[test]
fn a_bad_message_is_refused_and_the_next_is_served() {
    let mut editor = Editor::start(&[]);
    let nested = "[".repeat(100_000);
    for (body, refusal) in [
        (&b"{"[..], json!([null, -32700])),
        (b"", json!([null, -32700])),
        (b"\xff\\", json!([null, -32700])),
        (nested.as_bytes(), json!([null, -32700])),
        (b"[]", json!([null, -32600])),
        (b"{}", json!([null, -32600])),
        (br#"{"id": 7, "method": 7}"#, json!([7, -32600])),
        (br#"{"id": 1.5, "method": "shutdown"}"#, json!([1.5, -32600])),
    ] {
        editor.send_raw(body);
        assert_eq!(editor.refusal(), refusal);
    }
    let bad_heads = "hello\nContent-Length: many\r\n\r\n{}Content-Length: 1\r\n\r\n{\"longer\": true}";
    editor.server.stdin.as_mut().unwrap().write_all(bad_heads.as_bytes()).unwrap();
    assert_eq!(editor.refusal(), json!([null, -32700]));
    assert_eq!(editor.open("a.mg", "p(1)."), json!([]));
}

#[test]
fn half_of_a_surrogate_pair_shifts_no_position() {
    let mut editor = Editor::start(&[]);
    editor.open("a.mg", "");
    editor.version += 1;
    let document = json!({"uri": editor.uri, "version": editor.version});
    let params =
        json!({"textDocument": document, "contentChanges": [{"text": r#"p("HALVES") :- unknown()."#}]});
    let change = json!({"method": "textDocument/didChange", "params": params}).to_string();
    // These are a lone half, a whole pair, the other half, and the seven characters `\\ud83d`.
    editor.send_raw(change.replace("HALVES", r"\ud83d\ud83d\udc1d\udc1d\\\\ud83d").as_bytes());
    let before = r#"p("") :- "#.len() + 1 + 2 + 1 + 7;
    assert_eq!(editor.diagnostics()[0]["range"]["start"], json!({"line": 0, "character": before}));
}

#[test]
fn a_souffle_program_is_checked_and_its_relations_are_found() {
    let mut editor = Editor::start(&[("edges.dl", ".decl edge(from: number, to: number)\n.input edge\n")]);
    let program = "#include \"edges.dl\"\n.functor f(x: number): number\n.decl reach(node: number)\n.output reach\n\
        reach(@f(1)).\nreach(y) :- reach(x), edge(x, y).\n";
    assert_eq!(editor.open("main.dl", program), json!([]));
    assert_mentions(&editor.hover(":- rea|ch(x)"), &["reach(node"]);
    assert_mentions(&editor.ask("definition", "ed|ge(x").to_string(), &["edges.dl"]);
    assert_eq!(editor.ask("formatting", "ed|ge(x").as_array().map_or(0, Vec::len), 0);
    let found = editor.type_in(&program.replace("edge(x, y)", "edge(x, \"y\"), y = 1"));
    let error = found.as_array().unwrap().iter().find(|it| it["severity"] == 1).unwrap();
    assert_eq!(error["range"]["start"], editor.position("|\"y\""));
    assert_eq!(editor.labels(":- rea|ch(x)"), ["edge", "f", "reach"]);
}

#[test]
fn a_part_of_a_souffle_program_is_checked_within_the_file_that_includes_it() {
    let main = ".type Node <: number\n#include \"rules/edges.dl\"\n.output edge\n";
    let mut editor = Editor::start(&[("main.dl", main), ("rules/edges.dl", "")]);
    let part = ".decl edge(from: Node, to: Node)\nedge(1, 2).\n";
    assert_eq!(editor.open("rules/edges.dl", part), json!([]));
    assert_mentions(&editor.hover("to: No|de"), &[".type Node <: number"]);
    let found = editor.type_in(&part.replace("2)", "\"two\")"));
    assert_eq!(found[0]["range"]["start"], editor.position("|\"two"));
}
