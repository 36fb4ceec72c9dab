//! Declares fields from the app's own structs, and checks that a struct fits a config.

use std::any::{TypeId, type_name};
use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::api::{FilterConfig, FilterConfigBuilder};
use crate::error::{ConfigError, suggestion};
use crate::schema::stated::shape::{Member, Shape, sample};
use crate::schema::stated::{Hook, Paging};
use crate::schema::{FieldDef, Schema, Setting, Target};
use crate::state::{Edit, State, StateView};
use crate::value::{Bounds, Item, Value};

/// A longer list of choices comes from data, so no enum would cover it.
const MAX_TRIED_CHOICES: usize = 1000;

/// A type that the filters are read as, with its check.
pub(super) type ReadAs = (
    TypeId,
    Hook<dyn Fn(&Schema) -> Result<(), ConfigError> + Send + Sync>,
);

impl FilterConfigBuilder {
    /// Adds a field for each struct member that the config does not have yet, and calls
    /// [`read_as`](Self::read_as).
    ///
    /// | In the struct | The field |
    /// |---|---|
    /// | Text, numbers, `bool`, and the dates, times, decimals and UUIDs of any crate | Has that type |
    /// | No `Option` and no `#[serde(default)]` | `required` |
    /// | An enum | `choices`, unless it has aliases |
    /// | `Vec` or a set | `many`, or of structs, `fields` |
    /// | [`Bounds`], `RangeInclusive` or a pair | `range` |
    /// | A map | `family` |
    /// | A struct | Dotted names |
    ///
    /// `page` and `per_page` turn paging on. `sort`, and any other setting that is already on, does
    /// not become a field.
    ///
    /// ```
    /// use axum_filters::{Bounds, FilterConfig};
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Search {
    ///     color: Vec<Color>,
    ///     price: Option<Bounds<f64>>,
    ///     page: u32,
    /// }
    ///
    /// #[derive(Debug, PartialEq, serde::Deserialize)]
    /// #[serde(rename_all = "lowercase")]
    /// enum Color { Red, Teal }
    ///
    /// let cfg = FilterConfig::builder()
    ///     .fields_of::<Search>()
    ///     .change_field("price", |price| price.min(0))
    ///     .path(["color", "price"])
    ///     .build()?;
    ///
    /// let search: Search = cfg.parse("/color-teal/price-10-50?page=2")?.deserialize()?;
    /// assert_eq!((search.color, search.page), (vec![Color::Teal], 2));
    /// assert!(cfg.parse("/color-mauve").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fields_of<T: DeserializeOwned + 'static>(mut self) -> Self {
        let shape = Shape::of::<T>();
        let mut fields = Vec::new();
        let mut mistake = match shape {
            Shape::Unusable(reason) => Some(reason.to_owned()),
            _ => shape
                .members()
                .is_none()
                .then(|| "it is no struct with named fields".into()),
        };
        for member in shape.members().unwrap_or_default() {
            match Setting::named(member.name) {
                Some(Setting::Page | Setting::PerPage) => {
                    _ = self.stated.paging.get_or_insert_with(Paging::default)
                }
                Some(setting) if setting == Setting::Sort || self.stated.is_on(setting) => {}
                _ if self
                    .stated
                    .fields
                    .iter()
                    .any(|field| field.name == member.name) => {}
                _ => {
                    mistake = mistake.or(member
                        .declare("", true, &mut fields)
                        .err()
                        .map(|(name, reason)| format!("`{name}`: {reason}")))
                }
            }
        }
        fields.retain(|new| {
            self.stated
                .fields
                .iter()
                .all(|field| field.name != new.name)
        });
        self.stated.fields.extend(fields);
        self.mistake = self
            .mistake
            .or(mistake.map(|problem| misfit::<T>(&problem)));
        self.read_as::<T>()
    }

    /// Makes [`build`](Self::build) check that the filters can be read as `T`, and lets handlers
    /// take [`Typed<T>`](crate::Typed).
    ///
    /// Each of the struct's fields must be in the config with a compatible type, and must be an
    /// `Option` unless it always has a value. Names under `#[serde(flatten)]` cannot be seen, so
    /// also call this for each flattened part.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Search {
    ///     colour: Option<String>,
    /// }
    ///
    /// let mistake = FilterConfig::builder().field(Field::text("color")).read_as::<Search>().build().unwrap_err();
    /// assert!(mistake.to_string().ends_with("`colour` is not in the config; did you mean `color`?"));
    /// ```
    pub fn read_as<T: DeserializeOwned + 'static>(mut self) -> Self {
        self.read_as
            .push((TypeId::of::<T>(), Hook(Arc::new(check::<T>))));
        self
    }
}

impl FilterConfig {
    pub(crate) fn is_read_as<T: 'static>(&self) -> bool {
        self.compiled
            .builder
            .read_as
            .iter()
            .any(|(id, _)| *id == TypeId::of::<T>())
    }
}

fn misfit<T>(problem: &str) -> ConfigError {
    ConfigError::new(format!("struct `{}`: {problem}", type_name::<T>()))
}

/// Deserializes `T` from the minimal valid URL, and then from that URL with each field's values.
fn check<T: DeserializeOwned>(schema: &Schema) -> Result<(), ConfigError> {
    check_names(schema, Shape::of::<T>().members().unwrap_or_default(), "")
        .map_err(|problem| misfit::<T>(&problem))?;
    for state in sample_states(schema) {
        // A 400 is for a value that the type refuses, which is the visitor's to fix.
        if let Some(error) = (StateView {
            schema,
            state: &state,
        })
        .deserialize::<T>()
        .err()
        .filter(|error| error.status().is_server_error())
        {
            return Err(misfit::<T>(&error.to_string()));
        }
    }
    Ok(())
}

fn check_names(schema: &Schema, members: &[Member], prefix: &str) -> Result<(), String> {
    for member in members {
        let names: Vec<_> = [member.name]
            .iter()
            .chain(&member.aliases)
            .map(|name| format!("{prefix}{name}"))
            .collect();
        let field = names
            .iter()
            .find_map(|name| schema.by_name.get(name))
            .map(|id| schema.field(id));
        match (field, names.iter().find_map(|name| schema.stem(name))) {
            (Some(field), _) if field.hidden => {
                return Err(format!("`{}` is hidden, so it has no value", field.name));
            }
            (Some(field), _) => {
                let inner = if let Shape::Optional(inner) = &member.shape {
                    inner
                } else {
                    &member.shape
                };
                if let (Some(objects), Shape::List(object)) = (&field.objects, inner) {
                    check_names(objects, object.members().unwrap_or_default(), "")
                        .map_err(|problem| format!("in `{}`, {problem}", field.name))?;
                }
            }
            (None, Some(stem)) => {
                check_names(schema, member.shape.members().unwrap_or_default(), stem)?
            }
            _ if names.iter().any(|name| {
                schema
                    .setting(name)
                    .is_some_and(|setting| setting != Setting::Where)
            }) => {}
            _ => {
                let hint =
                    match Setting::named(&names[0]).filter(|setting| *setting != Setting::Where) {
                        Some(setting) => format!("turn it on under `{}`", setting.config_key()),
                        None => {
                            suggestion(&names[0], schema.visible().map(|field| field.name.as_str()))
                        }
                    };
                return Err(format!("`{}` is not in the config; {hint}", names[0]));
            }
        }
    }
    Ok(())
}

/// The minimal state comes first.
fn sample_states(schema: &Schema) -> Vec<State> {
    let mut least = State::default();
    least.settle(schema, |_, _| {});
    for field in schema.dependency_order.iter().map(|id| schema.field(*id)) {
        if field.required && !least.has_value(field.id) && least.is_active(schema, field.id) {
            least = with_each_value(schema, &least, field)
                .into_iter()
                .next()
                .unwrap_or(least);
            least.settle(schema, |_, _| {});
        }
    }
    let others = schema
        .visible()
        .flat_map(|field| with_each_value(schema, &least, field));
    [least.clone()].into_iter().chain(others).collect()
}

fn with_each_value(schema: &Schema, state: &State, field: &FieldDef) -> Vec<State> {
    let changed = |change: &dyn Fn(&mut State)| {
        let mut state = state.clone();
        change(&mut state);
        state
    };
    if let Some(objects) = &field.objects {
        return sample_states(objects)
            .into_iter()
            .map(|object| changed(&|state| state.set_objects(field, vec![object.clone()])))
            .collect();
    }
    let target = Target {
        field: field.id,
        key: field.family.then(|| Arc::new("1".into())),
    };
    let values = field.known_values().unwrap_or_else(|| {
        field
            .kind
            .read(sample(field.kind), &schema.time.zone)
            .into_iter()
            .collect()
    });
    let item = |value: Value| {
        if field.range {
            Item::Range(Bounds::between(value.clone(), value))
        } else {
            Item::One(value)
        }
    };
    let items = values.into_iter().take(MAX_TRIED_CHOICES).map(item);
    items
        .map(|item| {
            changed(&|state| state.change(field, &target, Edit::Set, std::slice::from_ref(&item)))
        })
        .collect()
}
