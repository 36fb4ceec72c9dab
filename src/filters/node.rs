//! The flat entries seen as the tree that serde expects.

use super::{Entry, State, items};
use crate::error::FilterError;
use crate::schema::{FieldDef, Schema, Target};
use crate::value::Item;

#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub schema: &'a Schema,
    pub state: &'a State,
}

/// A field, with the config that it is in.
pub(super) type Owner<'a> = (&'a Schema, &'a FieldDef);

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Absent,
    Item(Owner<'a>, &'a Item),
    Set(Owner<'a>, &'a [Entry]),
    Family(Owner<'a>, &'a [Entry]),
    /// The fields whose names start with this, which is empty or ends in a dot.
    Group(Source<'a>, &'a str),
}

impl<'a> Source<'a> {
    pub(super) fn under(self, prefix: &'a str) -> Node<'a> {
        Node::Group(self, prefix)
    }

    #[inline]
    pub(super) fn node(self, target: &Target) -> Node<'a> {
        let owner = (self.schema, self.schema.field(target.field));
        match target.key {
            Some(_) => leaf(owner, &self.state.entries[self.state.span_of(target)]),
            None => whole_field(owner, &self.state.entries[self.state.span(target.field)]),
        }
    }

    /// A field, a family's key, or the start of dotted names.
    pub(super) fn named(self, name: &str) -> Result<Node<'a>, FilterError> {
        self.schema.valued(name).map(|target| self.node(&target)).or_else(|unknown| {
            let group = self.under(self.schema.stem(name).ok_or(unknown)?);
            Ok(if group.members().next().is_some() { group } else { Node::Absent })
        })
    }
}

impl Schema {
    /// `owner.` for `owner`, if a field's name starts so.
    pub(super) fn stem(&self, name: &str) -> Option<&str> {
        let mut starts = self.visible().filter_map(|field| field.name.get(..=name.len()));
        starts.find(|start| start.strip_suffix('.') == Some(name))
    }
}

#[inline]
fn leaf<'a>(owner: Owner<'a>, entries: &'a [Entry]) -> Node<'a> {
    match items(entries).next() {
        None => Node::Absent,
        Some(_) if owner.1.many => Node::Set(owner, entries),
        Some(item) => Node::Item(owner, item),
    }
}

#[inline]
fn whole_field<'a>(owner: Owner<'a>, entries: &'a [Entry]) -> Node<'a> {
    if owner.1.family && !entries.is_empty() { Node::Family(owner, entries) } else { leaf(owner, entries) }
}

impl<'a> Node<'a> {
    /// The named parts of a family or a group that have a value.
    pub(super) fn members(self) -> Members<'a> {
        let rest = match self {
            Self::Family(_, entries) => entries,
            Self::Group(source, _) => &source.state.entries,
            _ => &[],
        };
        Members { of: self, rest, stems: Vec::new() }
    }
}

pub(super) struct Members<'a> {
    of: Node<'a>,
    rest: &'a [Entry],
    /// The inner groups that were given already.
    stems: Vec<&'a str>,
}

impl<'a> Members<'a> {
    fn take_while(&mut self, same: impl Fn(&Entry) -> bool) -> &'a [Entry] {
        let (taken, rest) = self.rest.split_at(self.rest.iter().take_while(|entry| same(entry)).count());
        self.rest = rest;
        taken
    }
}

impl<'a> Iterator for Members<'a> {
    type Item = (&'a str, Node<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let first = &self.rest.first()?.target;
            let (source, prefix) = match self.of {
                Node::Group(source, prefix) => (source, prefix),
                Node::Family(owner, _) => {
                    return Some((
                        first.key.as_deref()?.as_str(),
                        leaf(owner, self.take_while(|entry| entry.target == *first)),
                    ));
                }
                _ => return None,
            };
            let field = source.schema.field(first.field);
            let node = whole_field((source.schema, field), self.take_while(|entry| entry.target.field == first.field));
            let Some(name) = field.name.strip_prefix(prefix).filter(|_| !matches!(node, Node::Absent)) else {
                continue;
            };
            let Some(dot) = name.bytes().position(|byte| byte == b'.') else { return Some((name, node)) };
            if !self.stems.contains(&&name[..dot]) {
                self.stems.push(&name[..dot]);
                return Some((&name[..dot], source.under(&field.name[..=prefix.len() + dot])));
            }
        }
    }
}
