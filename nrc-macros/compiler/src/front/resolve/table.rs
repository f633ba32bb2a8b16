//! How a table travels in a bundle. A field or variant that is missing here is a compile error.

use super::text::{Carried, Fields, plain};
use crate::ir::stored::{Clock, StoredForm, TimeForm};
use crate::ir::tables::{Column, ColumnType, Key, Reading, Reference, Ripples, Table, TableKind, TypeOrigin, Writing};
use crate::ir::tables::{DefaultSql, Link, UniqueIndex};
use crate::ir::types::{Base, Collation, Engine, Int};

macro_rules! carried_struct {
    ($name:ident: $($field:ident)*) => {
        impl Carried for $name {
            fn write(&self, out: &mut String) {
                $(self.$field.write(out);)*
            }

            fn read(fields: &mut Fields) -> Option<Self> {
                Some($name { $($field: Carried::read(fields)?,)* })
            }
        }
    };
}

macro_rules! carried_enum {
    ($name:ident: $($tag:literal $variant:ident $(($($part:ident),*))?)*) => {
        impl Carried for $name {
            fn write(&self, out: &mut String) {
                match self {
                    $($name::$variant $(($($part),*))? => {
                        plain(out, $tag);
                        $($($part.write(out);)*)?
                    })*
                }
            }

            fn read(fields: &mut Fields) -> Option<Self> {
                match fields.plain()? {
                    $($tag => {
                        $($(let $part = Carried::read(fields)?;)*)?
                        Some($name::$variant $(($($part),*))?)
                    })*
                    _ => None,
                }
            }
        }
    };
}

impl Carried for DefaultSql {
    fn write(&self, out: &mut String) {
        self.0.write(out);
    }

    fn read(fields: &mut Fields) -> Option<Self> {
        fields.read().map(DefaultSql)
    }
}

carried_struct!(Table: id engine name namespace sql_name kind columns keys indexes unique_indexes references links primary problem has_deferrable_key
    has_unsure_keys unsure_columns adds_up ripples unread_note);
carried_struct!(Reference: namespace table columns);
carried_struct!(Link: name target columns);
carried_struct!(Ripples: insert update delete own_columns triggered_columns may_skip_deletes may_alter_updates
    may_clear_references);
carried_struct!(Column: field sql_name declared type_names ty type_origin type_id type_path converted_from optional
    nullable is_in_lax_key reading collation writing default indexed labels refers_to element);
carried_struct!(UniqueIndex: name parts condition columns);
carried_struct!(Key: columns holds_in_queries);
carried_enum!(Engine: "" Sqlite "p" Postgres);
carried_enum!(TableKind: "" Table "x" Virtual "v" View);
carried_enum!(ColumnType: "" Base(base) "u" User(name, base) "x" Unusable(why));
carried_enum!(TypeOrigin: "" Declared "d" Derived "i" Invented);
carried_enum!(Reading: "" Plain "n" NumericAffinity "c" Cast);
carried_enum!(Writing: "" Plain "d" Defaulted "n" Numbered "c" Computed);
carried_enum!(Base: "" Int(int) "t" Text "b" Bool "f" F64 "r" F32 "d" Decimal "y" Bytes "o" Other(form)
    "e" Enum(name) "a" Array(element) "c" Collated(collation) "u" Unknown);
carried_enum!(Collation: "" Named(name) "t" OfType(name));
carried_enum!(Int: "" I64 "i32" I32 "i16" I16 "i8" I8 "u64" U64 "u32" U32 "u16" U16 "u8" U8 "u" Usize);
carried_enum!(StoredForm: "m" Micros(clock) "s" Seconds(clock) "d" Date "u" Uuid "v" VagueUuid "b" Jsonb "j" Json
    "t" JsonText "c" CanonicalJson "i" Time(form) "p" UpperUuid "q" SimpleUuid "l" Letters);
carried_enum!(TimeForm: "o" SpacedOffset "r" Rfc3339 "R" Rfc3339Millis "i" IsoMillis "s" SpacedMicros "p" PaddedMicros
    "0" UnixSeconds "3" UnixMillis "6" UnixMicros "9" UnixNanos "m" Mixed "M" MixedTimeOfDay "c" Computed);
carried_enum!(Clock: "" Timestamp "z" Timestamptz "t" Time);
