//! Values to the runtime's parameters, and from its rows.

use crate::enums::without_selectors;
use crate::layout::{self, Argument, Place, Reader};
use crate::opaque::{self, Decoder, Holds, Opaque};
use crate::value::Value;
use nrc_compiler::ir::stored::{Clock, StoredForm, TimeForm};
use nrc_compiler::ir::types::{Base, Int, Kind, Type};
use nrc_runtime::__private::{Cell, Parameters, Row, Storage};

pub fn storage(base: &Base) -> Storage {
    match base {
        Base::Bool => Storage::Bool,
        Base::Int(_) => Storage::Integer,
        Base::F64 => Storage::F64,
        Base::Decimal => Storage::Decimal,
        Base::Other(StoredForm::UpperUuid) => Storage::Upper,
        Base::Other(StoredForm::SimpleUuid) => Storage::Simple,
        Base::Other(StoredForm::Time(form)) => time_storage(*form),
        Base::Enum(_) => Storage::Label,
        _ if base.is_text() => Storage::Text,
        Base::Bytes => Storage::Bytes,
        Base::Other(StoredForm::Micros(Clock::Timestamp)) => Storage::Timestamp,
        Base::Other(StoredForm::Micros(Clock::Timestamptz)) => Storage::Timestamptz,
        Base::Other(StoredForm::Micros(Clock::Time)) => Storage::Time,
        Base::Other(StoredForm::Date) => Storage::Date,
        Base::Other(StoredForm::Uuid) => Storage::Uuid,
        Base::Other(StoredForm::Jsonb) => Storage::Jsonb,
        _ => Storage::Unknown,
    }
}

fn time_storage(form: TimeForm) -> Storage {
    match form {
        TimeForm::SpacedOffset => Storage::SpacedOffset,
        TimeForm::Rfc3339 => Storage::Rfc3339,
        TimeForm::Rfc3339Millis => Storage::Rfc3339Millis,
        TimeForm::IsoMillis => Storage::IsoMillis,
        TimeForm::SpacedMicros => Storage::SpacedMicros,
        TimeForm::PaddedMicros => Storage::PaddedMicros,
        TimeForm::UnixSeconds => Storage::UnixSeconds,
        TimeForm::UnixMillis => Storage::UnixMillis,
        TimeForm::UnixMicros => Storage::UnixMicros,
        TimeForm::UnixNanos => Storage::UnixNanos,
        TimeForm::Mixed => Storage::Mixed,
        TimeForm::MixedTimeOfDay => Storage::MixedTimeOfDay,
        TimeForm::Computed => panic!("no type has this form"),
    }
}

fn without_option(ty: &Type) -> &Type {
    if let Type::Option(content) = ty { content } else { ty }
}

/// `sent` gives the form in which a value of the user's type travels.
fn push(value: &Value, ty: &Type, sent: fn(&Base) -> Base, into: &mut Parameters) {
    match (value, Opaque::of(ty).zip(ty.base())) {
        (Value::Undefined, _) => into.null(),
        #[cfg(feature = "postgres")]
        _ if let Some((element, _)) = ty.as_array() => {
            let mut elements = Parameters::new();
            for value in value.parts() {
                push(&value, without_option(element), Base::as_sent_in_array, &mut elements);
            }
            into.push_array(elements, "");
        }
        (_, Some((opaque, base))) => (opaque.encode)(&value.text(), storage(&sent(base)), into),
        (Value::Bool(it), _) => into.flag(*it),
        (Value::Int(it), _) => into.push(Cell::Integer(*it)),
        (Value::Float(it), _) => into.push(Cell::Real(it.0)),
        (Value::Bytes(it), _) => into.push(Cell::Bytes(it)),
        #[cfg(feature = "postgres")]
        (Value::Decimal(it), _) => into.push(Cell::Decimal(*it)),
        _ => into.push(Cell::Text(value.text().as_bytes())),
    }
}

pub fn parameters(arguments: &[Argument]) -> Parameters {
    let push = |Place { value, ty }: &Place, into: &mut Parameters| push(value, ty, Base::as_sent, into);
    let mut parameters = Parameters::new();
    for argument in arguments {
        match argument {
            Argument::Scalar(place) => push(place, &mut parameters),
            Argument::Rows { width, cells } => {
                parameters.begin_rows(*width);
                cells.iter().for_each(|place| push(place, &mut parameters));
                parameters.end_rows();
            }
        }
    }
    parameters
}

impl Reader for Row<'_> {
    fn column(&mut self, ty: &Type, optional: bool) -> Value {
        let ty = &without_selectors(ty);
        let element = ty.as_array().map(|(element, _)| element);
        let single = element.map_or(ty, without_option);
        let base = single.base().expect("a column has a base type");
        let decode: Decoder = match (Opaque::of(single), base) {
            (Some(opaque), _) => opaque.decode,
            (_, Base::Bool) => opaque::decode::<bool>,
            (_, Base::Int(Int::I32)) => opaque::decode::<i32>,
            (_, Base::Int(Int::U64)) => opaque::decode::<u64>,
            (_, Base::Int(_)) => opaque::decode::<i64>,
            (_, Base::F64) => opaque::decode::<f64>,
            #[cfg(feature = "postgres")]
            (_, Base::Decimal) => opaque::decode::<nrc_runtime::Decimal>,
            (_, Base::Bytes) => opaque::decode::<Vec<u8>>,
            _ => opaque::decode::<String>,
        };
        let value = decode(self, storage(base), Holds { null: optional, array: element.is_some() }).map(|texts| {
            let read = |text: Option<String>| text.map_or(Value::Undefined, |text| Value::from_text(single, &text));
            let mut values: Vec<_> = texts.into_iter().map(read).collect();
            if element.is_some() { Value::collection(Kind::List, values).into_type(ty) } else { values.remove(0) }
        });
        if optional { Value::Option(value.map(Into::into)) } else { value.unwrap_or(Value::Undefined) }
    }

    fn is_some(&mut self, columns: usize, collections: usize) -> bool {
        Row::is_some(self, columns, collections)
    }

    fn collection(&mut self, element: &Type) -> Vec<Value> {
        self.list(&|row| Some(layout::read(element, row)))
    }
}
