//! Shrinking a failing script, by dropping commands and replacing lists by their parts.

/// The top-level s-expressions of `text`, which has no strings, quoted symbols or comments.
pub fn split(text: &str) -> Vec<&str> {
    let (mut parts, mut depth, mut start) = (Vec::new(), 0, None);
    for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
        if depth == 0 && (character.is_whitespace() || character == '(') {
            parts.extend(start.take().map(|start| &text[start..at]));
        }
        if !character.is_whitespace() {
            start.get_or_insert(at);
        }
        depth += i32::from(character == '(') - i32::from(character == ')');
    }
    parts
}

/// The members of a list; none for an atom.
pub fn members(list: &str) -> Vec<&str> {
    list.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).map_or(Vec::new(), split)
}

fn smaller_versions(expression: &str) -> Vec<String> {
    let parts = members(expression);
    let mut versions: Vec<String> = parts.iter().skip(1).map(|part| part.to_string()).collect();
    for position in 0..parts.len() {
        for replacement in [String::new()].into_iter().chain(smaller_versions(parts[position])) {
            let mut parts = parts.clone();
            parts[position] = &replacement;
            parts.retain(|part| !part.is_empty());
            versions.push(format!("({})", parts.join(" ")));
        }
    }
    versions
}

pub fn shrink(mut script: Vec<String>, still_fails: impl Fn(&[String]) -> bool) -> Vec<String> {
    for position in (0..script.len()).rev().chain((0..script.len()).rev()) {
        let mut shorter = script.clone();
        if position < script.len() && !shorter.remove(position).is_empty() && still_fails(&shorter)
        {
            script = shorter;
        }
    }
    for position in 0..script.len() {
        let with = |script: &[String], version| {
            [&script[..position], &[version], &script[position + 1..]].concat()
        };
        while script[position].starts_with("(assert")
            && let Some(smaller) = smaller_versions(&script[position])
                .into_iter()
                .map(|v| with(&script, v))
                .find(|s| still_fails(s))
        {
            script = smaller;
        }
    }
    script
}

#[test]
fn shrinks_to_the_part_that_matters() {
    let script = ["(push 1)", "(assert (or a (and (f b bug) c)))", "(assert d)"].map(String::from);
    let fails = |script: &[String]| {
        script.iter().any(|command| command.starts_with("(assert") && command.contains("bug"))
    };
    assert_eq!(shrink(script.to_vec(), fails), ["(assert bug)"]);
}
