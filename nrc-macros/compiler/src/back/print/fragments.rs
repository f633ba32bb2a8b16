//! Statements whose conditions and sort keys the runtime chooses.
//!
//! The printer notes each choice in the text, as a number between two NULs. No SQL holds a NUL, in a literal or a name.

use super::Printer;
use crate::error::bug;
use crate::ir::compiled::{Fragment, Switch};
use crate::ir::sql::{Expr, Kind};

pub(super) enum Mark {
    Separator(String),
    Choice(Switch),
    EndOfArm,
}

type Each<'f, 'a, T> = &'f dyn Fn(&mut Printer<'a>, &Expr, T);

pub(super) fn is_choice(item: &Expr) -> bool {
    matches!(*item.kind, Kind::Choice(..))
}

impl<'a> Printer<'a> {
    /// Like `list`, for items that may be choices.
    pub(super) fn open_list<T: Copy>(
        &mut self,
        before: &str,
        items: &[(&Expr, T)],
        between: &str,
        each: Each<'_, 'a, T>,
    ) {
        if !items.iter().any(|(item, _)| is_choice(item)) {
            return self.list(before, items, between, |this, (item, detail)| each(this, item, *detail));
        }
        self.mark(Mark::Separator(before.to_owned()));
        items.iter().for_each(|(item, detail)| self.open_item(item, *detail, between, each));
        self.mark(Mark::Separator(String::new()));
    }

    fn open_item<T: Copy>(&mut self, item: &Expr, detail: T, after: &str, each: Each<'_, 'a, T>) {
        let Kind::Choice(switch, arms) = &*item.kind else {
            each(self, item, detail);
            return self.mark(Mark::Separator(after.to_owned()));
        };
        self.mark(Mark::Choice(switch.clone()));
        for arm in arms {
            arm.iter().for_each(|item| self.open_item(item, detail, after, each));
            self.mark(Mark::EndOfArm);
        }
    }

    fn mark(&mut self, mark: Mark) {
        self.push(&format!("\0{}\0", self.marks.len()));
        self.marks.push(mark);
    }
}

/// The text with every arm of every choice, so it nests as deeply as any of them.
pub(super) fn with_all_arms(text: &str, marks: &[Mark]) -> String {
    let piece = |(at, piece): (usize, &'_ str)| match piece.parse().ok().and_then(|at: usize| marks.get(at)) {
        _ if at % 2 == 0 => piece.to_owned(),
        Some(Mark::Separator(words)) => words.clone(),
        _ => String::new(),
    };
    text.split('\0').enumerate().map(piece).collect()
}

pub(super) fn fragments(text: &str, marks: &[Mark]) -> Vec<Fragment> {
    arm(&mut text.split('\0'), marks)
}

/// The pieces are texts and the numbers of marks, in turn.
fn arm<'t>(pieces: &mut impl Iterator<Item = &'t str>, marks: &[Mark]) -> Vec<Fragment> {
    let mut fragments = Vec::new();
    while let Some(text) = pieces.next() {
        fragments.extend((!text.is_empty()).then(|| Fragment::Text(text.to_owned())));
        let Some(number) = pieces.next() else { break };
        match number.parse().ok().and_then(|at: usize| marks.get(at)) {
            Some(Mark::Separator(words)) => fragments.push(Fragment::Separator(words.clone())),
            Some(Mark::Choice(switch)) => {
                let arms = (0..switch.outcomes()).map(|_| arm(pieces, marks)).collect();
                fragments.push(Fragment::Choice(switch.clone(), arms));
            }
            Some(Mark::EndOfArm) => break,
            None => bug("SQL holds a NUL"),
        }
    }
    fragments
}
