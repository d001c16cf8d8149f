//! What a user is told when something is wrong: the file, the place in it, the cause and the cures.

use std::fmt;

pub(crate) use crate::cure::{Cure, FieldSetting, Role};

/// A fault in the user's input or surroundings, as opposed to a bug.
///
/// It has no `Display`, as only a front end can word its cures. Boxed, so that the results which parsers
/// pass around for every token stay small.
#[derive(Debug, Clone)]
pub(crate) struct Failure(Box<Parts>);

/// What the user should know although the job goes on. It has the parts of a failure.
pub(crate) type Warning = Failure;

#[derive(Debug, Clone)]
struct Parts {
    file: Option<String>,
    place: Option<String>,
    cause: String,
    cures: Vec<Cure>,
    role: Role,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// The cause names no flag or other setting; a typed [`Cure`] does that.
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(Box::new(Parts {
            file: None,
            place: None,
            cause: cause.to_string(),
            cures: Vec::new(),
            role: Role::Main,
        }))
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

    /// Names the part of the file, such as a sheet, that any place named so far lies in.
    pub(crate) fn inside(mut self, part: impl fmt::Display) -> Self {
        self.0.place =
            Some(self.0.place.take().map_or_else(|| part.to_string(), |place| format!("{part}, {place}")));
        self
    }

    /// Says what to do about it, unless code closer to the fault already has. Text is [`Cure::Advice`].
    pub(crate) fn cure(self, cure: impl Into<Cure>) -> Self {
        if self.0.cures.is_empty() { self.or_cure(cure) } else { self }
    }

    /// Gives the cure for an error of the system, where one is known.
    pub(crate) fn caused_by(self, error: &std::io::Error) -> Self {
        if is_held_open(error) { self.cure("close it in the program that has it open") } else { self }
    }

    /// Adds a further thing to try.
    pub(crate) fn or_cure(mut self, cure: impl Into<Cure>) -> Self {
        self.0.cures.push(cure.into());
        self
    }

    /// Changes each cure, where a caller knows more than the code at the fault did.
    pub(crate) fn with_cures(mut self, change: impl FnMut(&mut Cure)) -> Self {
        self.0.cures.iter_mut().for_each(change);
        self
    }

    /// Says which input the cures are for.
    pub(crate) fn about(mut self, role: Role) -> Self {
        self.0.role = role;
        self
    }

    pub(crate) fn role(&self) -> Role {
        self.0.role
    }

    /// All but the cures: `towns.csv: line 12: 'x' is not a number`.
    pub(crate) fn statement(&self) -> String {
        let parts = [self.0.file.as_deref(), self.0.place.as_deref(), Some(&self.0.cause)];
        parts.into_iter().flatten().collect::<Vec<_>>().join(": ")
    }

    pub(crate) fn cures(&self) -> &[Cure] {
        &self.0.cures
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::new(&error).caused_by(&error)
    }
}

/// On Windows, a program that has a file open can keep others from reading, writing or renaming it.
pub(crate) fn is_held_open(error: &std::io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && matches!(error.raw_os_error(), Some(SHARING_VIOLATION | LOCK_VIOLATION))
}

/// Whether the program that read a pipe has gone, as `head` does.
pub(crate) fn is_closed_pipe(error: &std::io::Error) -> bool {
    const PIPE_NOT_CONNECTED: i32 = 233;
    error.kind() == std::io::ErrorKind::BrokenPipe
        || (cfg!(windows) && error.raw_os_error() == Some(PIPE_NOT_CONNECTED))
}

/// The warnings of one step, in the order in which they arose.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<Warning>);

impl Warnings {
    /// Adds a warning that needs no cure.
    pub(crate) fn push(&mut self, cause: impl fmt::Display) {
        self.add(Warning::new(cause));
    }

    pub(crate) fn add(&mut self, warning: Warning) {
        self.0.push(warning);
    }

    /// Hands over the warnings gathered so far.
    pub(crate) fn take(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.0)
    }
}
