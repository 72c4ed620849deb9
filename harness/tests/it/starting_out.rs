//! `show`.

use crate::project::Project;

#[test]
fn show_prints_a_case_or_a_requirement_with_a_link_to_its_rule() {
    let project = Project::new();
    project.case("x/one", true, "proves = 'One.'\nrequirements = ['r']");
    project.write(
        "cases/requirements/r.toml",
        "[[requirement]]\nid = 'r'\ntext = 'R.'\nsection = 'spec §1, §2, RFC 7 §3.1'",
    );
    project.write("cases/citations.toml", "RFC = { url = 'https://rfc.test/{number}', anchor = 's-{section}' }\n[spec]\nurl = 'https://spec.test/'\nsections = { 1 = 'first', 2 = 'https://other.test/' }");
    let links = "  https://spec.test/#first\n  https://other.test/\n  https://rfc.test/7#s-3.1\n";
    project
        .run("show one --cases cases")
        .exits(0)
        .says("script.lace\n  {\"ast\": 1}")
        .says(links);
    project
        .run("show r --cases cases")
        .exits(0)
        .says("x/one: One.")
        .says(links);
    project
        .run("show nothing --cases cases")
        .refuses(&["`nothing`"]);
    project
        .case("x/one", false, "requirements = ['r']")
        .judge("")
        .says("R. https://spec.test/#first");
    project
        .run("show cookies.fresh")
        .exits(0)
        .says("lace-spec.md#33-cookie-jar");
    project
        .run("show every-trial/call-indexes")
        .exits(0)
        .says("every `run` trial");
}
