//! Hovers for a client that shows no Markdown.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

pub fn text_of(markdown: &str) -> String {
    let mut text = String::new();
    for event in Parser::new(markdown) {
        text += match &event {
            Event::Text(part) | Event::Code(part) | Event::InlineHtml(part) => part,
            Event::Start(Tag::Item) => "- ",
            Event::End(TagEnd::Item | TagEnd::List(_)) | Event::SoftBreak | Event::HardBreak => {
                "\n"
            }
            Event::End(TagEnd::Paragraph) => "\n\n",
            _ => "",
        };
    }
    text.trim_end().to_owned()
}
