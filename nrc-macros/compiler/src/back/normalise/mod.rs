//! Core terms to normal forms, by evaluation and read-back.
//!
//! Evaluation runs functions and projections away, and leaves each collection as a union of branches. This reaches the
//! normal forms of Ricciotti and Cheney's rules in one pass, except that it keeps a union or a large subquery whole
//! where distributing it would multiply the query's size.

mod arrays;
mod bound;
mod calendar;
mod collections;
mod deep;
mod eval;
mod export;
mod forms;
mod hosts;
mod locks;
mod missing;
mod native;
mod numbering;
mod order;
mod partners;
mod recursion;
mod report;
mod shred;
mod state;
mod store;
mod value;
mod write;

pub(crate) use shred::computed_decimals;

use crate::back::dialect::{self, Dialect};
use crate::error::Refusal;
use crate::ir::calculus::{self, Program};
use crate::ir::compiled::{Parameter, Switch};
use crate::ir::normal::{Aliases, Statement};
use crate::ir::tables::Table;
use crate::ir::types::Engine;
use forms::Forms;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use value::Value;

type Result<T> = std::result::Result<T, Refusal>;

pub struct Normalised {
    pub statement: Statement,
    pub parameters: Vec<Parameter>,
    /// The parameters that are a limit or an offset.
    pub counts: Vec<usize>,
    /// One of the tables whose rows it locks.
    pub locked: Option<Rc<Table>>,
}

/// The runs that a normal form is for. By default it is for all.
#[derive(Default)]
pub struct Assumed {
    /// Each with its outcome.
    pub switches: Vec<(Switch, usize)>,
    /// A bit for each of the program's questions whose answer is not the guess.
    pub wrong_guesses: usize,
    /// The SQL is run without the runtime, with one value for each placeholder. So no Rust time has finer digits than
    /// PostgreSQL's.
    pub stands_alone: bool,
}

pub fn normalise(program: &Program, engine: Engine, assumed: &Assumed, aliases: &Aliases) -> Result<Normalised> {
    let forms = Forms::new(&program.questions, assumed.wrong_guesses);
    let (hosts, parameters) = hosts::lay_out(program, assumed, &forms, aliases);
    let (steps, depth, copies) = (Cell::new(0), Cell::new(0), Cell::new(1));
    let normaliser = Normaliser {
        aliases,
        assumed,
        dialect: dialect::of(engine),
        forms,
        hosts,
        steps,
        depth,
        copies,
        counts: RefCell::default(),
        locks: RefCell::default(),
    };
    let result = program.result.as_ref();
    let statement = match &program.statement {
        calculus::Statement::Query(term) => normaliser.query(term, result)?,
        calculus::Statement::Write(write) => Statement::Write(Box::new(normaliser.write(write, result)?)),
    };
    Ok(Normalised {
        statement,
        parameters,
        counts: normaliser.counts.into_inner(),
        locked: normaliser.locks.into_inner().table,
    })
}

struct Normaliser<'a> {
    aliases: &'a Aliases,
    assumed: &'a Assumed,
    dialect: &'static Dialect,
    forms: Forms<'a>,
    hosts: Vec<Value>,
    steps: Cell<usize>,
    depth: Cell<usize>,
    /// How many times the enclosing comprehensions evaluate their bodies, once for each branch of their sources.
    copies: Cell<usize>,
    counts: RefCell<Vec<usize>>,
    locks: RefCell<locks::Locks>,
}
