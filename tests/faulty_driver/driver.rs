//! A Vulkan driver that passes everything on to lavapipe, and fails on demand.
//!
//! `tests/suite/support/gpus.rs` builds it with rustc, and makes one copy for each adapter. The copy
//! `NAME.so` is an adapter called NAME. It looks for these files beside itself:
//!
//! | File | Effect |
//! |---|---|
//! | `real-driver` | Holds the path of lavapipe |
//! | `NAME.discrete` | It calls itself a discrete GPU |
//! | `NAME.memory` | Holds N: it says that it has N MiB, and can bind 2 GiB |
//! | `NAME.largest-buffer` | Holds N: it is out of memory for any buffer of more than N MiB |
//! | `NAME.vsync` | Presenting waits for the next of 60 refreshes a second |
//! | `NAME.refuse` | It will not open |
//! | `NAME.compiles` | Holds N: each device compiles only its first N compute shaders |
//! | `NAME.lose-at` | Holds N: each device is lost at its Nth submission or wait |
//! | `NAME.lose-with` | Holds a path: the device is lost once that file is there |
//! | `NAME.lose-now` | The device is lost, and the file is removed |
//!
//! It adds a line to `NAME.log` for each `load`, `open`, `compile`, `submit`, `wait` and `loss`, and
//! for each `present`, with the microseconds that it waited for a refresh.

#![deny(clippy::undocumented_unsafe_blocks)]

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, UNIX_EPOCH};

/// A handle, a function, or a pointer that is only passed on.
type Pointer = *const c_void;
type Lookup = unsafe extern "C" fn(Pointer, *const c_char) -> Pointer;

const ERROR_OUT_OF_DEVICE_MEMORY: i32 = -2;
const ERROR_INITIALIZATION_FAILED: i32 = -3;
const ERROR_DEVICE_LOST: i32 = -4;
const ERROR_UNKNOWN: i32 = -13;
const DISCRETE_GPU: u32 = 2;
const RTLD_NOW: c_int = 2;

/// The start of `VkPhysicalDeviceProperties`.
#[repr(C)]
struct Properties {
    versions_and_ids: [u32; 4],
    kind: u32,
    name: [u8; 256],
    cache_id_and_padding: [u8; 20],
    limits_of_images_and_uniforms: [u32; 7],
    max_storage_buffer_range: u32,
}

/// The start of `VkPhysicalDeviceMemoryProperties`.
#[repr(C)]
struct MemoryProperties {
    type_count: u32,
    types: [[u32; 2]; 32],
    heap_count: u32,
    first_heap_size: u64,
}

/// The start of `VkBufferCreateInfo`.
#[repr(C)]
struct BufferInfo {
    structure: u32,
    next: Pointer,
    flags: u32,
    size: u64,
}

/// The start of `VkPhysicalDeviceProperties2`.
#[repr(C)]
struct ChainedProperties {
    structure: u32,
    next: Pointer,
    properties: Properties,
}

unsafe extern "C" {
    fn dlopen(path: *const c_char, flags: c_int) -> Pointer;
    fn dlsym(library: Pointer, name: *const c_char) -> Pointer;
    /// Fills in four pointers, of which the first is the path of the library.
    fn dladdr(address: Pointer, found: &mut [*const c_char; 4]) -> c_int;
}

static OWN_PATH: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut found = [std::ptr::null(); 4];
    // SAFETY: the address lies in this library, so `dladdr` gives its path, as a C string.
    let path = unsafe {
        assert_ne!(dladdr(log as Pointer, &mut found), 0);
        CStr::from_ptr(found[0])
    };
    path.to_str().unwrap().into()
});

/// The addresses of lavapipe's functions, by name.
static REAL: Mutex<BTreeMap<String, usize>> = Mutex::new(BTreeMap::new());
static IS_LOST: AtomicBool = AtomicBool::new(false);
static SHADERS: AtomicU32 = AtomicU32::new(0);
static CALLS: AtomicU32 = AtomicU32::new(0);

fn switch(extension: &str) -> Option<String> {
    fs::read_to_string(OWN_PATH.with_extension(extension)).ok()
}

fn mebibytes(extension: &str) -> Option<u64> {
    switch(extension).map(|count| count.parse::<u64>().unwrap() << 20)
}

fn log(line: &str) {
    let file = File::options().create(true).append(true).open(OWN_PATH.with_extension("log"));
    file.unwrap().write_all(format!("{line}\n").as_bytes()).unwrap();
}

/// Counts one call that can report a loss. Once lost, a device stays so.
fn is_lost() -> bool {
    let call = CALLS.fetch_add(1, SeqCst) + 1;
    let is_due = switch("lose-at").is_some_and(|at| at.parse() == Ok(call))
        || switch("lose-with").is_some_and(|path| Path::new(&path).exists())
        || !IS_LOST.load(SeqCst) && fs::remove_file(OWN_PATH.with_extension("lose-now")).is_ok();
    if is_due && !IS_LOST.swap(true, SeqCst) {
        log("loss");
    }
    IS_LOST.load(SeqCst)
}

/// One of the functions that lavapipe exports.
fn exported(name: &CStr) -> Pointer {
    let path = CString::new(fs::read(OWN_PATH.with_file_name("real-driver")).unwrap()).unwrap();
    // SAFETY: both strings end in NUL, and the library is never closed.
    let function = unsafe { dlsym(dlopen(path.as_ptr(), RTLD_NOW), name.as_ptr()) };
    assert!(!function.is_null(), "no {name:?} in {path:?}");
    function
}

/// Defines a stand-in for each function, in which `real` calls lavapipe's with the same arguments.
macro_rules! stand_ins {
    ($real:ident; $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        $(#[expect(non_snake_case)]
        extern "C" fn $name($($argument: $type),*) -> $result {
            let address = REAL.lock().unwrap()[stringify!($name)];
            // SAFETY: lavapipe gave this address for this name, whose signature Vulkan fixes.
            let function = unsafe {
                std::mem::transmute::<usize, extern "C" fn($($type),*) -> $result>(address)
            };
            let $real = || function($($argument),*);
            $body
        })*

        fn stand_in(name: &str) -> Option<Pointer> {
            match name {
                $(stringify!($name) => Some($name as Pointer),)*
                _ => None,
            }
        }
    };
}

stand_ins! { real;
    fn vkGetDeviceProcAddr(device: Pointer, name: *const c_char) -> Pointer {
        replaced(name, real())
    }

    fn vkGetPhysicalDeviceProperties(adapter: Pointer, properties: *mut Properties) -> () {
        real();
        // SAFETY: the caller owns this struct, and lavapipe has just filled it in.
        disguise(unsafe { &mut *properties });
    }

    fn vkGetPhysicalDeviceProperties2(adapter: Pointer, chained: *mut ChainedProperties) -> () {
        real();
        // SAFETY: the caller owns this struct, and lavapipe has just filled it in.
        disguise(unsafe { &mut (*chained).properties });
    }

    fn vkGetPhysicalDeviceMemoryProperties(adapter: Pointer, memory: *mut MemoryProperties) -> () {
        real();
        if let Some(size) = mebibytes("memory") {
            // SAFETY: the caller owns this struct, and lavapipe has just filled it in.
            unsafe { (*memory).first_heap_size = size };
        }
    }

    fn vkCreateBuffer(
        device: Pointer, info: *const BufferInfo, allocator: Pointer, made: Pointer
    ) -> i32 {
        // SAFETY: Vulkan requires a valid struct of the caller.
        let size = unsafe { (*info).size };
        let is_too_large = mebibytes("largest-buffer").is_some_and(|largest| size > largest);
        if is_too_large { ERROR_OUT_OF_DEVICE_MEMORY } else { real() }
    }

    fn vkQueuePresent(queue: Pointer, info: Pointer) -> i32 {
        let outcome = real();
        if switch("vsync").is_some() {
            let wait = 16_667 - UNIX_EPOCH.elapsed().unwrap().as_micros() % 16_667;
            log(&format!("present {wait}"));
            std::thread::sleep(Duration::from_micros(wait as u64));
        }
        outcome
    }

    fn vkCreateDevice(adapter: Pointer, info: Pointer, allocator: Pointer, made: Pointer) -> i32 {
        if switch("refuse").is_some() {
            return ERROR_INITIALIZATION_FAILED;
        }
        log(&format!("open with XDG_RUNTIME_DIR {:?}", std::env::var_os("XDG_RUNTIME_DIR")));
        IS_LOST.store(false, SeqCst);
        SHADERS.store(0, SeqCst);
        CALLS.store(0, SeqCst);
        real()
    }

    fn vkCreateComputePipelines(
        device: Pointer, cache: u64, count: u32, infos: Pointer, allocator: Pointer, made: Pointer
    ) -> i32 {
        log("compile");
        let most = switch("compiles").map_or(u32::MAX, |most| most.parse().unwrap());
        if SHADERS.fetch_add(1, SeqCst) < most { real() } else { ERROR_UNKNOWN }
    }

    fn vkQueueSubmit(queue: Pointer, count: u32, submissions: Pointer, fence: u64) -> i32 {
        log("submit");
        if !is_lost() {
            return real();
        }
        // The caller may now free anything, so lavapipe must first be done with it.
        vkQueueWaitIdle(queue)
    }

    fn vkWaitSemaphores(device: Pointer, info: Pointer, timeout: u64) -> i32 {
        log("wait");
        let outcome = real();
        if is_lost() { ERROR_DEVICE_LOST } else { outcome }
    }

    fn vkGetSemaphoreCounterValue(device: Pointer, semaphore: u64, value: Pointer) -> i32 {
        or_lost(real())
    }

    fn vkQueueWaitIdle(queue: Pointer) -> i32 {
        or_lost(real())
    }

    fn vkDeviceWaitIdle(device: Pointer) -> i32 {
        or_lost(real())
    }
}

fn or_lost(outcome: i32) -> i32 {
    if IS_LOST.load(SeqCst) { ERROR_DEVICE_LOST } else { outcome }
}

fn disguise(properties: &mut Properties) {
    let name = OWN_PATH.file_stem().unwrap().as_encoded_bytes();
    properties.name = [0; 256];
    properties.name[..name.len()].copy_from_slice(name);
    if switch("discrete").is_some() {
        properties.kind = DISCRETE_GPU;
    }
    if switch("memory").is_some() {
        properties.max_storage_buffer_range = 1 << 31;
    }
}

/// The stand-in for lavapipe's `function` of this name, if there is one.
fn replaced(name: *const c_char, function: Pointer) -> Pointer {
    // SAFETY: every caller passes on the C string that the loader gave it.
    let name = unsafe { CStr::from_ptr(name) }.to_str().unwrap().trim_end_matches("KHR");
    let Some(own) = stand_in(name).filter(|_| !function.is_null()) else { return function };
    REAL.lock().unwrap().insert(name.to_owned(), function as usize);
    own
}

fn look_up(export: &CStr, instance: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: both exports that come here have this signature, and get the loader's own arguments.
    let function =
        unsafe { std::mem::transmute::<Pointer, Lookup>(exported(export))(instance, name) };
    replaced(name, function)
}

// SAFETY: the loader looks these three names up in this library alone, so they clash with nothing.
#[unsafe(no_mangle)]
extern "C" fn vk_icdGetInstanceProcAddr(instance: Pointer, name: *const c_char) -> Pointer {
    look_up(c"vk_icdGetInstanceProcAddr", instance, name)
}

#[unsafe(no_mangle)]
extern "C" fn vk_icdGetPhysicalDeviceProcAddr(instance: Pointer, name: *const c_char) -> Pointer {
    look_up(c"vk_icdGetPhysicalDeviceProcAddr", instance, name)
}

#[unsafe(no_mangle)]
extern "C" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: &mut u32) -> i32 {
    log("load");
    type Negotiate = extern "C" fn(&mut u32) -> i32;
    let function = exported(c"vk_icdNegotiateLoaderICDInterfaceVersion");
    // SAFETY: the loader's interface fixes this signature.
    unsafe { std::mem::transmute::<Pointer, Negotiate>(function)(version) }
}
