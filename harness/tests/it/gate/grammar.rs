//! The ANTLR grammar, and the EBNF beside it.

use super::SPEC;
use super::small_spec::{GRAMMAR, small_spec};
use crate::project::Project;

const JAR: &str = "specs/build/antlr-4.jar";

/// `ANTLR_CLASSPATH` lists ANTLR's jars, and the base gets a jar that refers to them.
fn with_antlr() -> Project {
    let jars = std::env::var("ANTLR_CLASSPATH").expect("ANTLR_CLASSPATH must list ANTLR's jars");
    let project = small_spec();
    project
        .write(
            "manifest",
            format!("Class-Path: {}\n", jars.replace(':', "\n  ")),
        )
        .write(&format!("head/{JAR}"), "The head's jar is never used.")
        .run_in_shell(&format!(
            "mkdir base/specs/build; jar --create --file base/{JAR} --manifest manifest"
        ))
        .exits(0);
    project
}

#[test]
fn without_the_base_s_jar_or_java_a_changed_rule_is_an_objection() {
    let project = small_spec();
    project
        .edit(GRAMMAR, "call+", "call call*")
        .write(&format!("head/{JAR}"), "");
    project
        .gate_spec("")
        .exits(1)
        .says("changes a rule, and the grammar could not be run")
        .says("the base has no ANTLR jar at specs/build/antlr*.jar");
    project.write(&format!("base/{JAR}"), "");
    let ran =
        project.run_in_shell("PATH=/nowhere \"$KIT\" gate --documents head --base-documents base");
    ran.exits(1).says("java cannot be started");
}

#[test]
fn the_ebnf_may_catch_up_with_the_antlr_grammar_but_not_leave_it() {
    let project = small_spec();
    project.edit(SPEC, "= \"status\"", "= \"status\" | \"ttfb\"");
    project
        .gate_spec("")
        .exits(0)
        .says("is brought in line with its ANTLR rule");
    let ran = project.edit(SPEC, "step+", "step*").gate_spec("").exits(1);
    ran.says("`spec §2` has an EBNF production that changes without its ANTLR rule: `call`");
}

#[test]
#[ignore = "needs a JDK and ANTLR; .ci/run runs it"]
fn a_grammar_must_load() {
    let project = with_antlr();
    project
        .write(&format!("head/{GRAMMAR}"), "A line of text.\n")
        .add_plain_vector();
    project
        .gate_spec("")
        .exits(1)
        .says("1 objection\n")
        .says("does not load in ANTLR");
}

#[test]
#[ignore = "needs a JDK and ANTLR; .ci/run runs it"]
fn a_refactoring_passes() {
    with_antlr()
        .edit(GRAMMAR, "'this' ('.' identKey)+", "path")
        .edit(
            GRAMMAR,
            "identKey :",
            "path : 'this' '.' identKey | path '.' identKey ;\nidentKey :",
        )
        .edit(GRAMMAR, "[0-9]+ ;", "DIGIT+ ;\nfragment DIGIT : [0-9] ;")
        .gate_spec("")
        .exits(0)
        .says("the ANTLR grammar accepts the same scripts");
}

#[test]
#[ignore = "needs a JDK and ANTLR; .ci/run runs it"]
fn each_kind_of_difference_is_found_even_if_no_trial_has_it() {
    with_antlr()
        .edit(GRAMMAR, "('eq' sum)?", "('eq' sum)*")
        .edit(GRAMMAR, "('+' product)", "('*' product)")
        .edit(GRAMMAR, "('*' atom)", "('+' atom)")
        .edit(GRAMMAR, "'wait' '(' INT ')'", "'wait' '(' INT ')' '!'?")
        .edit(GRAMMAR, "", "REMARK : '<' [a-z]* '>' -> skip ;\n")
        .add_plain_vector()
        .gate_spec("")
        .exits(1)
        .says("and no trial says so: `in expr: ")
        .says("and no trial says so: `in step: ")
        .says("and no trial says so: `in skipped-text: ")
        .says("changes the precedence in");
}

#[test]
#[ignore = "needs a JDK and ANTLR; .ci/run runs it"]
fn a_new_scope_must_be_in_the_grammar_and_stay_usable_as_a_name() {
    let project = with_antlr();
    let ran = project.add_scope().gate_spec("-m m.toml").exits(1);
    ran.says("refuses the script of 1 trial in which it must parse, such as: `phrase`");
    project
        .edit(SPEC, "= \"status\"", "= \"status\" | \"statusText\"")
        .edit(GRAMMAR, "scopeName : ", "scopeName : 'statusText' | ");
    let ran = project
        .gate_spec("-m m.toml")
        .exits(1)
        .says("1 objection\n");
    ran.says("newly refuses").says("this.statusText");
    project.edit(GRAMMAR, "identKey : ", "identKey : 'statusText' | ");
    project
        .gate_spec("-m m.toml")
        .exits(0)
        .says("Shown by: `phrase`");
}
