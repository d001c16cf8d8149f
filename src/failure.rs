//! The error that a user of the command line sees: the file, the place in it, the cause and the cure.

use std::fmt;

/// A fault in the user's input or surroundings, as opposed to a bug.
///
/// Boxed, so that the results which parsers pass around for every token stay small.
#[derive(Debug, Clone)]
pub(crate) struct Failure(Box<Parts>);

#[derive(Debug, Clone)]
struct Parts {
    file: Option<String>,
    place: Option<String>,
    cause: String,
    cure: Option<String>,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(Box::new(Parts { file: None, place: None, cause: cause.to_string(), cure: None }))
    }

    /// Names the file, unless code closer to the fault already has.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the place, such as `line 12` or `feature 7`, unless code closer to the fault already has.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Says what to do about it, unless code closer to the fault already has.
    pub(crate) fn cure(mut self, cure: impl fmt::Display) -> Self {
        self.0.cure.get_or_insert_with(|| cure.to_string());
        self
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in [&self.0.file, &self.0.place].into_iter().flatten() {
            write!(f, "{part}: ")?;
        }
        f.write_str(&self.0.cause)?;
        match &self.0.cure {
            Some(cure) => write!(f, "; {cure}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Failure {}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::new(error)
    }
}

/// What the user should know although the job goes on. The command line prints these.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<String>);

impl Warnings {
    pub(crate) fn push(&mut self, warning: impl fmt::Display) {
        self.0.push(warning.to_string());
    }

    /// Hands over the warnings gathered so far.
    pub(crate) fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.0)
    }
}
