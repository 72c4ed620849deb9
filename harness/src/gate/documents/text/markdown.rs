//! Reads a Markdown page into sections of passages, without its layout.

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Options, Parser, Tag, TagEnd};

use super::code_blocks::{self, Block};
use super::english::{ASIDE, EXPLAINING_COLUMN, ILLUSTRATION, is_calculation};
use super::passage::{Form, Passage, sentences};
use super::words::squeezed;
use crate::gate::reasons::without_comments;

/// A paragraph of at most this many words that is bold or ends in a colon is a label.
const MAX_LABEL_WORDS: usize = 3;

/// The first section of a page is what stands before any other.
#[derive(Default)]
pub(crate) struct Section {
    pub(crate) number: Option<String>,
    pub(crate) title: String,
    pub(crate) parent_title: String,
    pub(crate) is_informative: bool,
    pub(crate) passages: Vec<Passage>,
}

#[derive(Default)]
struct Reader<'a> {
    informative: &'a [String],
    sections: Vec<Section>,
    /// Each heading that is open, and the section that its text goes to.
    outline: Vec<(HeadingLevel, usize)>,
    heading: String,
    /// The text since the last block began or ended, and the line on which it starts.
    pending: String,
    line: usize,
    is_item: bool,
    /// For each open list, its first line if it is numbered.
    lists: Vec<Option<usize>>,
    /// Inside a block quote, whether it is an aside.
    quote: Option<bool>,
    columns: Vec<String>,
    cells: Vec<String>,
    language: String,
}

/// A heading with no number belongs to the numbered section that it is in.
pub(crate) fn sections(page: &str, informative: &[String]) -> Vec<Section> {
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    let opening = Section {
        is_informative: true,
        ..Section::default()
    };
    let mut reader = Reader {
        informative,
        sections: vec![opening],
        ..Reader::default()
    };
    let line_ends: Vec<_> = page.match_indices('\n').map(|(at, _)| at).collect();
    for (event, span) in Parser::new_ext(page, options).into_offset_iter() {
        let line = line_ends.partition_point(|end| *end < span.start) + 1;
        reader.take(event, line, &page[span]);
    }
    reader.sections
}

impl Reader<'_> {
    fn take(&mut self, event: Event, line: usize, source: &str) {
        match event {
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                self.pending += &text.replace('`', "'");
            }
            Event::Code(text) => self.pending += &format!("`{}`", text.replace('`', "'")),
            Event::SoftBreak | Event::HardBreak => self.pending.push(' '),
            // Struck text no longer applies.
            Event::Start(Tag::Strikethrough) => self.pending += "~~not ",
            Event::End(TagEnd::Strikethrough) => self.pending += "~~",
            Event::Start(Tag::Emphasis | Tag::Strong | Tag::Link { .. } | Tag::Image { .. })
            | Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link | TagEnd::Image) => {}
            Event::TaskListMarker(_) => self.is_item = true,
            Event::Start(tag) => self.open(tag, line),
            Event::End(tag) => self.close(tag, source),
            _ => {}
        }
    }

    fn open(&mut self, tag: Tag, line: usize) {
        self.end_paragraph(false);
        self.line = line;
        match tag {
            Tag::List(start) => self.lists.push(start.map(|_| line)),
            Tag::BlockQuote(_) => self.quote = Some(false),
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => {
                self.language = code_blocks::language(&info)
            }
            _ => {}
        }
    }

    fn close(&mut self, tag: TagEnd, source: &str) {
        match tag {
            TagEnd::Heading(level) => self.open_section(level),
            TagEnd::TableCell => self
                .cells
                .push(squeezed(&std::mem::take(&mut self.pending))),
            TagEnd::TableHead => {
                self.columns = std::mem::take(&mut self.cells);
                self.add(Passage::new(
                    Form::Heading,
                    &self.columns.join(" | "),
                    self.line,
                ));
            }
            TagEnd::TableRow => self.end_row(),
            TagEnd::CodeBlock => self.end_code_block(),
            TagEnd::List(_) => _ = self.lists.pop(),
            TagEnd::BlockQuote(_) => self.quote = None,
            _ => self.end_paragraph(
                tag == TagEnd::Paragraph
                    && source.trim_end().ends_with("**")
                    && source.starts_with("**"),
            ),
        }
    }

    fn end_paragraph(&mut self, is_bold: bool) {
        let text = squeezed(&without_comments(&std::mem::take(&mut self.pending)));
        if text.is_empty() {
            return;
        }
        let is_short = text.split(' ').count() <= MAX_LABEL_WORDS;
        if std::mem::take(&mut self.is_item) {
            return self.add(Passage::new(Form::Item, &text, self.line));
        }
        if is_short && self.lists.is_empty() && (is_bold || text.ends_with(':')) {
            if is_bold {
                self.heading.clone_from(&text);
            }
            return self.add(Passage::new(Form::Heading, &text, self.line));
        }
        let is_aside = self.quote == Some(true) || ASIDE.is_match(&text);
        self.quote = self.quote.map(|_| is_aside);
        let is_example = ILLUSTRATION.is_match(&text);
        for sentence in sentences(&text) {
            self.add(Passage {
                is_aside,
                continues_example: is_example && is_calculation(&sentence),
                ..Passage::new(Form::Sentence, &sentence, self.line)
            });
        }
    }

    fn end_row(&mut self) {
        let cells = std::mem::take(&mut self.cells);
        let named = cells.iter().zip(&self.columns);
        let rules = named.filter(|(_, column)| !EXPLAINING_COLUMN.is_match(column));
        let rules: Vec<_> = rules.map(|(cell, _)| cell.as_str()).collect();
        self.add(Passage {
            subject: cells.first().cloned().unwrap_or_default(),
            rule_text: Some(rules.join(" | ")),
            ..Passage::new(Form::Row, &cells.join(" | "), self.line)
        });
    }

    fn end_code_block(&mut self) {
        let block = Block {
            line: self.line,
            language: std::mem::take(&mut self.language),
            text: std::mem::take(&mut self.pending),
        };
        let before = self.sections[self.index()].passages.last();
        for passage in block.passages(before.map_or("", |it| &it.text)) {
            self.add(passage);
        }
    }

    fn open_section(&mut self, level: HeadingLevel) {
        let heading = squeezed(&without_comments(&std::mem::take(&mut self.pending)));
        let (number, title) = match heading.split_once(' ') {
            Some((first, title)) if first.chars().all(|c| c.is_ascii_digit() || c == '.') => {
                (Some(first.trim_end_matches('.').to_owned()), title)
            }
            _ => (None, heading.as_str()),
        };
        let is_page_title =
            level == HeadingLevel::H1 && self.outline.is_empty() && number.is_none();
        self.outline.retain(|(open, _)| *open < level);
        let lower = title.to_lowercase();
        let is_informative = self.informative.iter().any(|it| it.to_lowercase() == lower)
            || ["(informative)", "(non-normative)"]
                .iter()
                .any(|it| lower.contains(it));
        let (index, parent) = (self.index(), &self.sections[self.index()]);
        if is_page_title || number.is_none() && !is_informative && parent.number.is_some() {
            self.outline.push((level, index));
        } else {
            let section = Section {
                number,
                title: title.replace('`', ""),
                parent_title: parent.title.clone(),
                is_informative: is_informative || index > 0 && parent.is_informative,
                passages: Vec::new(),
            };
            self.outline.push((level, self.sections.len()));
            self.sections.push(section);
        }
        title.clone_into(&mut self.heading);
        self.add(Passage::new(Form::Heading, title, self.line));
    }

    fn index(&self) -> usize {
        self.outline.last().map_or(0, |(_, index)| *index)
    }

    fn add(&mut self, passage: Passage) {
        let index = self.index();
        self.sections[index].passages.push(Passage {
            heading: self.heading.clone(),
            numbered_list: self.lists.last().copied().flatten(),
            ..passage
        });
    }
}
