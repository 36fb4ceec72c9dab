//! A config as it is for a visitor who may not see some of its fields.
//!
//! Such a field becomes hidden, so it keeps its position and its column. Everything that would
//! reveal the field is removed.

use std::collections::BTreeSet;

use crate::error::ConfigError;
use crate::schema::expr::{self, Expr, Operand, Term};
use crate::schema::stated::{Sort, Stated};
use crate::schema::{Derivation, FieldDef, FieldId, Schema, SortBy};
use crate::syntax;

impl Stated {
    /// `whole` is this config's own schema. `unmet` are the fields whose `when` the app's values do not meet.
    pub(crate) fn build_without(
        &self,
        whole: &Schema,
        unmet: &[FieldId],
    ) -> Result<Schema, ConfigError> {
        let withheld = Withheld::of(whole, unmet);
        let mut stated = self.clone();
        for (source, field) in stated.fields.iter_mut().zip(&whole.fields) {
            if withheld.fields.contains(&field.id) {
                source.is_withheld = true;
                source.default = None;
                source.required = false;
                source.when.clear();
            } else if let Some(searched) = &mut source.search {
                searched.retain(|name| !withheld.has_name(name));
            }
        }
        for (index, scope) in stated.scopes.iter_mut().enumerate() {
            scope.is_withheld = withheld.scopes.contains(&index);
        }
        stated
            .positional
            .retain(|position| !withheld.has_name(&position.field));
        let indexed = stated.index.as_mut().map(|index| &mut index.fields);
        for names in [Some(&mut stated.path), indexed].into_iter().flatten() {
            names.retain(|name| !withheld.has_name(name));
        }
        for names in [&mut stated.select, &mut stated.include]
            .into_iter()
            .flatten()
        {
            names.retain(|name| !withheld.has_name(name) && !withheld.has_column(name));
        }
        if let Some(sort) = &mut stated.sort {
            withheld.remove_sorts(sort);
        }
        stated.build()
    }
}

struct Withheld<'a> {
    schema: &'a Schema,
    fields: BTreeSet<FieldId>,
    scopes: BTreeSet<usize>,
}

impl<'a> Withheld<'a> {
    /// Collects the `unmet` fields, and every field and scope that depends on them.
    fn of(schema: &'a Schema, unmet: &[FieldId]) -> Self {
        let mut withheld = Self {
            schema,
            fields: unmet.iter().copied().collect(),
            scopes: BTreeSet::new(),
        };
        loop {
            let known = withheld.fields.len() + withheld.scopes.len();
            for field in &schema.fields {
                if withheld.is_revealed_by_field(field) {
                    withheld.fields.insert(field.id);
                }
            }
            for (index, scope) in schema.scopes.iter().enumerate() {
                if scope
                    .means
                    .as_ref()
                    .is_some_and(|means| withheld.is_revealed_by(means))
                {
                    withheld.scopes.insert(index);
                }
            }
            if withheld.fields.len() + withheld.scopes.len() == known {
                return withheld;
            }
        }
    }

    fn is_revealed_by_field(&self, field: &FieldDef) -> bool {
        // A `from_app` field restricts the rows, and must do so for every visitor.
        if field.from_app {
            return false;
        }
        let is_made_of_one = match &field.derivation {
            Some(Derivation::Buckets { of: other, .. } | Derivation::Excludes(other)) => {
                self.fields.contains(other)
            }
            Some(Derivation::Search(searched)) => {
                searched.iter().all(|id| self.fields.contains(id))
            }
            Some(Derivation::Means(_)) | None => false,
        };
        is_made_of_one
            || field
                .when
                .iter()
                .any(|(other, _)| self.fields.contains(other))
            || field.all_means().any(|means| self.is_revealed_by(means))
    }

    fn is_revealed_by(&self, means: &Expr) -> bool {
        expr::leaves(means).into_iter().any(|term| {
            let names_one = match term {
                Term::Compare(compare) => self.fields.contains(&compare.target.field),
                Term::Call(scope, _) => self.scopes.contains(scope),
                Term::SameItem(_) => false,
            };
            let mut read = term.operands().iter().filter_map(Operand::field);
            names_one || read.any(|id| self.fields.contains(&id))
        })
    }

    fn has_name(&self, name: &str) -> bool {
        self.schema
            .by_name
            .get(name)
            .is_some_and(|id| self.fields.contains(&id))
    }

    /// Whether only withheld fields have this column.
    fn has_column(&self, column: &str) -> bool {
        let owners = self
            .schema
            .fields
            .iter()
            .filter(|field| field.has_column() && field.column == column);
        let mut owners = owners.peekable();
        owners.peek().is_some() && owners.all(|field| self.fields.contains(&field.id))
    }

    fn remove_sorts(&self, sort: &mut Sort) {
        let options = self.schema.sort.iter().flat_map(|sort| &sort.options);
        let revealing = options.filter(|option| match &option.by {
            SortBy::Fields(fields) => fields.iter().any(|(id, _)| self.fields.contains(id)),
            SortBy::Search(id) => self.fields.contains(id),
            SortBy::Code => self.has_name(&option.name),
        });
        let names: Vec<_> = revealing.map(|option| option.name.as_str()).collect();
        sort.fields
            .retain(|option| !names.contains(&option.name.as_str()));
        sort.default.retain(|key| {
            !names.contains(&key.as_str()) && !names.contains(&syntax::sort::key(key).0)
        });
    }
}
