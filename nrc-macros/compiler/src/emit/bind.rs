//! Copies the Rust values into the runtime's `Parameters`, in the layout that `compiled` states.
//!
//! Structure is taken apart by patterns, fields and `iter`, so rustc's trait solver only sees the leaves.

use super::variants;
use super::{Target, local, near, number, route};
use crate::ir::names::ident;
use crate::ir::syntax::Host;
use crate::ir::types::Route;
use crate::ir::types::{Label, Type};
use proc_macro2::{Group, Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

/// An expression that evaluates each Rust value once, in order.
pub(super) fn parameters(target: Target, hosts: &[&Host], types: &[Option<Type>], counts: &[usize]) -> TokenStream {
    let runtime = target.runtime;
    let empty = quote!(#runtime::__private::Parameters::new());
    if hosts.is_empty() {
        return empty;
    }
    let into = local("parameters");
    let mut binder = Binder { target, into: &into, counts, position: Some(0), span: Span::call_site() };
    let statements = hosts.iter().zip(types).map(|(host, ty)| binder.host(host, ty.as_ref()));
    quote!({ let mut #into = #empty; #(#statements)* #into })
}

const EMPTY: [&str; 3] = ["[]", "vec![]", "Vec::new()"];

struct Binder<'a> {
    target: Target<'a>,
    into: &'a Ident,
    counts: &'a [usize],
    /// Of the next parameter; `None` inside a collection.
    position: Option<usize>,
    /// Of the value being bound.
    span: Span,
}

impl Binder<'_> {
    fn host(&mut self, host: &Host, ty: Option<&Type>) -> TokenStream {
        self.span = near(host.span);
        let (tokens, name) = (&host.tokens, host.tokens.to_string());
        // rustc could not infer the types of these.
        let is_one_of = |spellings: &[&str]| {
            let text: String =
                name.chars().filter(|letter| *letter != '&' && !letter.is_whitespace()).take(20).collect();
            spellings.contains(&&*text)
        };
        let blank = match ty {
            Some(ty @ Type::Option(content)) if is_one_of(&["None"]) => match content.base() {
                Some(_) => Some((ty, self.absent(ty))),
                None => Some((ty, self.absent_option(content))),
            },
            Some(ty @ Type::Collection(_, element)) if is_one_of(&EMPTY) => {
                Some((ty, self.rows(element, TokenStream::new())))
            }
            Some(ty) if is_one_of(&EMPTY) && ty.as_array().or(ty.inner().as_array()).is_some() => {
                Some((ty, self.packed(&TokenStream::new(), "")))
            }
            _ => None,
        };
        if let Some((ty, statements)) = blank {
            self.advance(places(ty));
            return statements;
        }
        let mut operand = Group::new(proc_macro2::Delimiter::Parenthesis, tokens.clone());
        operand.set_span(self.span);
        let reference = quote_spanned!(self.span=> &#operand);
        match ty {
            Some(ty) => self.value(&reference, ty, &shortened(name)),
            None => quote!(let _ = #reference;),
        }
    }

    fn advance(&mut self, places: usize) {
        self.position = self.position.map(|position| position + places);
    }

    /// `reference` is an expression that refers to the value, and is used once.
    fn value(&mut self, reference: &TokenStream, ty: &Type, name: &str) -> TokenStream {
        let (runtime, into, span) = (self.target.runtime, self.into, self.span);
        // The variable takes the place of the value in errors.
        let variable = |name: &str| {
            let mut variable = local(name);
            variable.set_span(variable.span().located_at(span));
            variable
        };
        let item = variable("item");
        match ty {
            _ if let Some((element, _)) = ty.as_array() => {
                self.array(&quote_spanned!(span=> (#reference).iter()), element, name)
            }
            Type::Base(_) | Type::User(..) => self.leaf(reference, ty, false, name),

            Type::Collection(_, element) if self.position.is_none() => {
                self.array(&quote_spanned!(span=> (#reference).iter()), element, name)
            }
            Type::Option(content) if let Some((element, _)) = content.as_array() => {
                let some = self.array(&item.to_token_stream(), element, name);
                quote_spanned! {span=>
                    match #runtime::__private::OptionalList::items(#reference) {
                        #runtime::__private::Some(#item) => { #some }
                        #runtime::__private::None => #into.null(),
                    };
                }
            }
            Type::Option(content) if content.base().is_some() => self.leaf(reference, content, true, name),
            Type::Option(content) => {
                self.advance(1);
                let (some, none) = (self.value(&item.to_token_stream(), content, name), self.absent_option(content));
                quote_spanned! {span=>
                    match #runtime::__private::Option::as_ref(#reference) {
                        #runtime::__private::Some(#item) => { #into.flag(true); #some }
                        #runtime::__private::None => { #none }
                    };
                }
            }
            Type::Record(_, fields) if matches!(fields.first(), Some((Label::Index(_), _))) => {
                let items: Vec<_> = fields.iter().map(|(label, _)| variable(&format!("item{label}"))).collect();
                let parts = fields.iter().zip(&items);
                let parts = parts
                    .map(|((label, ty), item)| self.value(&item.to_token_stream(), ty, &format!("{name}.{label}")));
                quote_spanned!(span=> { let (#(#items,)*) = #reference; #(#parts)* })
            }
            Type::Record(_, fields) if !fields.is_empty() => {
                let parts = fields.iter().map(|(label, ty)| {
                    let field = ident(&label.to_string(), span);
                    self.value(&quote_spanned!(span=> &#item.#field), ty, &format!("{name}.{label}"))
                });
                quote_spanned!(span=> { let #item = #reference; #(#parts)* })
            }
            Type::Collection(_, element) => {
                let position = self.position.take();
                let cells = self.value(&item.to_token_stream(), element, &format!("{name}[_]"));
                self.position = position.map(|position| position + places(ty));
                let filler = (width(element) == 0).then(|| quote!(#into.flag(true);));
                self.rows(element, quote_spanned!(span=> for #item in (#reference).iter() { #cells #filler }))
            }
            Type::Record(..) | Type::Function(..) | Type::Void => quote!(let _ = #reference;),
        }
    }

    /// A list as one value. `items` is an iterator over references to its elements.
    fn array(&mut self, items: &TokenStream, element: &Type, name: &str) -> TokenStream {
        let (item, position) = (local("item"), self.position.take());
        let in_array = |ty: &Type| match ty {
            Type::User(rust, base) => Type::User(rust.clone(), base.as_sent_in_array()),
            _ => ty.clone(),
        };
        let element = if let Type::Option(single) = element { in_array(single).option() } else { in_array(element) };
        let cell = self.value(&item.to_token_stream(), &element, &format!("{name}[_]"));
        self.position = position.map(|position| position + 1);
        self.packed(&quote_spanned!(self.span=> for #item in #items { #cell }), name)
    }

    /// An array, given the code that adds its elements.
    fn packed(&self, elements: &TokenStream, name: &str) -> TokenStream {
        let (runtime, into) = (self.target.runtime, self.into);
        quote!(#into.push_array({ #[allow(unused_mut)] let mut #into = #runtime::__private::Parameters::new(); #elements #into }, #name);)
    }

    fn leaf(&mut self, reference: &TokenStream, ty: &Type, is_optional: bool, name: &str) -> TokenStream {
        let (target, into) = (self.target, self.into);
        let runtime = target.runtime;
        let mut put = match ty {
            Type::User(rust, _) if let Route::Variants { of, names, .. } = &*rust.route => {
                let (item, ty) = (local("item"), target.optional(quote!(i64), is_optional));
                let position = |reference: &TokenStream| variants::position(runtime, reference, of, names, self.span);
                let value = match is_optional.then(|| item.to_token_stream()) {
                    Some(ref content) => {
                        let position = position(content);
                        quote_spanned!(self.span=> #runtime::__private::Option::as_ref(#reference).map(|#item| #position))
                    }
                    None => position(reference),
                };
                quote!(<_ as #runtime::__private::Fits<#ty>>::bind(&#value, &mut #into, #name);)
            }
            Type::User(rust, base) => {
                let ty = target.optional(route(target.runtime, &rust.route), is_optional);
                let storage = target.storage(&base.as_sent());
                quote_spanned!(self.span=> <_ as #runtime::__private::FitsUser<#ty, _>>::bind(#reference, #storage, &mut #into, #name);)
            }
            _ => {
                let ty = ty.base().map(|base| target.optional(target.base(base), is_optional));
                quote_spanned!(self.span=> <_ as #runtime::__private::Fits<#ty>>::bind(#reference, &mut #into, #name);)
            }
        };
        if self.position.is_some_and(|position| self.counts.contains(&position)) {
            put.extend(quote!(#into.check_count(#name);));
        }
        self.advance(1);
        put
    }

    /// A collection, given the code that adds its elements.
    fn rows(&self, element: &Type, elements: TokenStream) -> TokenStream {
        let (into, width) = (self.into, number(width(element).max(1)));
        let flag = is_nullable(element).then(|| quote!(#into.flag_null_in_rows();));
        quote!(#into.begin_rows(#width); #elements #into.end_rows(); #flag)
    }

    fn absent_option(&self, content: &Type) -> TokenStream {
        let (into, content) = (self.into, self.absent(content));
        quote!(#into.flag(false); #content)
    }

    /// NULLs and empty rows in all the places of a type.
    fn absent(&self, ty: &Type) -> TokenStream {
        let into = self.into;
        match ty {
            Type::Collection(..) if self.position.is_none() => quote!(#into.null();),
            Type::Collection(_, element) => self.rows(element, TokenStream::new()),
            Type::Record(_, fields) => fields.iter().map(|(_, ty)| self.absent(ty)).collect(),
            Type::Option(content) if content.base().is_none() => self.absent_option(content),
            Type::Base(_) | Type::User(..) | Type::Option(_) => quote!(#into.null();),
            Type::Function(..) | Type::Void => TokenStream::new(),
        }
    }
}

fn is_nullable(ty: &Type) -> bool {
    matches!(ty, Type::Option(content) if content.base().is_some())
}

fn places(ty: &Type) -> usize {
    match ty {
        Type::Option(content) if content.base().is_none() => 1 + places(content),
        Type::Base(_) | Type::User(..) | Type::Option(_) => 1,
        Type::Record(_, fields) => fields.iter().map(|(_, ty)| places(ty)).sum(),
        Type::Collection(_, element) => 1 + usize::from(is_nullable(element)),
        Type::Function(..) | Type::Void => 0,
    }
}

/// The columns of a Rust collection's element, in which a list takes one.
fn width(ty: &Type) -> usize {
    match ty {
        Type::Option(content) if content.base().is_none() => 1 + width(content),
        Type::Record(_, fields) => fields.iter().map(|(_, ty)| width(ty)).sum(),
        _ => places(ty).min(1),
    }
}

/// The source of a value, as messages name it.
fn shortened(source: String) -> String {
    const LETTERS: usize = 40;
    match source.char_indices().nth(LETTERS) {
        Some((end, _)) => format!("{}…", &source[..end]),
        None => source,
    }
}
