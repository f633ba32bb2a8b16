//! `#[derive(ColumnType)]`.

use super::local;
use crate::error::{Result, fail};
use crate::ir::names::field_name;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Data, DataEnum, DeriveInput, Field, Fields, LitStr};

pub fn column_type(input: TokenStream) -> TokenStream {
    syn::parse2(input).and_then(derive).unwrap_or_else(syn::Error::into_compile_error)
}

/// What `#[nrc(…)]` says of the type.
struct Options {
    runtime: TokenStream,
    integer: bool,
    text: bool,
    rename_all: Option<LitStr>,
}

/// The parts of the two implementations.
struct Mapping {
    stored: TokenStream,
    to_stored: TokenStream,
    from_stored: TokenStream,
    is_ordered: bool,
}

fn derive(input: DeriveInput) -> Result<TokenStream> {
    let (options, name) = (options(&input.attrs)?, &input.ident);
    let Mapping { stored, to_stored, from_stored, is_ordered } = match &input.data {
        Data::Struct(data) if data.fields.len() == 1 => {
            if options.integer || options.text || options.rename_all.is_some() {
                return fail(
                    name.span(),
                    "`integer`, `text` and `rename_all` are for enums; a newtype is stored as its field",
                );
            }
            data.fields.iter().next().map(newtype).expect("one field")
        }
        Data::Enum(data) if !data.variants.is_empty() => enumeration(&input, data, &options)?,
        _ => {
            return fail(name.span(), "`ColumnType` is derived for a struct with one field, or an enum without fields");
        }
    };
    let (runtime, value) = (&options.runtime, local("stored"));
    let (params, arguments, written) = input.generics.split_for_impl();
    let written = written.iter().flat_map(|clause| &clause.predicates);
    let generic = input.generics.type_params().next();
    let needed = generic.map(|_| quote!(#stored: #runtime::__private::Stored + ::core::clone::Clone,));
    let bounds = quote!(where #(#written,)* #needed);
    // The lifetime keeps a bound that is false from being an error.
    let ordered = is_ordered.then(|| {
        quote!(impl #params #runtime::StoredInOrder for #name #arguments #bounds for<'__a> #stored: #runtime::StoredInOrder {})
    });
    Ok(quote! {
        #[automatically_derived]
        impl #params #runtime::ColumnType for #name #arguments #bounds {
            type Stored = #stored;

            #[inline]
            fn to_stored(&self) -> #stored { #to_stored }

            #[inline]
            fn from_stored(#value: #stored) -> ::core::result::Result<Self, #runtime::__private::Cause> { #from_stored }
        }
        #ordered
    })
}

fn options(attributes: &[Attribute]) -> Result<Options> {
    let mut options = Options { runtime: quote!(::nrc_runtime), integer: false, text: false, rename_all: None };
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("nrc")) {
        attribute.parse_nested_meta(|meta| {
            match meta.path.get_ident().map(ToString::to_string).as_deref() {
                Some("crate") => options.runtime = meta.value()?.parse::<syn::Path>()?.into_token_stream(),
                Some("integer") => options.integer = true,
                Some("text") => options.text = true,
                Some("rename_all") => options.rename_all = Some(meta.value()?.parse()?),
                _ => return Err(meta.error("expected `integer`, `text`, `rename_all = \"…\"` or `crate = path`")),
            }
            Ok(())
        })?;
    }
    Ok(options)
}

fn newtype(field: &Field) -> Mapping {
    let (member, value) = (field.ident.as_ref().map_or(quote!(0), ToTokens::to_token_stream), local("stored"));
    Mapping {
        stored: field.ty.to_token_stream(),
        to_stored: quote!(::core::clone::Clone::clone(&self.#member)),
        from_stored: quote!(::core::result::Result::Ok(Self { #member: #value })),
        is_ordered: true,
    }
}

fn enumeration(input: &DeriveInput, data: &DataEnum, options: &Options) -> Result<Mapping> {
    let has_numbers = data.variants.iter().any(|variant| variant.discriminant.is_some());
    let is_integer = options.integer || has_numbers && !options.text;
    let mut texts = Vec::new();
    for variant in &data.variants {
        let span = variant.ident.span();
        if !matches!(variant.fields, Fields::Unit) {
            return fail(span, "a variant that is kept in a column cannot have fields; implement `ColumnType` by hand");
        }
        let renamed = renamed(&variant.attrs)?;
        if is_integer && (renamed.is_some() || options.rename_all.is_some() || options.text) {
            return fail(
                span,
                "this enum is stored as an integer, so it has no text; to store text, write `#[nrc(text)]`",
            );
        }
        let text =
            renamed.map_or_else(|| recased(&variant.ident.unraw().to_string(), options.rename_all.as_ref()), Ok)?;
        if texts.contains(&text) {
            return fail(span, format!("two variants are stored as {text:?}"));
        }
        texts.push(text);
    }
    let (runtime, name, value) = (&options.runtime, input.ident.to_string(), local("stored"));
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let (stored, values, own): (_, Vec<_>, _) = match is_integer {
        true => (
            quote!(i64),
            variants.iter().map(|it| quote!(Self::#it as i64)).collect(),
            quote!(::core::convert::identity),
        ),
        false => {
            let string = quote!(#runtime::__private::String);
            (string.clone(), texts.iter().map(ToTokens::to_token_stream).collect(), quote!(#string::from))
        }
    };
    Ok(Mapping {
        stored,
        to_stored: quote!(#own(match self { #(Self::#variants => #values,)* })),
        from_stored: quote! {
            #(if #value == #values { return ::core::result::Result::Ok(Self::#variants); })*
            ::core::result::Result::Err(#runtime::__private::unknown_variant(&#value, #name))
        },
        is_ordered: is_integer,
    })
}

fn renamed(attributes: &[Attribute]) -> Result<Option<String>> {
    let mut text = None;
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("nrc")) {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident("rename") {
                return Err(meta.error("expected `rename = \"…\"`"));
            }
            text = Some(meta.value()?.parse::<LitStr>()?.value());
            Ok(())
        })?;
    }
    Ok(text)
}

fn recased(name: &str, rule: Option<&LitStr>) -> Result<String> {
    let Some(rule) = rule else { return Ok(name.to_owned()) };
    let snake = field_name(name).trim_matches('_').to_owned();
    Ok(match &*rule.value() {
        "lowercase" => name.to_lowercase(),
        "UPPERCASE" => name.to_uppercase(),
        "snake_case" => snake,
        "SCREAMING_SNAKE_CASE" => snake.to_uppercase(),
        "kebab-case" => snake.replace('_', "-"),
        _ => {
            let rules = r#""lowercase", "UPPERCASE", "snake_case", "SCREAMING_SNAKE_CASE" or "kebab-case""#;
            return fail(rule.span(), format!("expected {rules}"));
        }
    })
}
