//! Random well-typed source text, made by choosing a type and then a form that has it.

mod application;
mod comprehension;
mod data;
mod forms;
mod keys;
mod leaves;
mod native_forms;
mod native_holes;
mod service;
mod template;
mod topic_holes;
mod topics;
mod types;
mod write;

use crate::case::Case;
use crate::choices::Choices;
use crate::database::Database;
use crate::family::{
    self, ARRAYS, CALENDAR, COLLATIONS, ENGINE_SQL, EXTREME, EXTREME_SQL, FAMILIES, Family, INSIDE_JSON, PLAIN, SHOPS,
    TIME_FORMS,
};
use crate::opaque::{Content, OPAQUE, Opaque};
use crate::value::Value;
use forms::{DECIMAL_FORMS, EXTREME_FORMS, FORMS, OTHERS, PLAIN_FORMS};
use native_forms::{ARRAY_FORMS, ARRAY_OTHERS, CALENDAR_FORMS, COLLATION_FORMS, ENGINE_FORMS, JSON_FORMS};
use nrc_compiler::front::parse::Form;
use nrc_compiler::ir::types::{Engine, Kind, Type};
use nrc_compiler::schema::Table;
use std::collections::BTreeSet;
use std::rc::Rc;
use topics::{TOPICS, Topic};
use types::{ANY_KIND, DECIMAL, as_seen, held};

/// Starting workers takes longer than a case does, so only one seed in this many has parallel plans.
const PARALLEL_SHARE: u64 = 7;

/// One seed in this many gives a query such as an application has.
const APPLICATION_SHARE: u64 = 8;

/// Of each such round of seeds, these go to the families for databases that already exist.
const EXISTING_SEEDS: [u64; 2] = [1, 2];

/// One seed of each round gives a case with a topic of reading, and one in two rounds one with a service's writes.
pub fn has_topic(seed: u64) -> bool {
    seed.is_multiple_of(APPLICATION_SHARE) || is_of_service(seed)
}

fn is_of_service(seed: u64) -> bool {
    seed % (2 * APPLICATION_SHARE) == 14
}

pub fn constructs(engine: Engine) -> BTreeSet<&'static str> {
    let is_postgres = engine == Engine::Postgres;
    let families = || family::all(engine);
    let forms = families().flat_map(|family| forms_of(family, is_postgres)).map(|form| form.1);
    let types = OPAQUE.iter().filter(|it| is_postgres || it.content != Content::Label);
    let names = families().map(|it| it.name).chain(types.map(|it| it.name));
    let others = [
        OTHERS,
        application::CONSTRUCTS,
        service::CONSTRUCTS,
        topics::CONSTRUCTS,
        if is_postgres { ARRAY_OTHERS } else { &[] },
    ]
    .concat();
    let topical = TOPICS.iter().flat_map(|topic| topic.forms.iter().map(|form| form.1).chain([topic.name]));
    forms.chain(names).chain(others).chain(topical).collect()
}

fn forms_of(family: &Family, has_decimals: bool) -> impl Iterator<Item = &'static forms::Form> + use<> {
    let own: &[&[forms::Form]] = match family.name {
        PLAIN => &[PLAIN_FORMS],
        EXTREME => &[EXTREME_FORMS],
        TIME_FORMS | CALENDAR => &[CALENDAR_FORMS],
        INSIDE_JSON => &[JSON_FORMS],
        COLLATIONS => &[COLLATION_FORMS],
        ENGINE_SQL => &[ENGINE_FORMS],
        EXTREME_SQL => &[ENGINE_FORMS, EXTREME_FORMS],
        ARRAYS => &[ARRAY_FORMS],
        _ if has_decimals => &[DECIMAL_FORMS],
        _ => &[],
    };
    FORMS.iter().chain(own.iter().copied().flatten())
}

/// A case, and the constructs in it. The data is drawn first, so that it stays as it is while the query shrinks.
pub fn case(all_tables: &[Rc<Table>], seed: u64, choices: &mut Choices) -> (Case, BTreeSet<&'static str>) {
    if seed % APPLICATION_SHARE == 3 {
        let database = data::database(all_tables, &SHOPS, false, choices);
        return application_case(all_tables, database, seed, choices);
    }
    let engine = all_tables[0].engine;
    let topic = seed
        .is_multiple_of(APPLICATION_SHARE)
        .then(|| &TOPICS[choices.weighted(&TOPICS.iter().map(|it| it.weight).collect::<Vec<_>>())]);
    let families: Vec<_> = match topic {
        Some(_) if choices.percent(35) => family::all(engine).collect(),
        Some(topic) => family::all(engine).filter(|it| it.name == topic.family).collect(),
        None if is_of_service(seed) && choices.percent(40) => family::all(engine).collect(),
        None if EXISTING_SEEDS.contains(&(seed % APPLICATION_SHARE)) => family::existing(engine).collect(),
        None => FAMILIES.iter().collect(),
    };
    let family = families[choices.weighted(&families.iter().map(|it| it.weight).collect::<Vec<_>>())];
    let mut database = data::database(all_tables, family, topic.is_some(), choices);
    database.is_parallel = database.engine == Engine::Postgres && seed.is_multiple_of(PARALLEL_SHARE);
    let tables: Vec<_> = all_tables.iter().filter(|it| family.tables.contains(&&*it.sql_name)).cloned().collect();
    let mut generator = Generator::new(family, &tables, choices);
    topic.into_iter().for_each(|topic| generator.take_up(topic));
    let size = 1 + generator.choices.bias(4) + generator.choices.bias(4) * generator.choices.bias(4);
    let size = if generator.choices.bias(12) == 0 { 2 * size + 4 } else { size };
    let weights = [6 * (100 - family.writes), 2 * family.writes, 2 * family.writes, 2 * family.writes];
    let form = [Form::Query, Form::Insert, Form::Update, Form::Delete][generator.choices.weighted(&weights)];
    let (form, text) = match form {
        _ if is_of_service(seed) => generator.service(size),
        Form::Query => (form, generator.query(size)),
        _ => (form, generator.write(form, size)),
    };
    let text = generator.mentions(&text) + &text;
    (Case { form, text, hosts: generator.hosts.into_iter().enumerate().collect(), database }, generator.used)
}

pub fn application_case(
    all_tables: &[Rc<Table>],
    database: Database,
    seed: u64,
    choices: &mut Choices,
) -> (Case, BTreeSet<&'static str>) {
    let mut generator = Generator::new(&SHOPS, all_tables, choices);
    let text = application::query(&mut generator, seed);
    (
        Case { form: Form::Query, text, hosts: generator.hosts.into_iter().enumerate().collect(), database },
        generator.used,
    )
}

struct Generator<'a> {
    family: &'static Family,
    topic: Option<&'static Topic>,
    tables: &'a [Rc<Table>],
    forms: Vec<&'static forms::Form>,
    /// The types of the family's columns that plain tables lack, once for each column.
    own_types: Vec<Type>,
    choices: &'a mut Choices,
    /// Each name ends in a number no greater than its position, so a new name hides none.
    scope: Vec<(String, Type)>,
    /// The values of `p0`, `p1`…
    hosts: Vec<Value>,
    used: BTreeSet<&'static str>,
}

impl<'a> Generator<'a> {
    fn new(family: &'static Family, tables: &'a [Rc<Table>], choices: &'a mut Choices) -> Self {
        let columns = tables.iter().flat_map(|table| as_seen(table).fields().to_vec());
        let mut own_types: Vec<_> = columns.filter_map(|(_, ty)| held(&ty).cloned()).collect();
        own_types.retain(|ty| !types::PLAIN.iter().any(|plain| plain.same(ty)));
        let forms = forms_of(family, own_types.iter().any(|ty| ty.same(&DECIMAL))).collect();
        let used = [family.name].into();
        Generator { family, topic: None, tables, forms, own_types, choices, scope: Vec::new(), hosts: Vec::new(), used }
    }

    fn take_up(&mut self, topic: &'static Topic) {
        let forms: Vec<_> = TOPICS.iter().flat_map(|it| it.forms).filter(|form| self.suits(form)).collect();
        self.forms.extend(forms);
        self.used.insert(topic.name);
        self.topic = Some(topic);
    }

    /// A statement is for PostgreSQL only if it names a table, and there a column must show how each type is stored.
    fn mentions(&self, text: &str) -> String {
        if self.tables[0].engine == Engine::Sqlite {
            return String::new();
        }
        let is_named = |name: &str| text.split(|it: char| !it.is_alphanumeric()).any(|word| word == name);
        let holds = |table: &Table, name: &str| {
            let row = as_seen(table);
            row.fields().iter().any(|(_, ty)| held(ty).and_then(Opaque::of).is_some_and(|it| it.name == name))
        };
        let mut missing = BTreeSet::new();
        for opaque in OPAQUE.iter().filter(|it| text.contains(it.name)) {
            let holders = || self.tables.iter().filter(|table| holds(table, opaque.name)).map(|table| &table.name);
            missing.extend(holders().next().filter(|_| !holders().any(|name| is_named(name))));
        }
        if !self.tables.iter().any(|table| is_named(&table.name)) {
            missing.insert(&self.tables[0].name);
        }
        missing.iter().map(|name| format!("let _ = {name}; ")).collect()
    }

    fn query(&mut self, size: usize) -> String {
        if self.choices.percent(if self.family.name == PLAIN || self.topic.is_some() { 0 } else { 12 }) {
            return self.parents_and_children(size);
        }
        let depth = self.choices.weighted(&[70, 18, 8, 4]);
        self.used.extend((depth > 0).then_some("nested result"));
        self.used.extend((depth == 3).then_some("result of depth three"));
        let mut ty = self.nested_type(depth);
        if !self.choices.percent(8) {
            ty = self.collection_of(ty, ANY_KIND);
        }
        self.expression(&ty, size)
    }

    /// Text that can stand as an operand or a receiver, with about `size` forms in it.
    fn expression(&mut self, ty: &Type, size: usize) -> String {
        let start = self.choices.position();
        self.used.extend(Opaque::of(ty).map(|it| it.name));
        self.used.extend(ty.same(&types::BYTES).then_some("blob"));
        if let Type::Option(content) = ty {
            self.used.extend(matches!(**content, Type::Option(_)).then_some("option of an option"));
            self.used.extend((content.fields().len() > 2).then_some("option of a row"));
        }
        // A leaf, the type's own constructor, or one of the forms.
        let constructor = match ty {
            Type::Collection(Kind::Bag, _) => 40,
            Type::Collection(..) => 55,
            Type::Record(..) => 85,
            _ => 0,
        };
        let weights = if size == 0 { [1, 0, 0] } else { [4, constructor, 100 - constructor] };
        let leaning = if self.scope.is_empty() { 65 } else { 25 };
        let is_topical = self.topic.is_some() && size > 0 && self.choices.percent(leaning);
        let text = match (self.choices.weighted(&weights), ty) {
            _ if is_topical && let Some(text) = self.topical(ty, size) => text,
            (1, Type::Collection(kind, element)) => self.comprehension(*kind, element, size.saturating_sub(1)),
            (1, Type::Record(..)) => self.record(ty, size),
            (2, _) => {
                let forms = self.forms.iter().filter_map(|it| Some((*it, template::unify(it, ty)?))).collect();
                self.fill_one(forms, size)
            }
            _ => self.leaf(ty),
        };
        self.choices.close_span(start);
        text
    }

    fn optional(&mut self, chance: usize, text: impl FnOnce(&mut Self) -> String) -> String {
        let start = self.choices.position();
        let text = if self.choices.percent(chance) { text(self) } else { String::new() };
        self.choices.close_span(start);
        text
    }

    fn share(&mut self, size: usize, parts: usize) -> Vec<usize> {
        let mut shares = vec![0; parts];
        (0..if parts == 0 { 0 } else { size }).for_each(|_| shares[self.choices.bias(parts)] += 1);
        shares
    }
}
