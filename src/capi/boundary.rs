//! What every entry point does: check pointers, catch panics, and turn outcomes into statuses.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::cell::{Cell, RefCell};
use core::fmt::{self, Write};
use core::{mem::MaybeUninit, str::FromStr};
use std::panic::{AssertUnwindSafe, catch_unwind};

use libc::{c_char, size_t};
use safer_ffi::prelude::{Out, ReprC, repr_c};

use super::status::*;
use crate::{BigInt, Error, MAX_CONSTRAINTS, MAX_DIGITS};

/// Why a call did not return `FSC_OK` or `FSC_INFEASIBLE`.
pub(super) enum Failure {
    Null(&'static str),
    NullElement(&'static str, usize),
    Core(Error),
    /// In this argument, or in this element of it.
    Text(&'static str, Option<usize>, Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

pub(super) type Outcome = Result<fsc_status, Failure>;

const MESSAGE_BYTES: usize = 400;

/// A fixed buffer, so that failing allocates nothing and a thread leaves nothing behind.
struct Message {
    bytes: [u8; MESSAGE_BYTES],
    len: usize,
}

impl Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let text = &text[..text.floor_char_boundary(MESSAGE_BYTES - 1 - self.len)];
        self.bytes[self.len..][..text.len()].copy_from_slice(text.as_bytes());
        self.len += text.len();
        self.bytes[self.len] = 0;
        Ok(())
    }
}

std::thread_local! {
    static MESSAGE: RefCell<Message> = const { RefCell::new(Message { bytes: [0; MESSAGE_BYTES], len: 0 }) };
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn last_message() -> *const c_char {
    MESSAGE.with_borrow(|message| message.bytes.as_ptr().cast())
}

fn fail(status: fsc_status, text: fmt::Arguments) -> fsc_status {
    MESSAGE.with_borrow_mut(|message| {
        message.len = 0;
        _ = message.write_fmt(text);
    });
    status
}

pub(super) fn status_of(error: &Error) -> fsc_status {
    match error {
        Error::Limit { .. } => FSC_LIMIT,
        Error::Beyond64Bits => FSC_BEYOND_64_BITS,
        Error::TooManyConstraints | Error::TooManyDigits => FSC_ERROR_TOO_LARGE,
        Error::Unsupported { .. } => FSC_ERROR_UNSUPPORTED,
        Error::OutOfMemory => FSC_ERROR_MEMORY,
        Error::ReversedWindow { .. }
        | Error::NotANumber { .. }
        | Error::InvalidArgument { .. }
        | Error::InvalidTask { .. } => FSC_ERROR_INVALID,
    }
}

#[cold]
fn report(failure: &Failure) -> fsc_status {
    match failure {
        Failure::Null(name) => fail(FSC_ERROR_NULL, format_args!("{name} is NULL")),
        Failure::NullElement(name, index) => {
            fail(FSC_ERROR_NULL, format_args!("a string of {name}[{index}] is NULL"))
        }
        Failure::Core(error) if status_of(error) >= 0 => status_of(error),
        Failure::Core(error) => fail(status_of(error), format_args!("{error}")),
        Failure::Text(name, None, error) => fail(status_of(error), format_args!("{name}: {error}")),
        Failure::Text(name, Some(index), error) => {
            fail(status_of(error), format_args!("{name}[{index}]: {error}"))
        }
    }
}

/// Runs the body of an entry point.
#[inline]
pub(super) fn guard(body: impl FnOnce() -> Outcome) -> fsc_status {
    // The library prints nothing, not even when it fails. Panics of other code keep their hook.
    static QUIET: std::sync::Once = std::sync::Once::new();
    let was_inside = INSIDE.replace(true);
    let caught = catch_unwind(AssertUnwindSafe(|| {
        QUIET.call_once(|| {
            let hook = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |info| {
                if !INSIDE.get()
                    && std::thread::current().name() != Some(crate::general::SIEVE_THREAD)
                {
                    hook(info);
                }
            }));
        });
        body().unwrap_or_else(|failure| report(&failure))
    }));
    INSIDE.set(was_inside);
    caught.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        fail(FSC_ERROR_INTERNAL, format_args!("internal error: {text}"))
    })
}

#[inline]
pub(super) fn required<T>(pointer: Option<T>, name: &'static str) -> Result<T, Failure> {
    pointer.ok_or_else(|| Failure::Null(name))
}

#[inline]
pub(super) fn output<'a, T>(
    pointer: Option<&'a mut MaybeUninit<T>>,
    name: &'static str,
) -> Result<Out<'a, T>, Failure> {
    required(pointer, name).map(Out::from)
}

/// Writes to an output that may be NULL.
pub(super) fn offer<T>(pointer: Option<&mut MaybeUninit<T>>, value: T) {
    if let Some(pointer) = pointer {
        Out::from(pointer).write(value);
    }
}

/// Hands a new handle to the caller.
pub(super) fn hand_over<T: ReprC>(out: Out<repr_c::Box<T>>, handle: T) -> Outcome {
    out.write(Box::new(handle).into());
    Ok(FSC_OK)
}

pub(super) fn yes_or_no(answer: bool) -> fsc_status {
    if answer { FSC_OK } else { FSC_INFEASIBLE }
}

/// Writes a solution, or the bound that a limit leaves.
#[inline]
pub(super) fn deliver(answer: Result<Option<i64>, Error>, out: Out<i64>) -> Outcome {
    match answer {
        Ok(solution) => Ok(yes_or_no(solution.map(|solution| out.write(solution)).is_some())),
        Err(error) => {
            if let Some(bound) = bound_of(&error) {
                out.write(bound);
            }
            Err(error.into())
        }
    }
}

pub(super) fn bound_of<T: for<'a> TryFrom<&'a BigInt>>(error: &Error) -> Option<T> {
    match error {
        Error::Limit { bound } => bound.as_ref()?.try_into().ok(),
        _ => None,
    }
}

/// An enum from the integer that C passed for it.
pub(super) fn validated<E: ReprC<CLayout: From<i32>>>(
    value: i32,
    name: &'static str,
) -> Result<E, Failure> {
    // SAFETY: for an enum without fields, every value that safer-ffi finds valid is also safe.
    let valid = unsafe { safer_ffi::layout::from_raw(value.into()) };
    Ok(valid.ok_or(Error::invalid(name, "is not one of its enum's values"))?)
}

/// A pointer and a count. The count is checked first, so an absurd one is refused unread.
#[inline]
pub(super) unsafe fn array<'a, T>(
    pointer: *const T,
    count: size_t,
    name: &'static str,
) -> Result<&'a [T], Failure> {
    if count > MAX_CONSTRAINTS {
        return Err(Failure::Text(name, None, Error::TooManyConstraints));
    }
    // SAFETY: the caller's promise, passed on.
    unsafe { long_array(pointer, count, name) }
}

/// An array that the limit on constraints does not apply to.
#[inline]
pub(super) unsafe fn long_array<'a, T>(
    pointer: *const T,
    count: size_t,
    name: &'static str,
) -> Result<&'a [T], Failure> {
    if count == 0 {
        Ok(&[])
    } else if pointer.is_null() {
        Err(Failure::Null(name))
    } else if !pointer.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        Err(Error::invalid(name, "is not an aligned array of that length").into())
    } else {
        // SAFETY: the caller promises `count` elements that outlive the call.
        Ok(unsafe { core::slice::from_raw_parts(pointer, count) })
    }
}

/// An array to write to. Cells, because it may be uninitialised or shared with an input.
pub(super) unsafe fn output_array<'a, T>(
    pointer: *mut T,
    count: size_t,
    name: &'static str,
) -> Result<&'a [Cell<MaybeUninit<T>>], Failure> {
    // SAFETY: the caller promises `count` writable elements, and both wrappers are transparent.
    unsafe { long_array(pointer.cast_const().cast(), count, name) }
}

/// A number from a C string that may be NULL. Reads no further than the longest number reaches.
pub(super) unsafe fn optional_number<N: FromStr<Err = Error>>(
    text: *const c_char,
    name: &'static str,
    index: Option<usize>,
) -> Result<Option<N>, Failure> {
    if text.is_null() {
        return Ok(None);
    }
    // SAFETY: the caller promises a NUL-terminated string, and `strnlen` stops at the NUL.
    let bytes = unsafe {
        core::slice::from_raw_parts(text.cast::<u8>(), libc::strnlen(text, 2 * MAX_DIGITS + 4))
    };
    String::from_utf8_lossy(bytes)
        .parse()
        .map(Some)
        .map_err(|error| Failure::Text(name, index, error))
}

pub(super) unsafe fn number<N: FromStr<Err = Error>>(
    text: *const c_char,
    name: &'static str,
) -> Result<N, Failure> {
    // SAFETY: the caller's promise, passed on.
    required(unsafe { optional_number(text, name, None) }?, name)
}

/// Numbers from the strings that `fields` finds in each element of an array.
pub(super) unsafe fn numbers<T, N: FromStr<Err = Error>, const FIELDS: usize>(
    pointer: *const T,
    count: size_t,
    name: &'static str,
    fields: impl Fn(&T) -> [*const c_char; FIELDS],
) -> Result<Vec<[N; FIELDS]>, Failure> {
    // SAFETY (both blocks): the caller promises the array and its strings.
    let elements = unsafe { array(pointer, count, name) }?;
    let mut all = crate::error::try_vec(count)?;
    for (index, element) in elements.iter().enumerate() {
        let mut parsed = Vec::new();
        for text in fields(element) {
            let number = unsafe { optional_number(text, name, Some(index)) }?;
            parsed.push(number.ok_or(Failure::NullElement(name, index))?);
        }
        all.extend(<[N; FIELDS]>::try_from(parsed));
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use core::ffi::CStr;

    use super::*;

    fn message() -> &'static str {
        unsafe { CStr::from_ptr(last_message()) }.to_str().unwrap()
    }

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("broken {}", 7)), FSC_ERROR_INTERNAL);
        assert_eq!(message(), "internal error: broken 7");
        assert_eq!(guard(|| Ok(FSC_OK)), FSC_OK);
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        assert_eq!(guard(|| panic!("{}", "é".repeat(MESSAGE_BYTES))), FSC_ERROR_INTERNAL);
        assert!(message().len() < MESSAGE_BYTES && message().ends_with('é'));
    }
}
