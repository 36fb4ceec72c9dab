//! Checks the terms of an expression as its text is read.

use super::{Author, Budget, Checker, Expr, Term, compares};
use crate::condition::{Connective, Logic};
use crate::error::{Code, Echo, Fault, Refusal};
use crate::schema::{Schema, Target, unknown_name};
use crate::syntax::expression::{self, Comparison, Literal, Located, Terms};
use crate::syntax::grammar::Parts;
use crate::value::Now;

/// Reads text that is not part of a request. `None` if it is blank.
pub(crate) fn read_text(
    schema: &Schema,
    text: &str,
    author: Author<'_>,
    now: &Now,
) -> Result<Option<Expr>, Vec<Fault>> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    if text.contains('\0') {
        return Err(vec![Refusal::nul().of("")]);
    }
    let mut parts = Vec::new();
    match (Checker {
        schema,
        author,
        now,
    })
    .read(text, &mut Budget::default(), &mut parts)
    {
        faults if faults.is_empty() => Ok(Logic::group(Connective::And, parts)),
        faults => Err(faults.into_iter().map(|refusal| refusal.of("")).collect()),
    }
}

impl Checker<'_> {
    /// Adds an expression's terms to `parts`, and returns every fault up to the first syntax error.
    /// If there is any fault, `parts` is meaningless.
    pub(crate) fn read(
        self,
        text: &str,
        budget: &mut Budget,
        parts: &mut Parts<Term>,
    ) -> Vec<Refusal> {
        // What the app prints may nest deeper than what a URL may, since `means` is expanded in it.
        let depth = if self.author.is_restricted() {
            self.schema.limits.depth
        } else {
            256
        };
        let mut reader = TermReader {
            checker: self,
            text,
            budget,
            faults: Vec::new(),
        };
        if let Err(refusal) = expression::read(text, depth, &mut reader, parts) {
            reader.faults.push(refusal);
        }
        reader.faults
    }
}

struct TermReader<'a> {
    checker: Checker<'a>,
    text: &'a str,
    budget: &'a mut Budget,
    faults: Vec<Refusal>,
}

impl TermReader<'_> {
    #[cold]
    fn note(&mut self, refusal: Refusal, position: usize) {
        self.faults.push(refusal.at(self.text, position));
    }

    #[inline]
    fn count_term(&mut self) -> Result<(), Refusal> {
        if self.checker.author.is_restricted() {
            self.budget.spend_term(&self.checker.schema.limits)
        } else {
            Ok(())
        }
    }

    /// Inside `emails[…]`, `type` is the field `emails.type`, or one whose column is under `emails`.
    /// `emails.type` may be spelled out too.
    fn member(&self, within: &str, name: &str) -> Result<Target, Refusal> {
        let path = |target: &Target| self.checker.schema.field(target.field).item_path();
        let by_column = || {
            let target = self.checker.target(name).ok();
            let is_spelled_out = name
                .rsplit_once('.')
                .is_some_and(|(stem, _)| stem.eq_ignore_ascii_case(within));
            target.filter(|target| {
                path(target).is_some_and(|path| is_spelled_out || path.eq_ignore_ascii_case(within))
            })
        };
        match self.checker.target(&format!("{within}.{name}")) {
            Ok(target) if path(&target).is_some() && !name.contains('.') => Ok(target),
            Ok(_) => by_column().ok_or_else(|| not_of_one_item(within)),
            Err(unknown) => by_column().ok_or(unknown),
        }
    }
}

fn not_of_one_item(within: &str) -> Refusal {
    Refusal::new(
        Code::UnknownField,
        format!(
            "the fields in the brackets of {} are not parts of one item",
            Echo(within)
        ),
    )
}

impl Terms for TermReader<'_> {
    type Term = Term;

    #[inline]
    fn count_value(&mut self) -> Result<(), Refusal> {
        if self.checker.author.is_restricted() {
            self.budget.spend_value(&self.checker.schema.limits)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn compare(
        &mut self,
        comparison: Comparison<'_, '_>,
        parts: &mut Parts<Term>,
    ) -> Result<(), Refusal> {
        let Comparison {
            within,
            name,
            operator,
            built_in,
            literals,
        } = comparison;
        let checker = self.checker;
        self.count_term()?;
        let target = within.map_or_else(
            || checker.target(name.item),
            |within| self.member(within, name.item),
        );
        match target.and_then(|target| checker.comparable(&target).map(|()| target)) {
            Ok(target) => match checker.operator(target.field, operator.item, built_in) {
                Ok(op) => checker.compare(
                    target,
                    op,
                    literals.iter().map(|literal| &literal.item),
                    parts,
                    |index, refusal| {
                        self.note(
                            refusal,
                            literals
                                .get(index)
                                .map_or(operator.position, |literal| literal.position),
                        );
                    },
                ),
                Err(refusal) => self.note(refusal, operator.position),
            },
            Err(refusal) => self.note(refusal, name.position),
        }
        Ok(())
    }

    fn call(
        &mut self,
        name: Located<&str>,
        literals: &[Located<Literal<'_>>],
        parts: &mut Parts<Term>,
    ) -> Result<(), Refusal> {
        self.count_term()?;
        let schema = self.checker.schema;
        match schema
            .scope_names
            .get(name.item)
            .map(|index| (index, &schema.scopes[index]))
            .filter(|(_, scope)| !(scope.is_withheld && self.checker.author.is_restricted()))
        {
            Some((index, scope)) if scope.args.len() == literals.len() => {
                let arguments = scope
                    .args
                    .iter()
                    .zip(literals)
                    .filter_map(|(kind, literal)| {
                        self.checker
                            .argument(*kind, &literal.item)
                            .map_err(|refusal| self.note(refusal, literal.position))
                            .ok()
                    });
                parts.push(Logic::Term(Term::Call(index, arguments.collect())));
            }
            Some((_, scope)) => {
                let types: Vec<_> = scope.args.iter().map(ToString::to_string).collect();
                let detail = format!(
                    "expected `{}({})`, found {} argument(s)",
                    scope.name,
                    types.join(", "),
                    literals.len()
                );
                self.note(Refusal::syntax(detail), name.position);
            }
            None => self.note(
                unknown_name(
                    "a scope",
                    name.item,
                    schema.visible_scopes().map(|scope| scope.name.as_str()),
                ),
                name.position,
            ),
        }
        Ok(())
    }

    fn same_item(&mut self, name: Located<&str>, inner: Expr, parts: &mut Parts<Term>) {
        let schema = self.checker.schema;
        let mut paths: Vec<_> = compares(&inner)
            .map(|compare| schema.field(compare.target.field).item_path())
            .collect();
        paths.dedup();
        match paths.len() {
            1 => parts.push(Logic::Term(Term::SameItem(Box::new(inner)))),
            _ => self.note(not_of_one_item(name.item), name.position),
        }
    }
}
