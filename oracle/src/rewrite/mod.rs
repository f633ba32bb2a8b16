//! Normalisation by small steps, taken in a random order.

mod rules;
pub mod terms;

pub use rules::RULES;

use crate::choices::Random;
use crate::interpret::{Input, evaluate};
use crate::typing::{Types, spell};
use nrc_compiler::ir::calculus::Ref;
use nrc_compiler::ir::types::Type;
use rules::Context;
use terms::{Copier, replace, subterms};

/// Distributing over unions can take exponential space, so a term that passes this size is given up.
const SIZE: usize = 400;
/// Far more than a term of that size needs.
const STEPS: usize = 5_000;

pub struct Reduction {
    /// The rule of each step.
    pub steps: Vec<&'static str>,
    /// False if the term grew too large.
    pub ended: bool,
}

/// Rewrites until no rule applies. Fails if a step changes the type or the value, or if the steps do not end,
/// with a summary and the details.
pub fn reduce(
    term: &Ref,
    hosts: &[Option<Type>],
    input: Input,
    random: &mut Random,
) -> Result<Reduction, (String, String)> {
    let mut copier = Copier::default();
    let mut term = copier.copy(term);
    let mut types = Types::of_term(&term, hosts).map_err(|error| ("an ill-typed copy".to_owned(), error))?;
    let (ty, value) = (types.get(&term).clone(), evaluate(&term, &types, input));
    let mut steps = Vec::new();
    while steps.len() < STEPS {
        let places = subterms(&term);
        if places.len() > SIZE {
            return Ok(Reduction { steps, ended: false });
        }
        let mut context = Context { types: &types, copier: &mut copier, engine: input.database.engine };
        let step = random.shuffled(places).into_iter().find_map(|redex| {
            let (before, after) = RULES.split_at(random.below(RULES.len()));
            after.iter().chain(before).find_map(|rule| {
                (rule.contract)(&redex, &mut context).map(|contractum| (rule.name, replace(&term, &redex, &contractum)))
            })
        });
        let Some((rule, next)) = step else { return Ok(Reduction { steps, ended: true }) };
        term = next;
        steps.push(rule);
        let broken = |what: &str, detail: String| (format!("the rule {rule} changes the {what}"), detail + "\n");
        types = Types::of_term(&term, hosts).map_err(|error| broken("type", error))?;
        if !types.get(&term).same(&ty) {
            return Err(broken("type", format!("from {} to {}", spell(&ty), spell(types.get(&term)))));
        }
        if let (Ok(before), Ok(after)) = (&value, evaluate(&term, &types, input))
            && *before != after
        {
            return Err(broken("value", format!("from {before} to {after}")));
        }
    }
    Err((format!("the rules still apply after {STEPS} steps"), String::new()))
}
