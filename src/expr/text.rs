//! Checks the terms of an expression as its text is read.

use super::{Budget, Checker, Expr, Term, Voice, compares};
use crate::error::{Code, Echo, Fault, Refusal};
use crate::schema::{Schema, Target, unknown_name};
use crate::syntax::expression::{self, Comparison, Literal, Located, Terms};
use crate::syntax::logic::{Logic, Parsed};

/// Reads text that is no part of a request. `None` if it is blank.
pub(crate) fn read_text(schema: &Schema, text: &str, voice: Voice<'_>) -> Result<Option<Expr>, Vec<Fault>> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    let expr = Checker { schema, voice }.read(text, &mut Budget::default());
    expr.map(Some).map_err(|faults| faults.into_iter().map(|refusal| refusal.of("")).collect())
}

impl Checker<'_> {
    /// Reads an expression, and finds every fault up to the first in its grammar.
    pub(crate) fn read(self, text: &str, budget: &mut Budget) -> Result<Expr, Vec<Refusal>> {
        // What the app prints may nest deeper than what a URL may, since `means` is expanded in it.
        let depth = if self.voice.is_restricted() { self.schema.limits().depth } else { 256 };
        let mut reader = TermReader { checker: self, text, budget, faults: Vec::new() };
        match expression::read(text, depth, &mut reader) {
            Ok(Some(expr)) => return Ok(expr),
            Ok(None) => {}
            Err(refusal) => reader.faults.push(refusal),
        }
        Err(reader.faults)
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
    fn note(&mut self, refusal: Refusal, position: usize) -> Parsed<Term> {
        self.faults.push(refusal.at(self.text, position));
        Ok(None)
    }

    fn count_term(&mut self) -> Result<(), Refusal> {
        if self.checker.voice.is_restricted() { self.budget.spend_term(self.checker.schema.limits()) } else { Ok(()) }
    }

    /// Inside `emails[…]`, `type` is the field `emails.type`, or one whose column is under `emails`.
    fn member(&self, within: &str, name: &str) -> Result<Target, Refusal> {
        let path = |target: &Target| self.checker.schema.field(target.field).item_path();
        let by_column = || {
            let target = self.checker.target(name).ok();
            target.filter(|target| path(target).is_some_and(|path| path.eq_ignore_ascii_case(within)))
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
        format!("the fields in the brackets of {} are not parts of one item", Echo(within)),
    )
}

impl Terms for TermReader<'_> {
    type Term = Term;

    #[inline]
    fn count_value(&mut self) -> Result<(), Refusal> {
        if self.checker.voice.is_restricted() { self.budget.spend_value(self.checker.schema.limits()) } else { Ok(()) }
    }

    fn compare(&mut self, comparison: Comparison<'_, '_>) -> Parsed<Term> {
        let Comparison { within, name, operator, built_in, literals } = comparison;
        let checker = self.checker;
        self.count_term()?;
        let target = within.map_or_else(|| checker.target(name.item), |within| self.member(within, name.item));
        let target = match target.and_then(|target| checker.comparable(&target).map(|()| target)) {
            Ok(target) => target,
            Err(refusal) => return self.note(refusal, name.position),
        };
        let op = match checker.operator(target.field, operator.item, built_in) {
            Ok(op) => op,
            Err(refusal) => return self.note(refusal, operator.position),
        };
        checker.compare(target, op, literals.iter().map(|literal| &literal.item)).map(Some).or_else(|faults| {
            for (index, refusal) in faults {
                self.note(refusal, literals.get(index).map_or(operator.position, |literal| literal.position))?;
            }
            Ok(None)
        })
    }

    fn call(&mut self, name: Located<&str>, literals: &[Located<Literal<'_>>]) -> Parsed<Term> {
        self.count_term()?;
        let schema = self.checker.schema;
        let Some(index) = schema.scope_names.get(name.item) else {
            let names = schema.scopes.iter().map(|scope| scope.name.as_str());
            return self.note(unknown_name("a scope", name.item, names), name.position);
        };
        let scope = &schema.scopes[index];
        if scope.args.len() != literals.len() {
            let types: Vec<_> = scope.args.iter().map(ToString::to_string).collect();
            let detail =
                format!("expected `{}({})`, found {} argument(s)", scope.name, types.join(", "), literals.len());
            return self.note(Refusal::syntax(detail), name.position);
        }
        let mut arguments = Vec::new();
        for (kind, literal) in scope.args.iter().zip(literals) {
            match self.checker.argument(*kind, &literal.item) {
                Ok(argument) => arguments.push(argument),
                Err(refusal) => _ = self.note(refusal, literal.position),
            }
        }
        Ok((arguments.len() == literals.len()).then_some(Logic::Term(Term::Call(index, arguments))))
    }

    fn same_item(&mut self, name: Located<&str>, inner: Expr) -> Parsed<Term> {
        let schema = self.checker.schema;
        let mut paths: Vec<_> =
            compares(&inner).map(|compare| schema.field(compare.target.field).item_path()).collect();
        paths.dedup();
        match paths.len() {
            1 => Ok(Some(Logic::Term(Term::SameItem(Box::new(inner))))),
            _ => self.note(not_of_one_item(name.item), name.position),
        }
    }
}
