//! Chooses the warm host for a command, and builds the command that starts it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::Result;
use crate::executor::{Executor, REFERENCE_ARGUMENT, launcher};
use crate::files::write_file;
use crate::pattern::Placeholders;
use crate::suite::Suite;

const FILES: [(&str, &[u8]); 6] = [
    ("python.py", include_bytes!("hosts/python.py")),
    (
        "python_imports.py",
        include_bytes!("hosts/python_imports.py"),
    ),
    ("node.mjs", include_bytes!("hosts/node.mjs")),
    ("node_loader.mjs", include_bytes!("hosts/node_loader.mjs")),
    (
        "node_leftovers.mjs",
        include_bytes!("hosts/node_leftovers.mjs"),
    ),
    ("host.jar", include_bytes!("hosts/jvm/host.jar")),
];
/// The host takes these two out of `process.execArgv`.
const NODE_OPTIONS: [&str; 2] = [
    "--experimental-vm-modules",
    "--experimental-import-meta-resolve",
];
/// For a small heap and code that lives for one trial. The user's own options come later, and count.
const JVM_OPTIONS: [&str; 6] = [
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+NeverActAsServerClassMachine",
    "-XX:TieredStopAtLevel=1",
    "-XX:SoftRefLRUPolicyMSPerMB=0",
    "-XX:-UsePerfData",
    "-XX:InitialHeapSize=48m",
];
const MAX_SHEBANG_BYTES: u64 = 512;

#[derive(Debug, PartialEq)]
pub(super) struct HostCommand {
    /// The first words of the commands that it serves. A request leaves them out.
    prefix: Vec<String>,
    pub(super) start: Vec<String>,
}

impl HostCommand {
    pub(super) fn serves(&self, words: &[String]) -> bool {
        words.starts_with(&self.prefix)
    }

    pub(super) fn request<'a>(&self, words: &'a [String]) -> &'a [String] {
        &words[self.prefix.len()..]
    }
}

/// The commands that start its hosts, and a program that could use a host but has none.
pub(super) fn for_executor(
    executor: &Executor,
    suite: &Suite,
    home: &Path,
) -> Result<(Vec<HostCommand>, Option<String>)> {
    if let Some(start) = executor.host.clone() {
        let prefix = Vec::new();
        return Ok((vec![HostCommand { prefix, start }], None));
    }
    let (mut host_commands, mut unhosted) = (Vec::new(), None);
    for words in executor.commands.all() {
        let interpreter = words.first().and_then(|it| interpreter_of(it, executor));
        match built_in(words, interpreter.as_deref(), home) {
            Some(command) if host_commands.contains(&command) => {}
            Some(command) => host_commands.push(command),
            None if interpreter.is_none() && is_native_executor(words, suite) => {}
            None => unhosted = words.first().cloned(),
        }
    }
    for (name, bytes) in FILES.iter().filter(|_| !host_commands.is_empty()) {
        write_file(&home.join(name), bytes)?;
    }
    Ok((host_commands, unhosted))
}

/// Whether the program is the executor itself, and no runtime that is given one.
fn is_native_executor(words: &[String], suite: &Suite) -> bool {
    words.get(1).is_none_or(|word| {
        let mut operations = suite.operations.iter();
        word == REFERENCE_ARGUMENT || operations.any(|it| it.args.first() == Some(word))
    })
}

/// `interpreter` takes the place of the first word, when that is a script.
fn built_in(words: &[String], interpreter: Option<&[String]>, home: &Path) -> Option<HostCommand> {
    let (first, rest) = words.split_at_checked(1)?;
    let whole = [interpreter.unwrap_or(first), rest].concat();
    let (program, rest) = whole.split_first()?;
    let (start, used) = runtime(program)?(rest, home)?;
    let prefix = words.get(..words.len().checked_sub(rest.len() - used)?)?;
    let varies = |word: &String| Placeholders::names_in(word).next().is_some();
    (!prefix.is_empty() && !prefix.iter().any(varies)).then(|| HostCommand {
        prefix: prefix.to_vec(),
        start: [vec![program.clone()], start].concat(),
    })
}

/// A host's arguments, and how many of the runtime's own arguments they replace.
type Start = Option<(Vec<String>, usize)>;

fn runtime(program: &str) -> Option<fn(&[String], &Path) -> Start> {
    match launcher::program_name(Path::new(program)).as_str() {
        "python" => Some(python),
        "node" | "nodejs" => Some(node),
        "java" => Some(java),
        _ => None,
    }
}

fn python(words: &[String], home: &Path) -> Start {
    let mut count = 0;
    while let Some(flag) = words.get(count)?.strip_prefix('-').filter(|it| *it != "m") {
        count += match flag {
            "X" | "W" => 2,
            _ if flag.starts_with(['X', 'W']) => 1,
            _ if !flag.is_empty() && flag.chars().all(|c| "bBEIOPqsSu".contains(c)) => 1,
            _ => return None,
        };
    }
    let end = count + if words[count] == "-m" { 2 } else { 1 };
    let host = [file(home, "python.py")];
    Some((
        [&words[..count], &host, words.get(count..end)?].concat(),
        end,
    ))
}

fn node(words: &[String], home: &Path) -> Start {
    let count = words.iter().position(|word| !word.starts_with('-'))?;
    // Otherwise it is the value of a flag.
    if !Path::new(&words[count]).is_absolute() {
        return None;
    }
    let mut start = words[..count].to_vec();
    start.extend(NODE_OPTIONS.map(str::to_owned));
    start.extend([file(home, "node.mjs"), words[count].clone()]);
    Some((start, count + 1))
}

fn java(words: &[String], home: &Path) -> Start {
    let count = words.iter().position(|word| word == "-jar")?;
    let jar = words.get(count + 1)?;
    let path = std::env::join_paths([&file(home, "host.jar"), jar]).ok()?;
    let mut start = JVM_OPTIONS.map(str::to_owned).to_vec();
    start.extend_from_slice(&words[..count]);
    start.extend(["-cp", path.to_str()?, "lacewarm.Host", jar].map(str::to_owned));
    Some((start, count + 2))
}

fn file(home: &Path, name: &str) -> String {
    home.join(name).to_string_lossy().into_owned()
}

/// For a script: the command in its first line, followed by its path.
fn interpreter_of(program: &str, executor: &Executor) -> Option<Vec<String>> {
    // A version manager's shim stands for the runtime that it is named after.
    let script = executor
        .launch
        .find_program(program)
        .filter(|_| runtime(program).is_none())?;
    let mut start = Vec::new();
    let file = File::open(&script).ok()?;
    file.take(MAX_SHEBANG_BYTES).read_to_end(&mut start).ok()?;
    let line = start.strip_prefix(b"#!")?.split(|&it| it == b'\n').next()?;
    let words = str::from_utf8(line).ok()?.split_whitespace();
    let words = words.skip_while(|word| word.ends_with("/env") || *word == "-S");
    Some(words.chain(script.to_str()).map(str::to_owned).collect())
}
