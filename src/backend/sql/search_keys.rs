//! A search as a set of keys.
//!
//! On related columns, the plain form of a search is an `EXISTS` under an `OR`, which runs for
//! every row. Each excluded word also shrinks the planner's estimate, until the planner joins by
//! nested loops. A `UNION` of keys reads each table once, but only pays off if no other filter has
//! already left few rows to test.

use sea_query::{Expr, ExprTrait, SelectStatement, UnionType};

use super::Dialect;
use super::compose::{balanced, from};
use super::encoding::Stored;
use super::translate::{SearchKeys, Translator};
use crate::condition::{Condition, Search, Test, Word};
use crate::error::FilterError;

pub(super) const FOUND_KEY: &str = "filters_found";

/// Whether the search has only excluded words. If so, its keys identify the rows to leave out.
fn only_excludes(search: &Search) -> bool {
    search.words().iter().all(Word::is_excluded)
}

fn has_scope(condition: &Condition) -> bool {
    match condition {
        Condition::And(parts) | Condition::Or(parts) => parts.iter().any(has_scope),
        Condition::Not(inner) | Condition::SameItem(_, inner) => has_scope(inner),
        Condition::Scope(..) => true,
        Condition::Compare(..) | Condition::Search(_) => false,
    }
}

impl Translator<'_> {
    /// The search whose keys a fetch should find first, for all of its statements.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(super) fn costly_search<'c>(&self, condition: &'c Condition) -> Option<&'c Search> {
        /// With more words, preparing the search for each facet takes longer than running it.
        const MAX_REPEATED_WORDS: usize = 16;
        let search = self.search_with_keys(condition)?;
        // PostgreSQL counts all facets in one scan. The other databases scan once per facet.
        let is_repeated = self.dialect != Dialect::Postgres
            && self.filters.schema().total() == crate::schema::stated::Total::Exact;
        let is_long = search.words().len() > MAX_REPEATED_WORDS;
        let pays = self.is_alone(condition) && (is_repeated || self.reads_related(search));
        (pays || is_long && self.dialect == Dialect::Sqlite).then_some(search)
    }

    /// The condition's search, if its keys can be found by a statement of their own.
    fn search_with_keys<'c>(&self, condition: &'c Condition) -> Option<&'c Search> {
        let search = condition.parts().iter().find_map(|part| match part {
            Condition::Search(search) => Some(search),
            _ => None,
        })?;
        // The app's own SQL may name columns that the joined tables have too.
        let has_own_sql = search
            .attributes()
            .iter()
            .any(|attribute| self.mapping.expressions.contains_key(attribute.field()));
        let can_join = self.table.key.len() == 1
            && !has_own_sql
            && !has_scope(&self.filters.view().app_condition())
            && search.matching.is_none()
            && !self.table.indexed_boxes.contains_key(search.field());
        can_join.then_some(search)
    }

    /// Whether the condition has exactly one part besides the app's own conditions.
    fn is_alone(&self, condition: &Condition) -> bool {
        let app = self.filters.view().app_condition();
        let parts = condition.parts().iter();
        parts.filter(|part| !app.parts().contains(part)).count() == 1
    }

    fn reads_related(&self, search: &Search) -> bool {
        search.attributes().iter().any(|attribute| {
            self.locate(attribute)
                .is_ok_and(|location| !location.route.hops.is_empty())
        })
    }

    /// Translates `part` of `whole` as a test of the row's key. `None` unless `part` is a search
    /// that should use keys.
    pub(super) fn by_keys(
        &self,
        part: &Condition,
        whole: &Condition,
    ) -> Result<Option<Expr>, FilterError> {
        let Condition::Search(search) = part else {
            return Ok(None);
        };
        Ok(match &self.search_keys {
            #[cfg(any(
                feature = "sqlx-sqlite",
                feature = "sqlx-postgres",
                feature = "sqlx-mysql"
            ))]
            SearchKeys::Known(known, keys) if known == search => {
                Some(self.has_key_among(keys, only_excludes(search)))
            }
            SearchKeys::InStatement
                if self.reads_related(search)
                    && self.is_alone(whole)
                    && self.search_with_keys(whole) == Some(search) =>
            {
                Some(self.has_key(self.found_keys(search)?, only_excludes(search)))
            }
            _ => None,
        })
    }

    /// The keys of the rows that the search finds, or that it leaves out if it only excludes.
    pub(super) fn found_keys(&self, search: &Search) -> Result<SelectStatement, FilterError> {
        let wanted = search.words().iter().filter(|word| !word.is_excluded());
        // The longest word is likely to be the rarest, and the others are tested on its rows alone.
        let Some(longest) = wanted.max_by_key(|word| word.text().len()) else {
            return self.keys_with_any(search, search.words());
        };
        let keys = self.keys_with_any(search, std::slice::from_ref(longest))?;
        let mut others = search.clone();
        others.words.retain(|word| word != longest);
        if others.words.is_empty() {
            return Ok(keys);
        }
        let mut select = self.all_keys()?;
        select
            .and_where(self.key().in_subquery(keys))
            .and_where(self.condition(&others.condition(), None)?);
        Ok(select)
    }

    fn key(&self) -> Expr {
        self.table.column(&self.table.key[0])
    }

    fn all_keys(&self) -> Result<SelectStatement, FilterError> {
        let mut select = SelectStatement::new()
            .expr_as(self.key(), FOUND_KEY)
            .from(self.table.name.table_ref())
            .take();
        self.restrict(&mut select, &self.filters.view().app_condition())?;
        Ok(select)
    }

    fn keys_with_any(
        &self,
        search: &Search,
        words: &[Word],
    ) -> Result<SelectStatement, FilterError> {
        let mut union: Option<SelectStatement> = None;
        for (attribute, item_filter) in search.attributes.iter().zip(&search.item_filters) {
            let (joins, value) =
                self.values_where(&self.locate(attribute)?, item_filter.as_ref())?;
            let tests: Vec<_> = words.iter().map(|word| word.is_in(attribute)).collect();
            // Planners expect half the rows to pass a bare `CASE`, but few rows to equal a
            // constant. Few rows is the better estimate here.
            let is_found = self.dialect.sql(
                "CASE WHEN {0} THEN 1 ELSE 0 END = 1",
                &[value.passes_any(&tests)?],
            );
            let mut select = self.all_keys()?;
            joins.add_to(&mut select).and_where(is_found);
            union = Some(match union {
                Some(mut union) => union.union(UnionType::Distinct, select).take(),
                None => select.distinct().take(),
            });
        }
        // MySQL would run a bare `UNION` again for each row.
        Ok(from(union.unwrap_or_default(), "filters_union")
            .column(FOUND_KEY)
            .take())
    }

    fn has_key(&self, keys: SelectStatement, is_negated: bool) -> Expr {
        if !is_negated {
            return self.key().in_subquery(keys);
        }
        if self.dialect != Dialect::Postgres {
            return self.key().not_in_subquery(keys);
        }
        // PostgreSQL's `NOT IN` takes quadratic time once the keys outgrow `work_mem`.
        let is_own = Expr::col(("filters_keys", FOUND_KEY)).eq(self.key());
        Expr::exists(
            from(keys, "filters_keys")
                .column(FOUND_KEY)
                .and_where(is_own)
                .take(),
        )
        .not()
    }

    pub(super) fn has_key_among(&self, keys: &[i64], is_negated: bool) -> Expr {
        if keys.is_empty() {
            return Expr::Constant(is_negated.into());
        }
        let list = keys
            .iter()
            .map(i64::to_string)
            .collect::<Vec<_>>()
            .join(",");
        let mut select = SelectStatement::new();
        match self.dialect {
            Dialect::Postgres => select.expr_as(
                self.dialect.sql(
                    "unnest(CAST({0} AS _int8))",
                    &[format!("{{{list}}}").into()],
                ),
                FOUND_KEY,
            ),
            Dialect::Sqlite => select.column("value").from(
                self.dialect
                    .json_items(format!("[{list}]").into(), "filters_list"),
            ),
            Dialect::Mysql => {
                let not = if is_negated { "NOT " } else { "" };
                return self
                    .dialect
                    .sql(&format!("{{0}} {not}IN ({list})"), &[self.key()]);
            }
        };
        self.has_key(select, is_negated)
    }
}

impl Stored {
    /// Whether any of `tests` passes. They must compare only this value.
    fn passes_any(&self, tests: &[Condition]) -> Result<Expr, FilterError> {
        let each = tests
            .iter()
            .map(|test| self.meets(test))
            .collect::<Result<_, _>>()?;
        let any = balanced(each, ExprTrait::or).unwrap_or(Expr::Constant(false.into()));
        let word = |test: &Condition| match test {
            Condition::Compare(_, Test::HasWord(word)) => Some(word.clone()),
            _ => None,
        };
        Ok(match tests.iter().map(word).collect::<Option<Vec<_>>>() {
            Some(words) => self.dialect.has_any_word(self.text(), &words, any),
            None => any,
        })
    }

    fn meets(&self, condition: &Condition) -> Result<Expr, FilterError> {
        match condition {
            Condition::Compare(_, test) => self.passes(test),
            Condition::And(parts) => {
                let each = parts
                    .iter()
                    .map(|part| self.meets(part))
                    .collect::<Result<_, _>>()?;
                Ok(balanced(each, ExprTrait::and).unwrap_or(Expr::Constant(true.into())))
            }
            _ => Ok(Expr::Constant(false.into())),
        }
    }
}
