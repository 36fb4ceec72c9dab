//! Makes the description of a config.

use super::{
    ChoiceDescription, Description, FacetDescription, FieldDescription, LimitsDescription,
};
use super::{
    MatchingDescription, PagingDescription, ScopeDescription, SortDescription,
    SortOptionDescription,
};
use crate::api::FilterConfig;
use crate::condition::Operator;
use crate::schema::stated::{Field, Limits};
use crate::schema::{Derivation, FieldDef, FieldId, NameList, Schema, Setting, SortBy};

impl FilterConfig {
    /// Describes the config as serializable data.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().field(Field::integer("size").label("Shoe size").meta("unit", "EU")).build()?;
    ///
    /// let size = &json!(cfg.describe())["fields"][0];
    /// assert_eq!((&size["label"], &size["meta"]["unit"]), (&json!("Shoe size"), &json!("EU")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn describe(&self) -> Description {
        let schema = self.schema();
        let stated = &self.compiled.builder.stated;
        let Limits {
            url_bytes,
            values,
            depth,
            terms,
        } = schema.limits;
        let names = |list: &Option<NameList>| {
            list.iter()
                .flat_map(|list| &list.names)
                .map(ToString::to_string)
                .collect()
        };
        Description {
            route: self.route().map(str::to_owned),
            fields: schema
                .visible()
                .map(|field| describe_field(schema, field, &stated.fields))
                .collect(),
            sort: schema.sort.as_ref().map(|sort| {
                let default: Vec<_> = sort.default.iter().map(|key| sort.text(*key)).collect();
                let options = sort.options.iter().map(|option| SortOptionDescription {
                    name: option.name.to_string(),
                    url: option.url.to_string(),
                    label: option.label.to_string(),
                    first: option.first,
                    search: if let SortBy::Search(field) = option.by {
                        visible_name(schema, field)
                    } else {
                        None
                    },
                });
                SortDescription {
                    url: schema.layout.setting(Setting::Sort).url.to_string(),
                    options: options.collect(),
                    value: default.clone(),
                    direction: stated
                        .sort
                        .iter()
                        .flat_map(|sort| sort.direction.clone())
                        .collect(),
                    default,
                }
            }),
            paging: schema.paging.as_ref().map(|paging| PagingDescription {
                url: schema.layout.setting(Setting::Page).url.to_string(),
                per_page_url: schema.layout.setting(Setting::PerPage).url.to_string(),
                page: 1,
                per_page: paging.per_page,
                max_page: paging.max_page,
                max_per_page: paging.max_per_page,
                offset: paging.offset,
                cursor: paging.cursor,
                total: paging.total,
            }),
            select: names(&schema.select),
            include: names(&schema.include),
            syntaxes: stated.syntaxes.clone(),
            scopes: schema
                .visible_scopes()
                .map(|scope| ScopeDescription {
                    name: scope.name.to_string(),
                    args: scope.args.clone(),
                })
                .collect(),
            limits: LimitsDescription {
                url_bytes,
                values,
                depth,
                terms,
            },
        }
    }
}

fn visible_name(schema: &Schema, field: FieldId) -> Option<String> {
    Some(schema.field(field))
        .filter(|field| !field.hidden)
        .map(|field| field.name.to_string())
}

fn describe_field(schema: &Schema, field: &FieldDef, stated: &[Field]) -> FieldDescription {
    let source = &stated[field.id.index()];
    let excluded = field.opposite.filter(|_| field.is_excluder());
    let interval = source
        .facet
        .as_ref()
        .and_then(|facet| facet.interval.as_ref()?.input().ok()?.text());
    let bounds = field
        .rules
        .as_ref()
        .map(|rules| rules.bounds.clone())
        .unwrap_or_default();
    let list = field
        .choices
        .as_ref()
        .map_or(&[][..], |choices| &choices.list);
    let choices = list.iter().map(|choice| ChoiceDescription {
        value: choice.value.clone(),
        slug: choice.path.to_string(),
        parent: choice.parent.map(|parent| list[parent].value.clone()),
        label: choice.label.to_string(),
        ticked: false,
    });
    let takes_operators = schema.syntaxes.has_terms() && !field.param && field.when.is_empty();
    let operators =
        Operator::all(schema).filter(|op| takes_operators && op.is_allowed(schema, field));
    FieldDescription {
        name: field.name.to_string(),
        url: field.placement.url.to_string(),
        label: field.label.to_string(),
        unit: source.unit.clone(),
        decimals: source.decimals,
        value_type: field.kind,
        many: field.many,
        all: field.all,
        range: field.range,
        ordered: field.ordered,
        fields: (field.objects.iter().zip(&source.fields))
            .flat_map(|(schema, stated)| {
                schema
                    .visible()
                    .map(move |field| describe_field(schema, field, stated))
            })
            .collect(),
        family: field.family,
        param: field.param,
        required: field.required,
        choices: choices.collect(),
        default: match field.default.as_slice() {
            [_, ..] if field.many => serde_json::json!(field.default),
            items => serde_json::json!(items.first()),
        },
        min: bounds.min,
        max: bounds.max,
        // An excluding field has the rules of the field that it excludes.
        pattern: stated[excluded.unwrap_or(field.id).index()].pattern.clone(),
        when: field
            .when
            .iter()
            .map(|(other, values)| (schema.field(*other).name.to_string(), values.clone()))
            .collect(),
        operators: operators.map(|op| op.name(schema).to_owned()).collect(),
        search: source.search.is_some(),
        matching: field.matching.as_ref().map(|rules| MatchingDescription {
            language: rules.language.name(),
            typos: rules.typos,
            fewer_words: rules.fewer_words,
        }),
        excludes: excluded.and_then(|other| visible_name(schema, other)),
        buckets: match &field.derivation {
            Some(Derivation::Buckets { edges, .. }) => edges.clone(),
            _ => Vec::new(),
        },
        facet: FacetDescription {
            order: field.facet.order,
            zeros: field.facet.zeros,
            limit: field.facet.limit,
            interval: interval.map(|text| text.to_ascii_lowercase()),
        },
        meta: source.meta.clone(),
        value: serde_json::Value::Null,
        active: true,
    }
}
