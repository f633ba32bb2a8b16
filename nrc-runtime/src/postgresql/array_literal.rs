//! A list that is one value, such as a field of a Rust collection's element, travels as the text of an array.

use crate::contract::cell::Cell;
use crate::contract::parameters::{Parameter, Parameters};
use std::io::{self, Write};

impl Parameters {
    /// Adds the values of `elements` as one. None is a native time or UUID: the compiler asks for those as text.
    pub fn push_array(&mut self, mut elements: Parameters, name: &str) {
        self.take_failure_of(&mut elements);
        let mut literal = vec![b'{'];
        let written = elements.iter().enumerate().try_for_each(|(at, element)| {
            literal.extend((at > 0).then_some(b','));
            let Parameter::Scalar(cell) = element else { return Err(io::Error::other("it holds a list")) };
            write_element(cell, &mut literal)
        });
        literal.push(b'}');
        match written {
            Ok(()) => self.push(Cell::Text(&literal)),
            Err(why) => self.refuse(name, &why.into()),
        }
    }
}

fn write_element(cell: Cell<'_>, out: &mut Vec<u8>) -> io::Result<()> {
    match cell {
        Cell::Null => write!(out, "NULL"),
        Cell::Integer(value) => write!(out, "{value}"),
        Cell::Real(value) => write!(out, "{value:?}"),
        Cell::Decimal(value) => write!(out, "{value}"),
        Cell::Text(text) => {
            let escaped =
                text.iter().flat_map(|byte| b"\"\\".contains(byte).then_some(&b'\\').into_iter().chain([byte]));
            out.extend(b"\"".iter().chain(escaped).chain(b"\""));
            Ok(())
        }
        Cell::Bytes(bytes) => {
            write!(out, r#""\\x"#)?;
            bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
            write!(out, "\"")
        }
        Cell::Moment(..) | Cell::FinerMoment(..) | Cell::Array(_) => {
            Err(io::Error::other(format!("{cell} cannot be sent in an array")))
        }
    }
}
