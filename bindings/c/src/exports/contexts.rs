//! Contexts, errors, symbols and parameters.

use crate::ast::{Node, Symbol};
use crate::boundary::{Argument, intern};
use crate::context::{Context, ErrorHandler, GLOBAL_PARAMETERS, Parameters, lock, parameter_name};
use crate::error::Error;
use crate::model::{Shared, share};
use std::cell::RefCell;
use std::ffi::{CStr, c_char};
use std::sync::atomic::Ordering;

/// That of the interface which this library has.
const VERSION: [u32; 4] = [5, 5, 0, 0];

/// # Safety
/// Both are null or C strings.
unsafe fn set(parameters: &mut Parameters, name: *const c_char, value: *const c_char) {
    if let (Ok(name), Ok(value)) = unsafe { (String::read(name), String::read(value)) } {
        parameters.insert(parameter_name(&name), value);
    }
}

/// # Safety
/// `config` is null or alive.
unsafe fn new_context(config: *const Parameters, is_counted: bool) -> *mut Context {
    let parameters = unsafe { config.as_ref() }.cloned().unwrap_or_default().into();
    let context = Context { parameters, is_counted, ..Context::default() };
    context.handler.set(Some(exit_on_error));
    Box::into_raw(context.into())
}

/// What a context does until it is given a handler, or none.
unsafe extern "C" fn exit_on_error(context: *const Context, _: u32) {
    eprintln!("Error: {}", unsafe { &*context }.message.borrow());
    std::process::exit(1);
}

// SAFETY, for all functions down to `api!`: by the contract of the interface, as `boundary` has it.

#[unsafe(no_mangle)]
extern "C" fn Z3_mk_config() -> *mut Parameters {
    Box::into_raw(Box::default())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_del_config(config: *mut Parameters) {
    drop((!config.is_null()).then(|| unsafe { Box::from_raw(config) }));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_set_param_value(
    config: *mut Parameters,
    name: *const c_char,
    value: *const c_char,
) {
    if let Some(config) = unsafe { config.as_mut() } {
        unsafe { set(config, name, value) }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_global_param_set(name: *const c_char, value: *const c_char) {
    unsafe { set(&mut lock(&GLOBAL_PARAMETERS), name, value) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_global_param_get(name: *const c_char, value: *mut *const c_char) -> bool {
    let name = unsafe { String::read(name) }.unwrap_or_default();
    let found = lock(&GLOBAL_PARAMETERS)
        .get(&parameter_name(&name))
        .map(|own| intern(own[..].into()).1.as_ptr());
    if let Some(value) = unsafe { value.as_mut() } {
        *value = found.unwrap_or(std::ptr::null());
    }
    found.is_some()
}

#[unsafe(no_mangle)]
extern "C" fn Z3_global_param_reset_all() {
    lock(&GLOBAL_PARAMETERS).clear();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_mk_context(config: *const Parameters) -> *mut Context {
    unsafe { new_context(config, false) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_mk_context_rc(config: *const Parameters) -> *mut Context {
    unsafe { new_context(config, true) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_del_context(context: *mut Context) {
    drop((!context.is_null()).then(|| unsafe { Box::from_raw(context) }));
}

/// Another thread calls this, so it touches only what is made for that.
#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_interrupt(context: *const Context) {
    if !context.is_null() {
        Context::interrupt(unsafe { &(*context).running });
    }
}

/// A context runs one check at a time.
#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_solver_interrupt(context: *const Context, _: *const ()) {
    unsafe { Z3_interrupt(context) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_get_error_code(context: *const Context) -> u32 {
    if context.is_null() { 0 } else { unsafe { &(*context).code }.load(Ordering::Relaxed) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_set_error(context: *const Context, code: u32) {
    if let Some(own) = unsafe { context.as_ref() } {
        own.code.store(code, Ordering::Relaxed);
        own.message.replace(format!("error {code}"));
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_get_error_msg(context: *const Context, code: u32) -> *const u8 {
    match unsafe { context.as_ref() } {
        Some(own) if code != 0 => own.keep_text(own.message.borrow().clone().into()),
        _ => c"ok".as_ptr().cast(),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_get_version(
    major: *mut u32,
    minor: *mut u32,
    build: *mut u32,
    revision: *mut u32,
) {
    for (place, number) in [major, minor, build, revision].into_iter().zip(VERSION) {
        unsafe { place.as_mut() }.into_iter().for_each(|place| *place = number);
    }
}

#[unsafe(no_mangle)]
extern "C" fn Z3_get_full_version() -> *const u8 {
    concat!("Tollens ", env!("CARGO_PKG_VERSION"), "\0").as_ptr()
}

counted! {
    Node: Z3_inc_ref Z3_dec_ref,
    RefCell<Parameters>: Z3_params_inc_ref Z3_params_dec_ref,
}

fn insert(parameters: &Shared<Parameters>, name: Symbol, value: impl ToString) {
    parameters.borrow_mut().insert(parameter_name(&name.to_string()), value.to_string());
}

api! {
    fn Z3_set_error_handler(c, handler: ErrorHandler) { c.handler.set(handler) }
    fn Z3_update_param_value(c, name: String, value: String) { c.parameters.borrow_mut().insert(parameter_name(&name), value); }
    // References may always be dropped on any thread, and there is one way of printing.
    fn Z3_enable_concurrent_dec_ref(_) {}
    fn Z3_set_ast_print_mode(_, _mode: u32) {}

    fn Z3_mk_int_symbol(_, number: i32) -> Symbol { Symbol::Number(number) }
    fn Z3_mk_string_symbol(_, text: String) -> Symbol { text[..].into() }
    fn Z3_get_symbol_kind(_, symbol: Symbol) -> u32 { matches!(symbol, Symbol::Text(_)).into() }
    fn Z3_get_symbol_string(_, symbol: Symbol) -> &'static CStr {
        &intern(if let Symbol::Number(number) = symbol { number.to_string()[..].into() } else { symbol }).1
    }
    fn Z3_get_symbol_int(_, symbol: Symbol) -> i32 {
        let Symbol::Number(number) = symbol else { return Err(Error::expected("a symbol that is a number")) };
        number
    }

    fn Z3_mk_params(_) -> Shared<Parameters> { share(Parameters::new()) }
    fn Z3_params_set_bool(_, all: Shared<Parameters>, name: Symbol, value: bool) { insert(&all, name, value) }
    fn Z3_params_set_uint(_, all: Shared<Parameters>, name: Symbol, value: u32) { insert(&all, name, value) }
    fn Z3_params_set_double(_, all: Shared<Parameters>, name: Symbol, value: f64) { insert(&all, name, value) }
    fn Z3_params_set_symbol(_, all: Shared<Parameters>, name: Symbol, value: Symbol) { insert(&all, name, value) }
    fn Z3_params_to_string(_, all: Shared<Parameters>) -> String {
        all.borrow().iter().fold("(params".into(), |text, (name, value)| format!("{text} {name} {value}")) + ")"
    }
}
