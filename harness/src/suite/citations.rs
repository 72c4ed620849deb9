//! Turns a requirement's `section`, such as `spec §3.3, RFC 9110 §15.4`, into links.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::tree::Tree;
use crate::error::Result;

const FILE: &str = "citations.toml";

/// By the name that each source is cited with.
#[derive(Debug, Default, Deserialize)]
pub(crate) struct Citations(BTreeMap<String, Source>);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Source {
    /// `{number}` is replaced by the number after the name, as in `RFC 9110`. It is left out for a
    /// source that is not on the web, which then gets no link.
    #[serde(default)]
    url: String,
    /// For any section, with `{section}` for its number or its heading.
    anchor: Option<String>,
    /// For each section, an anchor or a whole URL.
    #[serde(default)]
    sections: BTreeMap<String, String>,
}

impl Citations {
    pub(super) fn read(tree: &Tree) -> Result<Self> {
        match tree.has(FILE) {
            true => tree.read_toml(FILE),
            false => Ok(Self::default()),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A link for each citation. `None` is one that leads nowhere.
    pub(crate) fn links(&self, citations: &str) -> Vec<Option<String>> {
        if self.0.get(citations).is_some_and(|it| it.url.is_empty()) {
            return Vec::new();
        }
        if let Some((name, heading)) = citations.split_once(": ") {
            let words = heading
                .to_lowercase()
                .replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "");
            return vec![self.link(name, Some(&words.replace(' ', "-")))];
        }
        let mut name = "";
        let links = citations.split(", ").map(|citation| {
            let (own_name, section) = citation
                .split_once('§')
                .map_or((citation, None), |(name, it)| (name, Some(it)));
            // `§9.2` after a comma is of the source before it.
            name = Some(own_name.trim())
                .filter(|it| !it.is_empty())
                .unwrap_or(name);
            self.link(name, section)
        });
        links.collect()
    }

    fn link(&self, name: &str, section: Option<&str>) -> Option<String> {
        let numbered = || {
            name.rsplit_once(' ')
                .and_then(|(name, number)| Some((self.0.get(name)?, number)))
        };
        let (source, number) = self.0.get(name).map(|it| (it, "")).or_else(numbered)?;
        let url = source.url.replace("{number}", number);
        let anchor = match (section, &source.anchor) {
            (Some(section), Some(anchor)) => anchor.replace("{section}", section),
            (Some(section), None) if !source.sections.is_empty() => {
                source.sections.get(section)?.clone()
            }
            _ => return Some(url),
        };
        Some(if anchor.contains("://") {
            anchor
        } else {
            format!("{url}#{anchor}")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::Registry;

    #[test]
    fn jempl_links_are_absolute_and_follow_the_numbered_headings() {
        let registry = Registry::read(&Tree::bundled("jempl").unwrap()).unwrap();
        let links: Vec<_> = registry
            .requirements
            .iter()
            .flat_map(|it| registry.links(it))
            .collect();
        assert!(
            links.iter().all(|link| link.starts_with("https://")),
            "{links:?}"
        );
        assert!(
            links
                .iter()
                .any(|link| link.ends_with("/AST.md#10-array-node"))
        );
    }
}
