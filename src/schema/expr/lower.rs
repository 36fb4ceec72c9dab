//! Expands `means`, buckets, trees, exclusion, whole days and relative dates, which gives the public condition tree.
//!
//! A value takes its placeholder's place in the tree. It never passes through text.

use super::{Compare, Expr, Operand, Term, compares, uses_argument};
use crate::condition::{Attribute, Condition, Logic, Operator, Search, Test};
use crate::schema::{Derivation, FieldDef, FieldId, Schema, Target};
use crate::syntax;
use crate::value::{Bounds, Calendar, Item, Now, Text, Value, ValueType};

#[derive(Clone, Copy)]
pub(crate) struct Lowering<'a> {
    pub(super) schema: &'a Schema,
    calendar: Calendar<'a>,
    /// The field whose choice's `means` this is. Its name stands for its column there.
    owner: Option<FieldId>,
    /// The current value of a field, for `$other`.
    value_of: &'a dyn Fn(FieldId) -> Vec<Item>,
    /// The values of `$1`, `$2` and so on.
    arguments: &'a [Vec<Item>],
    /// `$field`, inside an operator's `means`.
    subject: Option<&'a Target>,
    /// The searches that have been repaired for the visitor's rows.
    repaired: &'a [Search],
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(
        schema: &'a Schema,
        now: &'a Now,
        value_of: &'a dyn Fn(FieldId) -> Vec<Item>,
    ) -> Self {
        Self {
            schema,
            calendar: schema.calendar(now),
            owner: None,
            value_of,
            arguments: &[],
            subject: None,
            repaired: &[],
        }
    }

    pub(crate) fn with_repaired(self, repaired: &'a [Search]) -> Self {
        Self { repaired, ..self }
    }

    /// The condition of a field that has these values.
    pub(crate) fn field(self, target: &Target, items: Vec<Item>) -> Condition {
        if self.schema.field(target.field).all {
            Condition::all(
                items
                    .into_iter()
                    .map(|item| self.equals_any(target, vec![item])),
            )
        } else {
            self.equals_any(target, items)
        }
    }

    pub(crate) fn expr(self, expr: &Expr) -> Condition {
        match expr {
            Logic::And(parts) => Condition::all(parts.iter().map(|part| self.expr(part))),
            Logic::Or(parts) => Condition::any(parts.iter().map(|part| self.expr(part))),
            Logic::Not(inner) => self.expr(inner).negated(),
            Logic::Term(Term::Compare(compare)) => self.compare(compare),
            Logic::Term(Term::Call(scope, operands)) => self.call(*scope, operands),
            Logic::Term(Term::SameItem(inner)) => {
                let path = compares(inner)
                    .find_map(|compare| self.schema.field(compare.target.field).item_path());
                Condition::SameItem(path.unwrap_or_default().into(), Box::new(self.expr(inner)))
            }
        }
    }

    fn with(self, arguments: &[Vec<Item>], subject: Option<&Target>, means: &Expr) -> Condition {
        Lowering {
            arguments,
            subject,
            owner: self.owner.filter(|_| subject.is_some()),
            ..self
        }
        .expr(means)
    }

    fn items(self, operand: &Operand, kind: ValueType) -> Vec<Item> {
        let items = match operand {
            Operand::Value(value) => vec![Item::One(value.clone())],
            Operand::Argument(index) => self.arguments[*index].clone(),
            Operand::Field(field) => (self.value_of)(*field),
        };
        let convert = |value: Value| match (self.calendar.resolve(&value), kind) {
            (Value::Integer(number), ValueType::Decimal) => Value::Decimal(number.into()),
            (value, ValueType::Text) if value.as_str().is_none() => value.to_string().into(),
            (value, _) => value,
        };
        let convert = |item| match item {
            Item::One(value) => Item::One(convert(value)),
            Item::Range(Bounds { min, max }) => Item::Range(Bounds {
                min: min.map(convert),
                max: max.map(convert),
            }),
        };
        items.into_iter().map(convert).collect()
    }

    fn call(self, scope: usize, operands: &[Operand]) -> Condition {
        let scope = &self.schema.scopes[scope];
        let arguments: Vec<_> = operands
            .iter()
            .zip(&scope.args)
            .map(|(operand, kind)| self.items(operand, *kind))
            .collect();
        if let Some(means) = &scope.means {
            return self.with(&arguments, None, means);
        }
        // An argument has several values only where it is another field's set.
        let mut calls = vec![Vec::new()];
        for items in &arguments {
            let values = || items.iter().filter_map(Item::value);
            calls = calls
                .iter()
                .flat_map(|call| {
                    values().map(|value| [call.as_slice(), std::slice::from_ref(value)].concat())
                })
                .collect();
        }
        Condition::any(
            calls
                .into_iter()
                .map(|call| Condition::Scope(scope.name.clone(), call)),
        )
    }

    fn compare(self, compare: &Compare) -> Condition {
        let target = self.subject.unwrap_or(&compare.target);
        let field = self.schema.field(target.field);
        let attribute = field.attribute(target.key.as_ref());
        let items = |kind| {
            compare
                .operands
                .iter()
                .flat_map(|operand| self.items(operand, kind))
                .collect::<Vec<_>>()
        };
        let values = |kind| {
            items(kind)
                .into_iter()
                .filter_map(|item| item.value().cloned())
        };
        let each = |test: &dyn Fn(Value) -> Test| {
            Condition::any(
                values(field.kind).map(|value| Condition::Compare(attribute.clone(), test(value))),
            )
        };
        let text = |value: Value| value.to_string().into();
        match compare.op {
            Operator::Custom(index) => {
                let custom = &self.schema.operators[index as usize];
                Condition::any(values(custom.operand).map(|value| match &custom.means {
                    Some(means) => self.with(&[vec![Item::One(value)]], Some(target), means),
                    None => Condition::Compare(
                        attribute.clone(),
                        Test::Custom(custom.name.clone(), value),
                    ),
                }))
            }
            Operator::Eq | Operator::In => self.equals_any(target, items(field.kind)),
            Operator::Ne | Operator::Nin => self.equals_any(target, items(field.kind)).negated(),
            Operator::Gt => each(&|value| Test::Gt(self.last(&attribute, value))),
            Operator::Gte => each(&|value| Test::Gte(self.first(&attribute, value))),
            Operator::Lt => each(&|value| Test::Lt(self.first(&attribute, value))),
            Operator::Lte => each(&|value| Test::Lte(self.last(&attribute, value))),
            Operator::EqCi => each(&|value| Test::EqIgnoreCase(text(value))),
            Operator::Contains => each(&|value| Test::Contains(text(value))),
            Operator::StartsWith => each(&|value| Test::StartsWith(text(value))),
            Operator::EndsWith => each(&|value| Test::EndsWith(text(value))),
            Operator::Like => each(&|value| Test::Like(text(value))),
            Operator::HasWord => each(&|value| Test::HasWord(text(value))),
            Operator::HalfOpen => {
                let ends = values(field.kind)
                    .next()
                    .zip(values(field.kind).next_back());
                let test = ends.map(|(min, max)| {
                    Test::HalfOpen(self.first(&attribute, min), self.first(&attribute, max))
                });
                Condition::any(test.map(|test| Condition::Compare(attribute, test)))
            }
            Operator::Present => Condition::Compare(attribute, Test::Present),
            Operator::Null => Condition::Compare(attribute, Test::Missing),
            Operator::Between => {
                let bounds = Bounds {
                    min: values(field.kind).next(),
                    max: values(field.kind).next_back(),
                };
                self.equals_any(target, vec![Item::Range(bounds)])
            }
        }
    }

    fn first(self, attribute: &Attribute, value: Value) -> Value {
        self.calendar.first(attribute.kind, &value)
    }

    fn last(self, attribute: &Attribute, value: Value) -> Value {
        self.calendar.last(attribute.kind, &value)
    }

    fn equals_any(self, target: &Target, mut items: Vec<Item>) -> Condition {
        let field = self.schema.field(target.field);
        let mut parts = Vec::new();
        if self.owner != Some(field.id) {
            items.retain(|item| {
                let means = item.value().and_then(|value| field.means_of(value));
                parts.extend(means.map(|means| {
                    Lowering {
                        owner: Some(field.id),
                        subject: None,
                        ..self
                    }
                    .expr(means)
                }));
                means.is_none()
            });
        }
        let values = || items.iter().filter_map(Item::value);
        let rest = match &field.derivation {
            None if field.is_derived => Condition::NEVER,
            None => match field.tree() {
                Some(tree) if values().count() == items.len() => self.has_any(
                    target,
                    values()
                        .flat_map(|value| tree.subtree(value))
                        .map(Item::One)
                        .collect(),
                ),
                _ => self.has_any(target, items),
            },
            Some(Derivation::Means(means)) => Condition::any(items.into_iter().map(|item| {
                let negates = item == Item::One(Value::Boolean(false)) && !uses_argument(means);
                let condition = self.with(&[vec![item]], None, means);
                if negates {
                    condition.negated()
                } else {
                    condition
                }
            })),
            Some(Derivation::Excludes(other)) => self.equals_any(&(*other).into(), items).negated(),
            Some(Derivation::Search(searched)) => {
                // Text with no words passes every row. `ALWAYS` has no text, so under `not` or `or` it would not print.
                let every_row = || {
                    let missing = Condition::Compare(
                        self.schema.field(searched[0]).attribute(None),
                        Test::Missing,
                    );
                    Condition::any([missing.clone(), missing.negated()])
                };
                Condition::any(values().map(|text| {
                    self.search(field, text)
                        .map_or_else(every_row, Condition::Search)
                }))
            }
            Some(Derivation::Buckets { of, edges }) => {
                let buckets = values().filter_map(|value| field.choices.as_ref()?.position(value));
                let test = |index: usize| match (
                    index.checked_sub(1).map(|before| edges[before].clone()),
                    edges.get(index).cloned(),
                ) {
                    (Some(min), Some(max)) => Test::HalfOpen(min, max),
                    (Some(min), None) => Test::Gte(min),
                    (None, max) => max.map_or(Test::Present, Test::Lt),
                };
                Condition::any(buckets.map(|index| {
                    Condition::Compare(self.schema.field(*of).attribute(None), test(index))
                }))
            }
        };
        Condition::any([rest].into_iter().chain(parts))
    }

    /// `None` if the text has no words.
    pub(crate) fn search(self, field: &FieldDef, text: &Value) -> Option<Search> {
        let Value::Text(text) = text else {
            return None;
        };
        let is_same = |search: &&Search| search.field == field.name && search.text == *text;
        if let Some(repaired) = self.repaired.iter().find(is_same) {
            return Some(repaired.clone());
        }
        Some(self.search_for(field, text)).filter(|search| !search.is_empty())
    }

    /// The search as it was typed, even if it has no words.
    pub(crate) fn search_for(self, field: &FieldDef, text: &Text) -> Search {
        let searched = || field.searched().iter().map(|id| self.schema.field(*id));
        let search = Search {
            field: field.name.clone(),
            text: text.clone(),
            attributes: searched().map(|field| field.attribute(None)).collect(),
            item_filters: searched().map(|field| self.item_filter(field)).collect(),
            words: syntax::search::words(text, field.matching.is_some()),
            matching: None,
        };
        let Some(rules) = &field.matching else {
            return search;
        };
        let labels =
            searched().map(|field| field.choices.as_ref().map(|choices| choices.label_index()));
        search.by_words(rules.clone(), labels.collect())
    }

    /// The condition that the field's own column has one of the values.
    fn has_any(self, target: &Target, items: Vec<Item>) -> Condition {
        let attribute = self
            .schema
            .field(target.field)
            .attribute(target.key.as_ref());
        let mut points = Vec::new();
        let mut ranges = Vec::new();
        for item in items {
            let Bounds { min, max } = match item {
                Item::One(value) => Bounds::between(value.clone(), value),
                Item::Range(bounds) => bounds,
            };
            let min = min.map(|min| self.first(&attribute, min));
            let max = max.map(|max| self.last(&attribute, max));
            // A float could not tell such an end from its limit.
            let limit = max.as_ref().and_then(Value::exclusive_limit);
            match (min, max, limit) {
                (Some(min), Some(max), _) if min == max => points.push(min),
                (Some(min), _, Some(limit)) => ranges.push(Test::HalfOpen(min, limit)),
                (None, _, Some(limit)) => ranges.push(Test::Lt(limit)),
                (Some(min), Some(max), None) => ranges.push(Test::Between(min, max)),
                (Some(min), None, None) => ranges.push(Test::Gte(min)),
                (None, max, None) => ranges.push(max.map_or(Test::Present, Test::Lte)),
            }
        }
        points.sort();
        points.dedup();
        let points = if points.len() > 1 {
            Some(Test::In(points))
        } else {
            points.pop().map(Test::Eq)
        };
        Condition::any(
            points
                .into_iter()
                .chain(ranges)
                .map(|test| Condition::Compare(attribute.clone(), test)),
        )
    }
}
