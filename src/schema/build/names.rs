//! What may be a name, and which field a config key names.

use crate::error::{ConfigError, Echo, suggestion};
use crate::schema::{FieldId, Schema};
use crate::value::names::is_name_char;

impl Schema {
    /// The field that a config key names, which must be one that URLs know.
    pub(super) fn listed_field(&self, key: &str, name: &str) -> Result<FieldId, ConfigError> {
        let problem = match self.by_name.get(name).map(|id| self.field(id)) {
            Some(field) if field.from_app => "comes from the app, so no URL has it".into(),
            Some(field) if field.hidden => "is hidden, so no URL has it".into(),
            Some(field) if field.family => {
                "is a family, whose keys only the query can carry".into()
            }
            Some(field) if field.objects.is_some() => {
                "is a list of objects, which only the query can carry".into()
            }
            Some(field) => return Ok(field.id),
            None => format!(
                "is not a field; {}",
                suggestion(name, self.visible().map(|field| field.name.as_str()))
            ),
        };
        Err(ConfigError::key(key, format!("{} {problem}", Echo(name))))
    }
}

pub(super) fn check_name(name: &str) -> Result<(), String> {
    if name
        .split('.')
        .all(|part| !part.is_empty() && !part.starts_with('-') && part.chars().all(is_name_char))
    {
        return match name.eq_ignore_ascii_case("not") {
            true => Err("`not` is a keyword of expressions; choose another name".into()),
            false => Ok(()),
        };
    }
    Err(format!(
        "{} is not a name; use letters, digits, `_` and `-` (not first), with dots between parts",
        Echo(name)
    ))
}
