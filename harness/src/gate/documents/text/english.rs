//! The English words and phrases that the gate knows. A word that is in none of these lists is
//! assumed to matter, so a gap in them causes an objection and never hides one.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex::Regex;
use rust_stemmers::{Algorithm, Stemmer};

pub(crate) type WordList = LazyLock<HashSet<String>>;
pub(crate) type Phrases = LazyLock<Regex>;

/// Adding or removing one of these changes no rule. A plain statement is as strict as a `must`.
pub(super) const FILLERS: &str = "a an the is are be been being was were it its they them their this that \
    these those which who of and also then there here do does will has have had in on at to for by as \
    into with simply just itself always must shall both entirely completely actually however \
    therefore thus hence additionally furthermore note please s";

/// The first word of each group stands for the rest.
const SYNONYMS: &str = "not no never cannot non neither nor, all every each, if when whenever, may can, \
    but while whereas, via through, use utilize employ, run execute, start begin, \
    stop halt, continue proceed, contain include hold carry, allow permit, forbid prohibit disallow, \
    return yield, produce generate, provide supply give given, receive take, same identical, \
    absent missing omit, subsequent later, preceding earlier prior previous, extra additional further, \
    need require, remove strip, keep retain preserve, keep kept, write written, send sent, \
    choose select pick, show display, change modify alter, happen occur, trigger cause, \
    whole entire, remain stay, mean signify, several multiple, regardless irrespective, \
    config configuration, 0 zero, 1 one single, 2 two, 3 three, 4 four, 5 five, 6 six, 7 seven, \
    8 eight, 9 nine, 10 ten, 11 eleven, 12 twelve, ms millisecond";

/// Inserting one of these narrows or relaxes a rule, and does not just add to it.
pub(crate) static LIMITING: WordList =
    LazyLock::new(|| keys("not unless except only without until instead"));

/// Words that make a rule optional. No trial can show that.
pub(crate) static RELAXING: WordList =
    LazyLock::new(|| keys("should may recommended optionally usually ideally preferably"));

/// Replacing one of these changes what even an example says.
pub(crate) static DECISIVE: WordList = LazyLock::new(|| {
    keys(
        "all any some only first last before after hard soft true false null more less fewer least \
         most left right error warning optional required highest lowest or undefined",
    )
});

/// In a sentence with one of these, the order of the other words is part of the rule.
pub(super) static ORDERING: WordList = LazyLock::new(|| {
    keys("not before after order precedence priority override first last than from")
});

/// What an executor does with its input. Replacing one of these reverses a statement.
pub(crate) static OUTCOMES: WordList =
    LazyLock::new(|| keys("ignore reject accept skip fail stop continue"));

/// A sentence with one of these may state a rule.
pub(crate) static BEHAVIOUR: WordList = LazyLock::new(|| {
    keys(
        "executor validator parser implementation runtime should may not only default ignore reject \
         accept skip fail stop continue return record emit send evaluate parse resolve compare \
         allow forbid valid invalid require optional treat limit maximum minimum order before after \
         case encode decode trim truncate retry follow store set match fire load exit abort drop \
         discard remove convert round count sort merge override produce report",
    )
});

pub(crate) static KEYWORD: Phrases =
    LazyLock::new(|| phrases(r"\b(must|shall|mandatory|(is|are) (required|forbidden) to)\b"));

/// A sentence whose subject is a program that the spec governs.
pub(crate) static ABOUT_EXECUTORS: Phrases = LazyLock::new(|| {
    phrases(
        r"^\W*(\w+:\s*)?((the|an?|every|each|all|no|core|conforming|compliant)\s+)*(executor|validator|parser|implementation|extension)s?\b",
    )
});

/// A sentence that tells such a program what to do.
pub(crate) static DIRECTIVE: Phrases = LazyLock::new(|| {
    phrases(
        r"\b(executor|validator|parser|implementation)s?\s+(\w+\s+)?(should|may|never|always|cannot|needs? to|ha(s|ve) to|rejects?|ignores?)\b",
    )
});

/// The start of a paragraph that explains or advises, and states no rule.
pub(crate) static ASIDE: Phrases = LazyLock::new(|| {
    phrases(
        r"^\W*((rationale|tip|hint|background|history|motivation|why|design note|editor.s note|historical note|authoring \w+|best practice|recommendation|guidance)\s*[:.?(—]|(\w+\s+){0,4}\(?(non-normative|informative)\b)",
    )
});

/// A sentence that points elsewhere, gives a motive or speaks to the authors of scripts.
pub(crate) static COMMENTARY: Phrases = LazyLock::new(|| {
    phrases(
        r"(?x) ^\W*(note\W+)?(see|refer\ to|compare\ with|for\ (more|details|background|an?\ \w+\ (of|to))|moved\ to|consider|prefer|use|think\ of|in\ practice|historically|originally
            |most\ (scripts|probes|users)|scripts\ that\ (need|want)
            |this\ (keeps|makes|helps|lets|avoids|ensures|mirrors|design|choice)
            |the\ (following|next|examples?|table|script|snippet)\ (\w+\ ){0,2}(shows?|lists?|illustrates?|summari[sz]es?|describes?|demonstrates?))\b
        | \b(this\ (section|document|chapter|specification|checklist|page)\ (describes|covers|lists|explains|summari[sz]es|defines|introduces|gives|is)
            |useful|helpful|handy|convenient|easier|easy\ to|readab\w+|good\ (practice|idea|fit|choice)|(typical|common)\ (use|pattern|mistake|choice)s?
            |(typically|commonly|often)\ used|authors?|readers?|you|your|we|wiki|tutorial)\b",
    )
});

/// A sentence that applies a rule which is stated elsewhere.
pub(crate) static ILLUSTRATION: Phrases = LazyLock::new(|| {
    phrases(
        r"^\W*(note\W+)?(for (example|instance)|(an? |another )?(\w+ )?examples?\b|e\.g\.|this means|in other words|that is,|put differently|here is|the (\w+ ){1,2}(below|above) )",
    )
});

/// Whether a sentence works out a result from particular numbers. One or two could be a limit.
pub(super) fn is_calculation(sentence: &str) -> bool {
    static CONCLUSION: Phrases =
        LazyLock::new(|| phrases(r"\b(so|therefore|thus|hence|gives|giving)\b|="));
    let numbers = sentence.split(|c: char| !c.is_ascii_digit());
    let numbers: HashSet<_> = numbers.filter(|it| !it.is_empty()).collect();
    numbers.len() > 2 && CONCLUSION.is_match(sentence)
}

/// A sentence that goes on about the subject of the one before it.
pub(crate) static BACK_REFERENCE: Phrases = LazyLock::new(|| {
    phrases(
        r"\b(it|its|otherwise|any other|(the|this) (function|helper|scope|field|method|option|flag|mode|value|argument|result|operator|key|comparison|default))\b",
    )
});

/// Parts of a sentence that give an example, a motive or a pointer.
pub(super) static REMARK: Phrases = LazyLock::new(|| {
    phrases(
        r"(?x) \((e\.g\.|for\ example|for\ instance|such\ as|see\ |cf\.|since\ v?\d|added\ in\ v?\d)([^()]|\([^()]*\))*\)
        | ([,;—–]|--)\s*(see\ |e\.g\.|for\ example|for\ instance|such\ as|which\ (keeps|makes|helps|lets))[^;—|]*
        | \.\s+see\ [^;—|]*
        | \b(because|so\ that)\ [^;—|,]*",
    )
});

/// A reference to a section, a page or a web address.
pub(super) static REFERENCE: Phrases = LazyLock::new(|| {
    phrases(
        r"(?x) \b(as\ )?(see(\ also)?|per|under|from|(described|defined|specified|explained|listed|detailed)\ in)\s+(spec\s+)?(§|sections?\ )\s*[\d.]*\d
        | (\bspec\s+)?(§+|\bsections?\ )\s*[\d.]*\d | `?[\w./-]+\.md\b`? | \bin\ order\ to\b | \b(every|each|all)\s+(?<kept>executor|implementation)",
    )
});

/// The heading of a table's column that explains and states no rule.
pub(super) static EXPLAINING_COLUMN: Phrases = LazyLock::new(|| {
    phrases(
        r"^(reasoning|rationale|why|examples?|since|see( also)?|section|typical .*|use cases?)$",
    )
});

/// Compiles one of the gate's own expressions, which ignore letter case.
pub(crate) fn phrases(expression: &str) -> Regex {
    // Unicode's classes take many times as long to compile and to match.
    let classes = [
        (r"\w", "[0-9a-z_]"),
        (r"\W", "[^0-9a-z_]"),
        (r"\d", "[0-9]"),
        (r"\b", r"(?-u:\b)"),
    ];
    let expression = classes
        .iter()
        .fold(expression.to_owned(), |text, (class, ascii)| {
            text.replace(class, ascii)
        });
    Regex::new(&format!("(?i){expression}")).expect("the expression is a constant, and is tested")
}

/// What a word is compared by: its stem, or that of its synonym.
pub(crate) fn key(word: &str) -> String {
    static GROUPS: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
        let mut groups = HashMap::new();
        for group in SYNONYMS.split(',') {
            let stems: Vec<_> = group.split_whitespace().map(stem).collect();
            groups.extend(stems.iter().map(|it| (it.clone(), stems[0].clone())));
        }
        groups
    });
    let stem = stem(word);
    GROUPS.get(&stem).cloned().unwrap_or(stem)
}

fn stem(word: &str) -> String {
    static BRITISH: Phrases = LazyLock::new(|| phrases(r"(\w{3}[iy])s(e[ds]?|ing|ation|able)$"));
    let word = word.to_lowercase().replace("iour", "ior");
    let word = BRITISH.replace(&word, "${1}z${2}");
    Stemmer::create(Algorithm::English).stem(&word).into_owned()
}

fn keys(words: &str) -> HashSet<String> {
    words.split_whitespace().map(key).collect()
}
