//! Lists the gaps in the spec that generated inputs could depend on, and finds which of them are
//! still open.

use std::collections::BTreeSet;

use crate::suite::Registry;

/// The id of a gap. Only this file can create one, so a test can check them all against the suite's
/// data.
#[derive(Clone, Copy)]
pub(super) struct GapId(&'static str);

pub(super) struct Gaps {
    open: BTreeSet<String>,
}

impl Gaps {
    pub(super) fn of(registry: &Registry) -> Self {
        let open = registry.gaps.iter().filter(|gap| gap.settled_by.is_none());
        Self {
            open: open.map(|gap| gap.id.clone()).collect(),
        }
    }

    /// A gap that is gone from the data is settled too.
    pub(super) fn is_settled(&self, gap: GapId) -> bool {
        !self.open.contains(gap.0)
    }

    /// Whether a choice that the suite ties to a gap, or to none, may be made.
    pub(super) fn allow(&self, gap: &Option<String>) -> bool {
        gap.as_ref().is_none_or(|id| !self.open.contains(id))
    }
}

macro_rules! gaps {
    ($($name:ident = $id:literal,)*) => {
        $(pub(super) const $name: GapId = GapId($id);)*
    };
}

gaps! {
    ERRORS_BEFORE_RUN = "config.errors-before-run",

    ARITHMETIC_ON_NULL = "expressions.value-of-arithmetic-on-null",
    ARITHMETIC_ON_OTHER_TYPES = "expressions.arithmetic-on-other-types",
    DIVISION = "expressions.division-and-remainder",
    EQUALITY_ACROSS_TYPES = "expressions.equality-across-types",
    EQUALITY_ON_THE_LEFT = "expressions.equality-on-left-of-another",
    INDEX_OF_CONDITION = "expressions.index-of-condition",
    INTERPOLATING_INTO_URL = "expressions.interpolating-into-url",
    INTERPOLATING_STRUCTURES = "expressions.interpolating-structures",
    INTERPOLATION_STOPS = "expressions.where-interpolation-stops",
    LAYOUT_OF_EXPRESSION = "expressions.layout-of-expression",
    LONE_OPERAND = "expressions.operands-without-binary-operator",
    NULL_INSIDE_CONDITION = "expressions.null-inside-larger-condition",
    NULL_WARNINGS = "expressions.null-warnings",
    ONE_REFERENCE = "expressions.string-that-is-one-reference",
    ORDER_OF_CLAUSES = "expressions.order-of-assert-clauses",
    ORDERING_OTHER_TYPES = "expressions.ordering-other-types",
    PATH_IN_STRING = "expressions.paths-and-expressions-in-string",
    SEARCH_OF_INCLUDES = "expressions.search-of-includes",
    SHORT_CIRCUIT_OPERANDS = "expressions.operands-after-short-circuit",
    STEP_OF_WRONG_KIND = "expressions.path-step-of-wrong-kind",

    BASELINE_AVERAGE = "extensions.baseline-average",
    CONDITION_INDEX_IN_HOOK = "extensions.condition-index",
    CONSTRUCTOR_ARGUMENTS = "extensions.constructor-arguments",
    CONSTRUCTOR_STRINGS = "extensions.strings-given-to-tag-constructors",
    EMIT_OF_WRONG_TYPE = "extensions.emit-of-wrong-type",
    FOR_OVER_REQUIRE = "extensions.for-over-require",
    HOOKS_FOR_SKIPPED = "extensions.hooks-for-what-is-skipped",
    METHOD_IN_HOOK = "extensions.method-in-before-call",
    NESTED_OP_MAP = "extensions.nested-op-map",
    OP_MAP_WITHOUT_MATCH = "extensions.op-map",
    REJECTED_RUN_VARS_EMIT = "extensions.rejected-run-vars-emit",
    RESULT_BEFORE_SCRIPT_HOOK = "extensions.result-before-script-hook",
    RULE_AFTER_REJECTED_EMIT = "extensions.rule-after-rejected-emit",
    RULE_VALUES = "extensions.rule-values",
    RUNTIME_ERRORS = "extensions.runtime-errors-in-rule",
    SAME_SCOPE_ON_REPEAT = "extensions.silent-on-repeat",
    SKIP_BELOW_MIN_ENTRIES = "extensions.spike-action-skip",
    TIES_BETWEEN_EXTENSIONS = "extensions.ties-between-extensions",
    TYPES_OF_FIELDS = "extensions.types-of-registered-fields",
    VALIDATE_READS_CONFIG = "extensions.validate-and-lace-config",
    WRITTEN_AFTER_SOFT_FAILURE = "extensions.written-after-soft-failure",

    BODY_ON_GET = "http.body-on-get",
    CHAIN_AFTER_WARNED_TIMEOUT = "http.store-and-wait-after-timeout-under-warn",
    COMPRESSED_BODIES = "http.compressed-bodies",
    COOKIE_WITHOUT_PATH = "http.cookie-without-a-path",
    COOKIES_OF_A_HOP = "http.cookies-of-a-hop",
    CREDENTIALS_ACROSS_REDIRECTS = "http.credentials-across-redirects",
    DETAILS_AFTER_REDIRECT = "http.connection-details-after-redirect",
    FAILED_CONNECTION = "http.failed-connection",
    FRESH_AND_NAMED_JARS = "http.fresh-and-named-jars",
    INHERIT_AFTER_NAMED_JAR = "http.inherit-after-named-jar",
    METHOD_ACROSS_REDIRECTS = "http.method-and-body-across-redirects",
    OWN_COOKIES = "http.call-s-own-cookies",
    REDIRECT_LIST = "http.redirect-list",
    STATUS_TEXT = "http.status-text",
    TIME_ACROSS_REDIRECTS = "http.time-across-redirects-and-retries",
    TIMEOUT_INSIDE_BODY = "http.timeout-inside-body",
    VERIFIED_CERTIFICATE = "http.certificate-of-a-verified-session",
    WARNING_WITHOUT_TLS_ERROR = "http.warning-without-a-tls-error",
    WHICH_REPLIES_REDIRECT = "http.which-replies-are-redirects",

    ADDITIONAL_PROPERTIES = "results.additional-properties-in-loose-mode",
    FIELD_WITHOUT_REQUIRED = "results.declared-field-without-required",
    FORM_OF_EXPECTED = "results.actual-and-expected",
    ORDER_OF_SCOPES = "results.order-of-scope-records",
    PATH_OF_SCHEMA_ERROR = "results.path-of-schema-error",
    SCHEMA_DRAFT = "results.schema",
    STRICT_SUBSCHEMAS = "results.strict-mode-and-subschemas",

    BAD_MATCH_OR_MODE = "syntax.bad-match-or-mode",
    CODE_OF_GRAMMAR_FAULT = "syntax.no-call-no-chain-malformed-condition",
    NAMELESS_SELECTIVE_CLEAR = "syntax.selective-clear",
    ONE_EMPTY_CLAUSE = "syntax.one-empty-clause",
    SAME_FAULT_TWICE = "syntax.same-fault-twice",
    TIMEOUT_OF_ZERO = "syntax.timeout-ms-0",
    VARIABLE_INSIDE_STRING = "syntax.unknown-variable-inside-a-string",
    VARIABLES_IN_OPTIONS = "syntax.variables-in-options",
}
