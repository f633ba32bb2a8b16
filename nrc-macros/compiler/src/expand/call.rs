//! One call of a macro, and what its free names have answered so far.

use crate::error::{Result, fail};
use crate::front::parse::path_of;
use crate::front::resolve::Answer;
use crate::ir::syntax::Path;
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Written `$crate name (input)`, then `[{path}…]` and a string for each path once any have been asked for. A
/// string may be followed by `[directory…]`.
pub(super) struct Call {
    pub runtime: TokenStream,
    pub name: Ident,
    input: Group,
    pub answers: Vec<Answer>,
    /// The answers' strings as they came, to pass on in another round.
    literals: Vec<TokenTree>,
    /// Each once, as it came.
    pub directories: Vec<TokenTree>,
    /// What those say.
    pub directory_texts: Vec<String>,
}

impl Call {
    pub fn read(tokens: TokenStream) -> Option<Call> {
        let mut tokens = tokens.into_iter();
        let (runtime, TokenTree::Ident(name), TokenTree::Group(input)) =
            (tokens.next()?, tokens.next()?, tokens.next()?)
        else {
            return None;
        };
        let inside = |token| if let TokenTree::Group(group) = token { Some(group.stream()) } else { None };
        let paths = tokens.next().and_then(inside).unwrap_or_default();
        let (groups, literals): (Vec<_>, Vec<_>) = tokens.partition(|token| matches!(token, TokenTree::Group(_)));
        let (mut directories, mut directory_texts) = (Vec::new(), Vec::new());
        for directory in groups.into_iter().filter_map(inside).flatten() {
            let text = text_of(&directory)?;
            if !directory_texts.contains(&text) {
                directories.push(directory);
                directory_texts.push(text);
            }
        }
        let answer = |(path, literal): (TokenTree, &TokenTree)| {
            Some(Answer { path: path_of(inside(path)?).ok()?, bundle: text_of(literal)? })
        };
        let answers = paths.into_iter().zip(&literals).map(answer).collect::<Option<_>>()?;
        Some(Call { runtime: runtime.into(), name, input, answers, literals, directories, directory_texts })
    }

    pub fn input(&self) -> TokenStream {
        self.input.stream()
    }

    pub fn has_asked(&self, path: &Path) -> bool {
        self.answers.iter().any(|answer| answer.path.text == path.text)
    }

    /// A name whose definition has already reported an error.
    pub fn broken_name(&self) -> Option<&TokenStream> {
        self.answers.iter().find(|answer| answer.bundle.is_empty()).map(|answer| &answer.path.tokens)
    }

    /// Checks that an annotation which the checker takes for a table can still be asked for.
    pub fn check_askable<'a>(&self, path: &Path, mut written: impl Iterator<Item = &'a Path>) -> Result<()> {
        if self.has_asked(path) || path.text.contains('<') || !written.any(|it| it.text == path.text) {
            return fail(path.last.span, format!("`{}` is used as a row here, but it is not a table", path.text));
        }
        Ok(())
    }

    /// Calls the carriers of these paths, of which there is at least one, and then this macro again.
    pub fn ask(&self, paths: &[Path]) -> TokenStream {
        let (first, input) = self.chain(paths.iter().map(|path| (path, path.tokens.clone())));
        quote!(#first! { #input })
    }

    /// The same in an expression, also for structs that may have no carrier. The inner `use` then brings no macro.
    pub fn ask_with_structs(&self, paths: &[Path], structs: &[Path]) -> TokenStream {
        if structs.is_empty() {
            return self.ask(paths);
        }
        let (runtime, names): (_, Vec<Ident>) =
            (&self.runtime, (0..structs.len()).map(|at| format_ident!("__nrc_struct{at}")).collect());
        let carriers = paths.iter().map(|path| (path, path.tokens.clone()));
        let (first, input) =
            self.chain(carriers.chain(structs.iter().zip(names.iter().map(ToTokens::to_token_stream))));
        let structs = structs.iter().map(|path| &path.tokens);
        // With braces the call would be a statement, which might define a macro, and the `use` would wait for it.
        quote!({
               #(#[allow(unused_imports)] use #runtime::__nrc_unseen as #names;)*
               { #(#[allow(unused_imports, deprecated)] use #structs as #names;)* #first!(#input) }
        })
    }

    /// The first macro to call, and its input. Each path comes with the macro that answers for it.
    fn chain<'a>(&'a self, paths: impl Iterator<Item = (&'a Path, TokenStream)>) -> (Option<TokenStream>, TokenStream) {
        let Call { runtime, name, input, answers, literals, directories, .. } = self;
        let (paths, carriers): (Vec<_>, Vec<_>) = paths.unzip();
        let mut chain = carriers.into_iter();
        let first = chain.next();
        let asked = answers.iter().map(|answer| &answer.path).chain(paths).map(|path| &path.tokens);
        (
            first,
            quote!(#({#chain})* {#runtime::__private::expand} #runtime #name #input [#({#asked})*] #(#literals)* [#(#directories)*]),
        )
    }

    /// A number that no other call has, in this crate or another.
    pub fn identity(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for variable in ["CARGO_PKG_NAME", "CARGO_PKG_VERSION", "CARGO_CRATE_NAME"] {
            std::env::var_os(variable).hash(&mut hasher);
        }
        // The span's text holds the number of the expansion, which tells equal inputs apart.
        (format!("{:?}", Span::call_site()), self.input.to_string()).hash(&mut hasher);
        hasher.finish()
    }
}

fn text_of(literal: &TokenTree) -> Option<String> {
    Some(literal.to_string().strip_prefix('"')?.strip_suffix('"')?.to_owned())
}
