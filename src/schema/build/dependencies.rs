//! What fields, scopes and operators say about each other: `when`, `means` and `operators`.

use super::names::check_name;
use crate::condition::Operator;
use crate::error::{ConfigError, listing};
use crate::schema::expr::{self, Amount, Author, Expr, Operand, Sizing, Term};
use crate::schema::stated::{Field, Stated};
use crate::schema::{Derivation, FieldDef, FieldId, OperatorDef, Schema, ScopeDef};
use crate::value::{Item, Now, Value, ValueType};

/// Expanding `means` recurses, and each level may multiply the comparisons.
const MAX_CHAIN: usize = 16;
const MAX_EXPANSION: usize = 1024;

pub(super) fn build(schema: &mut Schema, stated: &Stated) -> Result<(), ConfigError> {
    declare_operators(schema, stated)?;
    declare_scopes(schema, stated)?;
    for (index, source) in stated.fields.iter().enumerate() {
        let mistake = |problem| ConfigError::field(&source.name, problem);
        let field = &schema.fields[index];
        // An excluding field inherits the `when` of the field that it excludes, unless it has its
        // own.
        let excluded = field
            .opposite
            .filter(|_| source.excludes.is_some() && source.when.is_empty());
        let conditions = when(
            schema,
            excluded.map_or(source, |id| &stated.fields[id.index()]),
        );
        let (app_when, when): (Vec<_>, Vec<_>) = conditions
            .map_err(mistake)?
            .into_iter()
            .partition(|(other, _)| schema.field(*other).from_app);
        if !when.is_empty() && (source.hidden || source.from_app) {
            let key = if source.hidden { "hidden" } else { "from_app" };
            return Err(mistake(format!(
                "`{key}` and `when` do not go together, unless `when` names only `from_app` fields; remove one"
            )));
        }
        let choice_means = choice_means(schema, field, source).map_err(mistake)?;
        let operators = source
            .operators
            .as_deref()
            .map(|names| allowed(schema, field, names))
            .transpose()
            .map_err(mistake)?;
        let means = source
            .means
            .as_deref()
            .map(|text| field_means(schema, field, text))
            .transpose()
            .map_err(mistake)?;
        let field = &mut schema.fields[index];
        field.when = when;
        field.app_when = app_when;
        field.operators = operators;
        field.choice_means = choice_means;
        field.derivation = means.map(Derivation::Means).or(field.derivation.take());
    }
    for (index, scope) in stated.scopes.iter().enumerate() {
        let author = Author::Means {
            arguments: &scope.args,
            takes_range: false,
        };
        let means = scope
            .means
            .as_deref()
            .map(|text| read_means(schema, text, author))
            .transpose();
        schema.scopes[index].means =
            means.map_err(|problem| scope_mistake(&scope.name, problem))?;
    }
    collect_needs(schema)?;
    order_by_when(schema)?;
    schema.expands =
        schema.fields.iter().any(|field| {
            field.is_derived || field.tree().is_some() || !field.choice_means.is_empty()
        }) || schema.scopes.iter().any(|scope| scope.means.is_some())
            || schema
                .operators
                .iter()
                .any(|operator| operator.means.is_some());
    mark_independent(schema);
    Ok(())
}

fn scope_mistake(name: &str, problem: String) -> ConfigError {
    ConfigError::new(format!("scope `{name}`: {problem}"))
}

fn read_means(schema: &Schema, text: &str, author: Author<'_>) -> Result<Expr, String> {
    match expr::read_text(schema, text, author, &Now::default()) {
        Ok(Some(means)) => Ok(means),
        Ok(None) => Err("`means` is empty; remove it".into()),
        Err(faults) => Err(faults
            .iter()
            .take(1)
            .map(|fault| format!("`means`: {}", fault.detail()))
            .collect()),
    }
}

fn field_means(schema: &Schema, field: &FieldDef, text: &str) -> Result<Expr, String> {
    let means = read_means(
        schema,
        text,
        Author::Means {
            arguments: &[field.kind],
            takes_range: field.range,
        },
    )?;
    if field.kind != ValueType::Boolean && !expr::uses_argument(&means) {
        return Err("`means` does not use the field's value; write `$1` for it, or make the field a boolean".into());
    }
    Ok(means)
}

fn choice_means(
    schema: &Schema,
    field: &FieldDef,
    source: &Field,
) -> Result<Vec<Option<Expr>>, String> {
    let choices = source
        .choices
        .as_deref()
        .filter(|list| list.iter().any(|choice| choice.means.is_some()));
    let read = |text: &str| {
        let means = read_means(
            schema,
            text,
            Author::Means {
                arguments: &[],
                takes_range: false,
            },
        )?;
        field
            .item_path()
            .map_or(Ok(()), |path| check_of_one_item(schema, &means, path))
            .map(|()| means)
    };
    let each = choices
        .into_iter()
        .flatten()
        .map(|choice| choice.means.as_deref().map(read).transpose());
    each.collect::<Result<_, _>>()
        .map_err(|problem| format!("`choices`: {problem}"))
}

/// Under `same_item` and in `path[…]`, such a choice is tried on one item, which knows nothing of its row.
fn check_of_one_item(schema: &Schema, means: &Expr, path: &str) -> Result<(), String> {
    let mut is_of_item = true;
    means.each_term(&mut |term| {
        is_of_item &=
            matches!(term, Term::Compare(compare) if schema.field(compare.target.field).item_path() == Some(path));
    });
    let fix = "give the choice a field of its own";
    is_of_item.then_some(()).ok_or_else(|| {
        format!("`means` may compare only parts of `{path}`, as the column is one; {fix}")
    })
}

fn declare_operators(schema: &mut Schema, stated: &Stated) -> Result<(), ConfigError> {
    for source in &stated.operators {
        let name = source.name.as_str();
        let mistake = |problem: String| ConfigError::new(format!("operator `{name}`: {problem}"));
        let reserved = ["min", "max", "and", "or", "not"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(name));
        if !name.starts_with(|c: char| c.is_ascii_alphabetic())
            || !name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
        {
            return Err(mistake(
                "use ASCII letters, digits and `_`, with a letter first".into(),
            ));
        } else if reserved || Operator::named(schema, name).is_some() {
            return Err(mistake("the name is taken; choose another".into()));
        }
        let Some(subject) = schema
            .fields
            .iter()
            .find(|field| field.kind == source.suits && field.has_column())
        else {
            return Err(mistake(format!(
                "no field has the type {}; remove it",
                source.suits
            )));
        };
        let author = Author::Operator {
            subject: subject.id,
            operand: source.operand,
        };
        let means = source
            .means
            .as_deref()
            .map(|text| read_means(schema, text, author))
            .transpose()
            .map_err(mistake)?;
        schema.operators.push(OperatorDef {
            name: name.into(),
            suits: source.suits,
            operand: source.operand,
            means,
        });
    }
    Ok(())
}

fn declare_scopes(schema: &mut Schema, stated: &Stated) -> Result<(), ConfigError> {
    for (index, scope) in stated.scopes.iter().enumerate() {
        check_name(&scope.name).map_err(|problem| scope_mistake(&scope.name, problem))?;
        if schema.scope_names.insert(&scope.name, index).is_some() {
            return Err(scope_mistake(
                &scope.name,
                "the name is taken by an earlier scope; rename it".into(),
            ));
        }
        let name = scope.name.as_str().into();
        let args = scope.args.clone();
        schema.scopes.push(ScopeDef {
            name,
            args,
            means: None,
            needs: Vec::new(),
            is_withheld: scope.is_withheld,
        });
    }
    Ok(())
}

fn when(schema: &Schema, source: &Field) -> Result<Vec<(FieldId, Vec<Value>)>, String> {
    let mut conditions = Vec::new();
    for (name, values) in &source.when {
        let other = match schema.by_name.get(name).map(|id| schema.field(id)) {
            Some(field) if field.from_app => field,
            _ => schema.field(
                schema
                    .listed_field("when", name)
                    .map_err(|error| error.to_string())?,
            ),
        };
        let mut allowed = Vec::new();
        for input in values
            .input()
            .map_err(|refusal| format!("`when`: {refusal}"))?
            .as_list()
        {
            let item = other
                .item_from(input, schema.calendar(&Now::default()))
                .map_err(|refusal| format!("`when`: {refusal}"))?;
            let value = item.as_ref().and_then(Item::value);
            allowed.extend(value.into_iter().flat_map(|value| {
                other
                    .tree()
                    .map_or_else(|| vec![value.clone()], |tree| tree.subtree(value))
            }));
        }
        if allowed.is_empty() {
            return Err(format!(
                "`when` needs one or more values of `{name}`, which must not be a range"
            ));
        }
        allowed.sort();
        conditions.push((other.id, allowed));
    }
    Ok(conditions)
}

fn allowed(schema: &Schema, field: &FieldDef, names: &[String]) -> Result<Vec<Operator>, String> {
    let find = |name: &String| {
        Operator::named(schema, name)
            .filter(|op| !op.is_for_app_only() && op.suits(schema, field))
            .ok_or_else(|| {
                let suited = Operator::all(schema)
                    .filter(|op| op.suits(schema, field))
                    .map(|op| op.name(schema));
                format!(
                    "`operators`: `{name}` does not suit it; expected some of {}",
                    listing(suited)
                )
            })
    };
    names.iter().map(find).collect()
}

/// Visits each node after its dependencies. `Err` is the cycle, or the chain that is too long.
fn in_dependency_order(depends_on: &[Vec<usize>]) -> Result<Vec<usize>, Vec<usize>> {
    struct Walk<'a> {
        depends_on: &'a [Vec<usize>],
        height: Vec<Option<usize>>,
        trail: Vec<usize>,
        order: Vec<usize>,
    }
    fn visit(walk: &mut Walk<'_>, node: usize) -> Option<usize> {
        let looped = walk.trail.contains(&node);
        walk.trail.push(node);
        if looped || walk.trail.len() + walk.height[node].unwrap_or(0) > MAX_CHAIN {
            return None;
        }
        if walk.height[node].is_none() {
            let mut height = 0;
            for &next in &walk.depends_on[node] {
                height = height.max(visit(walk, next)? + 1);
            }
            walk.height[node] = Some(height);
            walk.order.push(node);
        }
        walk.trail.pop();
        walk.height[node]
    }
    let mut walk = Walk {
        depends_on,
        height: vec![None; depends_on.len()],
        trail: Vec::new(),
        order: Vec::new(),
    };
    if (0..depends_on.len()).all(|node| visit(&mut walk, node).is_some()) {
        Ok(walk.order)
    } else {
        Err(walk.trail)
    }
}

/// Nodes are the fields, then the scopes.
fn chain_mistake(schema: &Schema, key: &str, trail: &[usize], fix: &str) -> ConfigError {
    let name = |node: &usize| match schema.fields.get(*node) {
        Some(field) => field.name.to_string(),
        None => format!("{}()", schema.scopes[node - schema.fields.len()].name),
    };
    let is_cycle = trail
        .split_last()
        .is_some_and(|(last, before)| before.contains(last));
    let problem = if is_cycle {
        "a cycle".into()
    } else {
        format!("a chain of more than {MAX_CHAIN} steps")
    };
    let names: Vec<_> = trail.iter().map(name).collect();
    ConfigError::key(key, format!("{} is {problem}; {fix}", names.join(" → ")))
}

fn collect_needs(schema: &mut Schema) -> Result<(), ConfigError> {
    let field_count = schema.fields.len();
    let of_fields = schema
        .fields
        .iter()
        .map(|field| (Some(field), field.all_means().collect::<Vec<_>>()));
    let all_means = of_fields.chain(
        schema
            .scopes
            .iter()
            .map(|scope| (None, scope.means.iter().collect())),
    );
    let mut depends_on = Vec::new();
    let mut needs = Vec::new();
    for (owner, means) in all_means {
        let mut nodes = Vec::new();
        let mut fields = Vec::new();
        // In a choice's `means`, the field's own name is its column.
        let is_own_column =
            |id| owner.is_some_and(|owner: &FieldDef| owner.id == id && owner.has_column());
        for term in means.into_iter().flat_map(expr::leaves) {
            match term {
                Term::Compare(compare) if !is_own_column(compare.target.field) => {
                    nodes.push(compare.target.field.index())
                }
                Term::Call(scope, _) => nodes.push(field_count + scope),
                _ => {}
            }
            let read = term.operands().iter().filter_map(Operand::field);
            fields.extend(read.filter(|id| !schema.field(*id).from_app));
        }
        if let Some(Derivation::Excludes(other)) = owner.and_then(|owner| owner.derivation.as_ref())
        {
            nodes.push(other.index());
        }
        depends_on.push(nodes);
        needs.push(fields);
    }
    let fix = "to compare a field's own column, declare it again as a `hidden` field and use that";
    let order = in_dependency_order(&depends_on)
        .map_err(|trail| chain_mistake(schema, "means", &trail, fix))?;
    let mut size = vec![1; order.len()];
    for node in order {
        // A value takes the `means` of one choice, and not of all.
        let choices = schema
            .fields
            .get(node)
            .map_or(1, |field| field.choice_means.len().max(1));
        size[node] = depends_on[node]
            .iter()
            .map(|next| size[*next])
            .sum::<usize>()
            .div_ceil(choices)
            .max(1);
        if size[node] > MAX_EXPANSION {
            let problem = format!(
                "one expands to more than {MAX_EXPANSION} comparisons; use a scope in code for it"
            );
            return Err(ConfigError::key("means", problem));
        }
        let mut all: Vec<_> = depends_on[node]
            .iter()
            .chain([&node])
            .flat_map(|next| needs[*next].clone())
            .collect();
        all.sort();
        all.dedup();
        needs[node] = all;
    }
    let reads_url = |id: &&FieldId| !needs[id.index()].is_empty();
    if let Some(id) = schema.app_fields.iter().find(reads_url) {
        let problem = "it comes from the app, so its `means` must not use a value from the URL";
        return Err(ConfigError::field(&schema.field(*id).name, problem));
    }
    schema.has_needs = needs.iter().any(|fields| !fields.is_empty());
    let slots = schema.fields.iter_mut().map(|field| &mut field.needs);
    for (slot, fields) in slots
        .chain(schema.scopes.iter_mut().map(|scope| &mut scope.needs))
        .zip(needs)
    {
        *slot = fields;
    }
    Ok(())
}

fn order_by_when(schema: &mut Schema) -> Result<(), ConfigError> {
    let controllers = |field: &FieldDef| {
        field
            .when
            .iter()
            .chain(&field.app_when)
            .map(|(other, _)| other.index())
            .collect()
    };
    let depends_on: Vec<_> = schema.fields.iter().map(controllers).collect();
    let order = in_dependency_order(&depends_on)
        .map_err(|trail| chain_mistake(schema, "when", &trail, "remove a step"))?;
    let has_rules = |field: &&FieldDef| {
        field.required && !field.from_app || !field.default.is_empty() || !field.when.is_empty()
    };
    schema.dependency_order = order
        .into_iter()
        .map(|index| &schema.fields[index])
        .filter(has_rules)
        .map(|field| field.id)
        .collect();
    Ok(())
}

fn mark_independent(schema: &mut Schema) {
    let mut entangled: Vec<_> = schema
        .layout
        .positions
        .iter()
        .map(|position| position.field)
        .collect();
    entangled.extend(schema.scopes.iter().flat_map(|scope| &scope.needs));
    for field in &schema.fields {
        entangled.extend(
            field
                .when
                .iter()
                .map(|(other, _)| other)
                .chain(&field.needs),
        );
    }
    // One more value of such a field may take the condition beyond its limit.
    let sizing = Sizing::new(schema, &|_| Amount::of(None));
    let is_large = |field: &&FieldDef| {
        field.tree().is_none() && sizing.field(field, Amount::of(None)) > Sizing::PER_VALUE
    };
    entangled.extend(schema.fields.iter().filter(is_large).map(|field| field.id));
    let has_search = schema.fields.iter().any(FieldDef::is_search);
    for field in &mut schema.fields {
        let has_rules = field.required
            || field.family
            || field.ordered
            || field.objects.is_some()
            || !field.when.is_empty()
            || !field.needs.is_empty()
            || field.opposite.is_some()
            || has_search && field.may_search();
        field.is_independent = !has_rules && !entangled.contains(&field.id);
    }
}
