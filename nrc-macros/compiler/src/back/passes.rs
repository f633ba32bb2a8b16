//! The passes over normal forms, in order. Each has a file of its name, which states its rewrite.

use super::lift;
use super::plan::{
    alternatives, domains, duplicates, finish, firsts, groups, joins, left_joins, masks, membership, narrowing, once,
    pages, parents, probes, repeated, semijoins, sharing, sorted_sets, ties, totals, upserts,
};
use super::plan::{lookups, windows};
use super::walk::{Context, Hook, walk};
use crate::error::Refusal;
use crate::ir::normal::Statement;
use Hook::{AfterBlock, AfterRelation, AfterScalar, BeforeBlock, BeforeRelation};
use Step::{Walk, WalkIfLifted, WalkIfNested, Whole};

const STEPS: &[Step] = &[
    // A list and its windows are one relation until any other pass has been at it.
    WalkIfNested(&[optional("windows", &[BeforeBlock(windows::find), AfterRelation(windows::merge)])]),
    // These need the normaliser's shapes, and leave each query as flat as it can be.
    Whole(optional("parents", parents::find_once)),
    Walk(&[
        optional("groups", &[BeforeRelation(groups::fold_aggregates)]),
        JOINS,
        optional("alternatives", &[AfterBlock(alternatives::factor)]),
        DOMAINS,
        DUPLICATES,
        optional("finish", &[AfterRelation(finish::simplify)]),
    ]),
    Whole(optional("alternatives", alternatives::factor_in_write)),
    // These decide how often each subquery runs, and may make lateral references.
    WalkIfNested(&[
        optional("pages", &[BeforeRelation(pages::cut_first)]),
        optional("narrowing", &[BeforeBlock(narrowing::narrow), AfterScalar(narrowing::narrow_lookup)]),
        optional("lookups", &[AfterBlock(lookups::join)]),
        optional("totals", &[AfterBlock(totals::share_scans)]),
        optional("semijoins", &[AfterRelation(semijoins::join)]),
        optional("repeated", &[AfterRelation(repeated::join)]),
        optional("firsts", &[AfterRelation(firsts::join)]),
        optional("probes", &[AfterRelation(probes::share)]),
        optional("once", &[AfterRelation(once::compute)]),
    ]),
    Whole(optional("lookups", lookups::join_in_write)),
    WalkIfNested(&[JOINS, optional("left_joins", &[AfterRelation(left_joins::flatten)])]),
    Whole(required("lift", lift::lift)),
    Whole(required("upserts", upserts::refuse_repeated_keys)),
    WalkIfLifted(&[JOINS, DOMAINS, DUPLICATES, optional("finish", &[AfterRelation(finish::simplify_around_pages)])]),
    Whole(optional("sharing", sharing::share_groups)),
    Whole(optional("ties", ties::drop_needless)),
    Whole(optional("membership", membership::introduce)),
    Whole(optional("masks", masks::drop_needless)),
    // No other pass knows a slice of distinct rows, so this comes last.
    Whole(optional("sorted_sets", sorted_sets::merge)),
];

const JOINS: Pass<Hooks> = optional("joins", &[AfterBlock(joins::merge_plain_sources)]);
const DOMAINS: Pass<Hooks> = optional("domains", &[AfterBlock(domains::drop_implied)]);
const DUPLICATES: Pass<Hooks> = optional(
    "duplicates",
    &[AfterRelation(duplicates::keep_under_distinct), AfterScalar(duplicates::keep_under_exists)],
);
enum Step {
    /// One walk from the leaves up, in which the passes take turns at each node. So each finds the subqueries below it
    /// as all of them leave those.
    Walk(&'static [Pass<Hooks>]),
    /// Most queries are one plain SELECT by now, and skip it.
    WalkIfNested(&'static [Pass<Hooks>]),
    WalkIfLifted(&'static [Pass<Hooks>]),
    Whole(Pass<fn(&mut Statement, &Context)>),
}

type Hooks = &'static [Hook];

struct Pass<Rewrite> {
    name: &'static str,
    /// It only changes the cost.
    is_optional: bool,
    rewrite: Rewrite,
}

const fn optional<R>(name: &'static str, rewrite: R) -> Pass<R> {
    Pass { name, is_optional: true, rewrite }
}

const fn required<R>(name: &'static str, rewrite: R) -> Pass<R> {
    Pass { name, is_optional: false, rewrite }
}

/// Which passes run. By default, all.
#[derive(Clone, Debug, Default)]
pub struct Passes {
    skipped: Vec<&'static str>,
}

impl Passes {
    /// Each name once, in order, with whether its pass is optional.
    pub fn names() -> Vec<(&'static str, bool)> {
        let mut names = Vec::new();
        for step in STEPS {
            match step {
                Walk(passes) | WalkIfNested(passes) | WalkIfLifted(passes) => {
                    names.extend(passes.iter().map(|pass| (pass.name, pass.is_optional)));
                }
                Whole(pass) => names.push((pass.name, pass.is_optional)),
            }
        }
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(*name));
        names
    }

    /// The same rows come without this pass. `None` if there is no such optional pass.
    pub fn without(self, name: &str) -> Option<Passes> {
        Passes::names().contains(&(name, true)).then(|| self.lacking(name))?
    }

    /// Also takes a required pass, to show what it does. The SQL may then be wrong.
    pub fn lacking(mut self, name: &str) -> Option<Passes> {
        self.skipped.push(Passes::names().into_iter().find(|(known, _)| *known == name)?.0);
        Some(self)
    }

    pub(super) fn run(&self, statement: &mut Statement, context: &Context) -> Result<(), Refusal> {
        for step in STEPS {
            statement.extent().check()?;
            match step {
                WalkIfLifted(_) if !context.has_lifted.get() => {}
                WalkIfNested(_) if statement.is_flat() => {}
                Walk(passes) | WalkIfNested(passes) | WalkIfLifted(passes) => {
                    let passes = passes.iter().filter(|pass| !self.skipped.contains(&pass.name));
                    walk(statement, &passes.flat_map(|pass| pass.rewrite).copied().collect::<Vec<_>>(), context);
                }
                Whole(pass) if self.skipped.contains(&pass.name) => {}
                Whole(pass) => (pass.rewrite)(statement, context),
            }
        }
        statement.extent().check()
    }
}
