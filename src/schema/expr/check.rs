//! The one type check behind every syntax that has operators.

use smallvec::SmallVec;

use super::{Compare, Operand, Term};
use crate::condition::{Logic, Operator};
use crate::error::{Code, Echo, Refusal, listing, suggestion};
use crate::schema::stated::Limits;
use crate::schema::{Derivation, FieldDef, FieldId, Naming, Schema, Target, unknown_name};
use crate::syntax::expression::Literal;
use crate::syntax::grammar::Parts;
use crate::value::{Now, Value, ValueType};

/// Who wrote an expression. That decides which names it uses, and which restrictions hold.
#[derive(Clone, Copy)]
pub(crate) enum Author<'a> {
    Url,
    /// The app, editing a link: the app's names, but a URL's restrictions.
    Link,
    /// The app, writing its own condition: only the types are checked.
    App,
    /// The `means` of a field or a scope.
    Means {
        arguments: &'a [ValueType],
        takes_range: bool,
    },
    /// The `means` of an operator. `subject` stands in for `$field`.
    Operator {
        subject: FieldId,
        operand: ValueType,
    },
}

impl Author<'_> {
    fn naming(self) -> Naming {
        if matches!(self, Self::Url) {
            Naming::Url
        } else {
            Naming::App
        }
    }

    pub(super) fn is_restricted(self) -> bool {
        matches!(self, Self::Url | Self::Link)
    }
}

/// How much of the limits a request has used.
#[derive(Default)]
pub(crate) struct Budget {
    values: usize,
    terms: usize,
}

impl Budget {
    #[inline]
    pub(crate) fn spend_value(&mut self, limits: &Limits) -> Result<(), Refusal> {
        self.values += 1;
        if self.values > limits.values {
            Err(Self::too_many(limits.values, "values"))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(crate) fn spend_term(&mut self, limits: &Limits) -> Result<(), Refusal> {
        self.terms += 1;
        if self.terms > limits.terms {
            Err(Self::too_many(limits.terms, "comparisons"))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(crate) fn values(&self) -> usize {
        self.values
    }

    pub(crate) fn less_values(self, values: usize) -> Self {
        Self {
            values: self.values.saturating_sub(values),
            ..self
        }
    }

    pub(crate) fn is_spent(&self, limits: &Limits) -> bool {
        self.values > limits.values || self.terms > limits.terms
    }

    #[cold]
    pub(crate) fn too_many(limit: usize, what: &str) -> Refusal {
        Refusal::new(Code::Limit, format!("there are more than {limit} {what}"))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub schema: &'a Schema,
    pub author: Author<'a>,
    pub now: &'a Now,
}

impl Checker<'_> {
    #[inline(always)]
    pub(super) fn target(self, name: &str) -> Result<Target, Refusal> {
        match self.author {
            Author::Url => self
                .schema
                .by_url_name(name)
                .unwrap_or_else(|| Err(self.schema.unknown_url_name(name))),
            Author::Operator { subject, .. } if name == "$field" => Ok(subject.into()),
            Author::Operator { .. } => Err(unknown_name("allowed here", name, ["$field"])),
            Author::Link => match self.schema.by_app_name(name)? {
                target if self.schema.field(target.field).is_secret() => {
                    Err(self.schema.unknown_app_name(name))
                }
                target => Ok(target),
            },
            _ => self.schema.by_app_name(name),
        }
    }

    /// Refuses a field that cannot stand in a condition.
    #[inline(always)]
    pub(crate) fn comparable(self, target: &Target) -> Result<(), Refusal> {
        let field = self.schema.field(target.field);
        let reason = match self.author {
            Author::Operator { .. } => return Ok(()),
            _ if field.family && target.key.is_none() => {
                "is a family; name one of its keys, after a dot"
            }
            _ if field.param => "is no condition, so it takes only a plain value",
            Author::Url | Author::Link if !field.when.is_empty() => {
                "depends on another field, so it takes only a plain value"
            }
            Author::Link if field.hidden => "is hidden, so no URL can carry it",
            _ => return Ok(()),
        };
        Err(Refusal::new(
            Code::UnknownField,
            format!("`{}` {reason}", field.placement.url),
        ))
    }

    /// `built_in` is what `name` stands for among the built-in operators.
    #[inline]
    pub(crate) fn operator(
        self,
        field: FieldId,
        name: &str,
        built_in: Option<Operator>,
    ) -> Result<Operator, Refusal> {
        let field = self.schema.field(field);
        match built_in.or_else(|| Operator::named(self.schema, name)) {
            Some(op) if self.may_use(op, field) => Ok(op),
            op => Err(self.unusable(op, name, field)),
        }
    }

    #[inline]
    fn may_use(self, op: Operator, field: &FieldDef) -> bool {
        match (self.author, op) {
            (Author::Url | Author::Link, _) => op.is_allowed(self.schema, field),
            (Author::Operator { .. }, Operator::Custom(_)) => false,
            _ => op.suits(self.schema, field),
        }
    }

    #[cold]
    fn unusable(self, op: Option<Operator>, name: &str, field: &FieldDef) -> Refusal {
        let names = Operator::all(self.schema)
            .filter(|op| self.may_use(*op, field))
            .map(|op| op.name(self.schema));
        let problem = match op.filter(|op| !op.is_for_app_only()) {
            None => format!("is not an operator; {}", suggestion(name, names)),
            Some(op) if !op.suits(self.schema, field) && !field.is_derived => {
                format!(
                    "does not suit the type {}, which takes {}",
                    field.kind,
                    listing(names)
                )
            }
            Some(_) if names.clone().next().is_none() => {
                format!(
                    "is not allowed on `{}`, which takes only a plain value",
                    field.placement.url
                )
            }
            Some(_) => format!(
                "is not allowed on `{}`, which takes {}",
                field.placement.url,
                listing(names)
            ),
        };
        Refusal::new(Code::UnknownOperator, format!("{} {problem}", Echo(name)))
    }

    /// Adds the term to `parts`. Calls `fault` with the index of each invalid literal.
    #[inline(always)]
    pub(crate) fn compare<'l, 't: 'l>(
        self,
        target: Target,
        op: Operator,
        mut literals: impl ExactSizeIterator<Item = &'l Literal<'t>>,
        parts: &mut Parts<Term>,
        mut fault: impl FnMut(usize, Refusal),
    ) {
        let field = self.schema.field(target.field);
        let term = |op, operands| {
            Logic::Term(Term::Compare(Compare {
                target,
                op,
                operands,
            }))
        };
        let is_set = matches!(op, Operator::In | Operator::Nin);
        let count = literals.len();
        let wanted = match op {
            _ if is_set => count.max(1),
            _ if op.takes_two() => 2,
            _ => usize::from(!op.takes_no_value()),
        };
        if count != wanted {
            return fault(
                0,
                Refusal::syntax(format!(
                    "`{}` takes {wanted} value(s)",
                    op.name(self.schema)
                )),
            );
        }
        if op.takes_list() {
            let checked = literals.enumerate().map(|(index, literal)| {
                self.operand(field, op, literal)
                    .map_err(|refusal| fault(index, refusal))
            });
            let mut operands: SmallVec<_> = checked.flatten().collect();
            if is_set {
                operands.sort();
                operands.dedup();
            }
            return parts.push(term(op, operands));
        }
        let null = Operator::Null;
        match (literals.next(), op) {
            (None, _) => parts.push(term(op, SmallVec::new())),
            (Some(Literal::Null), Operator::Eq) if !field.is_derived => {
                parts.push(term(null, SmallVec::new()))
            }
            (Some(Literal::Null), Operator::Ne) if !field.is_derived => {
                parts.push(term(null, SmallVec::new()).negated())
            }
            (Some(literal), _) => match self.operand(field, op, literal) {
                Ok(operand) => parts.push(term(op, SmallVec::from_buf([operand]))),
                Err(refusal) => fault(0, refusal),
            },
        }
    }

    #[inline(always)]
    fn operand(
        self,
        field: &FieldDef,
        op: Operator,
        literal: &Literal<'_>,
    ) -> Result<Operand, Refusal> {
        let kind = match op {
            Operator::Custom(index) => self.schema.operators[index as usize].operand,
            _ => field.kind,
        };
        match literal {
            Literal::Text(text) => self.value(field, op, kind, text).map(Operand::Value),
            Literal::Placeholder(name) => self.placeholder(
                name,
                kind,
                op.is_equality() && kind.takes_ranges() && (field.range || !field.is_derived),
            ),
            Literal::Null if field.is_derived => Err(Refusal::invalid(format!(
                "`{}` is never null",
                field.placement.url
            ))),
            Literal::Null => Err(Refusal::invalid("`null` goes only with `eq` and `ne`")),
        }
    }

    /// A part of a text need not be a choice or match a pattern, and a bound need not be a choice.
    #[inline(always)]
    fn value(
        self,
        field: &FieldDef,
        op: Operator,
        kind: ValueType,
        text: &str,
    ) -> Result<Value, Refusal> {
        let zone = &self.schema.time.zone;
        let calendar = self.schema.calendar(self.now);
        match self.author {
            Author::App if !self.is_only_choices(field) => kind.read(text, zone),
            Author::Operator { .. } => kind.read(text, zone),
            _ if op.is_equality() => field.read_value(text, self.author.naming(), calendar),
            _ if op.is_ordering() && kind != ValueType::Text => field.read_ruled(text, calendar),
            _ => kind.read(text, zone),
        }
    }

    /// Whether the field has only its choices, and no column that could hold another value.
    fn is_only_choices(self, field: &FieldDef) -> bool {
        match &field.derivation {
            None => field.is_derived,
            Some(Derivation::Buckets { .. }) => true,
            Some(Derivation::Excludes(other)) => self.is_only_choices(self.schema.field(*other)),
            Some(Derivation::Means(_) | Derivation::Search(_)) => false,
        }
    }

    pub(super) fn argument(
        self,
        kind: ValueType,
        literal: &Literal<'_>,
    ) -> Result<Operand, Refusal> {
        match literal {
            Literal::Text(text) => kind.read(text, &self.schema.time.zone).map(Operand::Value),
            Literal::Placeholder(name) => self.placeholder(name, kind, false),
            Literal::Null => Err(Refusal::invalid(format!(
                "`null` is no argument; expected a value of type {kind}"
            ))),
        }
    }

    #[cold]
    fn placeholder(
        self,
        name: &str,
        wanted: ValueType,
        range_fits: bool,
    ) -> Result<Operand, Refusal> {
        let operand_type;
        let (arguments, takes_range) = match self.author {
            Author::Means {
                arguments,
                takes_range,
            } => (arguments, takes_range),
            Author::Operator { operand, .. } => {
                operand_type = [operand];
                (operand_type.as_slice(), false)
            }
            _ => {
                return Err(Refusal::syntax(
                    "expected a number, `true`, `false`, `null` or text in quotes, found `$`",
                ));
            }
        };
        let (operand, kind, is_range) = match (name.parse::<usize>(), self.author) {
            (Ok(number), _) if (1..=arguments.len()).contains(&number) => (
                Operand::Argument(number - 1),
                arguments[number - 1],
                takes_range,
            ),
            (Err(_), Author::Means { .. }) => {
                match self.schema.field(self.schema.by_app_name(name)?.field) {
                    other if other.hidden && !other.is_secret() || other.family => {
                        return Err(Refusal::invalid(format!(
                            "`${name}` has no value, since the field is hidden or a family"
                        )));
                    }
                    other => (Operand::Field(other.id), other.kind, other.range),
                }
            }
            _ => {
                return Err(Refusal::invalid(format!(
                    "there is no `${name}`, only {} to use",
                    arguments.len()
                )));
            }
        };
        use ValueType::{Date, DateTime, Decimal, Integer, Text};
        if is_range && !range_fits {
            Err(Refusal::invalid(format!(
                "`${name}` is a range, which only `eq` and `ne` on an ordered field take"
            )))
        } else if kind == wanted
            || matches!(
                (kind, wanted),
                (_, Text) | (Integer, Decimal) | (Date, DateTime)
            )
        {
            Ok(operand)
        } else {
            Err(Refusal::invalid(format!(
                "`${name}` has the type {kind}, but {wanted} is needed here; change `type`"
            )))
        }
    }
}
