//! A plain interpreter of the core calculus: what a query means.

mod calendar;
mod collections;
mod consequences;
mod event;
mod missing;
mod native;
mod operations;
mod recursion;
mod sorting;
mod write;

pub use calendar::{FAR_YEAR, calendar};
pub use event::Event;
pub use operations::{MUST_FAIL, OVERFLOW, aggregate, constant, primitive};
pub use sorting::compare_keys;

use crate::database::Database;
use crate::typing::Types;
use crate::value::Value;
use missing::{equal, missing};
use nrc_compiler::ir::calculus::{Prim, Program, Ref, Statement, Term, Var};
use nrc_compiler::ir::types::{Base, Engine};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Why a case proves nothing: the language leaves its result open, or it costs too much.
pub type Doubt = &'static str;

pub const TOO_COSTLY: Doubt = "too costly to evaluate";
const STEPS: usize = 30_000;
/// The combinations of choices among ties that are tried.
const ATTEMPTS: usize = 100;

/// What a program runs on.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub database: &'a Database,
    pub hosts: &'a [Value],
    /// What an operation gives where the engine, if it computed it, would fail on an overflow.
    pub stand_in: i64,
}

/// Every integer type holds them.
pub const STAND_INS: [i64; 3] = [1, 0, 100];

impl<'a> Input<'a> {
    pub fn new(database: &'a Database, hosts: &'a [Value]) -> Self {
        Input { database, hosts, stand_in: STAND_INS[0] }
    }
}

#[derive(Clone, Default)]
struct Scope(Option<Rc<(usize, Value, Scope)>>);

impl Scope {
    fn with(&self, var: &Var, value: Value) -> Scope {
        Scope(Some(Rc::new((var.id, value, self.clone()))))
    }

    fn get(&self, var: &Var) -> Value {
        let (id, value, outer) = &**self.0.as_ref().expect("the term is closed");
        if *id == var.id { value.clone() } else { outer.get(var) }
    }
}

/// A function. Each is equal only to itself.
pub struct Closure {
    serial: usize,
    parameter: Var,
    body: Ref,
    scope: Scope,
}

impl PartialEq for Closure {
    fn eq(&self, other: &Closure) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Closure {}

impl Ord for Closure {
    fn cmp(&self, other: &Closure) -> Ordering {
        self.serial.cmp(&other.serial)
    }
}

impl PartialOrd for Closure {
    fn partial_cmp(&self, other: &Closure) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The value of a closed term, where every choice among ties goes to the least items.
pub fn evaluate(term: &Term, types: &Types, input: Input) -> Result<Value, Doubt> {
    let mut interpreter = Interpreter::new(input, types, Vec::new());
    let value = interpreter.eval(term, &Scope::default());
    let unordered = interpreter.cut_functions.then_some("a tie among functions");
    // The paper's rules know no such collection: `for x in missing yield nothing` would become empty.
    let is_partial = interpreter.events.contains(&Event::MissingCollection);
    interpreter.doubt.or(unordered).or(is_partial.then_some("a missing collection")).map_or(Ok(value), Err)
}

/// What a program may give.
pub struct Prediction {
    /// Holds an undefined value where the program fails. A write gives `(count or returned rows, affected tables)`.
    pub value: Value,
    /// A limit cut through a tie, so other values are right too.
    pub chose: bool,
    pub accepted: bool,
    /// What happened under any of the choices that were tried.
    pub events: BTreeSet<Event>,
}

/// Looks through all the choices among ties for a value that `accepts` takes; failing that, gives the first.
pub fn predict(
    program: &Program,
    types: &Types,
    input: Input,
    accepts: impl Fn(&Value) -> bool,
) -> Result<Prediction, Doubt> {
    let (mut first, mut choices, mut events) = (None, Vec::new(), BTreeSet::new());
    for _ in 0..ATTEMPTS {
        let mut interpreter = Interpreter::new(input, types, choices);
        let value = match &program.statement {
            Statement::Query(term) => interpreter.eval(term, &Scope::default()),
            Statement::Write(write) => interpreter.write(write),
        };
        interpreter.doubt.map_or(Ok(()), Err)?;
        choices = interpreter.choices;
        events.extend(interpreter.events);
        let chose = !choices.is_empty();
        if accepts(&value) {
            return Ok(Prediction { value, chose, accepted: true, events });
        }
        let first = first.get_or_insert(value);
        while choices.pop_if(|(way, ways)| *way + 1 == *ways).is_some() {}
        match choices.last_mut() {
            Some((way, _)) => *way += 1,
            None => return Ok(Prediction { value: first.clone(), chose, accepted: false, events }),
        }
    }
    Err("too many choices among ties")
}

struct Interpreter<'a> {
    input: Input<'a>,
    types: &'a Types,
    steps: usize,
    doubt: Option<Doubt>,
    /// The way taken at each tie so far, and the number of ways. Those from `next_choice` on are still to be replayed.
    choices: Vec<(usize, usize)>,
    next_choice: usize,
    /// One collection cut twice at one place is cut the same way.
    cuts: Vec<(Value, usize, [Value; 2])>,
    /// Functions have no least, so a cut among them depends on how the term is written.
    cut_functions: bool,
    events: BTreeSet<Event>,
}

impl<'a> Interpreter<'a> {
    fn new(input: Input<'a>, types: &'a Types, choices: Vec<(usize, usize)>) -> Self {
        Interpreter {
            input,
            types,
            steps: 0,
            doubt: None,
            choices,
            next_choice: 0,
            cuts: Vec::new(),
            cut_functions: false,
            events: BTreeSet::new(),
        }
    }

    fn give_up(&mut self, doubt: Doubt) -> Value {
        self.doubt.get_or_insert(doubt);
        Value::Undefined
    }

    /// The value of an operation whose result has this type.
    fn computed(&mut self, result: Result<Value, Doubt>, base: &Base) -> Value {
        if matches!(result, Ok(Value::Overflow) | Err(MUST_FAIL)) {
            self.events.insert(Event::Overflow);
        }
        match result {
            Ok(Value::Overflow) if self.input.database.engine == Engine::Sqlite => Value::Overflow,
            Ok(Value::Overflow) | Err(MUST_FAIL) => match base {
                Base::Text => Value::Text(self.input.stand_in.to_string().into()),
                _ => operations::cast(&Value::Int(self.input.stand_in), base).expect("a stand-in fits"),
            },
            Ok(value) => value,
            Err(doubt) => self.give_up(doubt),
        }
    }

    fn require_defined(&mut self, value: Value) -> Value {
        let is_undefined = value.holds(|it| matches!(it, Value::Undefined | Value::Overflow));
        if is_undefined { self.give_up("undefined in an aggregate, key or option") } else { value }
    }

    /// A value of which the language says what it equals.
    fn require_comparable(&mut self, value: Value) -> Value {
        if value.holds(|it| matches!(it, Value::Bag(_) | Value::Set(_) | Value::List(_)) && it.holds_missing()) {
            self.give_up("a missing element is compared")
        } else {
            self.require_ordered(value)
        }
    }

    fn require_ordered(&mut self, value: Value) -> Value {
        let has_ties = value.holds(|it| matches!(it, Value::List(order) if !order.is_determined()));
        if has_ties { self.give_up("a list in no particular order is compared") } else { self.require_defined(value) }
    }

    fn eval(&mut self, term: &Term, scope: &Scope) -> Value {
        self.steps += 1;
        if self.steps > STEPS || self.doubt.is_some() {
            return self.give_up(TOO_COSTLY);
        }
        let value = self.eval_form(term, scope);
        if value == Value::Missing && self.types.get(term).kind().is_some() {
            self.events.insert(Event::MissingCollection);
        }
        value
    }

    fn eval_form(&mut self, term: &Term, scope: &Scope) -> Value {
        match term {
            Term::Var(var) => scope.get(var),
            Term::Constant(it, _) => constant(it),
            Term::Host(number) => self.input.hosts[*number].clone(),
            Term::Table(table) => self.input.database.rows(table).clone(),
            Term::Prim(prim, operands, base) => {
                let mut values = Vec::new();
                for operand in operands {
                    match (prim, self.eval(operand, scope)) {
                        (Prim::And, value @ Value::Bool(false)) | (Prim::Or, value @ Value::Bool(true)) => {
                            return value;
                        }
                        (_, value) => values.push(value),
                    }
                }
                let result = primitive(prim, &values, base, self.input.database.engine);
                self.events.extend((result == Err(MUST_FAIL)).then_some(Event::CheckedOverflow));
                self.computed(result, base)
            }
            Term::Extern(function, operands, result) => self.external(function, operands, result, scope),
            Term::Native(operation, operands, result) => self.native(operation, operands, result, scope),
            Term::Record(fields) => {
                Value::record(fields.iter().map(|(label, it)| (label.clone(), self.eval(it, scope))))
            }
            Term::Project(record, label) => self.eval(record, scope).field(label),
            Term::Lambda(parameter, _, body) => {
                let (parameter, body, scope) = (parameter.clone(), body.clone(), scope.clone());
                Value::Function(Closure { serial: self.steps, parameter, body, scope }.into())
            }
            Term::Apply(function, argument) => match (self.eval(function, scope), self.eval(argument, scope)) {
                (Value::Function(it), argument) => self.eval(&it.body, &it.scope.with(&it.parameter, argument)),
                (Value::Missing, _) => missing(self.types.get(term)),
                _ => Value::Undefined,
            },
            Term::Let(bindings, body) => {
                let scope = self.bind(bindings, scope);
                self.eval(body, &scope)
            }
            Term::If(condition, then, otherwise) => match self.eval(condition, scope) {
                Value::Bool(holds) => self.eval(if holds { then } else { otherwise }, scope),
                Value::Missing => missing(self.types.get(term)),
                _ if self.types.get(term).base().is_some() => Value::Undefined,
                _ => self.give_up("an undefined choice between compound values"),
            },
            Term::Equal(left, right) => match (self.eval(left, scope), self.eval(right, scope)) {
                (Value::Undefined, other) | (other, Value::Undefined) if other.is_base() => Value::Undefined,
                (left, right) => equal(&self.require_comparable(left), &self.require_comparable(right)),
            },
            Term::Given(needed, _) if self.eval(needed, scope).holds_missing() => missing(self.types.get(term)),
            Term::Given(_, value) => self.eval(value, scope),
            Term::Deep(operation, _) => self.eval(operation, scope),
            Term::None(_) => Value::NONE,
            Term::Some(content) => match self.eval(content, scope) {
                Value::Overflow => Value::Overflow.some(),
                content => self.require_defined(content).some(),
            },
            Term::IsSome(option) => match self.eval(option, scope) {
                Value::Option(content) => Value::Bool(content.is_some()),
                Value::Missing => Value::Missing,
                _ => Value::Undefined,
            },
            Term::Payload(option) | Term::Unwrap(option, _) => match (self.eval(option, scope), term) {
                (Value::Option(Some(content)), _) => (*content).clone(),
                (Value::Missing, _) | (Value::Option(None), Term::Unwrap(..)) => {
                    self.events.insert(Event::MissingValue);
                    missing(self.types.get(term))
                }
                _ => Value::Undefined,
            },
            _ => self.eval_collection(term, scope).unwrap_or(Value::Missing),
        }
    }

    fn bind(&mut self, bindings: &[(Var, Ref)], scope: &Scope) -> Scope {
        bindings.iter().fold(scope.clone(), |scope, (var, value)| scope.with(var, self.eval(value, &scope)))
    }
}
