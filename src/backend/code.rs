//! Scopes, operators and sorts that a config leaves to a backend's code.

use crate::error::{Code, ConfigError, FilterError, suggestion};
use crate::schema::{Schema, SortBy};

/// What a config may leave to a backend's code.
#[derive(Clone, Copy)]
pub(crate) enum CodeKind {
    Scope,
    Operator,
    Sort,
}

impl CodeKind {
    /// The kind's name in messages, which is also the backend method that supplies the code.
    fn word(self) -> &'static str {
        match self {
            Self::Scope => "scope",
            Self::Operator => "operator",
            Self::Sort => "sort",
        }
    }

    pub(crate) fn declared(self, schema: &Schema) -> Vec<&str> {
        match self {
            Self::Scope => schema
                .scopes
                .iter()
                .filter(|scope| scope.means.is_none())
                .map(|scope| scope.name.as_str())
                .collect(),
            Self::Operator => schema
                .operators
                .iter()
                .filter(|op| op.means.is_none())
                .map(|op| op.name.as_str())
                .collect(),
            Self::Sort => {
                let options = schema.sort.iter().flat_map(|sort| &sort.options);
                options
                    .filter(|option| matches!(option.by, SortBy::Code))
                    .map(|option| option.name.as_str())
                    .collect()
            }
        }
    }

    fn no_code(self, name: &str) -> String {
        format!(
            "the {word} `{name}` is left to code, and this backend has none; add `.{word}(\"{name}\", …)`",
            word = self.word()
        )
    }

    /// Checks that the backend was given exactly the code that the config leaves to it.
    pub(crate) fn check<T>(
        self,
        schema: &Schema,
        supplied: &[(String, T)],
    ) -> Result<(), ConfigError> {
        let declared = self.declared(schema);
        if let Some((name, _)) = supplied
            .iter()
            .find(|(name, _)| !declared.contains(&name.as_str()))
        {
            let hint = suggestion(name, declared.iter().copied());
            return Err(ConfigError::new(format!(
                "the config leaves no {} `{name}` to code; {hint}",
                self.word()
            )));
        }
        match declared
            .iter()
            .find(|name| self.find(supplied, name).is_err())
        {
            Some(name) => Err(ConfigError::new(self.no_code(name))),
            None => Ok(()),
        }
    }

    pub(crate) fn find<'a, T>(
        self,
        supplied: &'a [(String, T)],
        name: &str,
    ) -> Result<&'a T, FilterError> {
        let found = supplied
            .iter()
            .rfind(|(other, _)| other == name)
            .map(|(_, code)| code);
        found.ok_or_else(|| FilterError::app(name, Code::UnknownField, self.no_code(name)))
    }
}

/// Finds at start-up a search box with `matching` that the backend cannot answer.
pub(super) fn check_matching(
    schema: &Schema,
    matches_words: impl Fn(&str) -> bool,
) -> Result<(), ConfigError> {
    let mut boxes = schema
        .fields
        .iter()
        .filter(|field| field.matching.is_some());
    match boxes.find(|field| !matches_words(&field.name)) {
        Some(field) => Err(ConfigError::field(
            &field.name,
            "`matching` needs rows in memory, a snapshot, a mirror (`.mirror`) that can hold the searched fields, \
             a full-text index (`.full_text`) or OpenSearch; use one of these, or remove `matching`",
        )),
        None => Ok(()),
    }
}
