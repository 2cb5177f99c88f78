//! The replies in which z3 departs from the standard, and on which its clients have come to rely.
//! No answer depends on the dialect, except through the default of `assume-termination`, and
//! the units of `:rlimit`.

use crate::base::Stop;
use crate::engine::Reason;
use std::borrow::Cow;

#[derive(Clone)]
pub struct Dialect {
    pub name: &'static str,
    pub version: Cow<'static, str>,
    /// What `--version` prints, given the version.
    pub banner: fn(&str) -> String,
    pub quotes_echo: bool,
    /// Whether an unknown option answers `unsupported`, rather than passing in silence.
    pub reports_unknown_options: bool,
    pub reset_assertions_keeps_declarations: bool,
    pub reset_keeps_options: bool,
    pub cores_list_assumptions: bool,
    /// Whether clients set `:produce-proofs` out of habit, so that no proof is sought until one is asked for.
    pub rarely_wants_proofs: bool,
    /// Whether `eval` may answer with a Boolean constant itself, where its value does not matter.
    pub eval_echoes_idle_labels: bool,
    pub statistics_have_lists: bool,
    /// The default of the option `assume-termination`.
    pub assumes_termination: bool,
    /// The greatest value of `:rlimit`.
    pub max_rlimit: u64,
    /// Whether `:rlimit` counts a propagated literal as one unit, however many clauses it visits.
    pub ignores_clause_visits: bool,
    /// The exit status when the time for the process runs out.
    pub timeout_status: u8,
    /// Whether `-in`, or a terminal that cannot edit lines, means replies as on a pipe.
    pub has_plain_mode: bool,
    /// The value of `:reason-unknown` after another answer, where that is not an error.
    pub reason_without_unknown: Option<&'static str>,
    /// The value of `:reason-unknown`.
    pub reason: fn(Reason) -> &'static str,
}

impl Dialect {
    pub const STANDARD: Dialect = Dialect {
        name: "Tollens",
        version: Cow::Borrowed(env!("CARGO_PKG_VERSION")),
        banner: |version| format!("tollens {version}"),
        quotes_echo: true,
        reports_unknown_options: true,
        reset_assertions_keeps_declarations: false,
        reset_keeps_options: false,
        cores_list_assumptions: false,
        rarely_wants_proofs: false,
        eval_echoes_idle_labels: false,
        statistics_have_lists: true,
        assumes_termination: false,
        max_rlimit: u64::MAX,
        ignores_clause_visits: false,
        timeout_status: 1,
        has_plain_mode: false,
        reason_without_unknown: None,
        reason: |reason| match reason {
            Reason::Stopped(Stop::Memory) => "memout",
            Reason::Stopped(Stop::Timeout) => "(timeout)",
            Reason::Stopped(Stop::Work) => "(resource-limit)",
            Reason::Stopped(Stop::Interrupted) => "(interrupted)",
            Reason::Quantifiers => "(incomplete quantifiers)",
            Reason::Nonlinear => "(incomplete nonlinear-arithmetic)",
            Reason::Arrays => "(incomplete arrays)",
            Reason::Floats => "(incomplete floating-point)",
            Reason::Structures => "(incomplete data-structures)",
            Reason::Widths => "(incomplete symbolic-widths)",
            Reason::Objectives => "(incomplete optimization)",
            Reason::Dropped => "(incomplete refused-assertion)",
            Reason::SortParameters => "(incomplete sort-parameters)",
            Reason::Audit => "(internal-error audit-failed)",
            Reason::Internal => "(internal-error model-check-failed)",
        },
    };

    pub const Z3: Dialect = Dialect {
        name: "Z3",
        version: Cow::Borrowed("4.16.0"),
        banner: |version| format!("Z3 version {version} - 64 bit"),
        quotes_echo: false,
        reports_unknown_options: false,
        reset_assertions_keeps_declarations: true,
        reset_keeps_options: true,
        cores_list_assumptions: true,
        rarely_wants_proofs: true,
        eval_echoes_idle_labels: true,
        statistics_have_lists: false,
        assumes_termination: true,
        // Boogie reads it as a signed number of 32 bits.
        max_rlimit: i32::MAX as u64,
        ignores_clause_visits: true,
        timeout_status: 0,
        has_plain_mode: true,
        reason_without_unknown: Some("\"\""),
        reason: |reason| match reason {
            Reason::Stopped(Stop::Memory) => "\"memout\"",
            Reason::Stopped(Stop::Timeout) => "\"timeout\"",
            Reason::Stopped(Stop::Work | Stop::Interrupted) => "\"canceled\"",
            Reason::Quantifiers | Reason::SortParameters => "\"(incomplete quantifiers)\"",
            Reason::Nonlinear => "\"(incomplete (theory arithmetic))\"",
            Reason::Arrays => "\"(incomplete (theory array))\"",
            Reason::Floats => "\"(incomplete (theory fpa))\"",
            Reason::Structures => "\"(incomplete (theory datatype))\"",
            Reason::Objectives => "\"(incomplete optimization)\"",
            Reason::Widths | Reason::Dropped | Reason::Internal | Reason::Audit => "\"unknown\"",
        },
    };
}
