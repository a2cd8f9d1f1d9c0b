//! Delimited text and JSON. The first byte chooses the format and the declaration.
#![no_main]

use std::sync::LazyLock;

use bgl_fuzz::Readers;

const FILES: [&str; 6] = ["p.csv", "p.tsv", "p.facts", "p.json", "p.jsonl", "p.txt"];
const DECLARATIONS: [&str; 10] = [
    "(A, B)",
    "(A, B) bound [/number, /float64]",
    "(A, B) bound [/time, /duration]",
    "(A, B) bound [/name, /bool]",
    "(A, B) bound [fn:List(/any), /struct]",
    "(A, B) bound [fn:Map(/number, /bytes), fn:Tuple(fn:Option(/time), /string, /name)]",
    "(A, B) temporal",
    "(From, To, Weight) descr [delimiter(\" \"), missing(\"-\")]",
    "(From, To) descr [quotes(\"backslash\"), comment(\"//\", \"#\"), header(/true)]",
    "(Id) descr [quotes(\"none\")]",
];

static READERS: LazyLock<Readers> = LazyLock::new(|| Readers::new(&FILES, &DECLARATIONS));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READERS.read(bytes));
