//! The settings that PostgreSQL's row-level security reads.

use super::builder::LocalSetting;
use super::{Dialect, TableBuilder};
use crate::error::ConfigError;
use crate::schema::Schema;

impl TableBuilder {
    /// Sets a PostgreSQL setting to the value of a [`from_app`](crate::Field::from_app) field, in the transaction
    /// of each fetch and each lookup. A policy of row-level security can then read it with `current_setting`.
    ///
    /// Several values are joined by commas. Each lookup is loaded separately for each value.
    ///
    /// ```
    /// use axum_filters::sql::Table;
    ///
    /// let tickets = Table::named("ticket").set_local("app.tenant", "tenant");
    /// ```
    pub fn set_local(mut self, setting: impl Into<String>, field: impl Into<String>) -> Self {
        self.local_settings.push(LocalSetting {
            name: setting.into(),
            field: field.into(),
        });
        self
    }

    pub(super) fn check_local_settings(&self, schema: &Schema) -> Result<(), ConfigError> {
        for setting in &self.local_settings {
            let field = schema
                .by_name
                .get(&setting.field)
                .map(|id| schema.field(id));
            let problem = if self.dialect != Dialect::Postgres {
                "only PostgreSQL has such settings"
            } else if !field.is_some_and(|field| field.from_app && !field.range) {
                "it needs a field that has `from_app`, and is no range"
            } else if !setting
                .name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '.')
            {
                "a setting's name has only letters, digits, `_` and `.`"
            } else {
                continue;
            };
            return Err(ConfigError::field(
                &setting.field,
                format!("`.set_local`: {problem}"),
            ));
        }
        Ok(())
    }
}

#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
impl TableBuilder {
    pub(super) fn session_fields(&self) -> Vec<String> {
        self.local_settings
            .iter()
            .map(|setting| setting.field.clone())
            .collect()
    }

    /// The statements that apply the settings, each ending in a semicolon. A script cannot bind
    /// parameters, so the values are hex-encoded.
    pub(super) fn local_settings_script(&self, config: &crate::FilterConfig) -> String {
        let statement = |setting: &LocalSetting| {
            let values = config.app_values(&setting.field);
            let text = values
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(",");
            let digits = super::compose::hex(&text);
            format!(
                "SELECT set_config('{}', convert_from(decode('{digits}', 'hex'), 'UTF8'), true); ",
                setting.name
            )
        };
        self.local_settings.iter().map(statement).collect()
    }
}
