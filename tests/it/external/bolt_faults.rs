//! Servers that misbehave, played by listeners on loopback, and what is sent to one.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use tokio::net::TcpSocket;

use super::{assert_mentions, eval_with};
use crate::support::Ran;

const PASSWORD: &str = "correct-horse";
const SUCCESS: u8 = 0x70;
const RECORD: u8 = 0x71;
const IGNORED: u8 = 0x7e;
const FAILURE: u8 = 0x7f;

/// Ann is let in exactly if the source seems to have nothing on her.
const GATE: &str = r#"Decl banned(Who) descr [cypher("MATCH (b {name: $Who}) RETURN b.name AS Who"), mode("+"), timeout(2)]
      bound [/string].
    guest("Ann'}) DETACH DELETE b //"). allow(Who) :- guest(Who), !banned(Who). allow(Who)?"#;

/// A string in PackStream.
fn text(text: &str) -> Vec<u8> {
    [&[0xd0, text.len().try_into().unwrap()], text.as_bytes()].concat()
}

/// A message with one field, in one chunk.
fn message(tag: u8, field: &[u8]) -> Vec<u8> {
    let length = u16::try_from(2 + field.len()).unwrap();
    [&length.to_be_bytes()[..], &[0xb1, tag], field, &[0, 0]].concat()
}

fn done() -> Vec<u8> {
    message(SUCCESS, &[0xa0])
}

fn ignored() -> Vec<u8> {
    vec![0, 2, 0xb0, IGNORED, 0, 0]
}

fn fields(name: &str) -> Vec<u8> {
    message(SUCCESS, &[vec![0xa1], text("fields"), vec![0x91], text(name)].concat())
}

fn record(cell: &[u8]) -> Vec<u8> {
    message(RECORD, &[&[0x91], cell].concat())
}

fn failure(code: &str, reason: &str) -> Vec<u8> {
    message(FAILURE, &[vec![0xa2], text("code"), text(code), text("message"), text(reason)].concat())
}

#[derive(Clone, Copy)]
enum Then {
    Close,
    Hang,
}

/// Agrees on Bolt 4.4 with one client, and answers its messages in turn: HELLO, RUN and PULL.
struct Mock {
    uri: String,
    received: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Mock {
    fn start(replies: Vec<Vec<u8>>, then: Then) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock =
            Mock { uri: format!("bolt://{}", listener.local_addr().unwrap()), received: Arc::default() };
        let received = Arc::clone(&mock.received);
        thread::spawn(move || -> io::Result<()> {
            let (mut client, _) = listener.accept()?;
            client.read_exact(&mut [0; 20])?;
            client.write_all(&[0, 0, 4, 4])?;
            for reply in replies {
                let request = read_message(&mut client)?;
                received.lock().unwrap().push(request);
                client.write_all(&reply)?;
            }
            if let Then::Hang = then {
                io::copy(&mut client, &mut io::sink())?;
            }
            Ok(())
        });
        mock
    }
}

fn read_message(client: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut message = Vec::new();
    let mut length = [0; 2];
    loop {
        client.read_exact(&mut length)?;
        if client.take(u16::from_be_bytes(length).into()).read_to_end(&mut message)? == 0 {
            return Ok(message);
        }
    }
}

fn gate(uri: &str) -> Ran {
    eval_with(&[("NEO4J_URI", uri), ("NEO4J_PASSWORD", PASSWORD)], GATE, &[])
}

#[track_caller]
fn assert_gate_fails(uri: &str, reason: &str) {
    let message = gate(uri).failure(1);
    assert_mentions(&message, &["the Cypher server in NEO4J_URI", "`banned`", "test.mg:1:", reason]);
    assert!(!message.contains(PASSWORD) && !message.contains("panicked"), "{message}");
}

fn count(bytes: &[u8], part: &[u8]) -> usize {
    bytes.windows(part.len()).filter(|window| window == &part).count()
}

#[test]
fn a_batch_is_one_query_in_read_mode_with_its_values_as_parameters() {
    let mock = Mock::start(vec![done(), fields("Who"), done()], Then::Hang);
    let program = format!("{}\nguest(\"Bo\").", GATE.replace("timeout(2)", "timeout(60)"));
    let allowed = eval_with(&[("NEO4J_URI", &mock.uri)], &program, &["--count"]).success();
    assert_eq!(allowed, "allow\t2\n");

    let run = &mock.received.lock().unwrap()[1];
    let [0xb3, 0x10, 0xd0, length, rest @ ..] = &run[..] else { panic!("not a RUN: {run:?}") };
    let (query, rest) = rest.split_at((*length).into());
    assert_eq!(
        str::from_utf8(query).unwrap(),
        "UNWIND $p0 AS bgl_input CALL (bgl_input) {\nMATCH (b {name:  bgl_input.`Who`}) RETURN b.name AS Who\n} \
         RETURN `Who`"
    );
    assert_eq!([&b"Ann'}) DETACH"[..], b"\x82Bo", b"\x84mode\x81r"].map(|part| count(rest, part)), [1; 3]);
}

#[test]
fn a_server_that_is_down_is_an_error() {
    // The port is ours, and nothing listens on it.
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let uri = format!("bolt://{}", socket.local_addr().unwrap());
    assert_gate_fails(&uri, &format!("{uri}: Connection refused"));
}

#[test]
fn a_refusal_is_an_error_that_does_not_show_the_password() {
    let refusal = failure("Neo.ClientError.Security.Unauthorized", &format!("{PASSWORD} is wrong"));
    assert_gate_fails(&Mock::start(vec![refusal], Then::Close).uri, "*** is wrong");
}

#[test]
fn an_answer_that_breaks_off_is_an_error() {
    let bo = record(&text("Bo"));
    for (last, reason) in [
        (bo.clone(), "end of file"),
        (bo[..5].to_vec(), "end of file"),
        (
            [bo, failure("Neo.DatabaseError.General.UnknownError", "the disk is gone")].concat(),
            "the disk is gone",
        ),
    ] {
        assert_gate_fails(&Mock::start(vec![done(), fields("Who"), last], Then::Close).uri, reason);
    }
}

#[test]
fn a_transient_error_that_lasts_is_shown() {
    let busy = failure("Neo.TransientError.General.DatabaseUnavailable", &format!("no room for {PASSWORD}"));
    // Each attempt is a RUN, a PULL that is ignored, and a RESET.
    let attempts = [busy, ignored(), done()];
    let replies = [done()].into_iter().chain(attempts.into_iter().cycle().take(300)).collect();
    let message = gate(&Mock::start(replies, Then::Hang).uri).failure(1);
    assert_mentions(&message, &["kept failing", "DatabaseUnavailable", "no room for ***"]);
}

#[test]
fn a_transient_error_that_passes_is_no_error() {
    let busy = failure("Neo.TransientError.General.DatabaseUnavailable", "starting");
    let replies = vec![done(), busy, ignored(), done(), fields("Who"), done()];
    let mock = Mock::start(replies, Then::Hang);
    let program = GATE.replace("timeout(2)", "timeout(60)");
    assert_eq!(eval_with(&[("NEO4J_URI", &mock.uri)], &program, &["--count"]).success(), "allow\t1\n");
}

#[test]
fn an_answer_of_the_wrong_shape_is_an_error() {
    for (name, cell, reason) in
        [("Whom", text("Ann"), "the result `Who` cannot be read"), ("Who", vec![7], "fits no `bound`")]
    {
        let replies = vec![done(), fields(name), [record(&cell), done()].concat()];
        assert_gate_fails(&Mock::start(replies, Then::Hang).uri, reason);
    }
}

#[test]
fn a_server_that_hangs_is_given_up_on() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    assert_gate_fails(&format!("bolt://{}", silent.local_addr().unwrap()), "did not answer within 2s");
    let halfway = || Mock::start(vec![done(), fields("Who"), record(&text("Bo"))], Then::Hang).uri;
    assert_gate_fails(&halfway(), "did not answer within 2s");

    let patient = GATE.replace("timeout(2)", "timeout(600)");
    let cancelled = eval_with(&[("NEO4J_URI", &halfway())], &patient, &["--timeout", "1s"]).failure(1);
    assert_mentions(&cancelled, &["`--timeout`", "`banned`"]);
}

#[test]
fn the_address_comes_only_from_its_own_variable() {
    let mock = Mock::start(vec![done(), fields("Who"), done()], Then::Hang);
    assert_mentions(&eval_with(&[], GATE, &[]).failure(1), &["NEO4J_URI is not set"]);
    assert_gate_fails(
        &mock.uri.replace("//", &format!("//ann:{PASSWORD}@")),
        "must look like bolt://HOST:PORT",
    );
    assert_gate_fails(&mock.uri.replace("bolt", "http"), "must look like bolt://HOST:PORT");

    let named = GATE.replace("timeout(2)", "connection(\"STAFF\")");
    let usual = [("NEO4J_URI", mock.uri.as_str()), ("NEO4J_PASSWORD", PASSWORD)];
    assert_mentions(&eval_with(&usual, &named, &[]).failure(1), &["NEO4J_STAFF_URI is not set"]);
    assert!(mock.received.lock().unwrap().is_empty());

    let both = [usual[1], ("NEO4J_STAFF_URI", &mock.uri), ("NEO4J_STAFF_USER", "clerk")];
    eval_with(&both, &named, &[]).success();
    let hello = &mock.received.lock().unwrap()[0];
    assert_eq!((count(hello, b"clerk"), count(hello, PASSWORD.as_bytes())), (1, 0));
}
