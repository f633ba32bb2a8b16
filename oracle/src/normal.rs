//! Evaluates the compiler's normal forms by nested loops. NULL is `Value::Undefined`, which sorts first.

use crate::collation::Collation;
use crate::database::Database;
use crate::interpret::{Doubt, OVERFLOW, TOO_COSTLY, aggregate, calendar, compare_keys, constant, primitive};
use crate::layout::{self, Argument, Place, Reader};
use crate::library;
use crate::precision::{self, MICROSECOND};
use crate::stored_forms;
use crate::value::Value;
use nrc_compiler::ir::calculus::Prim;
use nrc_compiler::ir::compiled::{Finer, Rows};
use nrc_compiler::ir::native::Temporal;
use nrc_compiler::ir::normal::{
    Alias, Block, Derived, Duplicates, Finish, Fold, Form, Function, Op, Order, Output, Over, Relation, Scalar, Shape,
    Window,
};
use nrc_compiler::ir::stored::StoredForm;
use nrc_compiler::ir::types::{Base, Kind, Type};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

const NULL: Value = Value::Undefined;
type Row = Rc<[Value]>;

/// The value of a query. It holds an undefined value where running the query would fail.
pub fn evaluate(outputs: &[Output], ty: &Type, database: &Database, arguments: &[Argument]) -> Result<Value, Doubt> {
    let mut evaluator = Evaluator {
        database,
        arguments,
        scope: Vec::new(),
        previous: Vec::new(),
        closed: HashMap::new(),
        steps: 0..200_000,
        raised: false,
    };
    let mut rows = vec![evaluator.rows(&outputs[0].rows)?];
    // Like the runtime, it reads no children where there are no parents.
    if !rows[0].is_empty() {
        outputs[1..].iter().try_for_each(|output| evaluator.rows(&output.rows).map(|part| rows.push(part)))?;
    }
    if evaluator.raised {
        return Ok(Value::Undefined);
    }
    Ok(layout::assemble(ty, Stitcher { outputs, rows: &rows }.elements(0, &[], Rows::of(ty).1)))
}

struct Evaluator<'a> {
    database: &'a Database,
    arguments: &'a [Argument],
    scope: Vec<(Alias, Row)>,
    /// What the last step of each enclosing recursion found.
    previous: Vec<Vec<Row>>,
    /// The rows of the relations that mention no outer source, by address.
    closed: HashMap<*const Shape, Vec<Row>>,
    steps: std::ops::Range<usize>,
    raised: bool,
}

impl Evaluator<'_> {
    fn rows(&mut self, relation: &Relation) -> Result<Vec<Row>, Doubt> {
        if let Some(rows) = self.closed.get(&&raw const relation.shape) {
            return Ok(rows.clone());
        }
        let rows: Vec<Row> = match &relation.shape {
            Shape::Table(table) => {
                let cell = |row: &Value, number, column: &nrc_compiler::schema::Column| match &*column.field {
                    "" => Value::Int(number),
                    _ => row.field(&column.label()).or_null(),
                };
                let rows = self.database.rows(table).parts().into_iter().zip(1..);
                rows.map(|(row, number)| table.columns.iter().map(|it| cell(&row, number, it)).collect()).collect()
            }
            Shape::Rows { parameter, digits, .. } => {
                let Argument::Rows { width, cells } = &self.arguments[*parameter] else { panic!("a scalar as rows") };
                let row = |(row, at): (&[Place], i64)| {
                    let sent =
                        row.iter().zip(&relation.columns[1..]).map(|(it, column)| in_form(&it.value, &column.base));
                    let digits = digits.iter().map(|(column, part)| finer(&row[*column].value, *part));
                    [Value::Int(at)].into_iter().chain(sent).chain(digits).collect()
                };
                cells.chunks(*width).zip(0..).map(row).collect()
            }
            Shape::Values(rows) => rows.iter().map(|row| self.scalars(row)).collect::<Result<_, _>>()?,
            Shape::Previous(_) => return Ok(self.previous.last().expect("a step is in a recursion").clone()),
            Shape::Derived(Derived { blocks, finish: Finish::Recursion(duplicates) }) => {
                self.recursion(blocks, *duplicates)?
            }
            Shape::Derived(Derived { blocks, finish }) => {
                let mut rows = Vec::new();
                blocks.iter().try_for_each(|block| self.join(block, 0, &mut rows))?;
                self.finish(rows, finish, relation)?
            }
        };
        if relation.extent.free.is_empty() {
            self.closed.insert(&relation.shape, rows.clone());
        }
        Ok(rows)
    }

    fn recursion(&mut self, blocks: &[Block], duplicates: Duplicates) -> Result<Vec<Row>, Doubt> {
        let (steps, starts): (Vec<_>, Vec<_>) = blocks.iter().partition(|block| block.previous().is_some());
        let (mut found, mut level, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        starts.iter().try_for_each(|start| self.join(start, 0, &mut level))?;
        while !level.is_empty() {
            level.retain(|row| duplicates != Duplicates::Dropped || seen.insert(row.clone()));
            found.extend_from_slice(&level);
            self.previous.push(std::mem::take(&mut level));
            steps.iter().try_for_each(|step| self.join(step, 0, &mut level))?;
            self.previous.pop();
        }
        Ok(found)
    }

    /// Adds the block's rows for every combination of its sources from this position on.
    fn join(&mut self, block: &Block, position: usize, rows: &mut Vec<Row>) -> Result<(), Doubt> {
        self.steps.next().ok_or(TOO_COSTLY)?;
        let Some(source) = block.sources.get(position) else {
            if self.all_hold(&block.filters)? {
                rows.push(self.scalars(&block.outputs)?);
            }
            return Ok(());
        };
        let mut is_matched = false;
        for row in self.rows(&source.relation)? {
            self.scope.push((source.alias, row));
            if self.all_hold(source.conditions())? {
                is_matched = true;
                self.join(block, position + 1, rows)?;
            }
            self.scope.pop();
        }
        if source.left_join.is_some() && !is_matched {
            self.scope.push((source.alias, vec![NULL; source.relation.columns.len()].into()));
            self.join(block, position + 1, rows)?;
            self.scope.pop();
        }
        Ok(())
    }

    fn finish(&mut self, mut rows: Vec<Row>, finish: &Finish, relation: &Relation) -> Result<Vec<Row>, Doubt> {
        match finish {
            Finish::All | Finish::Once | Finish::Recursion(_) => {}
            Finish::Distinct => {
                rows.sort();
                rows.dedup();
            }
            Finish::Slice(slice) | Finish::Locked(slice, _) => {
                rows.sort_by(|a, b| compare(a, b, &slice.order).then(compare(a, b, &slice.ties)));
                let mut count = |count: &Option<Scalar>| match count.as_ref().map(|it| self.scalar(it)).transpose()? {
                    Some(Value::Int(count @ 0..)) => Ok(Some(count as usize)),
                    Some(_) => Err("a negative or undefined limit"),
                    None => Ok(None),
                };
                rows.drain(..count(&slice.offset)?.unwrap_or(0).min(rows.len()));
                rows.truncate(count(&slice.limit)?.unwrap_or(usize::MAX));
            }
            Finish::Rank { at, partition, order, windows } => {
                rows.sort_by(|a, b| compare(a, b, partition).then(compare(a, b, order)));
                for partition in rows.chunk_by_mut(|a, b| compare(a, b, partition).is_eq()) {
                    partition.iter_mut().zip(1..).for_each(|(row, rank)| Rc::make_mut(row)[*at] = Value::Int(rank));
                    windows.iter().for_each(|window| rank(partition, order, window));
                }
            }
            Finish::Group { keys, folds } => {
                let mut groups: BTreeMap<Vec<Value>, Vec<Row>> = BTreeMap::new();
                rows.into_iter().for_each(|row| groups.entry(pick(&row, keys)).or_default().push(row));
                return groups.values().map(|group| summarise(group, &group[0], keys, folds, relation)).collect();
            }
            Finish::Total(folds) => {
                let constants = rows.first().cloned().map_or_else(|| self.constants(relation, folds), Ok)?;
                rows = vec![summarise(&rows, &constants, &[], folds, relation)?];
            }
            Finish::Elements(_) => {
                let elements = match &rows[0][0] {
                    Value::Json(json) => json.items().unwrap_or_default(),
                    array => array.parts(),
                };
                rows = elements.into_iter().zip(1..).map(|(element, at)| [Value::Int(at), element].into()).collect();
            }
        }
        Ok(rows)
    }

    /// The outputs that an `extern` aggregate takes beside its bag, and NULL for the others.
    fn constants(&mut self, total: &Relation, folds: &[Fold]) -> Result<Row, Doubt> {
        let mut constants = vec![NULL; total.columns.len()];
        for fold in folds {
            let Function::Extern { arguments, .. } = &fold.function else { continue };
            let (block, _) = total.select().expect("such a total has one block");
            constants.resize(block.outputs.len(), NULL);
            for at in arguments.iter().filter(|at| **at != fold.at) {
                constants[*at] = self.scalar(&block.outputs[*at])?;
            }
        }
        Ok(constants.into())
    }

    fn all_hold(&mut self, conditions: &[Scalar]) -> Result<bool, Doubt> {
        conditions.iter().try_fold(true, |holds, condition| Ok(holds && self.scalar(condition)?.is_true()))
    }

    fn scalars(&mut self, scalars: &[Scalar]) -> Result<Row, Doubt> {
        scalars.iter().map(|scalar| self.scalar(scalar)).collect()
    }

    fn scalar(&mut self, scalar: &Scalar) -> Result<Value, Doubt> {
        self.steps.next().ok_or(TOO_COSTLY)?;
        Ok(match &scalar.form {
            Form::Column(alias, at) => {
                self.scope.iter().rfind(|(it, _)| it == alias).expect("the normal form is closed").1[*at].clone()
            }
            Form::Constant(it) if scalar.domain.base.form() == Some(StoredForm::Letters) => {
                Value::Bool(constant(it).text() == "t")
            }
            Form::Constant(it) => constant(it),
            Form::Null(_) | Form::Undefined(_) => NULL,
            Form::Parameter(position) => in_form(self.parameter(*position), &scalar.domain.base),
            Form::Digits(position, part) => finer(self.parameter(*position), *part),
            Form::Apply(Op::Case, operands, _) => {
                let (arms, otherwise) = operands.as_chunks();
                for [condition, result] in arms {
                    if self.scalar(condition)?.is_true() {
                        return self.scalar(result);
                    }
                }
                self.scalar(&otherwise[0])?
            }
            Form::Apply(op, operands, base) => {
                let operands = self.scalars(operands)?;
                self.apply(op, &operands, base)?
            }
            Form::Exists(relation) => Value::Bool(!self.rows(relation)?.is_empty()),
            Form::Only(relation, at) => match &self.rows(relation)?[..] {
                [] => NULL,
                [row] => row[*at].clone(),
                _ => panic!("a scalar subquery has several rows"),
            },
            Form::In(..) => panic!("only planning introduces IN"),
        })
    }

    fn parameter(&self, position: usize) -> &Value {
        let Argument::Scalar(place) = &self.arguments[position] else { panic!("rows as a scalar") };
        &place.value
    }

    fn apply(&mut self, op: &Op, operands: &[Value], base: &Base) -> Result<Value, Doubt> {
        Ok(match op {
            Op::Prim(prim) => match primitive(prim, operands, base, self.database.engine)? {
                Value::Overflow => return Err(OVERFLOW),
                value => value,
            },
            Op::IsNull => Value::Bool(operands[0] == NULL),
            Op::Same => Value::Bool(operands[0] == operands[1]),
            Op::Extern(function) => library::call(function, operands),
            Op::Under(comparison, collation) => {
                let sides: Vec<_> = operands.iter().map(|side| Collation::of(collation).apply(side)).collect();
                primitive(&Prim::Compare(*comparison), &sides, base, self.database.engine)?
            }
            Op::Calendar(operation) => calendar(*operation, kind_of(&operands[0]), operands, self.database.engine)?,
            Op::HasElement => Value::Bool(operands[1] != NULL && operands[0].parts().contains(&operands[1])),
            Op::Json(_) | Op::IsJsonArray | Op::Length if operands[0] == NULL => NULL,
            Op::Json(part) if let Value::Json(json) = &operands[0] => json.part(*part, operands.get(1)).unwrap_or(NULL),
            Op::IsJsonArray => Value::Bool(matches!(&operands[0], Value::Json(json) if json.items().is_some())),
            Op::Length => Value::Int(operands[0].parts().len() as i64),
            Op::Spelt => spelt(&operands[0]),
            Op::Series => match operands {
                [Value::Int(first), Value::Int(last)] => {
                    let numbers = (*first..=*last).map(|number| self.steps.next().map(|_| Value::Int(number)));
                    Value::collection(Kind::List, numbers.collect::<Option<_>>().ok_or(TOO_COSTLY)?)
                }
                _ => NULL,
            },
            Op::OwnType(_) | Op::Rebased | Op::Required => operands[0].clone(),
            // A case with an overflow is given up before this.
            Op::InRange | Op::Checked => operands[0].clone(),
            Op::Convert(_) => in_form(&operands[0], base),
            Op::Ceiling => precision::ceiling(&operands[0], step(base).unwrap_or(1)),
            Op::Nanos => precision::excess(&operands[0], MICROSECOND),
            Op::Precise => precision::later(&operands[0], &operands[2]),
            Op::Raise(_) => {
                self.raised = true;
                NULL
            }
            _ => panic!("{op:?} is not applied here"),
        })
    }
}

/// The nanoseconds between two times of this form, if it rounds them.
fn step(base: &Base) -> Option<i64> {
    match base.form()? {
        StoredForm::Micros(_) => Some(MICROSECOND),
        StoredForm::Time(form) => stored_forms::Form::named(form.name())?.step(),
        _ => None,
    }
}

/// A value here has no form, except that some have fewer digits.
fn in_form(value: &Value, base: &Base) -> Value {
    step(base).map_or_else(|| value.clone(), |step| precision::floor(value, step))
}

fn kind_of(time: &Value) -> Temporal {
    match time.text() {
        text if text.contains(' ') => Temporal::DateTime,
        text if text.contains(':') => Temporal::TimeOfDay,
        _ => Temporal::Date,
    }
}

fn finer(time: &Value, part: Finer) -> Value {
    match part {
        Finer::Ceiling => precision::ceiling(time, MICROSECOND),
        Finer::Nanos => precision::excess(time, MICROSECOND),
    }
}

fn spelt(value: &Value) -> Value {
    let text = match value {
        Value::Undefined => return NULL,
        Value::Decimal(it) => it.normalize().to_string(),
        Value::Json(it) => it.compact.clone(),
        _ => value.text(),
    };
    Value::Text(format!("{}:{text}", text.len()).into())
}

/// Fills in a window's column, in rows that are sorted.
fn rank(rows: &mut [Row], order: &[Order], window: &Window) {
    let Over::Rank { keys, is_dense } = window.over else { panic!("only planning introduces other windows") };
    let mut rank = 1;
    for peers in rows.chunk_by_mut(|a, b| compare(a, b, &order[..keys]).is_eq()) {
        peers.iter_mut().for_each(|row| Rc::make_mut(row)[window.at] = Value::Int(rank));
        rank += if is_dense { 1 } else { peers.len() as i64 };
    }
}

fn pick(row: &[Value], positions: &[usize]) -> Vec<Value> {
    positions.iter().map(|at| row[*at].clone()).collect()
}

fn compare(a: &[Value], b: &[Value], orders: &[Order]) -> Ordering {
    let compare = |Order { at, direction }: &Order| compare_keys(&a[*at..], &b[*at..], std::slice::from_ref(direction));
    orders.iter().map(compare).fold(Ordering::Equal, Ordering::then)
}

/// `constants` has the outputs that are the same in each row, even if there is no row.
fn summarise(
    group: &[Row],
    constants: &[Value],
    keys: &[usize],
    folds: &[Fold],
    relation: &Relation,
) -> Result<Row, Doubt> {
    let mut summary = vec![NULL; relation.columns.len()];
    keys.iter().for_each(|at| summary[*at] = group[0][*at].clone());
    for fold in folds {
        summary[fold.at] = fold_over(group, constants, fold, &relation.columns[fold.at].base)?;
    }
    Ok(summary.into())
}

fn fold_over(group: &[Row], constants: &[Value], fold: &Fold, base: &Base) -> Result<Value, Doubt> {
    let Fold { at, function, filter, distinct, .. } = fold;
    let mut rows: Vec<_> = group.iter().filter(|row| filter.is_none_or(|filter| row[filter].is_true())).collect();
    if let Function::Array(order) | Function::Joined { order, .. } = function {
        rows.sort_by(|a, b| compare(a, b, order));
    }
    let mut items: Vec<_> = rows.iter().map(|row| row[*at].clone()).collect();
    if *distinct {
        items.sort();
        items.dedup();
    }
    Ok(match function {
        Function::Standard(function) => {
            items.retain(|item| *item != NULL);
            aggregate(*function, &items, Some(base))?.or_null()
        }
        Function::Array(_) => Value::collection(Kind::List, items),
        Function::Joined { separator, .. } => {
            let texts: Vec<_> = items.iter().filter(|item| **item != NULL).map(Value::text).collect();
            Value::Text(texts.join(&rows.first().map(|row| row[*separator].text()).unwrap_or_default()).into())
        }
        Function::Extern { foreign, arguments, .. } => {
            let operand = |(parameter, at): (usize, &usize)| match foreign.bag {
                Some(bag) if bag == parameter => Value::collection(Kind::Bag, items.clone()),
                _ => constants[*at].clone(),
            };
            library::call(foreign, &arguments.iter().enumerate().map(operand).collect::<Vec<_>>())
        }
    })
}

#[derive(Clone, Copy)]
struct Stitcher<'a> {
    outputs: &'a [Output],
    rows: &'a [Vec<Row>],
}

impl Stitcher<'_> {
    fn elements(self, part: usize, key: &[Value], element: &Type) -> Vec<Value> {
        let rows = self.rows[part].iter().filter(|row| pick(row, &self.outputs[part].part.key) == key);
        rows.map(|row| layout::read(element, &mut Cursor { parts: self, part, row, column: 0, child: 0 })).collect()
    }

    /// The part that follows this one's first so many children and their descendants.
    fn after(self, part: usize, children: usize) -> usize {
        (0..children).fold(part + 1, |child, _| self.after(child, self.outputs[child].part.children.len()))
    }
}

struct Cursor<'a> {
    parts: Stitcher<'a>,
    part: usize,
    row: &'a [Value],
    column: usize,
    child: usize,
}

impl Reader for Cursor<'_> {
    fn column(&mut self, ty: &Type, optional: bool) -> Value {
        self.column += 1;
        self.row[self.column - 1].clone().into_type(&if optional { ty.clone().option() } else { ty.clone() })
    }

    fn is_some(&mut self, columns: usize, collections: usize) -> bool {
        let is_some = self.column(&Type::BOOL, false).is_true();
        if !is_some {
            self.column += columns;
            self.child += collections;
        }
        is_some
    }

    fn collection(&mut self, element: &Type) -> Vec<Value> {
        let key = pick(self.row, &self.parts.outputs[self.part].part.children[self.child]);
        self.child += 1;
        self.parts.elements(self.parts.after(self.part, self.child - 1), &key, element)
    }
}
