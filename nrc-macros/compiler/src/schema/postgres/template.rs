//! What is known of a string that an expression builds.

use super::cursor::Cursor;
use super::text;
use super::tokens::Kind;
use super::unseen::HOLE;

#[derive(Default)]
pub(super) struct Template {
    /// It has [`HOLE`] for each part that is not constant.
    pub text: String,
    /// Some hole may hold more than a name or a value: a clause, or further statements.
    pub is_open: bool,
}

impl Template {
    pub fn of(mut expression: Cursor<'_>) -> Template {
        let mut template = Template::default();
        while !expression.is_empty() {
            template.add(expression.until("||"));
            expression.next();
        }
        template
    }

    fn add(&mut self, part: Cursor<'_>) {
        let arguments = arguments_of("format", part).map(Cursor::list).unwrap_or_default();
        if let Some(text) = text::whole_constant(part) {
            self.text += &text;
        } else if let Some(pattern) = arguments.first().and_then(|first| text::whole_constant(*first)) {
            self.add_formatted(&pattern, &arguments);
        } else {
            self.add_hole(is_one_term(part));
        }
    }

    /// The pattern is argument 0.
    fn add_formatted(&mut self, mut pattern: &str, arguments: &[Cursor<'_>]) {
        let mut last = Some(0_usize);
        while let Some((before, after)) = pattern.split_once('%') {
            let specifier;
            (specifier, pattern) = after.split_at(after.find(['%', 's', 'I', 'L']).map_or(after.len(), |at| at + 1));
            self.text += before;
            if specifier == "%" {
                self.text.push('%');
                continue;
            }
            last = match specifier.split_once('$') {
                // The width takes an argument too.
                _ if specifier.contains('*') => None,
                Some((position, _)) => position.parse().ok(),
                None => last.and_then(|at| at.checked_add(1)),
            };
            let argument = last.and_then(|at| arguments.get(at));
            self.add_hole(specifier.ends_with(['I', 'L']) || argument.is_some_and(|it| is_one_term(*it)));
        }
        self.text += pattern;
    }

    fn add_hole(&mut self, is_one_term: bool) {
        self.text += HOLE;
        self.is_open |= !is_one_term;
    }
}

/// The inside of the brackets, if the whole expression is a call of one of the functions.
fn arguments_of<'a>(functions: &str, mut expression: Cursor<'a>) -> Option<Cursor<'a>> {
    expression.eat("pg_catalog .");
    expression.eat_any(functions).then(|| expression.inside("(")).flatten().filter(|_| expression.is_empty())
}

/// Whether the value is surely one name, one quoted string or one number.
fn is_one_term(mut expression: Cursor<'_>) -> bool {
    if arguments_of("quote_ident quote_literal quote_nullable", expression).is_some() {
        return true;
    }
    if expression.next_if(Kind::Number).is_some() {
        return expression.is_empty();
    }
    let _ = expression.path();
    expression.inside("(");
    let is_cast = expression.eat("::") && expression.eat_any("regclass regnamespace regrole int integer bigint");
    expression.eat(":: text");
    is_cast && expression.is_empty()
}
