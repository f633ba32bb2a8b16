//! What the compiler knows of a database.

use crate::ir::names;
use crate::ir::stored::StoredForm;
use crate::ir::types::{Base, Engine, Label};

use std::rc::Rc;

/// What a schema defines.
#[derive(Clone, Debug, PartialEq)]
pub struct Database {
    pub tables: Vec<Table>,
    pub enums: Vec<Enumeration>,
}

/// A PostgreSQL enum.
#[derive(Clone, Debug, PartialEq)]
pub struct Enumeration {
    /// As [`Column::declared`] spells it.
    pub declared: Rc<str>,
    /// `name` and `schema.name`, without quotes.
    pub names: Vec<Rc<str>>,
    /// All of them in the server's order, or why they cannot be known.
    pub labels: Result<Vec<Rc<str>>, Rc<str>>,
}

/// A table or view.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// Tells this table from every other, whatever names they are imported by.
    pub id: u64,
    pub engine: Engine,
    /// The name in Rust.
    pub name: Rc<str>,
    /// A PostgreSQL schema other than `public`.
    pub namespace: Option<Rc<str>>,
    pub sql_name: Rc<str>,
    pub kind: TableKind,
    pub columns: Vec<Column>,
    /// The cheapest to read comes first.
    pub keys: Vec<Key>,
    /// The columns of each index, in order, where `None` is an expression. A partial index is taken to serve as well.
    pub indexes: Vec<Vec<Option<usize>>>,
    /// Those that `on conflict index` can name.
    pub unique_indexes: Vec<UniqueIndex>,
    /// The foreign keys whose targets exist, each once.
    pub references: Vec<Reference>,
    /// The same, as queries follow them. They take the place of `references` once the tables have their Rust names.
    pub links: Vec<Link>,
    /// The columns of the primary key, in its order.
    pub primary: Vec<usize>,
    /// Why the table cannot be queried, if it cannot.
    pub problem: Option<Rc<str>>,
    /// PostgreSQL then takes ON CONFLICT only for a key that it names.
    pub has_deferrable_key: bool,
    /// The database may have other keys, and may lack those that do not hold in queries.
    pub has_unsure_keys: bool,
    /// The columns that the database may or may not have as NOT NULL. Each is `nullable`.
    pub unsure_columns: Vec<usize>,
    /// It is a view that may add up floats, so two readings of it need not agree.
    pub adds_up: bool,
    pub ripples: Ripples,
    /// Ends the error for a missing column, by naming the schema's files that were passed over. Mostly empty.
    pub unread_note: Rc<str>,
}

/// A foreign key, which spells its target as that [`Table`] does.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub namespace: Option<Rc<str>>,
    pub table: Rc<str>,
    /// The position of each own column, with the SQL name of the target's.
    pub columns: Vec<(usize, Rc<str>)>,
}

/// A foreign key between two tables of a schema.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// That of its method.
    pub name: Rc<str>,
    /// The id of the table that it references.
    pub target: u64,
    /// The position of each own column, with that of the target's.
    pub columns: Vec<(usize, usize)>,
}

/// The tables that SQLite's cascades and triggers change in the middle of a write to another, or to the same one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ripples {
    pub insert: Vec<Rc<str>>,
    /// Each after the column whose change reaches it.
    pub update: Vec<(usize, Rc<str>)>,
    pub delete: Vec<Rc<str>>,
    /// The table's own columns that are changed so, each after the column whose change does it.
    pub own_columns: Vec<(usize, usize)>,
    /// Of those pairs, the ones that a trigger makes.
    pub triggered_columns: Vec<(usize, usize)>,
    /// A trigger may have a delete pass over a row.
    pub may_skip_deletes: bool,
    /// A trigger or a conflict clause may have an update store other rows than it was given.
    pub may_alter_updates: bool,
    /// One of its foreign keys is set to NULL or to its default when the key changes.
    pub may_clear_references: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TableKind {
    Table,
    /// One of SQLite's virtual tables.
    Virtual,
    View,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// The name in Rust; empty for a rowid that no column exposes.
    pub field: Rc<str>,
    pub sql_name: Rc<str>,
    /// SQLite's declared type, or PostgreSQL's own name for the type.
    pub declared: Rc<str>,
    /// The names by which `schema!` may mean the declared type, the most specific first. They are in lower case, with
    /// single spaces, and without quotes, length or precision.
    pub type_names: Vec<Rc<str>>,
    pub ty: ColumnType,
    pub type_origin: TypeOrigin,
    /// Shared by the columns to which one `schema!` gives a user's type by the same words. Otherwise 0.
    pub type_id: u64,
    /// That type as it was written, if with a path.
    pub type_path: Option<Rc<str>>,
    /// A form that is converted as it is read, as the type's own has the wrong order or is no form of its base.
    pub converted_from: Option<StoredForm>,
    /// The Rust type is an `Option`.
    pub optional: bool,
    /// The database may hold NULL. Only an override or a doubt makes this differ from `optional`.
    pub nullable: bool,
    /// It is part of a SQLite primary key that takes NULL. It counts as NOT NULL unless an override says `Option`.
    pub is_in_lax_key: bool,
    pub reading: Reading,
    /// A collation under which different bytes may be equal, or sort otherwise.
    pub collation: Option<Rc<str>>,
    pub writing: Writing,
    pub default: DefaultSql,
    /// Some index starts with this column.
    pub indexed: bool,
    /// For a PostgreSQL enum: labels that it is known to have. The live type may have more.
    pub labels: Vec<Rc<str>>,
    /// The table that a foreign key on this column refers to.
    pub refers_to: Option<Rc<str>>,
    /// For a PostgreSQL array: what a column of its elements would be.
    pub element: Option<Rc<Column>>,
}

/// For a NOT NULL column: the SQL of what an insert that leaves it out stores, if that is known.
#[derive(Clone, Debug)]
pub struct DefaultSql(pub Option<Rc<str>>);

/// A dump spells a default otherwise than its script did, and still has the same column.
impl PartialEq for DefaultSql {
    fn eq(&self, _: &DefaultSql) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ColumnType {
    /// For an array, [`Column::element`] has the rest.
    Base(Base),
    /// A Rust type that is opaque to the compiler: its name, and how it is stored.
    User(Rc<str>, Base),
    /// With the error for a query that uses the column.
    Unusable(Rc<str>),
}

/// Who chose a column's SQL type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypeOrigin {
    Declared,
    /// SQLite, from the query of a view or of CREATE TABLE AS.
    Derived,
    /// SQLite, where it had nothing to go by. The type says nothing of how the values are stored.
    Invented,
}

/// What makes a stored value behave as its Rust type does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Plain,
    /// SQLite text under an affinity that would turn the other side of a comparison into a number.
    NumericAffinity,
    /// A PostgreSQL type, such as an enum or `char(n)`, that is cast to the column's base type.
    Cast,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Writing {
    /// Left out, it is NULL or an error.
    Plain,
    Defaulted,
    /// Left out, it gets a fresh number.
    Numbered,
    Computed,
}

/// Columns that no two rows share, unless one of them is NULL.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    /// Each with the collation that the key compares it by.
    pub columns: Vec<(usize, Option<Rc<str>>)>,
    /// False where a query may still see duplicates, as under PostgreSQL's table inheritance, or if the key is unsure.
    pub holds_in_queries: bool,
}

/// A unique index, in the schema's own SQL.
#[derive(Clone, Debug, PartialEq)]
pub struct UniqueIndex {
    pub name: Rc<str>,
    /// Each column or expression, with the collation that SQLite compares it by.
    pub parts: Vec<(Rc<str>, Option<Rc<str>>)>,
    /// Which rows it holds, if not all.
    pub condition: Option<Rc<str>>,
    /// The columns that any of that may mention.
    pub columns: Vec<usize>,
}

/// What decides a conflict.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arbiter {
    AnyKey,
    Key(usize),
    Index(usize),
}

impl Table {
    /// The columns that `on conflict` compares.
    pub fn conflict_columns(&self, arbiter: Arbiter) -> Vec<usize> {
        let keys = match arbiter {
            Arbiter::AnyKey => &self.keys[..],
            Arbiter::Key(at) => &self.keys[at..=at],
            Arbiter::Index(at) => return self.unique_indexes[at].columns.clone(),
        };
        keys.iter().flat_map(|key| &key.columns).map(|(at, _)| *at).collect()
    }

    pub fn new(engine: Engine, sql_name: &str, kind: TableKind) -> Table {
        let (name, sql_name) = (names::type_name(sql_name).into(), sql_name.into());
        Table {
            id: 0,
            engine,
            name,
            namespace: None,
            sql_name,
            kind,
            columns: vec![],
            keys: vec![],
            indexes: vec![],
            unique_indexes: vec![],
            references: vec![],
            links: vec![],
            primary: vec![],
            problem: None,
            has_deferrable_key: false,
            has_unsure_keys: false,
            unsure_columns: vec![],
            adds_up: false,
            ripples: Ripples::default(),
            unread_note: "".into(),
        }
    }

    /// The columns that are fields of the row, with their positions.
    pub fn fields(&self) -> impl Iterator<Item = (usize, &Column)> {
        self.columns.iter().enumerate().filter(|(_, column)| !column.field.is_empty())
    }

    pub fn position(&self, field: &str) -> Option<usize> {
        self.fields().find(|(_, column)| &*column.field == field).map(|(position, _)| position)
    }

    /// The number under which the row's struct refers to the struct of a link's target. Those before are the columns'.
    pub fn link_slot(&self, link: usize) -> usize {
        self.columns.len() + link
    }

    /// The line of `schema!` that would give a column its type, up to the end of that type.
    pub fn line(&self, position: usize) -> String {
        format!("{}.{}: {}", self.name, self.columns[position].field, self.columns[position].rust_type())
    }

    /// The keys that identify a row, because none of their columns can be NULL.
    pub fn identities(&self) -> impl Iterator<Item = Vec<usize>> {
        let keys = self.keys.iter().filter(|key| key.holds_in_queries);
        let positions = keys.map(|key| key.columns.iter().map(|(position, _)| *position).collect::<Vec<_>>());
        // A cast to a number may round two keys to one.
        let is_exact =
            |column: &Column| column.base().is_some_and(|base| column.reading != Reading::Cast || !base.is_number());
        positions.filter(move |key| key.iter().all(|at| !self.columns[*at].nullable && is_exact(&self.columns[*at])))
    }
}

impl std::hash::Hash for Table {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Eq for Table {}

impl Column {
    /// Whether the engine compares it as Rust would.
    pub fn is_plain(&self) -> bool {
        self.reading == Reading::Plain && self.collation.is_none()
    }

    pub fn new(sql_name: &str, declared: &str, ty: ColumnType, nullable: bool) -> Column {
        Column {
            field: names::field_name(sql_name).into(),
            sql_name: sql_name.into(),
            declared: declared.into(),
            type_names: Vec::new(),
            ty,
            type_origin: TypeOrigin::Declared,
            type_id: 0,
            type_path: None,
            converted_from: None,
            optional: nullable,
            nullable,
            is_in_lax_key: false,

            reading: Reading::Plain,
            collation: None,
            writing: Writing::Plain,
            default: DefaultSql(None),
            indexed: false,
            labels: Vec::new(),
            refers_to: None,
            element: None,
        }
    }

    pub fn label(&self) -> Label {
        Label::Name(self.field.clone())
    }

    /// What a query reads from it: a type of the language, or the stored form of a user's type.
    pub fn base(&self) -> Option<&Base> {
        match &self.ty {
            // A `json` column takes the types that `jsonb` does, but holds values that `jsonb` cannot.
            ColumnType::User(_, Base::Other(StoredForm::Jsonb)) if self.reading == Reading::Cast => {
                Some(&Base::Other(StoredForm::Json))
            }
            ColumnType::Base(base) | ColumnType::User(_, base) => Some(base),
            ColumnType::Unusable(_) => None,
        }
    }

    /// What the column itself holds.
    pub fn held(&self) -> Option<Base> {
        self.converted_from.map(Base::Other).or_else(|| self.base().cloned())
    }

    /// Whether an insert may give it `None`, for its default.
    pub fn takes_default(&self) -> bool {
        !self.optional && self.default.0.is_some()
    }

    pub fn is_citext(&self) -> bool {
        self.declared.ends_with("\"citext\"")
    }

    /// Its Rust type, as `schema!` takes it.
    pub fn rust_type(&self) -> String {
        let ty = match (&self.ty, &self.element) {
            (ColumnType::User(name, _), _) if &**name == "DateTime" && &*self.declared == "timestamptz" => {
                "DateTime<Utc>".to_owned()
            }
            (ColumnType::User(name, _), _) => self.type_path.as_ref().unwrap_or(name).to_string(),
            (ColumnType::Base(Base::Array(_)), Some(element)) => format!("Vec<{}>", element.rust_type()),
            _ => self.base().map_or("_", Base::rust_name).to_owned(),
        };
        if self.optional { format!("Option<{ty}>") } else { ty }
    }
}
