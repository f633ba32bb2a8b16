//! The structure of a body in PL/pgSQL. One in SQL is a plain list of steps.

use super::cursor::Cursor;
use super::tokens::{Statements, Token};
use crate::limits;
use std::collections::VecDeque;

pub(super) enum Step<'a> {
    /// A statement, a declaration or a condition.
    Plain(Cursor<'a>),
    /// All the arms of an `IF` or a `CASE`.
    Branches(Vec<Step<'a>>),
    Loop(Vec<Step<'a>>),
    /// A block that has handlers.
    Guarded(Vec<Step<'a>>, Vec<Handler<'a>>),
}

pub(super) struct Handler<'a> {
    pub conditions: Cursor<'a>,
    pub steps: Vec<Step<'a>>,
}

/// `None` if the text is not made of SQL's tokens.
pub(super) fn statements(text: &str, origin: usize) -> Option<Vec<Vec<Token<'_>>>> {
    let mut statements = Statements::new(text, origin);
    std::iter::from_fn(|| statements.next().transpose()).collect::<Result<_, _>>().ok()
}

/// `None` if they nest too deeply.
pub(super) fn steps<'a>(statements: &'a [Vec<Token<'a>>]) -> Option<Vec<Step<'a>>> {
    let mut parser = Parser { pending: statements.iter().map(|tokens| Cursor::new(tokens)).collect() };
    let mut steps = Vec::new();
    while !parser.pending.is_empty() {
        steps.extend(parser.sequence(0, false)?);
        parser.pending.pop_front();
    }
    Some(steps)
}

struct Parser<'a> {
    /// What is left of each statement.
    pending: VecDeque<Cursor<'a>>,
}

impl<'a> Parser<'a> {
    /// Stops before `END`, `EXCEPTION` or the next handler.
    fn sequence(&mut self, depth: usize, is_handler: bool) -> Option<Vec<Step<'a>>> {
        let mut steps = Vec::new();
        while let Some(input) = self.pending.front_mut() {
            if depth > limits::NESTING {
                return None;
            } else if input.at("end exception") || is_handler && input.at("when") {
                break;
            } else if input.eat("<<") {
                input.until(">>");
                input.next();
            } else if input.eat("#") {
                input.until("declare begin <<");
            } else if input.eat("begin") {
                steps.extend(self.block(depth + 1)?);
            } else if input.at("if case while for foreach loop") {
                let is_loop = !input.at("if case");
                steps.push(Step::Plain(head(input)));
                let inner = self.sequence(depth + 1, false)?;
                self.pending.pop_front();
                steps.push(if is_loop { Step::Loop(inner) } else { Step::Branches(inner) });
            } else if input.at("elsif elseif when") {
                steps.push(Step::Plain(head(input)));
            } else if !input.eat_any("declare else") {
                steps.extend(self.pending.pop_front().map(Step::Plain));
            }
        }
        Some(steps)
    }

    fn block(&mut self, depth: usize) -> Option<Vec<Step<'a>>> {
        let (body, mut handlers) = (self.sequence(depth, false)?, Vec::new());
        if self.pending.front_mut().is_some_and(|input| input.eat("exception")) {
            while let Some(input) = self.pending.front_mut().filter(|input| input.at("when")) {
                let conditions = head(input);
                handlers.push(Handler { conditions, steps: self.sequence(depth, true)? });
            }
        }
        self.pending.pop_front();
        Some(if handlers.is_empty() { body } else { vec![Step::Guarded(body, handlers)] })
    }
}

/// Takes all up to the first statement inside.
fn head<'a>(input: &mut Cursor<'a>) -> Cursor<'a> {
    let head = input.until("then loop");
    input.next();
    head
}
