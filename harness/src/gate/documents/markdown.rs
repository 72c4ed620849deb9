//! Reads a Markdown page into sections, with its layout left out.

use std::sync::LazyLock;

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Options, Parser, Tag, TagEnd};
use regex::Regex;

use crate::gate::reasons::without_comments;

const MAX_FOOTER_WORDS: usize = 12;

static VERSION: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"[0-9]+\.[0-9]+\.[0-9]+").ok());

/// The first is what stands before any section, with the page's footer.
#[derive(Default)]
pub(super) struct Section {
    pub(super) number: Option<String>,
    pub(super) title: String,
    pub(super) parent_title: String,
    pub(super) is_informative: bool,
    /// Its words, with one space between them.
    pub(super) text: String,
    /// A checklist's items, which `text` leaves out.
    pub(super) items: Vec<String>,
}

#[derive(Default)]
struct Reader<'a> {
    informative: &'a [String],
    sections: Vec<Section>,
    /// Each heading that is open, and the section that its text goes to.
    outline: Vec<(HeadingLevel, usize)>,
    /// The text since the last block began or ended.
    pending: String,
    depth: usize,
    /// The depth inside the checklist item that is being read.
    item_depth: Option<usize>,
    follows_rule: bool,
    footers: String,
}

/// A heading with no number counts as text of the numbered section that it is in.
pub(super) fn sections(page: &str, informative: &[String], is_checklist: bool) -> Vec<Section> {
    let mut options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    options.set(Options::ENABLE_TASKLISTS, is_checklist);
    let mut reader = Reader {
        informative,
        sections: vec![Section::default()],
        ..Reader::default()
    };
    for (event, span) in Parser::new_ext(page, options).into_offset_iter() {
        reader.take(event, page[span.end..].trim_start().is_empty());
    }
    let mut sections = reader.sections;
    if let Some(version) = &*VERSION {
        sections[0].text = version.replace_all(&sections[0].text, "#").into_owned();
    }
    sections[0].text += &reader.footers;
    for section in &mut sections {
        for text in section.items.iter_mut().chain([&mut section.text]) {
            *text = squeezed(text);
        }
    }
    sections
}

pub(super) fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Reader<'_> {
    fn take(&mut self, event: Event, ends_page: bool) {
        match event {
            Event::Text(text) | Event::Code(text) => self.pending += &text,
            Event::Html(html) | Event::InlineHtml(html) => self.pending += &html,
            Event::SoftBreak | Event::HardBreak => self.pending.push(' '),
            Event::Start(Tag::Strikethrough) | Event::End(TagEnd::Strikethrough) => {
                self.pending += "~~";
            }
            // An anchor changes with a section's number.
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                let page = dest_url.split('#').next().filter(|it| !it.is_empty());
                self.pending.extend(page.map(|page| format!("({page}) ")));
            }
            Event::Start(Tag::Emphasis | Tag::Strong)
            | Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link | TagEnd::Image) => {}
            Event::TaskListMarker(_) => {
                self.current().items.push(String::new());
                self.item_depth.get_or_insert(self.depth);
            }
            Event::Rule => self.follows_rule = true,
            Event::Start(_) => {
                self.flush();
                self.depth += 1;
            }
            Event::End(tag) => self.close(tag, ends_page),
            _ => {}
        }
    }

    fn close(&mut self, tag: TagEnd, ends_page: bool) {
        if tag != TagEnd::CodeBlock {
            self.pending = without_comments(&self.pending);
        }
        let stands_apart = self.depth == 1 && (self.follows_rule || ends_page);
        match tag {
            TagEnd::Heading(level) => self.open_section(level),
            TagEnd::TableCell => self.pending += " |",
            TagEnd::Paragraph if stands_apart && is_footer(&self.pending) => {
                self.footers += " ";
                self.footers
                    .extend(self.pending.drain(..).filter(|it| !it.is_ascii_digit()));
            }
            _ => {}
        }
        self.flush();
        // An item of a loose list has its mark inside a paragraph.
        if tag == TagEnd::Item && self.item_depth.is_some_and(|it| self.depth <= it) {
            self.item_depth = None;
        }
        self.depth -= 1;
        self.follows_rule = false;
    }

    fn open_section(&mut self, level: HeadingLevel) {
        let heading = squeezed(&self.pending);
        let (number, title) = match heading.split_once(' ') {
            Some((first, title)) if first.chars().all(|c| c.is_ascii_digit() || c == '.') => {
                (Some(first.trim_end_matches('.').to_owned()), title)
            }
            _ => (None, heading.as_str()),
        };
        let is_page_title =
            level == HeadingLevel::H1 && self.outline.is_empty() && number.is_none();
        self.outline.retain(|(open, _)| *open < level);
        let is_informative = self.informative.iter().any(|it| it == title);
        let parent = self.current();
        if is_page_title || number.is_none() && !is_informative && parent.number.is_some() {
            self.outline.push((level, self.index()));
            return;
        }
        let section = Section {
            number,
            title: title.to_owned(),
            parent_title: parent.title.clone(),
            is_informative: is_informative || parent.is_informative,
            ..Section::default()
        };
        self.outline.push((level, self.sections.len()));
        self.sections.push(section);
        self.pending.clear();
    }

    fn index(&self) -> usize {
        self.outline.last().map_or(0, |(_, index)| *index)
    }

    fn current(&mut self) -> &mut Section {
        let index = self.index();
        &mut self.sections[index]
    }

    fn flush(&mut self) {
        let (text, is_in_item) = (std::mem::take(&mut self.pending), self.item_depth.is_some());
        let section = self.current();
        let item = section.items.last_mut().filter(|_| is_in_item);
        item.unwrap_or(&mut section.text).extend([&text, " "]);
    }
}

fn is_footer(paragraph: &str) -> bool {
    paragraph.split_whitespace().count() <= MAX_FOOTER_WORDS
        && VERSION.as_ref().is_some_and(|it| it.is_match(paragraph))
}

/// The line and the text of each fenced block in a language.
pub(super) fn blocks(page: &str, language: &str) -> Vec<(usize, String)> {
    let (mut blocks, mut open) = (Vec::new(), None);
    for (event, span) in Parser::new(page).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info)))
                if info.split([' ', ',']).next() == Some(language) =>
            {
                open = Some((page[..span.start].matches('\n').count() + 1, String::new()));
            }
            Event::Text(text) => open.iter_mut().for_each(|(_, block)| *block += &text),
            Event::End(TagEnd::CodeBlock) => blocks.extend(open.take()),
            _ => {}
        }
    }
    blocks
}
