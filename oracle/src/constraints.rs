//! The foreign keys and triggers of the schemas, stated apart from what the compiler reads of them.

use crate::value::Value;
use nrc_compiler::ir::types::Label;
use nrc_compiler::schema::Table;

#[derive(Clone, Copy, PartialEq)]
pub enum Reaction {
    Cascade,
    SetNull,
}

/// An enforced foreign key.
pub struct Reference {
    pub child: &'static str,
    column: &'static str,
    pub parent: &'static str,
    key: &'static str,
    pub on_delete: Reaction,
    pub on_update: Reaction,
}

const fn reference(from: [&'static str; 2], to: [&'static str; 2], on: [Reaction; 2]) -> Reference {
    Reference { child: from[0], column: from[1], parent: to[0], key: to[1], on_delete: on[0], on_update: on[1] }
}

pub const REFERENCES: &[Reference] = {
    use Reaction::{Cascade, SetNull};
    &[
        reference(["charge", "percent"], ["rate", "percent"], [Cascade, Cascade]),
        reference(["charge", "tier"], ["rate", "tier"], [SetNull, Cascade]),
        reference(["folder", "parent"], ["folder", "id"], [Cascade, Cascade]),
        reference(["folder", "twin"], ["folder", "id"], [SetNull, SetNull]),
        reference(["memo", "folder"], ["folder", "id"], [Cascade, Cascade]),
        reference(["memo", "origin"], ["folder", "id"], [SetNull, Cascade]),
    ]
};

impl Reference {
    pub fn key_label(&self) -> Label {
        Label::Name(self.key.into())
    }

    pub fn key_of(&self, parent: &Value) -> Value {
        parent.field(&self.key_label())
    }

    /// The key that a child refers to, if any.
    pub fn target_of(&self, child: &Value) -> Option<Value> {
        child.field(&Label::Name(self.column.into())).stored().cloned()
    }

    pub fn holds(&self, child: &Value, parents: &[Value]) -> bool {
        self.target_of(child).is_none_or(|target| parents.iter().any(|parent| self.key_of(parent) == target))
    }

    /// The child, referring to another key or to none. A column that cannot be NULL is then undefined.
    pub fn redirect(&self, child: &Value, key: Option<Value>) -> Value {
        let label = Label::Name(self.column.into());
        let cell = match child.field(&label) {
            Value::Option(_) => Value::Option(key.map(Into::into)),
            _ => key.unwrap_or(Value::Undefined),
        };
        child.with(&Value::record([(label, cell)]))
    }
}

pub fn is_enforced(table: &Table) -> bool {
    REFERENCES.iter().any(|it| [it.child, it.parent].contains(&&*table.sql_name))
}

/// Each write to the first table adds a row to the second.
pub const AUDITED: &str = "entry";
pub const AUDIT: &str = "audit";

fn amount() -> Label {
    Label::Name("amount".into())
}

pub fn audit_row(action: &str, entry: &Value) -> Value {
    Value::record([(Label::Name("action".into()), Value::Text(action.into())), (amount(), entry.field(&amount()))])
}

/// Whether a trigger fails the write of this row.
pub fn is_vetoed(table: &Table, row: &Value) -> bool {
    *table.sql_name == *AUDITED && row.field(&amount()) > Value::Int(2)
}

/// Whether a write to `written` may change `other`.
pub fn affects(written: &Table, other: &Table) -> bool {
    let pair = (&*written.sql_name, &*other.sql_name);
    pair.0 == pair.1 || pair == (AUDITED, AUDIT) || REFERENCES.iter().any(|it| pair == (it.parent, it.child))
}
