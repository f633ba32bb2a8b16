//! How the closure of `for_each` says whether to go on.

use crate::error::Error;
use std::ops::ControlFlow;

/// What the closure of `for_each` may return. It is not exported, which seals it.
#[diagnostic::on_unimplemented(
    message = "the closure of `for_each` cannot return `{Self}`",
    note = "return `()`, `ControlFlow<()>`, or a `Result` of either whose error is `From<nrc_runtime::Error>`"
)]
pub trait Flow {
    type Error: From<Error>;

    fn into_result(self) -> Result<ControlFlow<()>, Self::Error>;
}

macro_rules! flows {
    ($([$($generics:tt)*] $ty:ty => $error:ty, |$value:pat_param| $result:expr;)*) => {$(
        impl<$($generics)*> Flow for $ty {
            type Error = $error;

            #[inline]
            fn into_result(self) -> Result<ControlFlow<()>, $error> {
                let $value = self;
                $result
            }
        }
    )*};
}

flows! {
    [] () => Error, |()| Ok(ControlFlow::Continue(()));
    [] ControlFlow<()> => Error, |flow| Ok(flow);
    [E: From<Error>] Result<(), E> => E, |result| result.map(ControlFlow::Continue);
    [E: From<Error>] Result<ControlFlow<()>, E> => E, |result| result;
}
