//! Errors, with the codes of `Z3_error_code`.

#[derive(Clone, Copy)]
pub enum Code {
    Sort = 1,
    OutOfBounds = 2,
    InvalidArgument = 3,
    Parser = 4,
    FileAccess = 8,
    Internal = 9,
    InvalidUsage = 10,
    Exception = 12,
}

pub struct Error(pub Code, pub String);

pub type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    pub fn expected(what: &str) -> Self {
        Self(Code::InvalidArgument, format!("invalid argument: expected {what}"))
    }

    pub fn unsupported(what: &str) -> Self {
        Self(Code::Exception, format!("Tollens does not support {what}"))
    }
}

impl From<tollens::Error> for Error {
    fn from(problem: tollens::Error) -> Self {
        Self(Code::Exception, problem.to_string())
    }
}

pub fn item<T: Clone>(items: &[T], at: u32) -> Result<T> {
    items
        .get(at as usize)
        .cloned()
        .ok_or_else(|| Error(Code::OutOfBounds, "index out of bounds".into()))
}
