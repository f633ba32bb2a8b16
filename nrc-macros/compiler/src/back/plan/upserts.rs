//! `INSERT rows ON CONFLICT (k) DO UPDATE ⇝ the same, with rows that fail at the second of any k`
//!
//! PostgreSQL fails an upsert whose input repeats a key, unless a condition turns the first away. SQLite would apply both
//! rows. Both are made to fail always.

use crate::back::print::quote;
use crate::back::walk::Context;
use crate::ir::compiled::Fault;
use crate::ir::native::{Foreign, Piece, Spelling};
use crate::ir::normal::{Action, Aliases, Block, Conflict, Finish, Order, Scalar, Slice, Source, Statement};
use crate::ir::syntax::{Comparison, Direction};
use crate::ir::tables::{Arbiter, Reading, Table, UniqueIndex};
use crate::ir::types::{Base, Collation};
use std::rc::Rc;

pub(in crate::back) fn refuse_repeated_keys(statement: &mut Statement, &Context { aliases, dialect, .. }: &Context) {
    let Statement::Write(write) = statement else { return };
    let Action::Insert { columns, defaulted, rows, conflict: Some(Conflict { arbiter, update: Some(update) }) } =
        &mut write.action
    else {
        return;
    };
    let is_left_to_engine = update.filter.as_bool() == Some(true) || matches!(arbiter, Arbiter::Index(_));
    if dialect.refuses_repeated_keys && is_left_to_engine || rows.has_at_most_one_row() {
        return;
    }
    let (table, input) = (&write.table, Source::new(aliases.fresh(None), rows.clone()));
    let given = |column: usize| Some(input.column(columns.iter().position(|it| *it == column)?));
    // A default may be a new value each time, but PostgreSQL's may also use up a number.
    let or_default = |at: usize| match &table.columns[at].default.0 {
        Some(sql) if defaulted.contains(&at) && !dialect.refuses_repeated_keys => {
            let pieces = vec![Piece::Text("coalesce(".into()), Piece::Parameter(0), Piece::Text(format!(", ({sql}))"))];
            given(at).map(|value| Scalar::call(template(pieces), vec![value.clone()], value.base(), true))
        }
        _ => given(at),
    };
    let key: Option<Vec<(Scalar, Option<Rc<str>>)>> = match *arbiter {
        Arbiter::Key(at) => {
            table.keys[at].columns.iter().map(|(at, under)| Some((or_default(*at)?, under.clone()))).collect()
        }
        Arbiter::Index(at) => {
            let index = &table.unique_indexes[at];
            Some(
                index
                    .parts
                    .iter()
                    .map(|(sql, under)| (entry(sql, index, table, &given, aliases), under.clone()))
                    .collect(),
            )
        }
        Arbiter::AnyKey => None,
    };
    // The engine gives each row a number of its own for a key that is left out.
    let Some(key) = key else { return };
    let mut numbered = Block::over(input.clone(), input.columns());
    let part = |(value, collation): (Scalar, Option<Rc<str>>)| Order {
        at: numbered.expose(&value),
        direction: Direction { descending: false, collation: collation.map(Collation::Named) },
    };
    let partition: Vec<Order> = key.into_iter().map(part).collect();
    let at = numbered.append(Scalar::int(0));
    let finish = Finish::numbered(at, partition.clone(), Vec::new());
    let numbered = Source::new(aliases.fresh(None), numbered.finish(finish));

    let has_key = partition.iter().map(|part| numbered.column(part.at).not_null());
    let is_repeat = Scalar::all(has_key.chain([numbered.column(at).compare(Comparison::Gt, &Scalar::int(1))]));
    let mut outputs = numbered.columns();
    outputs[0] = outputs[0].failing_if(is_repeat, &Fault::RepeatedKey);
    let finish = match rows.select() {
        Some((_, Finish::Slice(slice))) => Finish::Slice(Slice { order: slice.order.clone(), ..Slice::default() }),
        _ => Finish::All,
    };
    *rows = Block::over(numbered, outputs).finish(finish);
}

/// What a part of the index would hold for a row of the input. It is NULL for a row that the index leaves out.
fn entry(
    part: &str,
    index: &UniqueIndex,
    table: &Table,
    given: &dyn Fn(usize) -> Option<Scalar>,
    aliases: &Aliases,
) -> Scalar {
    let name = |name| quote::name(name, table.engine);
    let (mut pieces, mut arguments) = (vec![Piece::Text(format!("SELECT {part} FROM (SELECT NULL"))], Vec::new());
    for at in &index.columns {
        let column = &table.columns[*at];
        let default = column.default.0.as_deref().unwrap_or("NULL");
        // The cast gives it the column's affinity.
        let affinity = match column.held().filter(|_| column.reading == Reading::Plain) {
            Some(Base::Int(_) | Base::Bool) => Some("INTEGER"),
            Some(Base::F32 | Base::F64) => Some("REAL"),
            Some(Base::Text) => Some("TEXT"),
            _ => None,
        };
        let (cast, to) = affinity.map_or(("", String::new()), |it| ("CAST", format!(" AS {it}")));
        pieces.extend([Piece::Text(format!(", {cast}(coalesce(")), Piece::Parameter(arguments.len())]);
        arguments.push(given(*at).unwrap_or_else(|| Scalar::null(Base::Unknown)));
        let collation = column.collation.as_ref().map_or(String::new(), |it| format!(" COLLATE {}", name(it)));
        pieces.push(Piece::Text(format!(", ({default})){to}){collation} AS {}", name(&column.sql_name))));
    }
    let condition = index.condition.as_deref().unwrap_or("1");
    pieces.push(Piece::Text(format!(") {} WHERE {condition}", name(&table.sql_name))));
    let foreign = template(pieces);
    aliases.avoid(foreign.own_names().into_iter().filter(|word| !word.eq_ignore_ascii_case(&table.sql_name)).collect());
    Scalar::call(foreign, arguments, Base::Text, true)
}

fn template(pieces: Vec<Piece>) -> Rc<Foreign> {
    Rc::new(Foreign { spelling: Spelling::Template(pieces), bag: None })
}
