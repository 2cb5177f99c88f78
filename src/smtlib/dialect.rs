//! The replies in which z3 departs from the standard, and on which its clients have come to rely.
//! No answer depends on the dialect.

use crate::base::Stop;
use crate::engine::Reason;

pub struct Dialect {
    pub name: &'static str,
    pub version: &'static str,
    /// What `--version` prints.
    pub banner: &'static str,
    pub quotes_echo: bool,
    /// Whether an unknown option answers `unsupported`, rather than passing in silence.
    pub reports_unknown_options: bool,
    pub reset_assertions_keeps_declarations: bool,
    pub cores_list_assumptions: bool,
    /// The value of `:reason-unknown` after another answer, where that is not an error.
    pub reason_without_unknown: Option<&'static str>,
    /// The value of `:reason-unknown`.
    pub reason: fn(Reason) -> &'static str,
}

impl Dialect {
    pub const STANDARD: Dialect = Dialect {
        name: "Tollens",
        version: env!("CARGO_PKG_VERSION"),
        banner: concat!("tollens ", env!("CARGO_PKG_VERSION")),
        quotes_echo: true,
        reports_unknown_options: true,
        reset_assertions_keeps_declarations: false,
        cores_list_assumptions: false,
        reason_without_unknown: None,
        reason: |reason| match reason {
            Reason::Stopped(Stop::Memory) => "memout",
            Reason::Stopped(Stop::Timeout) => "(timeout)",
            Reason::Stopped(Stop::Work) => "(resource-limit)",
            Reason::Stopped(Stop::Interrupted) => "(interrupted)",
            Reason::Quantifiers => "(incomplete quantifiers)",
            Reason::Nonlinear => "(incomplete nonlinear-arithmetic)",
            Reason::Arrays => "(incomplete arrays)",
            Reason::Structures => "(incomplete data-structures)",
            Reason::Widths => "(incomplete symbolic-widths)",
            Reason::Dropped => "(incomplete refused-assertion)",
            Reason::SortParameters => "(incomplete sort-parameters)",
            Reason::Audit => "(internal-error audit-failed)",
            Reason::Internal => "(internal-error model-check-failed)",
        },
    };

    pub const Z3: Dialect = Dialect {
        name: "Z3",
        version: "4.16.0",
        banner: "Z3 version 4.16.0 - 64 bit",
        quotes_echo: false,
        reports_unknown_options: false,
        reset_assertions_keeps_declarations: true,
        cores_list_assumptions: true,
        reason_without_unknown: Some("\"\""),
        reason: |reason| match reason {
            Reason::Stopped(Stop::Memory) => "\"memout\"",
            Reason::Stopped(Stop::Timeout) => "\"timeout\"",
            Reason::Stopped(Stop::Work | Stop::Interrupted) => "\"canceled\"",
            Reason::Quantifiers | Reason::SortParameters => "\"(incomplete quantifiers)\"",
            Reason::Nonlinear => "\"(incomplete (theory arithmetic))\"",
            Reason::Arrays => "\"(incomplete (theory array))\"",
            Reason::Structures => "\"(incomplete (theory datatype))\"",
            Reason::Widths | Reason::Dropped | Reason::Internal | Reason::Audit => "\"unknown\"",
        },
    };

    /// z3 under its option `smtlib2_compliant`.
    pub const COMPLIANT_Z3: Dialect = Dialect { quotes_echo: true, ..Dialect::Z3 };
}
