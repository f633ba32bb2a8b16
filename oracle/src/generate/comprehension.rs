//! `for … where … order by … limit … yield …`

use super::Generator;
use super::keys::OWN_ROW;
use super::leaves::are_comparable;
use super::types::{ANY_KIND, BOOL, INT, TEXT, as_seen, is_sort_key, pair};
use crate::typing::is_flat;
use crate::value::joined;
use nrc_compiler::ir::types::{Engine, Kind, Type};

impl Generator<'_> {
    pub(super) fn comprehension(&mut self, kind: Kind, element: &Type, size: usize) -> String {
        self.used.insert(if kind == Kind::Set { "set comprehension" } else { "comprehension" });
        let depth = self.scope.len();
        let is_sorted = kind == Kind::List && !self.choices.percent(if size == 0 { 0 } else { 25 });
        let limit_chance = match kind {
            Kind::List if is_sorted => 35,
            Kind::Set => 0,
            _ => 3,
        };
        // The counts cannot see the comprehension's own variables.
        let mut counts = String::new();
        for (word, chance) in [("limit", limit_chance), ("offset", limit_chance / 5)] {
            counts += &self.optional(chance, |it| {
                it.used.insert(word);
                format!(" {word} {}", it.count())
            });
        }
        let generators = 1 + if size == 0 { 0 } else { [0, 0, 0, 0, 0, 1, 1, 1, 1, 2][self.choices.bias(10)] };
        let mut sizes = self.share(size, 2 * generators + 2);
        let mut size = || sizes.pop().unwrap_or(0);
        let first: &[Kind] = match kind {
            Kind::Bag => &[Kind::Bag, Kind::Set],
            Kind::List if !is_sorted => &[Kind::List],
            _ => ANY_KIND,
        };
        let mut text = self.clauses(first, element, [size(), size()]);
        for position in 1..3 {
            text += &self.optional(if position < generators { 100 } else { 0 }, |it| {
                it.used.insert("several generators");
                it.clauses(ANY_KIND, element, [size(), size()])
            });
        }
        if is_sorted {
            text += &format!("order by {}", self.sort_keys(depth, size()));
        }
        let text = format!("{}{counts} yield {}", text.trim_end(), self.expression(element, size() + size()));
        self.scope.truncate(depth);
        if kind == Kind::Set { format!("set {{ {text} }}") } else { format!("({text})") }
    }

    /// The commonest nested result, on any two columns that can be equal. Chance alone seldom builds it.
    pub(super) fn parents_and_children(&mut self, size: usize) -> String {
        self.used.insert("children by key");
        let columns = self
            .tables
            .iter()
            .flat_map(|it| as_seen(it).fields().iter().map(|field| (it, field.clone())).collect::<Vec<_>>());
        let columns: Vec<_> = columns.collect();
        let pairs = columns.iter().flat_map(|parent| columns.iter().map(move |child| (parent, child)));
        let pairs: Vec<_> = pairs.filter(|((_, a), (_, b))| are_comparable(&a.1, &b.1)).collect();
        let is_plain = |ty: &Type| are_comparable(ty, &INT);
        let weights: Vec<_> = pairs.iter().map(|((_, key), _)| if is_plain(&key.1) { 1 } else { 4 }).collect();
        let ((parent, (key, _)), (child, (reference, _))) = pairs[self.choices.weighted(&weights)];
        let [own, nested] = [parent, child].map(|table| {
            self.scope.push((format!("x{}", self.scope.len()), as_seen(table)));
            let ty = self.flat_type();
            self.expression(&ty, size / 3)
        });
        let (parent, child) = (&parent.name, &child.name);
        format!("for x0 in {parent} yield ({own}, for x1 in {child} where x1.{reference} == x0.{key} yield {nested})")
    }

    /// A generator, and perhaps a `where` and a `let`.
    fn clauses(&mut self, kinds: &[Kind], wanted: &Type, [source, condition]: [usize; 2]) -> String {
        let usually = if self.scope.is_empty() { 12 } else { 55 };
        let generator = self.generator(kinds, wanted, source);
        let chance = if condition > 0 { 95 } else { usually };
        let filter = self.optional(chance, |it| format!("where {} ", it.expression(&BOOL, condition)));
        let binding = self.optional(4, |it| {
            let (name, ty) = (format!("v{}", it.scope.len()), it.element_type());
            let binding = format!("let {name} = {}; ", it.expression(&ty, 1));
            it.scope.push((name, ty));
            binding
        });
        generator + &filter + &binding
    }

    /// Brings the generator's variables into scope.
    fn generator(&mut self, kinds: &[Kind], wanted: &Type, size: usize) -> String {
        let is_row = self.tables.iter().any(|table| as_seen(table).same(wanted));
        let source =
            match self.choices.weighted(&[if size == 0 { 8 } else { 1 }, 1 + 4 * size, 50 * usize::from(is_row)]) {
                0 => self.row_type().collection(kinds[0]),
                1 => {
                    let element = self.element_type();
                    self.collection_of(element, kinds)
                }
                _ if is_flat(wanted) => wanted.clone().collection(kinds[0]),
                _ => self.row_type().collection(kinds[0]),
            };
        let (text, depth) = (self.expression(&source, size), self.scope.len());
        match pair(source.inner()) {
            Some([first, second]) if self.choices.percent(50) => {
                self.scope.extend([(format!("k{depth}"), first.clone()), (format!("g{depth}"), second.clone())]);
                format!("for (k{depth}, g{depth}) in {text} ")
            }
            _ => {
                let is_table = self.topic.is_some() && self.tables.iter().any(|table| *table.name == text);
                let name = format!("{}{depth}", if is_table { OWN_ROW } else { 'x' });
                self.scope.push((name.clone(), source.inner().clone()));
                format!("for {name} in {text} ")
            }
        }
    }

    /// Often followed by every column of the variables from `depth` on, which leaves few ties.
    pub(super) fn sort_keys(&mut self, depth: usize, size: usize) -> String {
        self.used.insert("order by");
        let key = |it: &mut Self| {
            if it.topic.is_some() && it.choices.percent(25) {
                return it.any_key() + if it.choices.percent(30) { " desc" } else { "" };
            }
            let ty = if it.choices.percent(6) {
                Type::tuple([it.sort_key_type(), it.sort_key_type()])
            } else {
                it.sort_key_type()
            };
            let collates = it.choices.percent(15) && ty.same(&TEXT) && it.tables[0].engine == Engine::Sqlite;
            let (key, collation) = (it.expression(&ty, size), if collates { ".collate(\"NOCASE\")" } else { "" });
            format!("{key}{collation}{}", if it.choices.percent(40) { " desc" } else { "" })
        };
        let mut keys = vec![key(self) + &self.optional(20, |it| format!(", {}", key(it)))];
        if self.choices.percent(if self.topic.is_some() { 75 } else { 45 }) {
            let columns = self.paths().into_iter().filter(|it| it.variable >= depth && is_sort_key(&it.ty));
            keys.extend(columns.map(|path| path.text));
        }
        joined(keys)
    }
}
