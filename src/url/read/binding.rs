//! Named terms under `filter[param]`, and the bindings that join them.

use super::Reader;
use super::terms::Checked;
use crate::error::{Code, Echo, Refusal};
use crate::schema::expr::{self, Expr};
use crate::schema::unknown_name;
use crate::syntax::binding::{self, Section};
use crate::syntax::query::is_index;
use crate::value::names::name_key;
use crate::value::text::trim;

const BINDING: &str = "filter[binding]";

pub(super) struct BoundTerm {
    /// The term's alias, or else its field, in two spellings: the key's and the config's.
    names: [String; 2],
    content: Content,
    is_used: bool,
}

enum Content {
    Term(Expr),
    Empty,
    /// Its fault is reported already.
    Faulty,
}

impl Reader<'_> {
    pub(super) fn binding_section(&mut self, section: Section, parts: &[&str], text: &str) {
        match section {
            Section::Param if !parts.is_empty() => self.bound_term(parts, text),
            Section::Order if parts.iter().all(|part| is_index(part)) => self.sort(text),
            _ if parts.is_empty() && trim(text).is_empty() => {}
            Section::Binding if parts.is_empty() => self.deferred().bindings.push(text.into()),
            _ => self.refuse(
                Refusal::syntax(
                    "expected `filter[param][field]`, `filter[binding]` or `filter[order]`",
                ),
                "filter",
            ),
        }
    }

    fn bound_term(&mut self, parts: &[&str], text: &str) {
        let (names, content) = self.read_bound(parts, text).unwrap_or_else(|| {
            // Whichever name a binding uses for the term, the fault is not reported twice.
            (
                [parts[0], parts[parts.len() - 1]].map(str::to_owned),
                Content::Faulty,
            )
        });
        self.deferred().bound.push(BoundTerm {
            names: names.map(|name| name_key(&name)),
            content,
            is_used: false,
        });
    }

    fn read_bound(&mut self, parts: &[&str], text: &str) -> Option<([String; 2], Content)> {
        let (target, rest) = self.find_or_refuse(parts)?;
        let url = self.url_name(&target);
        let (operator, alias) = binding::operator_and_alias(rest)
            .map_err(|refusal| self.refuse(refusal, &url))
            .ok()?;
        let op = self.operator(&target, operator)?;
        let Checked { term, refusals } = self.key_term(&target, op, text);
        if !refusals.is_empty() {
            self.refuse_all(refusals, &url);
            return None;
        }
        let names = alias.map_or_else(
            || [parts[..parts.len() - rest.len()].join("."), url],
            |alias| [alias.into(), alias.into()],
        );
        Some((names, term.map_or(Content::Empty, Content::Term)))
    }

    pub(super) fn bind(&mut self, mut terms: Vec<BoundTerm>, bindings: &[String]) {
        for text in bindings {
            self.bind_one(&mut terms, text);
        }
        for term in terms.into_iter().filter(|term| !term.is_used) {
            match term.content {
                Content::Term(expr) if bindings.is_empty() => self.state.add_term(expr),
                Content::Term(_) => {
                    let detail = format!(
                        "the term {} is not in the binding, so it is not used",
                        Echo(&term.names[0])
                    );
                    self.warn(Refusal::new(Code::UnknownField, detail), BINDING);
                }
                Content::Empty | Content::Faulty => {}
            }
        }
    }

    fn bind_one(&mut self, terms: &mut [BoundTerm], text: &str) {
        let limits = &self.schema.limits;
        let budget = &mut self.budget;
        let mut refusals = Vec::new();
        let sound = self.state.terms.len();
        let read = binding::read(
            text,
            limits.depth,
            &mut self.state.terms,
            |name, position, parts| {
                let key = name_key(name);
                let mut is_known = false;
                let mut is_empty = false;
                for term in terms.iter_mut().filter(|term| term.names.contains(&key)) {
                    let was_used = std::mem::replace(&mut term.is_used, true);
                    is_known = true;
                    is_empty |= matches!(term.content, Content::Empty);
                    let Content::Term(expr) = &term.content else {
                        continue;
                    };
                    // Each further use is a copy, and counts as one.
                    for compare in expr::compares(expr).filter(|_| was_used) {
                        budget.spend_term(limits)?;
                        compare
                            .operands
                            .iter()
                            .try_for_each(|_| budget.spend_value(limits))?;
                    }
                    parts.push(expr.clone());
                }
                let refusal = match (is_known, is_empty) {
                    (true, false) => return Ok(()),
                    (true, true) => {
                        Refusal::invalid(format!("the term {} has no value", Echo(name)))
                    }
                    (false, _) => unknown_name(
                        "a term",
                        name,
                        terms.iter().map(|term| term.names[0].as_str()),
                    ),
                };
                refusals.push(refusal.at(text, position));
                budget.spend_term(limits)
            },
        );
        refusals.extend(read.err());
        // With a faulty term left out, the rest would mean something else.
        if !refusals.is_empty()
            || terms
                .iter()
                .any(|term| matches!(term.content, Content::Faulty))
        {
            self.state.terms.truncate(sound);
        }
        self.refuse_all(refusals, BINDING);
    }
}
