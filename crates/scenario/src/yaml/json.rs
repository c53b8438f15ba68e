//! JSON as the YAML that it nearly is.

/// JSON without the two things that YAML lacks: tabs that indent, and a character escaped as a surrogate pair.
pub(super) fn json_as_yaml(json: &str) -> String {
    let (mut yaml, mut rest) = (String::with_capacity(json.len()), json);
    while let Some((before, escape)) = rest.split_once('\\') {
        yaml += before;
        let unit = |at: usize| u16::from_str_radix(escape.get(at..at + 5)?.strip_prefix('u')?, 16).ok();
        let pair = unit(0).zip(unit(6)).filter(|_| escape.as_bytes()[5] == b'\\');
        let character = pair.and_then(|pair| char::decode_utf16(<[_; 2]>::from(pair)).next()?.ok());
        let length = if let Some(character) = character.filter(|character| character.len_utf16() == 2) {
            yaml.push(character);
            11
        } else {
            // An escaped backslash starts no escape of its own.
            let length = usize::from(escape.starts_with('\\'));
            yaml.extend(["\\", &escape[..length]]);
            length
        };
        rest = &escape[length..];
    }
    (yaml + rest).replace('\t', " ")
}
