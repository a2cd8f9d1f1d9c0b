//! File names for results, which are valid on every common system and differ from one another.

use std::collections::HashMap;

/// Leaves room for numbers and an extension within the 255 bytes of common file systems.
const LONGEST_STEM: usize = 200;

/// The stems that have been given out.
#[derive(Default)]
pub(super) struct Stems {
    /// How often each has been used, in lower case because some file systems ignore case.
    uses: HashMap<String, usize>,
}

impl Stems {
    /// One that is neither hidden nor a path, whatever the program called its result.
    pub fn unused(&mut self, name: &str) -> String {
        let stem = safe_stem(name);
        let uses = self.uses.entry(stem.to_lowercase()).and_modify(|uses| *uses += 1).or_insert(1);
        // No safe stem holds a `~`, so this cannot be the stem of another name.
        if *uses == 1 { stem } else { format!("{stem}~{uses}") }
    }
}

fn safe_stem(name: &str) -> String {
    let kept = name[..name.floor_char_boundary(LONGEST_STEM)].char_indices().map(|(place, character)| {
        let is_safe = character.is_alphanumeric() || (place > 0 && matches!(character, '.' | '-'));
        if is_safe { character } else { '_' }
    });
    if name.is_empty() { "_".to_owned() } else { kept.collect() }
}

/// Another name for a file that Windows would take for a device. It goes by what stands before the first dot.
pub(super) fn without_device(file: &str) -> Option<String> {
    let (first, rest) = file.split_once('.')?;
    let upper = first.to_ascii_uppercase();
    let port = upper.strip_prefix("COM").or_else(|| upper.strip_prefix("LPT"));
    let is_port = port.is_some_and(|number| {
        number.parse::<char>().is_ok_and(|digit| digit.is_ascii_digit() || "¹²³".contains(digit))
    });
    // The numbers of repeated names start at 2, so no other result has this name.
    (is_port || ["CON", "PRN", "AUX", "NUL"].contains(&upper.as_str())).then(|| format!("{first}~1.{rest}"))
}
