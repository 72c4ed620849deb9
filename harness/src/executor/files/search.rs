//! Finds an executor's files: those that its commands name, and those that its scripts load.
//!
//! Scripts are only searched for paths and imports, so a file whose name is computed is missed.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf, is_separator};

use walkdir::{DirEntry, WalkDir};

use crate::executor::{Executor, launcher};
use crate::platform;

/// Each trial checks every file, so their number is limited.
const MAX_FILES: usize = 1000;
const MAX_FOLDER_ENTRIES: usize = 10_000;
const MAX_SCRIPT_BYTES: u64 = 1 << 20;
const CODE_EXTENSIONS: [&str; 29] = [
    "py", "js", "mjs", "cjs", "ts", "mts", "cts", "rb", "pl", "pm", "php", "lua", "go", "exs",
    "sh", "bash", "cmd", "bat", "ps1", "java", "jar", "class", "exe", "dll", "so", "dylib", "node",
    "wasm", "pyz",
];
const RUNTIMES: [&str; 16] = [
    "python", "pypy", "py", "node", "nodejs", "java", "ruby", "perl", "php", "lua", "sh", "bash",
    "dash", "ksh", "zsh", "cmd",
];
/// Each runs the program that a later word names.
const PREFIXES: [&str; 8] = [
    "exec", "env", "timeout", "nice", "nohup", "time", "stdbuf", "setsid",
];
const CLASS_PATH_FLAGS: [&str; 3] = ["-cp", "-classpath", "--class-path"];
const IMPORT_WORDS: [&str; 4] = ["import", "from", "require", "require_relative"];
const SYSTEM_FOLDERS: [&str; 2] = ["/bin", "/usr/bin"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// An interpreter or a package manager, which is not part of the executor's build.
    Runtime,
    Code,
    /// Any other file among the arguments, such as settings or a log.
    Data,
}

struct Search<'a> {
    executor: &'a Executor,
    /// By canonical path, each with the path that led to it. A link may be pointed elsewhere later.
    found: BTreeMap<PathBuf, (PathBuf, Role)>,
    /// Where Python looks for a package.
    module_folders: Vec<PathBuf>,
    unread: Vec<PathBuf>,
    walked: BTreeSet<PathBuf>,
}

pub(super) fn files_of(executor: &Executor) -> Vec<(PathBuf, Role)> {
    let python_path = executor.launch.variable("PYTHONPATH").unwrap_or_default();
    let mut search = Search {
        executor,
        found: BTreeMap::new(),
        module_folders: std::env::split_paths(&python_path)
            .filter(|folder| folder.is_absolute())
            .collect(),
        unread: Vec::new(),
        walked: BTreeSet::new(),
    };
    let mut programs = BTreeSet::new();
    for words in executor.commands.all().into_iter().chain(&executor.host) {
        let program = words
            .first()
            .and_then(|it| executor.launch.find_program(it));
        if let Some(program) = program.filter(|it| programs.insert(it.clone())) {
            search.module_folders.extend(site_packages(&program));
            search.add_code(&program);
        }
        search.add_arguments(words);
    }
    while let Some(script) = search.unread.pop() {
        search.follow(&script);
    }
    search.found.into_values().collect()
}

impl Search<'_> {
    fn add_arguments(&mut self, words: &[String]) {
        let has_runtime = words.first().is_some_and(|it| is_runtime(Path::new(it)));
        self.add_prefixed_program(words.iter().map(String::as_str));
        let mut has_main = words.first().is_some_and(|it| is_prefix(Path::new(it)));
        for (index, (previous, word)) in words.iter().zip(words.iter().skip(1)).enumerate() {
            if previous == "-m" {
                self.add_module(word, None);
                has_main = true;
                continue;
            }
            // A long option is taken to have a value, and a runtime's short one to have none.
            let follows_switch =
                has_runtime && previous.starts_with('-') && !previous.starts_with("--");
            let is_main = !word.starts_with('-') && (index == 0 || follows_switch && !has_main);
            has_main |= !word.starts_with('-');
            let may_be_folder = CLASS_PATH_FLAGS.contains(&previous.as_str())
                || has_runtime && !previous.starts_with('-') && !word.starts_with('-');
            let value = word.split_once('=').map_or("", |(_, value)| value);
            let listed = [word, value].map(|it| std::env::split_paths(it.trim_end_matches('*')));
            let paths = listed.into_iter().flatten().chain([word.into()]);
            for path in paths.filter(|path| path.is_absolute()) {
                match path.is_dir() {
                    true if may_be_folder => self.add_folder(&path),
                    true => {}
                    false if is_main || is_code(&path) => self.add_code(&path),
                    false => drop(self.add(&path, Role::Data)),
                }
            }
        }
    }

    /// The program in a command such as `timeout 9 PROGRAM`.
    fn add_prefixed_program<'w>(&mut self, words: impl Iterator<Item = &'w str>) {
        let mut words = words.peekable();
        if words.next_if(|it| is_prefix(Path::new(it))).is_some() {
            // A path is found as any other is, and may be a log.
            let names = words.filter(|it| !it.contains(is_separator));
            let programs = names.filter_map(|it| self.executor.launch.find_program(it));
            if let Some(program) = programs.filter(|it| it.is_file()).find(|it| !is_prefix(it)) {
                self.add_code(&program);
            }
        }
    }

    /// Says whether it is a file that was not known yet.
    fn add(&mut self, path: &Path, role: Role) -> bool {
        let has_room = self.found.len() < MAX_FILES && path.is_file();
        match has_room.then(|| platform::canonical(path)) {
            Some(Ok(real)) if !self.found.contains_key(&real) => {
                self.found.insert(real, (path.to_owned(), role));
                true
            }
            _ => false,
        }
    }

    fn add_code(&mut self, path: &Path) {
        if is_runtime(path) {
            self.add(path, Role::Runtime);
        } else if self.add(path, Role::Code) {
            self.unread.extend(platform::canonical(path));
        }
    }

    fn add_folder(&mut self, folder: &Path) {
        if !self.walked.insert(folder.to_owned()) {
            return;
        }
        let is_own = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0 || !name.starts_with('.') && name != "node_modules"
        };
        let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
        for entry in entries.filter_entry(is_own).take(MAX_FOLDER_ENTRIES) {
            match entry.as_ref().map(DirEntry::path) {
                // It may import another package.
                Ok(file) if file.extension().is_some_and(|it| it == "py") => self.add_code(file),
                Ok(file) if has_code_extension(file) => _ = self.add(file, Role::Code),
                _ => {}
            }
        }
    }

    /// A Python module, or the whole package that it is in.
    fn add_module(&mut self, name: &str, beside: Option<&Path>) {
        let Some(package) = name.split('.').find(|part| !part.is_empty()) else {
            return;
        };
        let folders = self.module_folders.iter().map(PathBuf::as_path);
        let found = (beside.into_iter().chain(folders))
            .flat_map(|it| [it.join(format!("{package}.py")), it.join(package)])
            .find(|path| path.exists());
        match found {
            Some(folder) if folder.is_dir() => self.add_folder(&folder),
            Some(file) if has_code_extension(&file) => self.add_code(&file),
            _ => {}
        }
    }

    fn follow(&mut self, script: &Path) {
        let bytes = lace_text::read_bytes(script, MAX_SCRIPT_BYTES).unwrap_or_default();
        let (Ok(text), Some(folder)) = (str::from_utf8(&bytes), script.parent()) else {
            return;
        };
        let is_in_word = |c: char| c.is_alphanumeric() || "_-./@".contains(c) || is_separator(c);
        let words = text.split(|c| !is_in_word(c)).filter(|it| !it.is_empty());
        let words: Vec<_> = words.collect();
        let imports = (words.windows(2))
            .filter(|pair| IMPORT_WORDS.contains(&pair[0]))
            .map(|pair| pair[1]);
        let is_python = script.extension().is_none_or(|it| it == "py");
        let (mut modules, names): (BTreeSet<_>, BTreeSet<_>) =
            imports.partition(|name| is_python && !name.contains(is_separator));
        modules.extend(words.windows(2).filter(|it| it[0] == "-m").map(|it| it[1]));
        for line in text.lines() {
            let listed = line.trim().strip_prefix("import ").filter(|_| is_python);
            let listed = listed.into_iter().flat_map(|it| it.split(','));
            modules.extend(listed.filter_map(|it| it.split_whitespace().next()));
            if text.starts_with("#!") {
                self.add_prefixed_program(line.split_whitespace());
            }
        }
        for name in names.iter().filter(|it| it.ends_with(".json")) {
            self.add(&folder.join(name), Role::Code);
        }
        for module in modules {
            self.add_module(module, Some(folder));
        }
        // A quoted path may have spaces.
        let quoted = text.split(['"', '\'', '`', '\n']);
        let paths = (words.iter().copied().chain(quoted))
            .filter(|it| it.contains(is_separator) || has_code_extension(Path::new(it)));
        for name in paths.chain(names).collect::<BTreeSet<_>>() {
            if let Some(file) = file_named(name, folder, script.extension()) {
                self.add_code(&file);
            }
        }
    }
}

/// The code that a word in a script names. The word may lack the extension, or start with a
/// variable for the script's folder.
fn file_named(name: &str, folder: &Path, extension: Option<&OsStr>) -> Option<PathBuf> {
    let after_variable = name.split_once(is_separator).map(|(_, rest)| rest);
    let spellings = |name: &str| {
        let (path, extension) = (folder.join(name), extension.unwrap_or_default());
        let index = path.join("index").with_extension(extension);
        let mut extended = path.clone().into_os_string();
        extended.extend([OsStr::new("."), extension]);
        [path, extended.into(), index]
    };
    let is_system = |path: &Path| SYSTEM_FOLDERS.iter().any(|it| path.starts_with(it));
    let mut paths = [name].into_iter().chain(after_variable).flat_map(spellings);
    paths.find(|path| path.is_file() && is_code(path) && !is_system(path))
}

/// The package folders of the virtual environment that a program is in, editable installs included.
fn site_packages(program: &Path) -> Vec<PathBuf> {
    let home = program.ancestors().nth(2);
    let Some(home) = home.filter(|it| it.join("pyvenv.cfg").is_file()) else {
        return Vec::new();
    };
    let children = |folder: &Path| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.map(|entry| entry.path()).collect::<Vec<_>>()
    };
    let parents = children(&home.join("lib")).into_iter();
    let mut folders: Vec<_> = (parents.chain([home.join("Lib")]))
        .map(|parent| parent.join("site-packages"))
        .filter(|folder| folder.is_dir())
        .collect();
    let lists: Vec<_> = (folders.iter().flat_map(|folder| children(folder)))
        .filter(|file| file.extension().is_some_and(|it| it == "pth"))
        .filter_map(|file| fs::read_to_string(file).ok())
        .collect();
    let listed = lists.iter().flat_map(|it| it.lines()).map(PathBuf::from);
    folders.extend(listed.filter(|folder| folder.is_absolute()));
    folders
}

fn has_code_extension(path: &Path) -> bool {
    let is_known = |extension: &OsStr| CODE_EXTENSIONS.iter().any(|it| extension == *it);
    path.extension().is_some_and(is_known)
}

fn is_code(path: &Path) -> bool {
    // On some file systems every file is executable, so one with another extension does not count.
    has_code_extension(path) || path.extension().is_none() && platform::is_executable(path)
}

fn is_runtime(program: &Path) -> bool {
    let name = launcher::program_name(program);
    RUNTIMES.contains(&name.as_str()) || is_prefix(program) || launcher::is_launcher(&[name])
}

fn is_prefix(program: &Path) -> bool {
    PREFIXES.contains(&launcher::program_name(program).as_str())
}
