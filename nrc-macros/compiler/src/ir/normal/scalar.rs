//! Expressions that give one column's value. They follow SQL's rules for NULL.

use super::extent::{digest, shared_node};
use super::{Alias, Extent, Relation};
use crate::ir::calculus::{Constant, Prim};
use crate::ir::compiled::{Fault, Finer};
use crate::ir::native::{Calendar, Foreign, JsonPart, Period};
use crate::ir::stored::StoredForm;
use crate::ir::syntax::{Arithmetic, Comparison};
use crate::ir::tables::{Column, Table};
use crate::ir::types::{Base, Collation};
use std::rc::Rc;

#[derive(Clone)]
pub struct Scalar(Rc<ScalarNode>);

pub struct ScalarNode {
    pub form: Form,
    pub domain: Domain,
    pub extent: Extent,
    digest: u64,
}

shared_node!(Scalar, ScalarNode, form);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Column(Alias, usize),
    Constant(Constant),
    /// A NULL that stands for `None`, or for a value that nothing reads.
    Null(Base),
    /// A NULL that stands for a division by zero.
    Undefined(Base),
    Parameter(usize),
    /// More of the time that the parameter at this position holds.
    Digits(usize, Finer),
    /// With the type of the result.
    Apply(Op, Vec<Scalar>, Base),
    Exists(Relation),
    /// A column of a relation that has at most one row; NULL if it has none.
    Only(Relation, usize),
    /// SQL's IN, against the first columns. Only planning introduces it.
    In(Vec<Scalar>, Relation),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `And` and `Or` take any number of operands, and `Compare` includes `Eq` and `Ne`.
    Prim(Prim),
    /// Conditions and results in turn, then the result for when no condition is true.
    Case,
    IsNull,
    /// Equality under which NULL equals NULL and nothing else.
    Same,
    /// The operand, or NULL if it has left the range of the result's integer type. A decimal is rounded to fit.
    InRange,
    /// The operand, but the statement fails if it has left the range of the result's integer type.
    Checked,
    /// From this stored form to that of the result. A time is rounded down to what that holds.
    Convert(Base),
    /// A time with all its digits, rounded up to the form of the result.
    Ceiling,
    /// A Rust time in seconds, given the time rounded down, the time rounded up, and the nanoseconds beyond the first.
    Precise,
    /// Whether a column would store the operand as another value.
    Changes(Change),
    /// True of all JSON that holds a float. Only lowering introduces it.
    MayHoldFloat,
    /// The first operand if it is a number, and otherwise the second. Only lowering introduces it.
    UnlessNumber,
    Calendar(Calendar),
    /// The nanoseconds of a time in seconds that lie beyond its microseconds.
    Nanos,
    /// For an index: the start of the period that holds a date or has a year's number, or of the next, in the form of the
    /// result. It may lie further out. Only lowering introduces it.
    Edge {
        period: Period,
        is_end: bool,
    },
    /// NULL where serde_json gives `None`.
    Json(JsonPart),
    IsJsonArray,
    /// Whether an array has an element that equals the second operand. It is never NULL.
    HasElement,
    /// The same for an index on an array of this type, and NULL or false where that is false. Only lowering introduces it.
    Includes(Rc<str>),
    Length,
    /// An array with the same elements, numbered from 1.
    Rebased,
    /// A comparison of texts under a collation. Texts that are equal so need not be the same.
    Under(Comparison, Collation),
    /// A column that is read as text, in this type, which is its own.
    OwnType(Rc<str>),
    Extern(Rc<Foreign>),
    /// Its operand, whose NULL is a missing value: part of a `None` that was unwrapped.
    Required,
    /// A text that no unequal value has, and that shows where it ends.
    Spelt,
    /// The integers from the first operand to the second, for `Elements` to list.
    Series,
    /// Fails the statement.
    Raise(Fault),
}

/// What an engine does to a value on its way into a column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    /// SQLite's numeric affinity makes a number of text that looks like one.
    TextToNumber,
    /// The same for JSON, which is harmed only if a whole float becomes an integer, or a huge integer a float.
    JsonToNumber,
    /// A time that a count of nanoseconds cannot hold has become a float.
    BeyondRange,
    /// PostgreSQL casts it to this type.
    Cast(Rc<str>),
}

/// The values that an expression may take.
#[derive(Clone, Debug)]
pub struct Domain {
    pub base: Base,
    pub nullable: bool,
    /// It may be NULL because it is undefined. Any other NULL is a `None`, or is guarded by a test for one.
    pub partial: bool,
    /// What is undefined may be missing. Unlike a division by zero, that is never read as `None` or passed over.
    pub missing: bool,
    /// It comes from arithmetic that may have overflowed.
    pub computed: bool,
    /// The table column that holds it, for the sake of its name and its index.
    pub origin: Option<(Rc<Table>, usize)>,
}

impl Domain {
    pub fn total(base: Base) -> Domain {
        Domain { base, nullable: false, partial: false, missing: false, computed: false, origin: None }
    }

    pub fn or_null(self) -> Domain {
        Domain { nullable: true, ..self }
    }

    /// The values of any of the expressions.
    pub fn of_any<'a>(scalars: impl IntoIterator<Item = &'a Scalar>) -> Domain {
        let domains = scalars.into_iter().map(|scalar| scalar.domain.clone());
        domains.reduce(Domain::join).unwrap_or(Domain::total(Base::Unknown))
    }

    pub fn join(self, other: Domain) -> Domain {
        let base = match (self.base, other.base) {
            (Base::Int(a), Base::Int(b)) => Base::Int(a.widen(b)),
            (Base::Unknown, base) | (base, _) => base,
        };
        let (nullable, partial) = (self.nullable || other.nullable, self.partial || other.partial);
        let (missing, computed) = (self.missing || other.missing, self.computed || other.computed);
        Domain { base, nullable, partial, missing, computed, origin: None }
    }

    /// Whether values that the engine takes for equal are the same. `1.0` and `1.00` are not, in a decimal or in `jsonb`.
    pub fn is_exact(&self) -> bool {
        !matches!(
            self.base.element().unwrap_or(&self.base),
            Base::F32 | Base::F64 | Base::Decimal | Base::Other(StoredForm::Jsonb | StoredForm::Seconds(_))
        )
    }

    pub fn stored(&self) -> Option<&Column> {
        self.origin.as_ref().map(|(table, position)| &table.columns[*position])
    }
}

impl Scalar {
    pub(super) fn new(form: Form, domain: Domain) -> Scalar {
        let mut extent = Extent::default();
        if let Form::Apply(_, operands, _) | Form::In(operands, _) = &form {
            operands.iter().for_each(|operand| extent.add(&operand.extent));
        }
        match &form {
            Form::Column(alias, _) => extent.free.push(*alias),
            Form::Exists(relation) | Form::Only(relation, _) | Form::In(_, relation) => {
                extent.add_shared(&relation.extent);
                extent.has_subquery = true;
                extent.enclose();
            }
            Form::Apply(op, operands, base) => {
                extent.has_subquery |= needs_subquery(op, operands, base);
                extent.may_raise |= matches!(op, Op::Raise(_));
                extent.calls_engine |= matches!(op, Op::Extern(_));
                extent.enclose();
            }
            _ => {}
        }
        Scalar(Rc::new(ScalarNode { digest: digest(&form), form, domain, extent }))
    }

    pub fn column(alias: Alias, position: usize, domain: Domain) -> Scalar {
        Scalar::new(Form::Column(alias, position), domain)
    }

    pub fn constant(constant: Constant, base: Base) -> Scalar {
        Scalar::new(Form::Constant(constant), Domain::total(base))
    }

    pub fn bool(value: bool) -> Scalar {
        Scalar::constant(Constant::Bool(value), Base::Bool)
    }

    pub fn int(value: i64) -> Scalar {
        Scalar::constant(Constant::Int(value), Base::I64)
    }

    pub fn zero(base: &Base) -> Scalar {
        let zero = match base {
            Base::F32 | Base::F64 => Constant::Float(0.0_f64.to_bits()),
            Base::Decimal => Constant::Decimal("0".into()),
            _ => Constant::Int(0),
        };
        Scalar::constant(zero, base.clone())
    }

    pub fn index(position: usize) -> Scalar {
        Scalar::int(i64::try_from(position).unwrap_or(i64::MAX))
    }

    pub fn null(base: Base) -> Scalar {
        Scalar::new(Form::Null(base.clone()), Domain::total(base).or_null())
    }

    pub fn undefined(base: Base) -> Scalar {
        Scalar::new(Form::Undefined(base.clone()), Domain { partial: true, ..Domain::total(base).or_null() })
    }

    pub fn parameter(position: usize, domain: Domain) -> Scalar {
        Scalar::new(Form::Parameter(position), domain)
    }

    pub fn digits(position: usize, part: Finer, domain: Domain) -> Scalar {
        Scalar::new(Form::Digits(position, part), domain)
    }

    /// A function of the engine. If its result is no `Option`, a NULL from it is undefined.
    pub fn call(function: Rc<Foreign>, operands: Vec<Scalar>, base: Base, optional: bool) -> Scalar {
        let domain = Domain { partial: !optional, ..Domain::total(base.clone()).or_null() };
        Scalar::new(Form::Apply(Op::Extern(function), operands, base), domain)
    }

    pub fn only(relation: Relation, position: usize) -> Scalar {
        let domain = Domain { origin: None, ..relation.columns[position].clone() };
        let domain = if relation.has_one_row() { domain } else { domain.or_null() };
        Scalar::new(Form::Only(relation, position), domain)
    }

    pub fn within(values: Vec<Scalar>, relation: Relation) -> Scalar {
        let nullable = values.iter().zip(&relation.columns).any(|(a, b)| a.domain.nullable || b.nullable);
        Scalar::new(Form::In(values, relation), Domain { nullable, partial: nullable, ..Domain::total(Base::Bool) })
    }

    /// An application as it stands, without simplification.
    pub(super) fn node(op: Op, operands: Vec<Scalar>, base: Base) -> Scalar {
        let mut domain = match op {
            Op::Case => Domain::of_any(operands.iter().skip(1).step_by(2).chain(operands.last())),
            Op::IsNull | Op::Same | Op::HasElement | Op::Changes(_) | Op::Raise(_) | Op::Prim(Prim::Holds) => {
                Domain::total(Base::Bool)
            }
            _ => Domain::of_any(&operands),
        };
        let is_number = base.is_number();
        let fails = match &op {
            Op::Prim(Prim::Arithmetic(Arithmetic::Div | Arithmetic::Rem)) => !operands[1].is_nonzero(),

            Op::Prim(Prim::SkipChars | Prim::TakeChars) => operands[1].as_int().is_none_or(|count| count < 0),
            op => matches!(op, Op::InRange | Op::Required | Op::Prim(Prim::Math(_))),
        };
        domain.nullable |= fails || matches!(op, Op::Json(_));
        domain.partial |= fails;
        domain.missing = domain.partial && (op == Op::Required || operands.iter().any(|it| it.domain.missing));
        domain.computed = match op {
            Op::Prim(Prim::Arithmetic(_) | Prim::Negate | Prim::Abs) => true,
            Op::InRange | Op::Checked | Op::Calendar(_) | Op::Json(_) => false,
            _ => is_number && domain.computed,
        };
        Scalar::new(Form::Apply(op, operands, base.clone()), Domain { base, origin: None, ..domain })
    }

    pub fn base(&self) -> Base {
        self.domain.base.clone()
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Form::Constant(Constant::Bool(value)) = self.form { Some(value) } else { None }
    }

    pub fn as_int(&self) -> Option<i64> {
        if let Form::Constant(Constant::Int(value)) = self.form { Some(value) } else { None }
    }

    pub fn as_column(&self) -> Option<(Alias, usize)> {
        if let Form::Column(alias, position) = self.form { Some((alias, position)) } else { None }
    }

    /// The operands, if this applies `op`.
    pub fn operands_of(&self, op: &Op) -> Option<&[Scalar]> {
        match &self.form {
            Form::Apply(applied, operands, _) if applied == op => Some(operands),
            _ => None,
        }
    }

    pub fn is_null_constant(&self) -> bool {
        matches!(self.form, Form::Null(_) | Form::Undefined(_))
    }

    pub fn is_nonzero(&self) -> bool {
        match self.form {
            Form::Constant(Constant::Int(value)) => value != 0,
            Form::Constant(Constant::Float(bits)) => f64::from_bits(bits) != 0.0,
            _ => false,
        }
    }

    pub fn is_indexed(&self) -> bool {
        self.as_column().is_some() && self.domain.stored().is_some_and(|column| column.indexed)
    }

    /// Whether a subquery has to stand in for an operator that the engines lack.
    pub fn needs_subquery(&self) -> bool {
        matches!(&self.form, Form::Apply(op, operands, base) if needs_subquery(op, operands, base))
    }
}

fn needs_subquery(op: &Op, operands: &[Scalar], base: &Base) -> bool {
    match op {
        Op::Prim(Prim::Arithmetic(Arithmetic::Rem)) => base.is_float(),
        Op::InRange => *base == Base::Decimal,
        Op::Prim(Prim::Math(_)) => operands.iter().any(|it| it.extent.depth > 1),
        Op::Convert(_) => base.form() == Some(StoredForm::CanonicalJson),
        Op::Prim(Prim::Replace) => !matches!(&operands[1].form, Form::Constant(it) if it.is_plain_pattern()),
        _ => false,
    }
}

impl Constant {
    /// Whether SQL's `replace` finds this where Rust's does.
    pub(crate) fn is_plain_pattern(&self) -> bool {
        matches!(self, Constant::Text(text) if !text.is_empty() && !text.starts_with('\0'))
    }
}
