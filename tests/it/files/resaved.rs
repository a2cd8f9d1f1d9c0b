//! The examples, with their files saved again in other ways.

use std::fs;
use std::io::Write;

use crate::support::{Folder, Ran, assert_mentions};

const PROGRAM: &str = include_str!("../../../examples/program.bg");
const ORDERS: &str = include_str!("../../../examples/orders.csv");

fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
}

/// The orders, with each row written by `row`.
fn rewritten(row: impl Fn([&str; 4]) -> String) -> String {
    ORDERS.lines().map(|line| row(line.split(',').collect::<Vec<_>>().try_into().unwrap())).collect()
}

fn run_on(name: &str, orders: &[u8]) -> Ran {
    let folder = Folder::with(&[("program.bg", PROGRAM)]);
    fs::write(folder.path(name), orders).unwrap();
    folder.bgl(&["eval", "program.bg", "--format", "json", "-F", &format!("order={name}")])
}

#[test]
fn resaved_data_gives_the_same_result() {
    let as_json = rewritten(|[_, from, to, days]| {
        format!("{{\"to\": {to:?}, \"from\": {from:?}, \"days_late\": {days}}}\n")
    });
    let objects: Vec<&str> = as_json.lines().skip(1).collect();
    let forms: Vec<(&str, Vec<u8>)> = vec![
        ("bom.csv", format!("\u{feff}{}", ORDERS.replace('\n', "\r\n")).into()),
        ("mac.csv", ORDERS.replace('\n', "\r").into()),
        ("unicode.txt", utf_16(&ORDERS.replace(',', "\t"))),
        ("semicolons.csv", windows_1252(&ORDERS.replace(',', ";").replace("Order", "Nº"))),
        ("stated.csv", format!("sep=|\n{}", ORDERS.replace(',', "|")).into()),
        (
            "commas.csv",
            rewritten(|[id, from, to, days]| {
                format!("{id};{from};{to};{days}{}\n", if id == "Order" { "" } else { ",0" })
            })
            .into(),
        ),
        (
            "quoted.csv",
            rewritten(|[id, from, to, days]| format!("\"{id},\n\"\"\",\"{from}\",\"{to}\",\"{days}\"\n"))
                .into(),
        ),
        ("titled.csv", format!("Orders of May,,,\n,,,\n{}", ORDERS.replace('\n', ",,\n\n")).into()),
        (
            "spaced.csv",
            rewritten(|[_, from, to, days]| format!(" {} , {to}\u{a0},{from} \n", days.to_uppercase()))
                .into(),
        ),
        ("packed.tsv.gz", gzip(ORDERS.replace(',', "\t").as_bytes())),
        ("lines.jsonl", objects.join("\r\n").into()),
        ("array.json.gz", gzip(&utf_16(&format!("[{}]", objects.join(",\n"))))),
    ];
    let clean = run_on("orders.csv", ORDERS.as_bytes()).success();
    for (name, bytes) in forms {
        assert_eq!(run_on(name, &bytes).success(), clean, "{name}");
    }
}

#[test]
fn data_that_cannot_give_it_gets_a_message_that_names_the_cause() {
    for (orders, cause) in [
        (format!("{ORDERS}Total,,,57\n"), "looks like a total"),
        (String::new(), "the file is empty"),
        (format!("{ORDERS}{ORDERS}"), "`Days late` is read as text"),
        (ORDERS.replacen(",1\n", ",n/a\n", 1), "`n/a` is read as text"),
        (ORDERS.replacen("Depot", "\"Depot", 1), "never closed"),
        (ORDERS.replacen("Days late", "Delay", 1), "no column `DaysLate`"),
        (ORDERS[..ORDERS.trim_end().rfind(',').unwrap()].to_owned(), "this row has 3 cells"),
    ] {
        assert_mentions(&run_on("orders.csv", orders.as_bytes()).stderr, &[cause, "orders.csv:"]);
    }
}

#[test]
fn programs_scripts_and_graphs_can_be_saved_in_any_encoding() {
    let graph = "{\"nodes\": [{\"id\": \"é\"}, {\"id\": \"b\"}],\n\"edges\": [{\"id\": \"e\", \"from\": \"é\", \"to\": \"b\", \"probability\": 0.5}]}";
    for (extension, text, ask) in [
        ("mg", "# A comment.\np(\"é\").\np(X)?\n", None),
        (
            "pgraph",
            "new g\n# A comment.\nCREATE NODE \"é\", b\nCREATE EDGE e FROM \"é\" TO b PROB 0.5\n",
            Some("MAXPATH FROM \"é\" TO b"),
        ),
        ("json", graph, Some("MAXPATH FROM \"é\" TO b")),
    ] {
        let run = |packing: &str, bytes: &[u8]| {
            let folder = Folder::with(&[]);
            let name = format!("saved.{extension}{packing}");
            fs::write(folder.path(&name), bytes).unwrap();
            folder.bgl(
                &["eval", &name]
                    .into_iter()
                    .chain(ask.into_iter().flat_map(|ask| ["--ask", ask]))
                    .collect::<Vec<_>>(),
            )
        };
        let clean = run("", text.as_bytes()).success();
        let guessed = run("", &windows_1252(text));
        assert_mentions(&clean, &["é"]);
        assert_mentions(&guessed.stderr, &["read as Windows-1252", &format!("saved.{extension}:")]);
        let returns = run("", text.replace('\n', "\r").as_bytes());
        for ran in [
            guessed,
            returns,
            run("", &utf_16(&text.replace('\n', "\r\n"))),
            run(".gz", &gzip(text.as_bytes())),
        ] {
            assert_eq!(ran.success(), clean);
        }
    }
}

#[test]
fn a_graph_is_saved_as_its_name_says_and_never_loaded_on_a_silent_guess() {
    let folder = Folder::with(&[]);
    let mut network = bgl::Network::new();
    network.query("CREATE NODE \"é\"").unwrap();
    network.save(folder.path("g.json.gz")).unwrap();
    assert_eq!(fs::read(folder.path("g.json.gz")).unwrap()[..2], [0x1f, 0x8b]);
    assert_eq!(bgl::Network::load(folder.path("g.json.gz")).unwrap().to_json(), network.to_json());
    fs::write(folder.path("g.json"), windows_1252(&network.to_json())).unwrap();
    assert_mentions(
        &bgl::Network::load(folder.path("g.json")).unwrap_err().to_string(),
        &["not UTF-8", "g.json:"],
    );
}
