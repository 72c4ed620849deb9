//! Shards merge only if they judged the same executor in the same way.

use crate::project::{Project, Ran};

const MANIFEST: &str =
    "[executor]\nname = 'mine'\n[adapter]\nvalidate = 'sh executor.sh validate {script}'\n";

fn project() -> Project {
    let project = Project::new();
    for name in ["a", "b", "c", "d", "e", "f"] {
        project.case(name, true, "");
    }
    project.write(
        "m.toml",
        format!("{MANIFEST}parse = 'sh executor.sh parse {{script}}'"),
    );
    project
}

fn merge(project: &Project, flags: [&str; 2], between: impl FnOnce()) -> Ran {
    let shard = |index: usize| {
        project.run(&format!(
            "-m m.toml --cases cases --shard {index}/2 --report json --output {index}.json {}",
            flags[index - 1]
        ))
    };
    shard(1).exits(0);
    between();
    shard(2).exits(0);
    project.run("report 1.json 2.json")
}

#[test]
fn shards_of_two_builds_are_refused_unless_a_build_id_agrees() {
    let project = project();
    let rebuild = |number: u8| {
        project.executor(&format!("cat \"$2\" # build {number}"));
    };
    merge(&project, ["", ""], || ()).exits(0);
    merge(&project, ["", ""], || rebuild(2)).refuses(&["2.json", "build", "--build-id"]);
    merge(&project, ["--build-id abc"; 2], || rebuild(3)).exits(0);
    merge(&project, ["--build-id abc", "--build-id def"], || ()).refuses(&["2.json", "build"]);
}

#[test]
fn shards_with_another_command_or_other_flags_are_refused() {
    let project = project();
    merge(&project, ["", "--timeout 9"], || ()).refuses(&["2.json", "timeout"]);
    project.write("known.txt", "a flaky\n");
    merge(&project, ["", "--known-failures known.txt"], || ()).refuses(&["known failures"]);
    let edited = format!("{MANIFEST}parse = 'sh executor.sh parse {{script}} --fast'");
    merge(&project, ["--build-id abc"; 2], || {
        project.write("m.toml", edited);
    })
    .refuses(&["2.json", "manifest"]);
}
