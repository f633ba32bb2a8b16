//! Holds what an engine did to what the interpreter allows.

use crate::constraints::affects;
use crate::interpret::{Doubt, Event, Input, STAND_INS, predict};
use crate::overflow;
use crate::report::Failure;
use crate::typing::Types;
use crate::value::Value;
use nrc_compiler::ir::calculus::{Program, Statement};
use nrc_compiler::ir::types::{Kind, Type};
use nrc_compiler::schema::Table;
use std::rc::Rc;

/// The kinds of error that the interpreter foresees.
const FORESEEN: [&str; 6] = ["Decode", "Undefined", "Unique", "RepeatedKey", "ForeignKey", "Constraint"];

/// Why a case stops before its end.
pub enum Stop {
    Doubt(Doubt),
    Failure(Failure),
}

impl From<Doubt> for Stop {
    fn from(doubt: Doubt) -> Stop {
        Stop::Doubt(doubt)
    }
}

pub fn fail(stage: &'static str, summary: impl ToString, detail: String) -> Stop {
    Stop::Failure(Failure { stage, summary: summary.to_string(), detail })
}

/// An error of the runtime, in a form that another process can report.
pub struct RunError {
    pub kind: String,
    pub message: String,
}

impl From<nrc_runtime::Error> for RunError {
    fn from(error: nrc_runtime::Error) -> RunError {
        RunError { kind: format!("{:?}", error.kind()), message: error.to_string() }
    }
}

pub type Outcome = Result<Value, RunError>;

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub types: &'a Types,
    pub input: Input<'a>,
}

impl<'a> Subject<'a> {
    pub fn written(self) -> Option<&'a Table> {
        if let Statement::Write(write) = &self.program.statement { Some(&write.table) } else { None }
    }

    /// What `run` gives, unless that is a count.
    pub fn result(self) -> Option<Type> {
        let result = self.program.result.clone();
        if self.written().is_some() { result.map(|row| row.collection(Kind::Bag)) } else { result }
    }

    /// The tables to read back afterwards.
    pub fn affected(self) -> impl Iterator<Item = &'a Rc<Table>> {
        let tables = self.input.database.tables.iter().map(|(table, _)| table);
        tables.filter(move |table| self.written().is_some_and(|written| affects(written, table)))
    }

    /// `tables` are the affected ones.
    pub fn judge(self, result: Outcome, tables: Vec<Outcome>, stage: &'static str) -> Result<(), Stop> {
        let tables = tables.into_iter().collect::<Result<Vec<_>, _>>();
        let tables = tables.map_err(|error| fail(stage, error.message, "when a table was read back\n".to_owned()))?;
        let error = match result {
            Ok(value) if self.written().is_none() => return self.expect(&value, stage),
            Ok(value) => return self.expect(&Value::tuple([value, Value::tuple(tables)]), stage),
            Err(error) => error,
        };
        if ["interrupted", "statement timeout"].iter().any(|words| error.message.contains(words)) {
            return Err("too costly for the engine".into());
        }
        if !self.affected().map(|table| self.input.database.rows(table)).eq(&tables) {
            let detail = format!("error:    {}\nactual:   {}\n", error.message, Value::tuple(tables));
            return Err(fail(stage, "a write that failed changed a table", detail));
        }
        match self.expect(&Value::Undefined, stage) {
            _ if !FORESEEN.contains(&&*error.kind) => {
                Err(fail(stage, error.message, format!("kind: {}\n", error.kind)))
            }
            Err(Stop::Failure(_)) if error.kind == "Undefined" && overflow::is_possible(self.program, self.input) => {
                Err("an overflow in a value that may be discarded".into())
            }
            Err(Stop::Failure(wrong)) => Err(fail(stage, error.message, wrong.detail)),
            verdict => verdict,
        }
    }

    /// An undefined value anywhere stands for an error.
    ///
    /// After an overflow an error is always right. A value is right only if it does not depend on what overflowed,
    /// so it must come out whichever number stands in for that.
    pub fn expect(self, actual: &Value, stage: &'static str) -> Result<(), Stop> {
        let failed = actual.holds_undefined();
        let accepts = |value: &Value| if failed { value.holds_undefined() } else { value.allows(actual) };
        for stand_in in STAND_INS {
            let prediction = predict(self.program, self.types, Input { stand_in, ..self.input }, accepts)?;
            let overflowed = prediction.events.contains(&Event::Overflow);
            match (prediction.accepted, overflowed) {
                (true, true) if !failed => {}
                (true, _) => break,
                (false, true) if failed => break,
                (false, true) => return Err(fail(stage, "no error for an overflow", format!("actual:   {actual}\n"))),
                (false, false) => {
                    let others = if prediction.chose { ", or another choice among ties" } else { "" };
                    let summary = if prediction.value.holds_undefined() { "no error" } else { "a wrong value" };
                    return Err(fail(
                        stage,
                        summary,
                        format!("expected: {}{others}\nactual:   {actual}\n", prediction.value),
                    ));
                }
            }
        }
        Ok(())
    }
}
