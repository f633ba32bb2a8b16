//! A type checker for core terms, which trusts none of the compiler's inference.

use crate::enums::without_selectors;
use crate::opaque::Opaque;
use crate::signatures::{fits_native, fits_primitive};
use nrc_compiler::ir::calculus::{
    Action, Aggregate, Numbering, Prim, Program, Recursion, Ref, Statement, Term, Var, Write,
};
use nrc_compiler::ir::types::{Base, Kind, Label, Route, RustType, Type};
use nrc_compiler::schema::{Column, ColumnType, Table};
use std::collections::HashMap;

type Checked<T = Type> = Result<T, String>;

/// The type of every part of a term, by its address: good for as long as that term lives.
#[derive(Default)]
pub struct Types(HashMap<*const Term, Type>);

impl Types {
    pub fn of_term(term: &Term, hosts: &[Option<Type>]) -> Checked<Types> {
        let mut checker = Checker { hosts, scope: Vec::new(), types: Types::default() };
        checker.check(term)?;
        Ok(checker.types)
    }

    pub fn of_program(program: &Program) -> Checked<Types> {
        let mut checker = Checker { hosts: &program.hosts, scope: Vec::new(), types: Types::default() };
        let result = match &program.statement {
            Statement::Query(term) => Some(checker.check(term)?),
            Statement::Write(write) => checker.write(write)?,
        };
        same(&result.unwrap_or(Type::Void), program.result.as_ref().unwrap_or(&Type::Void), "the result")?;
        Ok(checker.types)
    }

    pub fn get(&self, term: &Term) -> &Type {
        &self.0[&std::ptr::from_ref(term)]
    }
}

pub fn row_type(table: &Table) -> Type {
    Type::Record(None, table.fields().map(|(_, column)| (column.label(), column_type(column))).collect())
}

fn column_type(column: &Column) -> Type {
    let stored = column.base().expect("every column is usable").clone();
    let ty = match (&column.ty, &column.element) {
        (ColumnType::User(name, ..), _) => {
            let route = Route::Written(Default::default()).into();
            Type::User(RustType { name: name.clone(), route }, stored)
        }
        (_, Some(element)) => column_type(element).array("".into()),
        _ => Type::Base(stored),
    };
    if column.optional { ty.option() } else { ty }
}

/// The type with a list for each array, as Rust has it.
pub fn without_arrays(ty: &Type) -> Type {
    match ty {
        _ if let Some((element, _)) = ty.as_array() => element.clone().collection(Kind::List),
        Type::Option(content) => without_arrays(content).option(),
        Type::Collection(kind, element) => without_arrays(element).collection(*kind),
        Type::Record(name, fields) => {
            Type::Record(name.clone(), fields.iter().map(|(label, ty)| (label.clone(), without_arrays(ty))).collect())
        }
        _ => ty.clone(),
    }
}

/// Like `Type::same`, but it tells the user's types apart, as rustc would.
pub fn identical(a: &Type, b: &Type) -> bool {
    fn names_agree(a: &Type, b: &Type) -> bool {
        match (a, b) {
            (Type::User(..), _) => Opaque::of(a).map(|it| it.name) == Opaque::of(b).map(|it| it.name),
            (Type::Record(_, fields), _) => fields.iter().all(|(label, ty)| names_agree(ty, b.field(label))),
            (Type::Function(a, r), Type::Function(b, s)) => names_agree(a, b) && names_agree(r, s),
            (Type::Option(inner) | Type::Collection(_, inner), _) => names_agree(inner, b.inner()),
            _ => true,
        }
    }
    a.same(b) && names_agree(a, b)
}

/// Whether `==` applies.
fn has_equality(ty: &Type) -> bool {
    match ty {
        Type::Function(..) => false,
        Type::Option(inner) | Type::Collection(_, inner) => has_equality(inner),
        _ => ty.fields().iter().all(|(_, field)| has_equality(field)),
    }
}

/// Whether it holds no collection or function.
pub fn is_flat(ty: &Type) -> bool {
    match ty {
        Type::Function(..) | Type::Collection(..) => false,
        Type::Option(content) => is_flat(content),
        _ => ty.fields().iter().all(|(_, field)| is_flat(field)),
    }
}

/// As an annotation spells it.
pub fn spell(ty: &Type) -> String {
    let list = |ty: &Type| crate::value::joined(ty.fields().iter().map(|(_, field)| spell(field)));
    match ty {
        _ if let Some((element, _)) = ty.as_array() => format!("Vec<{}>", spell(element)),
        Type::Base(base) => base.rust_name().to_owned(),
        Type::User(rust, _) => Opaque::of(ty).map_or(&*rust.name, |it| it.name).to_owned(),
        Type::Option(content) => format!("Option<{}>", spell(content)),
        Type::Record(_, fields) if matches!(fields.first(), Some((Label::Name(_), _))) => {
            format!(
                "{{ {} }}",
                crate::value::joined(fields.iter().map(|(label, ty)| format!("{label}: {}", spell(ty))))
            )
        }
        Type::Record(..) => format!("({})", list(ty)),
        Type::Function(parameters, result) => format!("fn({}) -> {}", list(parameters), spell(result)),
        Type::Collection(kind, element) => format!("{kind:?}<{}>", spell(element)),
        Type::Void => "_".to_owned(),
    }
}

fn require(holds: bool, ty: &Type, place: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(format!("`{}` does not fit {place}", spell(ty))) }
}

fn same(found: &Type, wanted: &Type, place: &str) -> Checked<()> {
    let is_same = found.same(wanted) || without_selectors(found).same(&without_selectors(wanted));
    require(is_same, found, place).map_err(|error| format!("{error}: expected `{}`", spell(wanted)))
}

const ANY: &[Kind] = &[Kind::Bag, Kind::Set, Kind::List];

fn pair(ty: &Type) -> [Type; 2] {
    [0, 1].map(|index| ty.field(&Label::Index(index)).clone())
}

struct Checker<'a> {
    hosts: &'a [Option<Type>],
    scope: Vec<(usize, Type)>,
    types: Types,
}

impl Checker<'_> {
    fn check(&mut self, term: &Term) -> Checked {
        let depth = self.scope.len();
        let ty = self.infer(term)?;
        self.scope.truncate(depth);
        self.types.0.insert(term, ty.clone());
        Ok(ty)
    }

    fn expect(&mut self, term: &Term, wanted: &Type, place: &str) -> Checked<()> {
        same(&self.check(term)?, wanted, place)
    }

    fn collection(&mut self, term: &Term, kinds: &[Kind], place: &str) -> Checked {
        let ty = self.check(term)?;
        require(ty.kind().is_some_and(|kind| kinds.contains(&kind)), &ty, place).map(|()| ty)
    }

    fn element(&mut self, term: &Term, kinds: &[Kind], place: &str) -> Checked {
        Ok(self.collection(term, kinds, place)?.inner().clone())
    }

    fn bind(&mut self, bindings: &[(Var, Ref)]) -> Checked<()> {
        for (var, value) in bindings {
            let ty = self.check(value)?;
            self.scope.push((var.id, ty));
        }
        Ok(())
    }

    fn integer(&mut self, term: &Term, place: &str) -> Checked {
        let ty = self.check(term)?;
        require(matches!(ty, Type::Base(Base::Int(_))), &ty, place).map(|()| ty)
    }

    /// The type of an operation that compares values, and the type of those.
    fn comparing(&mut self, term: &Term) -> Checked<[Type; 2]> {
        Ok(match term {
            Term::Equal(left, right) => {
                let ty = self.check(left)?;
                self.expect(right, &ty, "`==`").map(|()| [Type::BOOL, ty])?
            }
            Term::Contains(of, item) => {
                let element = self.element(of, ANY, "`in`")?;
                self.expect(item, &element, "`in`").map(|()| [Type::BOOL, element])?
            }
            Term::Promote(of) => {
                let element = self.element(of, &[Kind::Set], "ι")?;
                [element.clone().collection(Kind::Bag), element]
            }
            Term::ExceptAll(left, right) => {
                let ty = self.collection(left, &[Kind::Bag], "`except_all`")?;
                self.expect(right, &ty, "`except_all`").map(|()| [ty.clone(), ty.inner().clone()])?
            }
            Term::GroupBy(pairs) => {
                let [key, item] = pair(&self.element(pairs, &[Kind::Bag], "`group_by`")?);
                [Type::tuple([key.clone(), item.collection(Kind::Bag)]).collection(Kind::Bag), key]
            }
            _ => return Err("a term that compares nothing is marked as deep".to_owned()),
        })
    }

    fn recursion(&mut self, Recursion { start, var, step, levels, element }: &Recursion) -> Checked {
        require(is_flat(element), element, "a recursion")?;
        levels.iter().try_for_each(|levels| self.integer(levels, "`walk`").map(drop))?;
        let ty = element.clone().collection(if levels.is_some() { Kind::Bag } else { Kind::Set });
        self.expect(start, &ty, "the start of a recursion")?;
        self.scope.push((var.id, element.clone()));
        self.expect(step, &ty, "a step").map(|()| ty)
    }

    fn infer(&mut self, term: &Term) -> Checked {
        use Kind::{Bag, List, Set};
        const TEXT: Type = Type::Base(Base::Text);
        Ok(match term {
            Term::Var(var) => {
                let found = self.scope.iter().rfind(|(id, _)| *id == var.id);
                found.ok_or_else(|| format!("{var:?} is not in scope"))?.1.clone()
            }
            Term::Constant(_, base) => Type::Base(base.clone()),
            Term::Host(number) => self.hosts[*number].clone().ok_or("a Rust value that is used has no type")?,
            Term::Table(table) => row_type(table).collection(Bag),
            Term::Prim(prim, operands, base) => {
                let operands = operands.iter().map(|operand| self.check(operand)).collect::<Checked<Vec<_>>>()?;
                require(fits_primitive(prim, &operands, base), &Type::tuple(operands.clone()), &format!("{prim:?}"))?;
                match (prim, &operands[..]) {
                    (Prim::InForm, [Type::User(rust, _)]) => Type::User(rust.clone(), base.clone()),
                    (Prim::InForm, _) if matches!(base, Base::Collated(_)) => TEXT,
                    _ => Type::Base(base.clone()),
                }
            }
            Term::Extern(_, operands, result) => {
                operands.iter().try_for_each(|operand| self.check(operand).map(drop))?;
                result.clone()
            }
            Term::Native(native, operands, result) => {
                let operands = operands.iter().map(|operand| self.check(operand)).collect::<Checked<Vec<_>>>()?;
                require(fits_native(native, &operands, result), &Type::tuple(operands), &format!("{native:?}"))?;
                result.clone()
            }
            Term::Record(fields) => {
                let fields = fields.iter().map(|(label, value)| Ok((label.clone(), self.check(value)?)));
                Type::Record(None, fields.collect::<Checked<_>>()?)
            }
            Term::Project(record, label) => {
                let ty = self.check(record)?;
                require(ty.fields().iter().any(|(it, _)| it == label), &ty, "a projection")?;
                ty.field(label).clone()
            }
            Term::Lambda(var, parameter, body) => {
                self.scope.push((var.id, parameter.clone()));
                Type::Function(parameter.clone().into(), self.check(body)?.into())
            }
            Term::Apply(function, argument) => match self.check(function)? {
                Type::Function(parameter, result) => {
                    self.expect(argument, &parameter, "an argument")?;
                    (*result).clone()
                }
                other => return require(false, &other, "a call").map(|()| other),
            },
            Term::Let(bindings, body) => self.bind(bindings).and_then(|()| self.check(body))?,
            Term::If(condition, then, otherwise) => {
                self.expect(condition, &Type::BOOL, "`if`")?;
                let ty = self.check(then)?;
                self.expect(otherwise, &ty, "`else`").map(|()| ty)?
            }
            Term::Equal(..) | Term::Contains(..) | Term::Promote(_) | Term::ExceptAll(..) | Term::GroupBy(_) => {
                let [ty, compared] = self.comparing(term)?;
                require(is_flat(&compared), &compared, "a comparison that is not deep").map(|()| ty)?
            }
            Term::Deep(operation, claimed) => {
                let [ty, compared] = self.comparing(operation)?;
                same(&compared, claimed, "a deep comparison")?;
                self.types.0.insert(&**operation, ty.clone());
                require(has_equality(claimed), claimed, "a deep comparison").map(|()| ty)?
            }
            Term::Unwrap(option, content) => {
                self.expect(option, &content.clone().option(), "`unwrap`").map(|()| content.clone())?
            }
            Term::None(content) => content.clone().option(),
            Term::Some(content) => self.check(content)?.option(),
            Term::IsSome(option) | Term::Payload(option) => {
                let ty = self.check(option)?;
                require(matches!(ty, Type::Option(_)), &ty, "a match")?;
                if matches!(term, Term::IsSome(_)) { Type::BOOL } else { ty.inner().clone() }
            }
            Term::Empty(kind, element) => element.clone().collection(*kind),
            Term::Singleton(kind, item) => self.check(item)?.collection(*kind),
            Term::Union(left, right) => {
                let ty = self.collection(left, &[Bag, Set], "a union")?;
                self.expect(right, &ty, "a union").map(|()| ty)?
            }
            Term::For(kind, var, source, body) => {
                let element = self.element(source, &[*kind], "a generator")?;
                self.scope.push((var.id, element));
                self.collection(body, &[*kind], "the body of a comprehension")?
            }
            Term::Where(condition, body) => {
                self.expect(condition, &Type::BOOL, "`where`")?;
                self.collection(body, ANY, "the body of `where`")?
            }
            Term::IsEmpty(of) => self.collection(of, ANY, "`is_empty`").map(|_| Type::BOOL)?,
            Term::Distinct(of) => self.element(of, &[Bag], "δ")?.collection(Set),
            Term::List(items) => {
                let ty = self.check(items.first().ok_or("a list has no items")?)?;
                items[1..].iter().try_for_each(|item| self.expect(item, &ty, "a list"))?;
                ty.collection(List)
            }
            Term::Unordered(of) => self.element(of, &[List], "a list as a bag")?.collection(Bag),
            Term::Ordered(of) => self.element(of, &[Bag], "a bag as a list")?.collection(List),
            Term::Aggregate(function, of, _) => match (function, self.element(of, &[Bag], "an aggregate")?) {
                (Aggregate::Count, _) | (Aggregate::Sum, Type::Base(Base::Int(_))) => Type::I64,
                (Aggregate::Sum, element @ Type::Base(_)) => element,
                (Aggregate::Avg, Type::Base(_)) => Type::Base(Base::F64).option(),
                (_, element) => {
                    require(element.base().is_some(), &element, "an aggregate").map(|()| element.option())?
                }
            },
            Term::Sort(pairs, directions) => {
                let [keys, item] = pair(&self.element(pairs, &[List], "`order by`")?);
                require(is_flat(&keys) && keys.fields().len() == directions.len(), &keys, "the sort keys")?;
                item.collection(List)
            }
            Term::Slice { of, limit, offset } => {
                limit.iter().chain(offset).try_for_each(|count| self.integer(count, "a limit").map(drop))?;
                self.collection(of, &[Bag, List], "a limit")?
            }
            Term::Locked { of, limit, offset, locks } => {
                limit.iter().chain(offset).try_for_each(|count| self.integer(count, "a limit").map(drop))?;
                let ty = self.collection(of, &[Bag, List], "a lock")?;
                let [rows, item] = pair(ty.inner());
                require(rows.fields().len() == locks.len(), &rows, "a row for each lock")?;
                item.collection(ty.kind().unwrap_or(Bag))
            }
            Term::First(of) => self.element(of, &[Bag, List], "`first`")?.option(),
            Term::OrNone(of) => self.element(of, &[Bag], "`or_none`")?.option().collection(Bag),
            Term::Given(needed, value) => self.check(needed).and_then(|_| self.check(value))?,
            Term::Count(count) => self.integer(count, "a count")?,
            Term::Number(Numbering::Place, of) => {
                Type::tuple([Type::I64, self.element(of, &[List], "places")?]).collection(List)
            }
            Term::Number(_, pairs) => {
                let ty = self.collection(pairs, &[Bag, List], "ranks")?;
                let [key, item] = pair(ty.inner());
                require(is_flat(&key), &key, "the key of a rank")?;
                Type::tuple([Type::I64, item]).collection(ty.kind().unwrap_or(Bag))
            }
            Term::Reversed(of) => self.collection(of, &[List], "a list from its end")?,
            Term::Join(texts, separator) => {
                self.expect(texts, &TEXT.collection(List), "`join`")?;
                self.expect(separator, &TEXT, "a separator").map(|()| TEXT)?
            }
            Term::Range { ends, .. } => {
                ends.iter().try_for_each(|end| self.integer(end, "a range").map(drop))?;
                Type::I64.collection(List)
            }
            Term::Recursion(recursion) => self.recursion(recursion)?,
        })
    }

    fn write(&mut self, write: &Write) -> Checked<Option<Type>> {
        let row = row_type(&write.table);
        let fits = |values: &Type, is_wrapped: &dyn Fn(&Label, &Type) -> bool| {
            let fit = |(name, ty): &(Label, Type)| match row.field(name) {
                column if is_wrapped(name, ty) => same(ty, &column.clone().option(), "an option for a column"),
                column => same(ty, column, "a column"),
            };
            values.fields().iter().try_for_each(fit)
        };
        let is_patched = |name: &Label, _: &Type| write.patched.contains(name);
        let may_default = |name: &Label, ty: &Type| {
            matches!(ty, Type::Option(_))
                && write.table.fields().any(|(_, it)| it.label() == *name && it.takes_default())
        };
        self.bind(&write.bindings)?;
        self.scope.push((write.row.id, row.clone()));
        match &write.action {
            Action::Insert { rows, conflict } => {
                fits(&self.element(rows, &[Kind::Bag, Kind::List], "`values`")?, &may_default)?;
                if let Some(update) = conflict.as_ref().and_then(|it| it.update.as_ref()) {
                    self.scope.push((update.rejected.id, row.clone()));
                    self.expect(&update.filter, &Type::BOOL, "`where`")?;
                    fits(&self.check(&update.changes)?, &is_patched)?;
                }
            }
            Action::Update { filter, changes } => {
                self.expect(filter, &Type::BOOL, "`where`")?;
                fits(&self.check(changes)?, &is_patched)?;
            }
            Action::UpdateEach { choices } => {
                let choice = self.element(choices, &[Kind::Bag], "more generators")?;
                require(matches!(choice, Type::Function(..)), &choice, "a function")?;
                fits(choice.inner(), &is_patched)?;
            }
            Action::Delete { filter } => self.expect(filter, &Type::BOOL, "`where`")?,
        }
        write.returning.as_ref().map(|term| self.check(term)).transpose()
    }
}
