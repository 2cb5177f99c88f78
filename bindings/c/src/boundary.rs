//! Between C and Rust: reading arguments, giving out results, and turning errors and panics into codes.
//!
//! All that is unsafe about a call rests on what the interface demands of its caller: each pointer is null, or one that
//! it was given for that type and still holds a reference to, or an array as long as the call says.

use crate::ast::{Ast, Node, Symbol};
use crate::context::{Context, lock};
use crate::error::{Code, Error, Result};
use crate::model::Shared;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock, Mutex};

/// Exports functions whose first argument is a context. The body may use `?`.
macro_rules! api {
    ($(fn $name:ident($context:pat $(, $arg:ident: $type:ty)*) $(-> $result:ty)? $body:block)*) => {$(
        #[unsafe(no_mangle)]
        #[allow(unused_parens, clippy::unused_unit, clippy::let_unit_value, clippy::unit_arg)]
        unsafe extern "C" fn $name(
            context: *const $crate::context::Context
            $(, $arg: <$type as $crate::boundary::Argument>::Raw)*
        ) -> <($($result)?) as $crate::boundary::Output>::Raw {
            let body = |$context: &$crate::context::Context| -> $crate::error::Result<($($result)?)> {
                // SAFETY: by the contract of the interface.
                $(let $arg = unsafe { <$type as $crate::boundary::Argument>::read($arg) }?;)*
                Ok($body)
            };
            // SAFETY: likewise.
            unsafe { $crate::boundary::enter(context, body) }
        }
    )*};
}

/// Exports the pair of functions that count references to a type. The context may be gone when one is given up.
macro_rules! counted {
    ($($type:ty: $increment:ident $decrement:ident,)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $increment(context: *const $crate::context::Context, object: *const $type) {
            // SAFETY: by the contract of the interface. z3's Python layer looks for an error after this call too.
            if let Some(context) = unsafe { context.as_ref() } {
                context.code.store(0, std::sync::atomic::Ordering::Relaxed);
            }
            if !object.is_null() {
                // SAFETY: likewise.
                unsafe { std::sync::Arc::increment_strong_count(object) }
            }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $decrement(_: *const $crate::context::Context, object: *const $type) {
            if !object.is_null() {
                // SAFETY: likewise.
                unsafe { std::sync::Arc::decrement_strong_count(object) }
            }
        }
    )*};
}

/// # Safety
/// `context` is null or alive.
pub unsafe fn enter<T: Output>(
    context: *const Context,
    body: impl FnOnce(&Context) -> Result<T>,
) -> T::Raw {
    let Some(own) = (unsafe { context.as_ref() }) else { return T::FAILED };
    own.code.store(0, Ordering::Relaxed);
    let result = catch_unwind(AssertUnwindSafe(|| body(own).map(|result| result.write(own))));
    let Error(code, message) = match result {
        Ok(Ok(raw)) => return raw,
        Ok(Err(problem)) => problem,
        Err(_) => Error(Code::Internal, "internal error in Tollens".into()),
    };
    own.message.replace(message);
    own.code.store(code as u32, Ordering::Relaxed);
    // Nothing is left to drop here, so the handler may jump out.
    if let Some(handler) = own.handler.get() {
        unsafe { handler(context, code as u32) };
    }
    T::FAILED
}

pub trait Argument: Sized {
    type Raw: Copy;
    /// # Safety
    /// See the module.
    unsafe fn read(raw: Self::Raw) -> Result<Self>;
}

pub trait Output {
    type Raw;
    const FAILED: Self::Raw;
    fn write(self, context: &Context) -> Self::Raw;
}

macro_rules! plain {
    ($($type:ty = $zero:expr),*) => {$(
        impl Argument for $type {
            type Raw = Self;
            unsafe fn read(raw: Self) -> Result<Self> {
                Ok(raw)
            }
        }

        impl Output for $type {
            type Raw = Self;
            const FAILED: Self = $zero;
            fn write(self, _: &Context) -> Self {
                self
            }
        }
    )*};
}

plain!(
    () = (),
    bool = false,
    u8 = 0,
    i32 = 0,
    u32 = 0,
    i64 = 0,
    u64 = 0,
    usize = 0,
    f32 = 0.0,
    f64 = 0.0,
    crate::context::ErrorHandler = None
);

/// # Safety
/// `raw` is null, or points into an `Arc` that is alive.
unsafe fn another_reference<T>(raw: *const T) -> Option<Arc<T>> {
    (!raw.is_null()).then(|| unsafe {
        Arc::increment_strong_count(raw);
        Arc::from_raw(raw)
    })
}

impl Argument for Option<Ast> {
    type Raw = *const Node;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        Ok(unsafe { another_reference(raw) }.map(Ast))
    }
}

impl Argument for Ast {
    type Raw = *const Node;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        unsafe { Option::<Ast>::read(raw) }?.ok_or_else(|| Error::expected("an AST, not null"))
    }
}

impl Output for Ast {
    type Raw = *const Node;
    const FAILED: Self::Raw = std::ptr::null();
    fn write(self, context: &Context) -> Self::Raw {
        let raw = Arc::as_ptr(&self.0);
        context.keep_term(self);
        raw
    }
}

impl<T> Argument for Shared<T> {
    type Raw = *const RefCell<T>;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        unsafe { another_reference(raw) }.ok_or_else(|| Error::expected("an object, not null"))
    }
}

impl<T: 'static> Output for Shared<T> {
    type Raw = *const RefCell<T>;
    const FAILED: Self::Raw = std::ptr::null();
    fn write(self, context: &Context) -> Self::Raw {
        let raw = Arc::as_ptr(&self);
        context.keep_object(self);
        raw
    }
}

/// The target of a translation.
impl Argument for &Context {
    type Raw = *const Context;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        unsafe { raw.as_ref() }.ok_or_else(|| Error::expected("a context, not null"))
    }
}

/// One reference to an object, which the caller gets or gives up.
pub struct Owned<T>(pub Shared<T>);

impl<T> Argument for Owned<T> {
    type Raw = *const RefCell<T>;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        if raw.is_null() {
            return Err(Error::expected("an object, not null"));
        }
        Ok(Self(unsafe { Arc::from_raw(raw) }))
    }
}

impl<T> Output for Owned<T> {
    type Raw = *const RefCell<T>;
    const FAILED: Self::Raw = std::ptr::null();
    fn write(self, _: &Context) -> Self::Raw {
        Arc::into_raw(self.0)
    }
}

/// Null, without an error.
impl<T: Output> Output for Option<T>
where
    Self: Nullable,
{
    type Raw = T::Raw;
    const FAILED: Self::Raw = T::FAILED;
    fn write(self, context: &Context) -> Self::Raw {
        self.map_or(T::FAILED, |own| own.write(context))
    }
}

pub trait Nullable {}
impl Nullable for Option<Ast> {}
impl<T> Nullable for Option<Shared<T>> {}

impl Argument for Vec<u8> {
    type Raw = *const c_char;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        Ok(if raw.is_null() {
            Vec::new()
        } else {
            unsafe { CStr::from_ptr(raw) }.to_bytes().into()
        })
    }
}

impl Argument for String {
    type Raw = *const c_char;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        unsafe { Vec::<u8>::read(raw) }.map(|bytes| String::from_utf8_lossy(&bytes).into())
    }
}

impl Output for Vec<u8> {
    type Raw = *const u8;
    const FAILED: Self::Raw = c"".as_ptr().cast();
    fn write(self, context: &Context) -> Self::Raw {
        context.keep_text(self)
    }
}

impl Output for String {
    type Raw = *const u8;
    const FAILED: Self::Raw = Vec::<u8>::FAILED;
    fn write(self, context: &Context) -> Self::Raw {
        context.keep_text(self.into())
    }
}

impl Output for &'static CStr {
    type Raw = *const c_char;
    const FAILED: Self::Raw = c"".as_ptr();
    fn write(self, _: &Context) -> Self::Raw {
        self.as_ptr()
    }
}

/// Symbols are not counted, so each that the caller has seen lives for ever, with its text.
pub fn intern(symbol: Symbol) -> &'static (Symbol, CString) {
    static SYMBOLS: LazyLock<Mutex<FxHashMap<Symbol, &(Symbol, CString)>>> =
        LazyLock::new(Mutex::default);
    lock(&SYMBOLS).entry(symbol).or_insert_with_key(|symbol| {
        Box::leak(Box::new((symbol.clone(), CString::new(symbol.to_string()).unwrap_or_default())))
    })
}

impl Argument for Symbol {
    type Raw = *const (Symbol, CString);
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        Ok(unsafe { raw.as_ref() }.map_or("".into(), |interned| interned.0.clone()))
    }
}

impl Output for Symbol {
    type Raw = *const (Symbol, CString);
    const FAILED: Self::Raw = std::ptr::null();
    fn write(self, _: &Context) -> Self::Raw {
        intern(self)
    }
}

/// An array from the caller. Only [`Argument::read`] makes one.
pub struct Items<T: Argument>(*const T::Raw);

impl<T: Argument> Argument for Items<T> {
    type Raw = *const T::Raw;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        Ok(Self(raw))
    }
}

impl<T: Argument> Items<T> {
    /// The `count` must be the one that the caller gave for this array.
    pub fn take(&self, count: u32) -> Result<Vec<T>> {
        if self.0.is_null() && count > 0 {
            return Err(Error::expected("an array, not null"));
        }
        // SAFETY: by the contract of the interface.
        (0..count as usize).map(|at| unsafe { T::read(*self.0.add(at)) }).collect()
    }
}

/// Where the caller wants results. It may be null.
pub struct Out<T: Output>(*mut T::Raw);

impl<T: Output> Argument for Out<T> {
    type Raw = *mut T::Raw;
    unsafe fn read(raw: Self::Raw) -> Result<Self> {
        Ok(Self(raw))
    }
}

impl<T: Output> Out<T> {
    /// There must be no more `results` than the interface says that there is room for.
    pub fn set(&self, context: &Context, results: impl IntoIterator<Item = T>) {
        for (at, result) in results.into_iter().enumerate().filter(|_| !self.0.is_null()) {
            // SAFETY: by the contract of the interface.
            unsafe { self.0.add(at).write(result.write(context)) }
        }
    }
}
