//! The built-in names, read from the manual's tables so that each is described once.

use std::sync::LazyLock;

static OF_PROGRAMS: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let pages = [
        include_str!("../../docs/builtins.md"),
        include_str!("../../docs/rules.md"),
        include_str!("../../docs/beliefs.md"),
        section(include_str!("../../docs/statistics.md"), "Predictions"),
        section(include_str!("../../docs/grafial.md"), "Rules"),
        section(include_str!("../../docs/grafial.md"), "Expressions"),
        // Its first table is of SQL's words.
        include_str!("../../docs/analysis.md").split_once("\n## ").unwrap_or_default().1,
    ];
    pages.into_iter().flat_map(read).collect()
});
static OF_SCRIPTS: LazyLock<Vec<Entry>> = LazyLock::new(|| read(include_str!("../../docs/paths.md")));

pub(super) struct Entry {
    pub name: String,
    /// A use of it.
    pub code: String,
    pub text: String,
}

/// A name may have several.
pub(super) fn entries(is_script: bool) -> impl Iterator<Item = &'static Entry> {
    if is_script { OF_SCRIPTS.iter() } else { OF_PROGRAMS.iter() }
}

fn section<'p>(page: &'p str, heading: &str) -> &'p str {
    let mut sections = page.split("\n## ");
    sections.find(|section| section.lines().next() == Some(heading)).unwrap_or_default()
}

fn read(page: &str) -> Vec<Entry> {
    let mut entries = Vec::<Entry>::new();
    for line in page.lines().filter(|line| line.starts_with("| `") || line.starts_with("| | | `")) {
        let row = without_links(line).replace("\\|", "\0");
        let cells: Vec<String> = row.split('|').map(|cell| cell.trim().replace('\0', "|")).collect();
        let bare = |cell: &str| cell.trim_matches('`').to_owned();
        match &cells[1..cells.len() - 1] {
            [name, _, meaning, example, result] if name.contains(':') => {
                let text = format!("{meaning}. This gives {result}.");
                entries.push(Entry { name: bare(name), code: bare(example), text });
            }
            // A posterior has a row for each argument.
            [name, purpose, argument, default, range] => {
                let range = if range.is_empty() { String::new() } else { format!("; {range}") };
                let first = || Entry { name: bare(name), code: bare(name), text: format!("For {purpose}.") };
                entries.extend((!name.is_empty()).then(first));
                entries
                    .iter_mut()
                    .last()
                    .into_iter()
                    .for_each(|it| it.text += &format!(" {argument}: {default}{range}."));
            }
            [uses, meaning, ..] => {
                let entry = |code: &str| {
                    Some(Entry {
                        name: name_in(code)?.to_owned(),
                        code: if code.contains([' ', '(']) { code.to_owned() } else { uses.replace('`', "") },
                        text: meaning.clone(),
                    })
                };
                entries.extend(uses.split('`').skip(1).step_by(2).filter_map(entry));
            }
            _ => {}
        }
    }
    entries
}

/// The built-in that some code starts with. `A.x` and `Pump["intake"]` start with none.
fn name_in(code: &str) -> Option<&str> {
    let code = code.trim_start_matches("… ");
    let rest = code.trim_start_matches(|letter: char| letter.is_alphabetic() || "_:".contains(letter));
    let name = &code[..code.len() - rest.len()];
    let is_whole = rest.is_empty() || rest.starts_with(['(', ' ']) || name == "E";
    (is_whole && !["", "name"].contains(&name)).then_some(name)
}

fn without_links(mut line: &str) -> String {
    let mut text = String::new();
    while let Some((before, target)) = line.split_once("](")
        && let (Some((outside, label)), Some((_, rest))) = (before.rsplit_once('['), target.split_once(')'))
    {
        text.extend([outside, label]);
        line = rest;
    }
    text + line
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use bgl_engine::internal::Catalog;

    #[test]
    fn every_registered_name_has_an_entry() {
        let registry = bgl_engine::internal::registry(SystemTime::UNIX_EPOCH);
        let clauses = registry.names().into_iter().filter(|name| !name.starts_with("bg:"));
        let blocks =
            ["prob", "E", "P", "count_nodes", "BernoulliPosterior", "bg:edge", "prune_edges", "Real"];
        let newer = ["GammaPoissonPosterior", "bg:belief", "infer_beliefs", "suppress"];
        for name in clauses.chain(blocks).chain(newer).chain(bgl_lang::block_functions::NEWER) {
            assert!(
                super::entries(false).any(|entry| entry.name == name && !entry.text.is_empty()),
                "{name}"
            );
        }
        assert!(super::entries(true).any(|entry| entry.name == "MAXPATH"));
    }
}
