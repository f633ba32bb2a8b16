//! PostgreSQL's types whose Rust types come from other crates, each behind a feature.

use crate::ir::declaration::Mapped;
use crate::ir::names;
use crate::ir::stored::{Clock, StoredForm};
use crate::ir::tables::{ColumnType, Reading};
use crate::ir::types::Base;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

pub(super) struct LibraryType {
    form: StoredForm,
    feature: &'static str,
    is_enabled: bool,
    krate: &'static str,
    name: &'static str,
}

const fn chrono(form: StoredForm, name: &'static str) -> LibraryType {
    LibraryType { form, feature: "chrono", is_enabled: cfg!(feature = "chrono"), krate: "chrono", name }
}

const TYPES: [LibraryType; 6] = [
    chrono(StoredForm::Micros(Clock::Timestamp), "NaiveDateTime"),
    chrono(StoredForm::Micros(Clock::Timestamptz), "DateTime"),
    chrono(StoredForm::Date, "NaiveDate"),
    chrono(StoredForm::Micros(Clock::Time), "NaiveTime"),
    LibraryType {
        form: StoredForm::Uuid,
        feature: "uuid",
        is_enabled: cfg!(feature = "uuid"),
        krate: "uuid",
        name: "Uuid",
    },
    LibraryType {
        form: StoredForm::Jsonb,
        feature: "serde",
        is_enabled: cfg!(feature = "serde"),
        krate: "serde_json",
        name: "Value",
    },
];

/// `json` has the Rust type of `jsonb`.
pub(super) fn find(declared: &str) -> Option<&'static LibraryType> {
    TYPES.iter().find(|ty| ty.form.sql_type() == if declared == "json" { "jsonb" } else { declared })
}

impl LibraryType {
    pub fn storage(&self) -> Base {
        Base::Other(self.form)
    }

    pub fn reading(&self, declared: &str) -> Reading {
        if declared == self.form.sql_type() { Reading::Plain } else { Reading::Cast }
    }

    /// Without its feature the column has no type at all, since enabling a feature must not change one.
    #[cfg_attr(not(feature = "postgres"), allow(dead_code))]
    pub fn column_type(&self, declared: &str) -> ColumnType {
        let LibraryType { feature, krate, name, .. } = self;
        if self.is_enabled {
            return ColumnType::User((*name).into(), self.storage());
        }
        let why =
            format!("has the type `{declared}`, which is a `{krate}::{name}` with nrc-runtime's `{feature}` feature");
        ColumnType::Unusable(why.into())
    }
}

impl Mapped {
    /// Adds the types that no override wrote to `user_types`. `runtime` is the path of nrc-runtime.
    pub fn add_library_types(&mut self, runtime: &TokenStream) {
        for (position, column) in self.table.fields() {
            let column = column.element.as_deref().unwrap_or(column);
            if let ColumnType::User(name, Base::Enum(_)) = &column.ty {
                self.user_types.insert(position, names::ident(name, Span::call_site()).into_token_stream());
            } else if let (ColumnType::User(..), Some(ty)) = (&column.ty, find(&column.declared)) {
                let [krate, name] = [ty.krate, ty.name].map(|word| Ident::new(word, Span::call_site()));
                let zone =
                    (ty.form.clock() == Some(Clock::Timestamptz)).then(|| quote!(<#runtime::__private::chrono::Utc>));
                self.user_types.entry(position).or_insert_with(|| quote!(#runtime::__private::#krate::#name #zone));
            }
        }
    }
}
