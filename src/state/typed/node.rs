//! The flat entries seen as the tree that serde expects.

use serde::{Serialize, Serializer};

use super::items;
use crate::error::FilterError;
use crate::schema::{FieldDef, Target};
use crate::state::{Entry, StateView};
use crate::value::Item;

/// A field, with the state that it is in.
pub(crate) type Owner<'a> = (StateView<'a>, &'a FieldDef);

#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Absent,
    Item(Owner<'a>, &'a Item),
    Set(Owner<'a>, &'a [Entry]),
    Objects(Owner<'a>),
    Family(Owner<'a>, &'a [Entry]),
    /// The fields whose names start with this, which is empty or ends in a dot.
    Group(StateView<'a>, &'a str),
}

impl<'a> StateView<'a> {
    pub(crate) fn under(self, prefix: &'a str) -> Node<'a> {
        Node::Group(self, prefix)
    }

    #[inline]
    pub(crate) fn node(self, target: &Target) -> Node<'a> {
        let field = self.schema.field(target.field);
        match target.key {
            Some(_) => leaf(
                (self, field),
                &self.state.entries[self.state.span_of(target)],
            ),
            None => self.whole(field),
        }
    }

    #[inline(always)]
    pub(super) fn whole(self, field: &'a FieldDef) -> Node<'a> {
        whole_field(
            (self, field),
            &self.state.entries[self.state.span(field.id)],
        )
    }

    /// A field, a family's key, or the start of dotted names.
    pub(crate) fn named(self, name: &str) -> Result<Node<'a>, FilterError> {
        self.schema
            .readable(name)
            .map(|target| self.node(&target))
            .or_else(|unknown| {
                let group = self.under(self.schema.stem(name).ok_or(unknown)?);
                Ok(if group.members().next().is_some() {
                    group
                } else {
                    Node::Absent
                })
            })
    }
}

#[inline]
fn leaf<'a>(owner: Owner<'a>, entries: &'a [Entry]) -> Node<'a> {
    match items(entries).next() {
        None => Node::Absent,
        Some(_) if owner.1.objects.is_some() => Node::Objects(owner),
        Some(_) if owner.1.many => Node::Set(owner, entries),
        Some(item) => Node::Item(owner, item),
    }
}

#[inline]
fn whole_field<'a>(owner: Owner<'a>, entries: &'a [Entry]) -> Node<'a> {
    if owner.1.family && !entries.is_empty() {
        Node::Family(owner, entries)
    } else {
        leaf(owner, entries)
    }
}

pub(super) fn objects<'a>((view, field): Owner<'a>) -> impl Iterator<Item = Node<'a>> {
    let schema = field.objects.as_deref();
    view.state.objects(field.id).filter_map(move |state| {
        Some(
            StateView {
                schema: schema?,
                state,
            }
            .under(""),
        )
    })
}

impl<'a> Node<'a> {
    /// The named parts of a family or a group that have a value.
    pub(super) fn members(self) -> Members<'a> {
        let rest = match self {
            Self::Family(_, entries) => entries,
            Self::Group(source, _) => &source.state.entries,
            _ => &[],
        };
        Members {
            of: self,
            rest,
            stems: Vec::new(),
        }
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
        let (taken, rest) = self
            .rest
            .split_at(self.rest.iter().take_while(|entry| same(entry)).count());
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
            let node = whole_field(
                (source, field),
                self.take_while(|entry| entry.target.field == first.field),
            );
            let Some(name) = field
                .name
                .strip_prefix(prefix)
                .filter(|_| !matches!(node, Node::Absent))
            else {
                continue;
            };
            let Some(dot) = name.bytes().position(|byte| byte == b'.') else {
                return Some((name, node));
            };
            if !self.stems.contains(&&name[..dot]) {
                self.stems.push(&name[..dot]);
                return Some((
                    &name[..dot],
                    source.under(&field.name[..=prefix.len() + dot]),
                ));
            }
        }
    }
}

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Absent => serializer.serialize_none(),
            Self::Item(_, item) => item.serialize(serializer),
            Self::Set(_, entries) => serializer.collect_seq(items(entries)),
            Self::Objects(owner) => serializer.collect_seq(objects(*owner)),
            Self::Family(..) | Self::Group(..) => serializer.collect_map(self.members()),
        }
    }
}
