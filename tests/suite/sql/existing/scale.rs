//! Holds a column to a list of rising values, whose places alone say what each query must find.

use std::collections::BTreeSet;

use axum_filters::sql::Dialect;
use serde_json::json;

use super::{List, counted};
use crate::support::database::Database;
use crate::support::query;

#[derive(Clone, Copy)]
pub(super) struct Scale<'a> {
    /// The field's.
    pub kind: &'a str,
    /// Each as a URL writes it, with the SQL of the rows that hold it. One with no rows is only asked for.
    pub values: &'a [(&'a str, &'a [&'a str])],
    /// The SQL of what is missing, besides NULL.
    pub missing: &'a [&'a str],
    /// The interval, and the bars as `List::facet` gives them.
    pub bars: Option<(&'a str, &'a str)>,
    pub time_zone: &'a str,
    pub stored_time_zone: &'a str,
    /// Whether a facet may spell a value in any case.
    pub ignores_case: bool,
}

impl<'a> Scale<'a> {
    pub(super) const fn new(kind: &'a str, values: &'a [(&'a str, &'a [&'a str])]) -> Self {
        Self {
            kind,
            values,
            missing: &[],
            bars: None,
            time_zone: "UTC",
            stored_time_zone: "UTC",
            ignores_case: false,
        }
    }

    /// In a column of the row, at each end of a foreign key, and in PostgreSQL in an array.
    pub(super) async fn check(&self, database: &Database, definition: &str) {
        let placed = self
            .values
            .iter()
            .enumerate()
            .flat_map(|(at, (_, sql))| sql.iter().map(move |sql| (Some(at), *sql)));
        let mut rows: Vec<_> = placed
            .chain(self.missing.iter().chain(&["NULL"]).map(|sql| (None, *sql)))
            .collect();
        fastrand::Rng::with_seed(7).shuffle(&mut rows);
        let tuples: Vec<_> = rows
            .iter()
            .zip(1..)
            .map(|((_, sql), id)| format!("({id}, {sql})"))
            .collect();
        let script = format!(
            "DROP TABLE IF EXISTS child; DROP TABLE IF EXISTS holder; DROP TABLE IF EXISTS t;
            CREATE TABLE t (id integer PRIMARY KEY, v {definition});
            CREATE TABLE holder (id integer PRIMARY KEY, t_id integer, FOREIGN KEY (t_id) REFERENCES t (id));
            CREATE TABLE child (holder_id integer, v {definition}, FOREIGN KEY (holder_id) REFERENCES holder (id));
            INSERT INTO t VALUES {}; INSERT INTO holder SELECT id, id FROM t;
            INSERT INTO child SELECT * FROM t; INSERT INTO child SELECT * FROM t",
            tuples.join(", ")
        );
        database.execute(&script).await;
        let mut ways = vec![("t", "v"), ("holder", "t.v"), ("holder", "child.v")];
        if database.dialect == Dialect::Postgres {
            let (name, collation) =
                definition.split_at(definition.find(" COLLATE").unwrap_or(definition.len()));
            let add =
                format!("ALTER TABLE t ADD vs {name}[]{collation}; UPDATE t SET vs = ARRAY[v, v]");
            database.execute(&add).await;
            ways.push(("t", "vs"));
        }
        for (table, column) in ways {
            println!(
                "{definition} as {}, at {table}.{column}, holds {}",
                self.kind,
                tuples.join(" ")
            );
            let list = self.list(database, table, column).await;
            let trial = Trial {
                scale: self,
                list,
                places: rows.iter().map(|(at, _)| *at).collect(),
            };
            trial.operators().await;
            trial.facets().await;
            trial.sorts().await;
        }
    }

    fn has_ranges(&self) -> bool {
        !["text", "boolean", "uuid"].contains(&self.kind)
    }

    async fn list<'d>(&self, database: &'d Database, table: &str, column: &str) -> List<'d> {
        let mut fields = vec![
            json!({"name": "v", "type": self.kind, "column": column, "many": self.kind != "boolean"}),
        ];
        if self.has_ranges() {
            let interval = self
                .bars
                .map(|(it, _)| serde_json::from_str(it).unwrap_or(json!(it)));
            let edges: Vec<_> = self.values[1..].iter().map(|(value, _)| value).collect();
            let facet = json!({"interval": interval});
            fields.push(json!({"name": "span", "type": self.kind, "column": column, "range": true, "facet": facet}));
            fields.push(json!({"name": "band", "buckets": {"of": "span", "at": edges}, "facet": {"zeros": true}}));
        } else if self.kind == "text" {
            fields.push(json!({"name": "q", "search": ["v"]}));
        }
        let config =
            json!({"fields": fields, "sort": {"fields": ["v"]}, "time_zone": self.time_zone});
        database
            .load(
                database
                    .table(table)
                    .stored_time_zone(self.stored_time_zone),
                config,
            )
            .await
            .unwrap()
    }
}

struct Trial<'a> {
    scale: &'a Scale<'a>,
    list: List<'a>,
    /// Of each row's value among those of the scale. Ids start at 1.
    places: Vec<Option<usize>>,
}

impl Trial<'_> {
    fn ids(&self, passes: impl Fn(Option<usize>) -> bool) -> Vec<i64> {
        self.places
            .iter()
            .zip(1..)
            .filter(|(place, _)| passes(**place))
            .map(|(_, id)| id)
            .collect()
    }

    async fn finds(&self, pairs: &[(&str, &str)], passes: impl Fn(Option<usize>) -> bool) {
        assert_eq!(
            self.list.ids(&query(pairs)).await,
            self.ids(passes),
            "{pairs:?}"
        );
    }

    async fn operators(&self) {
        let Scale { values, kind, .. } = *self.scale;
        self.finds(&[("v[null]", "true")], |it| it.is_none()).await;
        self.finds(&[("v[present]", "true")], |it| it.is_some())
            .await;
        for (at, &(value, _)) in values.iter().enumerate() {
            self.finds(&[("v", value)], |it| it == Some(at)).await;
            self.finds(&[("v[ne]", value)], |it| it != Some(at)).await;
            let first = values[0].0;
            let is_listed = |it| it == Some(0) || it == Some(at);
            self.finds(&[("v[in][]", first), ("v[in][]", value)], is_listed)
                .await;
            self.finds(&[("v[nin][]", first), ("v[nin][]", value)], |it| {
                !is_listed(it)
            })
            .await;
            if kind != "boolean" {
                self.finds(&[("v[gt]", value)], |it| it > Some(at)).await;
                self.finds(&[("v[gte]", value)], |it| it >= Some(at)).await;
                self.finds(&[("v[lt]", value)], |it| it.is_some_and(|it| it < at))
                    .await;
                self.finds(&[("v[lte]", value)], |it| it.is_some_and(|it| it <= at))
                    .await;
            }
            if self.scale.has_ranges() && at > 0 {
                let range = format!("{}..{value}", values[at - 1].0);
                self.finds(&[("span", &range)], |it| {
                    it == Some(at - 1) || it == Some(at)
                })
                .await;
            } else if kind == "text" {
                self.text_operators(value).await;
            }
        }
    }

    async fn text_operators(&self, value: &str) {
        let chars: Vec<_> = value.to_lowercase().chars().collect();
        let [whole, start, end] = [&chars[..], &chars[..2], &chars[1..]].map(String::from_iter);
        let holds = async |key: &str, text: &str, passes: &dyn Fn(&str) -> bool| {
            let passes = |it: Option<usize>| {
                it.is_some_and(|at| passes(&self.scale.values[at].0.to_lowercase()))
            };
            self.finds(&[(key, &text.to_uppercase())], passes).await
        };
        holds("v[eq_ci]", &whole, &|text| text == whole).await;
        holds("v[starts_with]", &start, &|text| text.starts_with(&start)).await;
        holds("v[ends_with]", &end, &|text| text.ends_with(&end)).await;
        holds("v[contains]", &end, &|text| text.contains(&end)).await;
        holds("v[like]", &format!("{start}%"), &|text| {
            text.starts_with(&start)
        })
        .await;
        holds("q", &whole, &|text| text.contains(&whole)).await;
    }

    async fn facets(&self) {
        let Scale {
            values,
            ignores_case,
            bars,
            ..
        } = *self.scale;
        let spelled = |text: &str| {
            if ignores_case {
                text.to_lowercase()
            } else {
                text.into()
            }
        };
        let stored = || values.iter().filter(|(_, rows)| !rows.is_empty());
        for ticked in values.iter().map(|(value, _)| *value).chain([""]) {
            let listed = values
                .iter()
                .filter(|(value, rows)| !rows.is_empty() || *value == ticked);
            let wanted = counted(listed.map(|(value, rows)| (value.to_string(), rows.len())));
            let facet = self.list.facet(&query(&[("v", ticked)]), "v").await;
            let words = |text: &str| text.split(' ').map(spelled).collect::<BTreeSet<_>>();
            assert_eq!(
                (words(&facet), facet.len()),
                (words(&wanted), wanted.len()),
                "with {ticked:?} ticked"
            );
        }
        if self.scale.has_ranges() {
            let min = stored().next().unwrap().0;
            let max = stored().next_back().unwrap().0;
            let bars = bars.map(|(_, bars)| format!(" {bars}")).unwrap_or_default();
            assert_eq!(
                self.list.facet("", "span").await,
                format!("{min}..{max}{bars}")
            );
            let results = json!(self.list.fetch(&self.list.parse(""), &["band"]).await);
            let buckets = results["facets"]["band"].as_array().unwrap();
            assert_eq!(buckets.len(), values.len());
            for (at, bucket) in buckets.iter().enumerate() {
                assert_eq!(bucket["count"], values[at].1.len(), "{bucket}");
                self.finds(&[("band", bucket["slug"].as_str().unwrap())], |it| {
                    it == Some(at)
                })
                .await;
            }
        }
    }

    async fn sorts(&self) {
        let rising: Vec<_> = (0..self.scale.values.len()).map(Some).collect();
        for (sort, places) in [
            ("sort=v", rising.clone()),
            ("sort=-v", rising.into_iter().rev().collect()),
        ] {
            let ids: Vec<_> = places
                .into_iter()
                .chain([None])
                .flat_map(|place| self.ids(|it| it == place))
                .collect();
            assert_eq!(self.list.ids(sort).await, ids, "{sort}");
            assert_eq!(self.list.walk(sort).await, ids, "{sort}, by cursor");
        }
    }
}
