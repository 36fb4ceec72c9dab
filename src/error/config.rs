use std::fmt;

/// An error in a config or in a backend's mapping. The message says where it is and how to fix it.
#[derive(Clone, PartialEq, Eq)]
pub struct ConfigError {
    message: String,
}

impl ConfigError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }

    pub(crate) fn field(name: &str, problem: impl fmt::Display) -> Self {
        Self::new(format!("field `{name}`: {problem}"))
    }

    pub(crate) fn in_file(path: &std::path::Path, error: &Self) -> Self {
        Self::new(format!("{}: {error}", path.display()))
    }

    pub(crate) fn key(key: &str, problem: impl fmt::Display) -> Self {
        Self::new(format!("`{key}`: {problem}"))
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

// `main` and `unwrap` print `Debug`, and a parser's message has several lines.
impl fmt::Debug for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ConfigError({})", self.message)
    }
}

impl std::error::Error for ConfigError {}
