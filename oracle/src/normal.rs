//! Evaluates the compiler's normal forms by nested loops. NULL is `Value::Undefined`, which sorts first.

use crate::database::Database;
use crate::interpret::{Doubt, OVERFLOW, TOO_COSTLY, aggregate, compare_keys, constant, external, primitive};
use crate::layout::{self, Argument, Place, Reader};
use crate::microseconds;
use crate::value::Value;
use nrc_compiler::ir::compiled::{Finer, Rows};
use nrc_compiler::ir::normal::{Alias, Block, Derived, Finish, Fold, Form, Op, Order, Output, Relation, Scalar, Shape};
use nrc_compiler::ir::stored::StoredForm;
use nrc_compiler::ir::types::{Base, Type};
use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

const NULL: Value = Value::Undefined;
type Row = Rc<[Value]>;

/// The value of a query. It holds an undefined value where running the query would fail.
pub fn evaluate(outputs: &[Output], ty: &Type, database: &Database, arguments: &[Argument]) -> Result<Value, Doubt> {
    let mut evaluator =
        Evaluator { database, arguments, scope: Vec::new(), closed: HashMap::new(), steps: 0..200_000, raised: false };
    let rows = outputs.iter().map(|output| evaluator.rows(&output.rows)).collect::<Result<Vec<_>, _>>()?;
    if evaluator.raised {
        return Ok(Value::Undefined);
    }
    Ok(layout::assemble(ty, Stitcher { outputs, rows: &rows }.elements(0, &[], Rows::of(ty).1)))
}

struct Evaluator<'a> {
    database: &'a Database,
    arguments: &'a [Argument],
    scope: Vec<(Alias, Row)>,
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
                    _ => row.field(&column.label()).stored().cloned().unwrap_or(NULL),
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
            Finish::All | Finish::Once => {}
            Finish::Distinct => {
                rows.sort();
                rows.dedup();
            }
            Finish::Slice(slice) => {
                rows.sort_by(|a, b| compare(a, b, &slice.order).then(compare(a, b, &slice.ties)));
                let mut count = |count: &Option<Scalar>| match count.as_ref().map(|it| self.scalar(it)).transpose()? {
                    Some(Value::Int(count @ 0..)) => Ok(Some(count as usize)),
                    Some(_) => Err("a negative or undefined limit"),
                    None => Ok(None),
                };
                rows.drain(..count(&slice.offset)?.unwrap_or(0).min(rows.len()));
                rows.truncate(count(&slice.limit)?.unwrap_or(usize::MAX));
            }
            Finish::Rank { at, partition, order } => {
                rows.sort_by(|a, b| compare(a, b, partition).then(compare(a, b, order)));
                for partition in rows.chunk_by_mut(|a, b| compare(a, b, partition).is_eq()) {
                    partition.iter_mut().zip(1..).for_each(|(row, rank)| Rc::make_mut(row)[*at] = Value::Int(rank));
                }
            }
            Finish::Group { keys, folds } => {
                let mut groups: BTreeMap<Vec<Value>, Vec<Row>> = BTreeMap::new();
                rows.into_iter().for_each(|row| groups.entry(pick(&row, keys)).or_default().push(row));
                return groups.values().map(|group| summarise(group, keys, folds, relation)).collect();
            }
            Finish::Total(folds) => rows = vec![summarise(&rows, &[], folds, relation)?],
            Finish::Elements(_) => return Err("the elements of an array"),
        }
        Ok(rows)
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
            Op::Extern(name) => external(name, operands).stored().cloned().unwrap_or(NULL),
            // A case with an overflow is given up before this.
            Op::InRange | Op::Checked => operands[0].clone(),
            Op::Convert(_) => in_form(&operands[0], base),
            Op::Ceiling => microseconds::ceiling(&operands[0]),
            Op::Precise => microseconds::later(&operands[0], &operands[2]),
            Op::Raise(_) => {
                self.raised = true;
                NULL
            }
            _ => panic!("{op:?} is not applied here"),
        })
    }
}

/// A value here has no form, except that one of them has fewer digits.
fn in_form(value: &Value, base: &Base) -> Value {
    if matches!(base.form(), Some(StoredForm::Micros(_))) { microseconds::floor(value) } else { value.clone() }
}

fn finer(time: &Value, part: Finer) -> Value {
    match part {
        Finer::Ceiling => microseconds::ceiling(time),
        Finer::Nanos => microseconds::excess(time),
    }
}

fn pick(row: &[Value], positions: &[usize]) -> Vec<Value> {
    positions.iter().map(|at| row[*at].clone()).collect()
}

fn compare(a: &[Value], b: &[Value], orders: &[Order]) -> Ordering {
    let compare = |Order { at, direction }: &Order| compare_keys(&a[*at..], &b[*at..], std::slice::from_ref(direction));
    orders.iter().map(compare).fold(Ordering::Equal, Ordering::then)
}

fn summarise(group: &[Row], keys: &[usize], folds: &[Fold], relation: &Relation) -> Result<Row, Doubt> {
    let mut summary = vec![NULL; relation.columns.len()];
    keys.iter().for_each(|at| summary[*at] = group[0][*at].clone());
    for Fold { at, function, filter, distinct, .. } in folds {
        let rows = group.iter().filter(|row| row[*at] != NULL && filter.is_none_or(|filter| row[filter].is_true()));
        let mut items: Vec<_> = rows.map(|row| row[*at].clone()).collect();
        if *distinct {
            items.sort();
            items.dedup();
        }
        let function = function.standard().ok_or("an aggregate that is not standard")?;
        summary[*at] =
            aggregate(function, &items, Some(&relation.columns[*at].base))?.stored().cloned().unwrap_or(NULL);
    }
    Ok(summary.into())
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
    fn column(&mut self, _: &Type, optional: bool) -> Value {
        self.column += 1;
        match self.row[self.column - 1].clone() {
            Value::Undefined if optional => Value::NONE,
            value if optional => value.some(),
            value => value,
        }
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
