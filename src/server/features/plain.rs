//! Hovers for a client that shows no Markdown. They have only code spans and escaped marks.

pub fn text_of(markdown: &str) -> String {
    let (mut text, mut rest) = (String::new(), markdown);
    while let Some(at) = rest.find(['\\', '`']) {
        text += &rest[..at];
        rest = &rest[at..];
        let fence = &rest[..rest.len() - rest.trim_start_matches('`').len()];
        let (literal, after) = match rest[fence.len()..].split_once(fence) {
            _ if fence.is_empty() => {
                rest[1..].split_at(rest.ceil_char_boundary(rest.len().min(2)) - 1)
            }
            Some((code, after)) => {
                (code.strip_prefix(' ').and_then(|it| it.strip_suffix(' ')).unwrap_or(code), after)
            }
            None => rest.split_at(fence.len()),
        };
        text += literal;
        rest = after;
    }
    text + rest
}

#[test]
fn code_spans_and_escapes_give_their_text() {
    assert_eq!(text_of(r"`a\*` or `` b`c ``: 2 \* \\ \`é\`"), r"a\* or b`c: 2 * \ `é`");
}
