use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::Matching;
use super::hook::{Check, Hook, Transform};
use super::{Choice, FacetOptions, Lookup, StatedValue, short, strings};
use crate::schema::choices::Choices;
use crate::value::StoredAs;
use crate::value::{Value, ValueType};

/// One thing that a URL can filter by. Each method is also a key in a config file.
///
/// ```
/// use axum_filters::{Choice, Field, FilterConfig};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::text("color").many().choices([Choice::new("navy blue").slug("navy"), "red".into()]))
///     .field(Field::decimal("price").range().min(0))
///     .field(Field::boolean("in_stock").default(true))
///     .field(Field::text("name").hidden())
///     .field(Field::text("q").means("name co $1"))
///     .build()?;
///
/// assert_eq!(cfg.parse("/?color=NAVY")?.get("color")?, Some(vec!["navy blue"]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Deserialize)]
#[must_use]
pub struct Field {
    pub(crate) name: String,
    pub(crate) url: Option<String>,
    #[serde(default)]
    pub(crate) also: Vec<String>,
    #[serde(default, rename = "type")]
    pub(crate) kind: ValueType,
    #[serde(default)]
    pub(crate) many: bool,
    #[serde(default)]
    pub(crate) all: bool,
    #[serde(default)]
    pub(crate) range: bool,
    #[serde(default)]
    pub(crate) ordered: bool,
    pub(crate) fields: Option<Vec<Field>>,
    pub(crate) split: Option<String>,
    /// Shared, since each `extend` would otherwise copy them all.
    #[serde(default, deserialize_with = "some_choices")]
    pub(crate) choices: Option<Arc<[Choice]>>,
    pub(crate) default: Option<StatedValue>,
    #[serde(default)]
    pub(crate) required: bool,
    pub(crate) min: Option<StatedValue>,
    pub(crate) max: Option<StatedValue>,
    pub(crate) pattern: Option<String>,
    pub(crate) label: Option<String>,
    pub(crate) unit: Option<String>,
    pub(crate) decimals: Option<u32>,
    #[serde(default)]
    pub(crate) when: BTreeMap<String, StatedValue>,
    #[serde(default)]
    pub(crate) family: bool,
    pub(crate) operators: Option<Vec<String>>,
    pub(crate) column: Option<String>,
    pub(crate) means: Option<String>,
    pub(crate) buckets: Option<Buckets>,
    pub(crate) excludes: Option<String>,
    pub(crate) search: Option<Vec<String>>,
    pub(crate) matching: Option<Matching>,
    pub(crate) lookup: Option<Lookup>,
    pub(crate) facet: Option<FacetOptions>,
    #[serde(default)]
    pub(crate) param: bool,
    #[serde(default)]
    pub(crate) hidden: bool,
    #[serde(default)]
    pub(crate) from_app: bool,
    #[serde(default)]
    pub(crate) fold: bool,
    pub(crate) stored: Option<StoredAs>,
    #[serde(default, rename = "where")]
    pub(crate) item_filter: BTreeMap<String, StatedValue>,
    /// The choices that its lookup has loaded.
    #[serde(skip)]
    pub(crate) loaded: Option<Arc<Choices>>,
    /// Set on a copy of the config for visitors who may not see the field.
    #[serde(skip)]
    pub(crate) is_withheld: bool,
    #[serde(default)]
    pub(crate) meta: serde_json::Map<String, serde_json::Value>,
    #[serde(skip)]
    pub(crate) checks: Vec<Check>,
    #[serde(skip)]
    pub(crate) transforms: Vec<Transform>,
    /// Kept for `build` to refuse, since serde's own refusal would not name the field.
    #[serde(flatten)]
    pub(crate) unknown_keys: BTreeMap<String, IgnoredAny>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Buckets {
    pub of: String,
    pub at: Vec<StatedValue>,
}

fn some_choices<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Arc<[Choice]>>, D::Error> {
    short::entries(deserializer).map(|choices| Some(choices.into()))
}

macro_rules! constructors {
    ($($method:ident => $kind:ident),*) => {$(
        #[doc = concat!("A field of type [`ValueType::", stringify!($kind), "`].")]
        pub fn $method(name: impl Into<String>) -> Self {
            Self::new(name, ValueType::$kind)
        }
    )*};
}

impl Field {
    pub(crate) const KEYS: &str = "name url also type many all range ordered fields split choices default required min max \
        pattern label unit decimals when family operators column means buckets excludes search matching lookup facet \
        param hidden from_app where fold stored meta";

    /// Creates a field with the app's name for it and a value type. A dotted name nests:
    /// `owner.name` is also read as `owner[name]`.
    pub fn new(name: impl Into<String>, value_type: ValueType) -> Self {
        Self {
            name: name.into(),
            url: None,
            also: Vec::new(),
            kind: value_type,
            many: false,
            all: false,
            range: false,
            ordered: false,
            fields: None,
            split: None,
            choices: None,
            default: None,
            required: false,
            min: None,
            max: None,
            pattern: None,
            label: None,
            unit: None,
            decimals: None,
            when: BTreeMap::new(),
            family: false,
            operators: None,
            column: None,
            means: None,
            buckets: None,
            excludes: None,
            search: None,
            matching: None,
            lookup: None,
            facet: None,
            param: false,
            hidden: false,
            from_app: false,
            fold: false,
            stored: None,
            item_filter: BTreeMap::new(),
            loaded: None,
            is_withheld: false,
            meta: serde_json::Map::new(),
            checks: Vec::new(),
            transforms: Vec::new(),
            unknown_keys: BTreeMap::new(),
        }
    }

    constructors!(text => Text, integer => Integer, decimal => Decimal, boolean => Boolean);
    constructors!(date => Date, time => Time, datetime => DateTime, uuid => Uuid);

    /// Creates a field that is a list of objects, each with these [`fields`](Self::fields).
    pub fn objects(name: impl Into<String>, fields: impl IntoIterator<Item = Field>) -> Self {
        Self::text(name).fields(fields)
    }

    /// Sets the name in URLs. Once it is set, the app's name is no longer read from a URL.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::text("color").url("farbe").also(["colour"])).build()?;
    ///
    /// let filters = cfg.parse("/?colour=rot")?;
    /// assert_eq!(filters.get("color")?, Some("rot"));
    /// assert_eq!(filters.canonical()?, "/?farbe=rot");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn url(self, name: impl Into<String>) -> Self {
        Self {
            url: Some(name.into()),
            ..self
        }
    }

    /// Adds older URL names, which are read but never written.
    ///
    /// See [`url`](Self::url) for an example.
    pub fn also(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.also.extend(strings(names));
        self
    }

    /// Takes a set of values. A row matches any of them.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::text("any_tag").many().split(",").column("tags"))
    ///     .field(Field::text("each_tag").all().column("tags"))
    ///     .build()?;
    /// let rows = [json!({"tags": ["eco", "new"]}), json!({"tags": ["eco"]})];
    ///
    /// assert_eq!(cfg.parse("/?any_tag=eco,new")?.apply(&rows)?.total(), 2);
    /// assert_eq!(cfg.parse("/?each_tag=eco&each_tag=new")?.apply(&rows)?.total(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn many(self) -> Self {
        Self { many: true, ..self }
    }

    /// Takes a set of values. A row must match each of them.
    ///
    /// See [`many`](Self::many) for an example.
    pub fn all(self) -> Self {
        Self { all: true, ..self }
    }

    /// Takes a range, or with [`many`](Self::many) a set of ranges.
    ///
    /// ```
    /// # use axum_filters::{Bounds, Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::integer("price").range()).build()?;
    ///
    /// assert_eq!(cfg.parse("/?price=10-50")?.get("price")?, Some(10..=50));
    /// assert_eq!(cfg.parse("/?price[max]=50")?.get("price")?, Some(Bounds::at_most(50)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn range(self) -> Self {
        Self {
            range: true,
            ..self
        }
    }

    /// Makes a `many` and `param` field that keeps its order and its duplicates, as in
    /// `age=5&age=5&age=2`.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::integer("age").ordered()).build()?;
    /// assert_eq!(cfg.parse("/?age=5&age=5&age=2")?.get("age")?, Some(vec![5, 5, 2]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn ordered(self) -> Self {
        Self {
            ordered: true,
            ..self
        }
    }

    /// Makes the field a list of objects with these fields, as in
    /// `rooms.0.adults=2&rooms.1.adults=1`. Like a `param`, the list does not filter rows. The
    /// inner fields' rules and defaults apply to each object, and the list's [`min`](Self::min) and
    /// [`max`](Self::max) limit the number of objects.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let room = [Field::integer("adults").required(), Field::integer("cots").default(0)];
    /// let cfg = FilterConfig::builder().field(Field::objects("rooms", room).max(3)).build()?;
    ///
    /// let filters = cfg.parse("/?rooms[0][adults]=2")?;
    /// assert_eq!(filters.get("rooms")?, Some(json!([{"adults": 2, "cots": 0}])));
    /// assert_eq!(filters.url().add("rooms", json!({"adults": 1})).build()?, "/?rooms.0.adults=2&rooms.1.adults=1");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fields(self, fields: impl IntoIterator<Item = Field>) -> Self {
        Self {
            fields: Some(fields.into_iter().collect()),
            ..self
        }
    }

    /// Splits one value of a URL into several, at this separator.
    ///
    /// See [`many`](Self::many) for an example.
    pub fn split(self, separator: impl Into<String>) -> Self {
        Self {
            split: Some(separator.into()),
            ..self
        }
    }

    /// Restricts the field to these values, replacing any earlier choices.
    ///
    /// See [`Field`] for an example.
    pub fn choices(self, choices: impl IntoIterator<Item = impl Into<Choice>>) -> Self {
        Self {
            choices: Some(choices.into_iter().map(Into::into).collect()),
            ..self
        }
    }

    /// Sets the value to use when the URL does not mention the field.
    ///
    /// A visitor can clear or replace a default, so do not use it for access control.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::boolean("in_stock").default(true)).build()?;
    ///
    /// assert_eq!(cfg.parse("/")?.get("in_stock")?, Some(true));
    /// assert_eq!(cfg.parse("/?in_stock=")?.get::<bool>("in_stock")?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn default(self, value: impl Serialize) -> Self {
        Self {
            default: Some(StatedValue::of(value)),
            ..self
        }
    }

    /// Refuses a URL that leaves the field without a value.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::integer("guests").required().min(1).max(8)).build()?;
    ///
    /// assert!(cfg.parse("/?guests=8").is_ok());
    /// assert!(cfg.parse("/?guests=9").is_err() && cfg.parse("/").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn required(self) -> Self {
        Self {
            required: true,
            ..self
        }
    }

    /// Sets the minimum value, or for text the minimum length in characters.
    ///
    /// See [`required`](Self::required) for an example.
    pub fn min(self, least: impl Serialize) -> Self {
        Self {
            min: Some(StatedValue::of(least)),
            ..self
        }
    }

    /// Sets the maximum value, or for text the maximum length in characters.
    ///
    /// See [`required`](Self::required) for an example.
    pub fn max(self, greatest: impl Serialize) -> Self {
        Self {
            max: Some(StatedValue::of(greatest)),
            ..self
        }
    }

    /// A regular expression that the whole text must match. Needs the `regex` feature.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # if cfg!(not(feature = "regex")) { return Ok(()) }
    /// let cfg = FilterConfig::builder().field(Field::text("zip").pattern("[0-9]{5}")).build()?;
    /// assert!(cfg.parse("/?zip=01067").is_ok() && cfg.parse("/?zip=010670").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pattern(self, pattern: impl Into<String>) -> Self {
        Self {
            pattern: Some(pattern.into()),
            ..self
        }
    }

    /// Sets the label shown to visitors. The default is the name.
    ///
    /// See [`FilterConfig::describe`](crate::FilterConfig::describe) for an example.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }

    /// Sets how the [built-in HTML](crate::html) shows this field's numbers, where `{}` is the
    /// number: `€{}` or `{} kg`.
    pub fn unit(self, pattern: impl Into<String>) -> Self {
        Self {
            unit: Some(pattern.into()),
            ..self
        }
    }

    /// Sets how many digits the [built-in HTML](crate::html) shows after the decimal mark, such as
    /// 2 for a price.
    pub fn decimals(self, digits: u32) -> Self {
        Self {
            decimals: Some(digits),
            ..self
        }
    }

    /// Makes the field exist only while `other` has one of `values`. With several calls, every
    /// condition must hold.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::text("kind"))
    ///     .field(Field::text("heel").when("kind", ["shoes"]))
    ///     .build()?;
    /// assert_eq!(cfg.parse("/?kind=shoes&heel=flat")?.url().set("kind", "hats").build()?, "/?kind=hats");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn when(mut self, other: impl Into<String>, values: impl Serialize) -> Self {
        self.when.insert(other.into(), StatedValue::of(values));
        self
    }

    /// Takes open-ended keys: the field `spec` reads `spec.fabric=wool`.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().field(Field::text("spec").family()).build()?;
    /// assert_eq!(cfg.parse("/?spec[fabric]=wool")?.get("spec")?, Some(json!({"fabric": "wool"})));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn family(self) -> Self {
        Self {
            family: true,
            ..self
        }
    }

    /// Restricts the allowed operators, by name. By default every operator that suits the type is
    /// allowed.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Syntax};
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::text("name").operators(["eq", "ne"]))
    ///     .syntaxes([Syntax::Operators])
    ///     .build()?;
    /// assert!(cfg.parse("/?name[ne]=boot").is_ok() && cfg.parse("/?name[contains]=boot").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn operators(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            operators: Some(strings(names)),
            ..self
        }
    }

    /// Sets how the field's facet is ordered and limited.
    ///
    /// ```
    /// # use axum_filters::{FacetOptions, FacetOrder, Field, FilterConfig, Memory};
    /// # use serde_json::json;
    /// let width = Field::text("width").facet(FacetOptions::new().order(FacetOrder::Label));
    /// let cfg = FilterConfig::builder().field(width).build()?;
    /// let rows = [json!({"width": "10 mm"}), json!({"width": "10 mm"}), json!({"width": "8 mm"})];
    ///
    /// let view = Memory::new().facets(["width"]).run(&cfg.parse("/")?, &rows)?.view()?;
    /// assert_eq!(view.facets[0].options[0].label, "8 mm");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn facet(self, options: FacetOptions) -> Self {
        Self {
            facet: Some(options),
            ..self
        }
    }

    /// Attaches the app's own metadata to the field, which
    /// [`FilterConfig::describe`](crate::FilterConfig::describe) passes on.
    ///
    /// See [`FilterConfig::describe`](crate::FilterConfig::describe) for an example.
    pub fn meta(mut self, key: impl Into<String>, value: impl Into<serde_json::Value>) -> Self {
        self.meta.insert(key.into(), value.into());
        self
    }

    /// Adds a custom validation rule, which runs on each value after the other rules. The error is
    /// shown to the visitor.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let code = Field::text("code")
    ///     .transform(|value| value.to_string().to_uppercase().as_str().into())
    ///     .check(|value| if value.to_string().starts_with("SKU") { Ok(()) } else { Err("expected an SKU".into()) });
    /// let cfg = FilterConfig::builder().field(code).build()?;
    ///
    /// assert_eq!(cfg.parse("/?code=sku7")?.get("code")?, Some("SKU7"));
    /// assert_eq!(cfg.parse("/?code=7").unwrap_err().status(), 400);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(
        mut self,
        check: impl Fn(&Value) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.checks.push(Hook(Arc::new(check)));
        self
    }

    /// Changes each value after it is parsed and before the rules run, for example to upper case.
    ///
    /// The transform runs again when a link is followed, so it must be idempotent.
    ///
    /// See [`check`](Self::check) for an example.
    pub fn transform(mut self, transform: impl Fn(Value) -> Value + Send + Sync + 'static) -> Self {
        self.transforms.push(Hook(Arc::new(transform)));
        self
    }
}
