//! Writes a script by proposing statements about what the server has, and keeping those that it accepts. It knows
//! nothing of the reader, and the few names that it uses clash often.

mod blocks;
mod objects;
mod tables;

use crate::server::{Object, Server};

const NAMESPACES: [&str; 4] = ["public", "s", "r", "q"];
const COLUMNS: [&str; 7] = ["a", "b", "c", "d", "a_b", "\"E\"", "a_column_whose_name_is_long_enough_to_be_cut"];
const TABLES: [&str; 9] = ["t", "u", "v", "w", "x", "y", "t_a", "\"T\"", "a_table_whose_name_is_long_enough_to_be_cut"];

type Form = fn(&mut Generator) -> String;

struct Generator {
    state: u64,
    objects: Vec<Object>,
    /// The table that the statement is about.
    table: Object,
    /// How many blocks and strings are open.
    depth: usize,
    /// Each script is mostly about one thing, so that its statements meet.
    theme: Theme,
}

#[derive(Clone, Copy, PartialEq)]
enum Theme {
    Keys,
    Inheritance,
    Partitions,
    Namespaces,
    Dependencies,
}

pub fn script(seed: u64, server: &mut Server) -> Vec<String> {
    const THEMES: [Theme; 5] =
        [Theme::Keys, Theme::Inheritance, Theme::Partitions, Theme::Namespaces, Theme::Dependencies];
    server.clear();
    let (theme, has_blocks) = (THEMES[(seed % 5) as usize], seed % 2 == 1);
    let mut it = Generator { state: seed, objects: Vec::new(), table: absent_table("t"), depth: 0, theme };
    let (length, mut script, mut savepoints) = (10 + it.below(20), Vec::new(), Vec::new());
    if theme == Theme::Namespaces || it.chance(20) {
        script
            .extend(["CREATE SCHEMA s", "CREATE SCHEMA r"].map(str::to_owned).into_iter().filter(|it| server.run(it)));
    }
    for _ in 0..length * 4 {
        let statement = match () {
            () if it.objects.len() < 2 => it.create_table(),
            () if it.chance(if server.is_in_transaction { 12 } else { 3 }) => {
                it.transaction(server.is_in_transaction, &mut savepoints)
            }
            () if has_blocks && it.chance(14) => it.procedural(),
            () => it.statement(),
        };
        if server.run(&statement) {
            script.push(statement);
            if script.len() >= length {
                break;
            }
            it.objects = server.objects();
        } else if may_have_committed(&statement, &script) {
            server.clear();
            assert!(script.iter().all(|statement| server.run(statement)), "seed {seed} does not run twice");
        }
    }
    if server.is_in_transaction {
        script.extend(Some("COMMIT".to_owned()).filter(|it| server.run(it)));
    }
    script
}

/// A block that fails after a `COMMIT` of its own leaves what came before that.
fn may_have_committed(failed: &str, script: &[String]) -> bool {
    let commits = |statement: &str| statement.contains("COMMIT;");
    commits(failed) || failed.contains("CALL") && script.iter().any(|statement| commits(statement))
}

fn absent_table(name: &str) -> Object {
    let (namespace, columns) = ("public".to_owned(), vec!["a".to_owned(), "b".to_owned()]);
    Object { kind: 'r', namespace, name: name.to_owned(), table: 0, columns, constraints: vec![], parents: vec![] }
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Earlier items come up more often.
    fn skewed(&mut self, items: &[&str]) -> String {
        items[self.below(items.len()).min(self.below(items.len()))].to_owned()
    }

    fn weighted(&mut self, forms: &[(usize, Form)]) -> String {
        let mut point = self.below(forms.iter().map(|(weight, _)| weight).sum());
        let form = forms.iter().find(|(weight, _)| point.checked_sub(*weight).map(|rest| point = rest).is_none());
        form.expect("a point lies within the sum").1(self)
    }

    fn weight(&self, theme: Theme, within: usize, outside: usize) -> usize {
        if self.theme == theme { within } else { outside }
    }

    fn object(&mut self, kinds: &str) -> Object {
        let found: Vec<_> = self.objects.iter().filter(|it| kinds.contains(it.kind)).cloned().collect();
        if found.is_empty() || self.chance(3) { absent_table(self.pick(&TABLES)) } else { self.pick(&found) }
    }

    fn path(&mut self, object: &Object) -> String {
        let is_qualified = self.chance(if object.namespace == "public" { 12 } else { 55 });
        if is_qualified { format!("{}.{}", object.namespace, object.name) } else { object.name.clone() }
    }

    /// Fills a pattern: `[text]` is there one time in three, `(:a|b:)` is one of those, and `<word>` is as in `part`.
    fn fill(&mut self, pattern: &str) -> String {
        let Some(at) = [pattern.find('['), pattern.find("(:"), pattern.find('<')].into_iter().flatten().min() else {
            return pattern.to_owned();
        };
        let (before, rest) = pattern.split_at(at);
        let (opening, closing) =
            [("[", "]"), ("(:", ":)"), ("<", ">")].into_iter().find(|it| rest.starts_with(it.0)).unwrap();
        let (inside, after) = rest[opening.len()..].split_once(closing).expect("a bracket is open");
        let middle = match opening {
            "<" => self.part(inside),
            "[" if !self.chance(33) => String::new(),
            "[" => self.fill(inside),
            _ => {
                let choice = self.pick(&inside.split('|').collect::<Vec<_>>());
                self.fill(choice)
            }
        };
        format!("{before}{middle}{}", self.fill(after))
    }

    fn any_of(&mut self, patterns: &[&str]) -> String {
        let pattern = self.pick(patterns);
        self.fill(pattern)
    }

    fn part(&mut self, word: &str) -> String {
        let (table, is_spread) = (self.table.clone(), self.theme == Theme::Namespaces);
        match word {
            "table" => self.path(&table),
            "bare table" => table.name,
            "new table" if self.chance(if is_spread { 35 } else { 5 }) => self.fill("<schema>.<new name>"),
            "new table" | "new name" => self.skewed(&TABLES),
            "schema" => self.skewed(&NAMESPACES),
            "column" if !table.columns.is_empty() && self.chance(95) => {
                self.skewed(&table.columns.iter().map(String::as_str).collect::<Vec<_>>())
            }
            "column" | "new column" => self.pick(&COLUMNS).to_owned(),
            "columns" => self.fill("<column>[, <column>]"),
            "constraint" if !table.constraints.is_empty() && self.chance(85) => self.pick(&table.constraints),
            "constraint" | "name" => self.constraint_name(),
            "own index" => {
                let own = self.objects.iter().filter(|it| it.kind == 'i' && it.table == table.table);
                let names: Vec<_> = own.map(|it| it.name.clone()).chain(["i".to_owned()]).collect();
                self.pick(&names)
            }
            "child" | "parent" => {
                let is_related = |it: &&Object| match word {
                    "child" => it.parents.contains(&table.table),
                    _ => it.kind != 'i' && table.parents.contains(&it.table),
                };
                let related: Vec<_> = self.objects.iter().filter(is_related).cloned().collect();
                let object = if related.is_empty() { self.object("rp") } else { self.pick(&related) };
                self.path(&object)
            }
            "other" | "partitioned" | "view" | "index" | "enum" | "domain" => {
                let kinds = [("other", "rp"), ("partitioned", "p"), ("view", "v"), ("index", "i"), ("enum", "e")];
                let object = self.object(kinds.iter().find(|it| it.0 == word).map_or("d", |it| it.1));
                self.path(&object)
            }
            "type" => self.column_type(),
            "definition" => self.column_definition(),
            "table constraint" => self.table_constraint(),
            "action" => self.action(),
            "target" => self.target(),
            "query" => self.query(),
            "steps" => self.steps(),
            "condition" => self.condition(),
            _ => panic!("no part is called {word}"),
        }
    }

    /// Often one that the server might choose too.
    fn constraint_name(&mut self) -> String {
        if self.chance(50) {
            return self.fill("(:i|j|k|l:)");
        }
        let name = self
            .fill("<bare table>_(:pkey|<column>_key|<column>_key|<column>_idx|<column>_fkey|<column>_not_null:)[1]");
        format!("\"{}\"", name.replace('"', ""))
    }

    fn statement(&mut self) -> String {
        self.table = self.object("rp");
        self.weighted(&[
            (14, Generator::create_table),
            (42, |it| it.fill("ALTER TABLE [IF EXISTS ](:||||ONLY :)<table> <action>")),
            (12, |it| it.fill("ALTER TABLE (:|||||ONLY :)<table> <action>, <action>[, <action>]")),
            (8, Generator::rename),
            (self.weight(Theme::Keys, 30, 14), Generator::index),
            (self.weight(Theme::Inheritance, 22, 2), Generator::inheritance),
            (self.weight(Theme::Partitions, 36, 1), Generator::partition),
            (self.weight(Theme::Namespaces, 24, 2), Generator::namespace),
            (self.weight(Theme::Dependencies, 20, 4), Generator::type_statement),
            (self.weight(Theme::Dependencies, 22, 3), Generator::dependent),
            (2, |it| it.fill("DROP TABLE [IF EXISTS ]<table>(:|||, <other>:)[ CASCADE]")),
        ])
    }

    fn transaction(&mut self, is_open: bool, savepoints: &mut Vec<&'static str>) -> String {
        if !is_open {
            return "BEGIN".to_owned();
        }
        match self.below(8) {
            0 | 1 => {
                savepoints.push(self.pick(&["one", "two"]));
                format!("SAVEPOINT {}", savepoints[savepoints.len() - 1])
            }
            choice @ 2..=4 if !savepoints.is_empty() => {
                let name = self.pick(savepoints);
                savepoints
                    .truncate(savepoints.iter().rposition(|it| *it == name).unwrap_or(0) + usize::from(choice != 2));
                format!("{} {name}", if choice == 2 { "RELEASE" } else { "ROLLBACK TO SAVEPOINT" })
            }
            5 => "BEGIN".to_owned(),
            _ => {
                savepoints.clear();
                self.fill("(:COMMIT|COMMIT|ROLLBACK:)[ AND CHAIN]")
            }
        }
    }
}
