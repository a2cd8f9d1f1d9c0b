//! Graphviz's language.

use std::io::{self, Write};

use super::{Picture, is_forbidden};

/// Graphviz refuses a quoted string of over 16 kB.
const LONGEST_LINE: usize = 200;
const MOST_LINES: usize = 14;

pub fn write(picture: &Picture, out: &mut impl Write) -> io::Result<()> {
    let name = quoted(std::slice::from_ref(&picture.name));
    writeln!(out, "digraph {name} {{\n  graph [label={name}, labelloc=t, rankdir=LR, fontname=Helvetica];")?;
    writeln!(out, "  node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=11];")?;
    writeln!(out, "  edge [fontname=Helvetica, fontsize=10];")?;
    for (place, caption) in picture.nodes.iter().enumerate() {
        writeln!(out, "  n{place} [label={}, fillcolor=\"{}\"];", quoted(caption), picture.fill(place))?;
    }
    for arrow in &picture.arrows {
        let label = quoted(&arrow.caption);
        let style = if arrow.is_dashed() { "dashed" } else { "solid" };
        write!(out, "  n{} -> n{} [label={label}, style={style}, ", arrow.from, arrow.to)?;
        writeln!(
            out,
            "penwidth={:.2}, color=\"{}\", tooltip=\"{}\"];",
            arrow.width(),
            arrow.colour(),
            arrow.probability
        )?;
    }
    writeln!(out, "}}")
}

/// In a label, a backslash starts an escape such as `\N`, and an ampersand starts an entity.
fn quoted(lines: &[String]) -> String {
    let escaped = |line: &String| {
        let end = line.floor_char_boundary(LONGEST_LINE);
        let kept = line[..end].replace(is_forbidden, "\u{fffd}") + if end < line.len() { "…" } else { "" };
        kept.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let more = (lines.len() > MOST_LINES).then(|| "…".to_owned());
    format!("\"{}\"", lines.iter().take(MOST_LINES).map(escaped).chain(more).collect::<Vec<_>>().join("\\n"))
}
