//! The static check of an extension.

use lace_extensions::check::{Project, Severity, check};
use lace_language::version::SpecVersion;

const CORRECT: &str = r#"[extension]
name = "owners"
version = "1.0.0"
require = ["laceNotifications"]
[schema.scope_options]
owner = { type = "string" }
[result.actions.pages]
type = "array<page>"
[result.types.page.fields]
team = "string"
message = "string?"
[functions.describe]
params = ["subject"]
body = """
return subject.name + to_string(subject.actual)
"""
[[rules.rule]]
name = "page"
on = ["expect", "check after laceNotifications"]
body = """
when scope.outcome eq "failed" and scope.name neq "bodySize"
let $team = is_null(scope.options.owner) ? config.fallback_team : scope.options.owner
emit result.actions.pages <- {
  team: $team,
  message: describe(scope)
}
emit result.runVars <- { "owners.last": this.responseTime }
laceNotifications.pushNotification({ notification: text($team) })
"""
[[rules.rule]]
name = "sum_up"
on = ["script"]
body = """
for $call in result.calls:
  when $call.assertions[? $.method eq "check"] neq prev.runVars["owners.last"]
  emit result.actions.pages <- { team: "all", message: $call.request.url }
"""
"#;

/// The errors, each as `LINE: message`, and the number of warnings.
fn findings(text: &str) -> (Vec<String>, usize) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("owners.laceext");
    let header = "[extension]\nname = 'owners'\nversion = '1.0.0'";
    let defaults = format!("{header}\n[config]\nfallback_team = 'ops'");
    std::fs::write(path.with_extension("config"), defaults).unwrap();
    std::fs::write(&path, text).unwrap();
    match check(&path, &Project::default(), SpecVersion::NEWEST) {
        Ok(found) => {
            let errors = found.iter().filter(|it| it.severity == Severity::Error);
            let errors: Vec<_> = errors
                .map(|it| format!("{}: {}", it.line, it.message))
                .collect();
            let warnings = found.len() - errors.len();
            (errors, warnings)
        }
        Err(error) => (
            vec![
                error
                    .to_string()
                    .replace(&format!("{}:", path.display()), ""),
            ],
            0,
        ),
    }
}

#[test]
fn a_correct_extension_has_no_finding_however_it_is_saved() {
    assert_eq!(findings(CORRECT), (vec![], 0));
    let windows = format!("\u{feff}{}", CORRECT.replace('\n', "\r\n"));
    assert_eq!(findings(&windows), (vec![], 0));
}

#[test]
fn a_typo_is_reported_on_its_line_with_the_right_name() {
    for (right, wrong, meant) in [
        (
            "[\"laceNotifications\"]",
            "[\"laceNotification\"]",
            "laceNotifications",
        ),
        (
            "[schema.scope_options]",
            "[schemas.scope_options]",
            "schema",
        ),
        (
            "[schema.scope_options]",
            "[schema.scope_option]",
            "scope_options",
        ),
        ("type = \"string\"", "type = \"strnig\"", "string"),
        ("array<page>", "array<pgae>", "page"),
        ("\"string?\"", "\"String?\"", "string"),
        ("params", "parms", "params"),
        ("subject.name", "subjet.name", "subject"),
        ("subject.name", "$subject.name", "subject"),
        ("subject.actual", "subject.acutal", "actual"),
        ("to_string", "toString", "to_string"),
        ("\"expect\"", "\"expcet\"", "expect"),
        (
            "after laceNotifications",
            "after laceNotifcations",
            "laceNotifications",
        ),
        ("when scope", "whne scope", "when"),
        ("scope.outcome", "scpoe.outcome", "scope"),
        ("scope.outcome", "scope.outcom", "outcome"),
        ("\"failed\"", "\"failure\"", "failed"),
        ("\"bodySize\"", "\"bodysize\"", "bodySize"),
        ("options.owner)", "options.onwer)", "owner"),
        (
            "config.fallback_team",
            "config.fallbackTeam",
            "fallback_team",
        ),
        (
            "config.fallback_team",
            "config[\"fallback\"]",
            "fallback_team",
        ),
        (
            "actions.pages <-",
            "actions.page <-",
            "result.actions.pages",
        ),
        (
            "result.actions.pages <-",
            "result.pages <-",
            "result.actions.pages",
        ),
        ("team: $team", "team: $taem", "$team"),
        ("team: $team", "team: team", "$team"),
        ("message: describe", "mesage: describe", "message"),
        ("describe(scope)", "descibe(scope)", "describe"),
        ("result.runVars <-", "result.runvars <-", "result.runVars"),
        ("\"owners.last\":", "\"owner.last\":", "owners.last"),
        ("this.responseTime", "this.responseTimeMs", "responseTime"),
        ("pushNotification", "pushNotificaton", "pushNotification"),
        (
            "laceNotifications.push",
            "push",
            "laceNotifications.pushNotification",
        ),
        ("{ notification:", "{ notifcation:", "notification"),
        ("text(", "txet(", "text"),
        ("$.method", "$.mehtod", "method"),
        ("prev.runVars", "prev.runvars", "runVars"),
        ("[\"owners.last\"]", "[\"owners.lats\"]", "owners.last"),
        ("$call.request.url", "$call.request.uri", "url"),
    ] {
        let line = CORRECT[..CORRECT.find(right).unwrap()]
            .matches('\n')
            .count()
            + 1;
        let (errors, _) = findings(&CORRECT.replacen(right, wrong, 1));
        let names_it = |error: &String| {
            error.starts_with(&format!("{line}: "))
                && error.ends_with(&format!("did you mean `{meant}`?"))
        };
        assert!(errors.iter().any(names_it), "{wrong}: {errors:?}");
    }
}

fn rule(hooks: &str, body: &str) -> (Vec<String>, usize) {
    findings(&format!(
        "{CORRECT}[[rules.rule]]\nname = 'r'\non = [{hooks}]\nbody = '''\n{body}'''"
    ))
}

#[test]
fn a_name_must_exist_at_each_hook_of_its_rule() {
    for (hooks, body, message) in [
        (
            "'expect', 'assert'",
            "when scope.op eq 'eq'",
            "`assert` has no `scope`",
        ),
        (
            "'call', 'store'",
            "when call.error",
            "no field `error` at the hook `store`",
        ),
        (
            "'before check'",
            "when scope.outcome eq 'failed'",
            "does not exist yet",
        ),
        (
            "'before check'",
            "emit result.actions.pages <- { team: scope.actual }",
            "does not exist yet",
        ),
        ("'call'", "let $a = this.status", "`call` has no `this`"),
        (
            "'call'",
            "let $a = result.outcome",
            "`call` has no `result`",
        ),
        ("'call'", "let $a = call.assertions.length", "is an array"),
        (
            "'call'",
            "when true\nlet $a = 1\n\nlet $b = $a",
            "a blank line ends",
        ),
        ("'call'", "let $a = $.id", "only inside a filter"),
        (
            "'call'",
            "let $a = describe()",
            "takes 1 argument(s), not 0",
        ),
        (
            "'call'",
            "laceNotifications.resolve(1, 2)",
            "not an exposed function",
        ),
        (
            "'call'",
            "emit result.actions.pages <- { team: 1 }",
            "cannot be 1",
        ),
    ] {
        let (errors, _) = rule(hooks, body);
        assert!(
            matches!(&errors[..], [only] if only.contains(message)),
            "{body}: {errors:?}"
        );
    }
}

#[test]
fn what_may_be_deliberate_is_at_most_a_warning() {
    for (hooks, body, warnings) in [
        (
            "'expect', 'assert'",
            "let $a = is_null(scope) ? condition.kind : scope.op",
            0,
        ),
        ("'call'", "when not is_null(config.api_key)", 0),
        ("'call'", "let $a = config.api_key", 1),
        ("'call'", "let $a = config.fallback_room", 1),
        (
            "'before store'",
            "emit result.runVars <- { 'owners.w': entry.written }",
            1,
        ),
        (
            "'call'",
            "emit result.actions.pages <- { message: null }",
            1,
        ),
    ] {
        assert_eq!(rule(hooks, body), (vec![], warnings), "{body}");
    }
}
