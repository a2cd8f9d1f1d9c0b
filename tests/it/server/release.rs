//! Every route of version 0.1.0, whose server gave the answers in `release-0.1.jsonl`. That file never changes.

use serde_json::Value as Json;

use super::Server;

/// An object may have gained keys. Null stands for any value, such as the wording of a message.
fn still_holds(released: &Json, present: &Json) -> bool {
    match (released, present) {
        (Json::Null, _) => true,
        (Json::Object(fields), _) => {
            fields.iter().all(|(key, then)| present.get(key).is_some_and(|now| still_holds(then, now)))
        }
        (Json::Array(then), Json::Array(now)) => {
            then.len() == now.len() && then.iter().zip(now).all(|(then, now)| still_holds(then, now))
        }
        _ => released == present,
    }
}

#[test]
fn each_route_answers_as_it_did() {
    let server = Server::start(&[]);
    for line in include_str!("release-0.1.jsonl").lines() {
        let exchange: Json = serde_json::from_str(line).unwrap();
        let route = exchange["route"].as_str().unwrap();
        let status = serde_json::from_value(exchange["status"].clone()).unwrap();
        let answer = server.expect(status, route, exchange["body"].clone());
        assert!(still_holds(&exchange["answer"], &answer), "{line}\nnow gives\n{answer}");
    }
}

#[test]
fn the_page_keeps_its_addresses() {
    let server = Server::start(&[]);
    for route in ["GET /", "GET /workbench.js", "GET /workbench.css"] {
        let (status, _, body) = server.begin(route, &[], b"").receive().unwrap();
        assert!(status == 200 || body.contains("--features workbench"), "{route}: {body}");
    }
}
