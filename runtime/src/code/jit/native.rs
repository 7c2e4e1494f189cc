//! Executable memory, and the calls into and out of it. All of the compiler's `unsafe` is here.
#![allow(unsafe_code)]

use std::sync::{Arc, Mutex, PoisonError};

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError, default_libcall_names};
use cutset_flat::procedure::{self, Memory};
use cutset_flat::{Binary, Unary};
use cutset_source::Limits;

use super::roll::Piece;
use super::support::{Context, Request};
use crate::code::kernel::CallSite;

type Entry = unsafe extern "C" fn(memory: *mut f64, marks: *mut u64);

pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub alignment: u64,
}

/// How many slots, and how many words of marks, some code may touch.
#[derive(Clone, Copy)]
pub struct Extent {
    pub slots: usize,
    pub marks: usize,
}

/// A compiled kernel or chain.
pub struct Native {
    functions: Vec<Entry>,
    extent: Extent,
    _pieces: Vec<Piece>,
    _pages: Arc<Pages>,
}

impl Native {
    #[inline]
    pub fn run(&self, memory: &mut [f64], marks: &mut [u64]) {
        assert!(memory.len() >= self.extent.slots && marks.len() >= self.extent.marks);
        for function in &self.functions {
            // SAFETY: the function reads and writes only within its extent, and otherwise reads the tables and
            // call sites in `_pieces`. Those and its own pages live as long as `self`.
            unsafe { function(memory.as_mut_ptr(), marks.as_mut_ptr()) }
        }
    }
}

struct Pages(Mutex<Option<JITModule>>);

impl Drop for Pages {
    fn drop(&mut self) {
        if let Some(module) = self.0.get_mut().unwrap_or_else(PoisonError::into_inner).take() {
            // SAFETY: every pointer into the module is in a `Native`, and the last of those has just been dropped.
            unsafe { module.free_memory() }
        }
    }
}

/// Kernel `k` consists of the next `counts[k]` functions, which were emitted from `plans[k]`.
pub fn link(
    isa: OwnedTargetIsa,
    functions: &[MachineCode],
    counts: &[usize],
    plans: Vec<Vec<Piece>>,
    extent: Extent,
) -> Result<Vec<Native>, String> {
    if extent.slots.max(extent.marks) > i32::MAX as usize / 8 {
        return Err("the model has too many values for 32-bit offsets".into());
    }
    let signature = super::arithmetic::signature(&*isa, &[isa.pointer_type(); 2], &[]);
    let mut module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
    let describe = |error: ModuleError| error.to_string();
    let mut ids = Vec::new();
    for function in functions {
        let id = module.declare_anonymous_function(&signature).map_err(describe)?;
        module.define_function_bytes(id, function.alignment, &function.bytes, &[]).map_err(describe)?;
        ids.push(id);
    }
    module.finalize_definitions().map_err(describe)?;
    // SAFETY: each function was compiled for this machine with the signature of `Entry`.
    let entry = |id| unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
    let mut entries = ids.into_iter().map(entry).collect::<Vec<_>>().into_iter();
    let pages = Arc::new(Pages(Mutex::new(Some(module))));
    let native = |(&count, pieces)| Native {
        functions: entries.by_ref().take(count).collect(),
        extent,
        _pieces: pieces,
        _pages: pages.clone(),
    };
    Ok(counts.iter().zip(plans).map(native).collect())
}

type ProcedureEntry = unsafe extern "C" fn(arguments: *const f64, results: *mut f64, context: &mut Context) -> bool;

/// A compiled module.
pub struct NativeModule {
    entry: ProcedureEntry,
    module: Arc<procedure::Module>,
    limits: Limits,
    _requests: Vec<Arc<Request>>,
    _pages: Pages,
}

impl NativeModule {
    /// `first` has been compiled from the module's first procedure.
    pub fn link(
        mut pages: JITModule,
        first: FuncId,
        module: Arc<procedure::Module>,
        requests: Vec<Arc<Request>>,
        limits: Limits,
    ) -> Option<Self> {
        pages.finalize_definitions().ok()?;
        // SAFETY: every procedure is compiled for this machine with the signature of `ProcedureEntry`.
        let entry = unsafe { std::mem::transmute::<*const u8, ProcedureEntry>(pages.get_finalized_function(first)) };
        Some(NativeModule { entry, module, limits, _requests: requests, _pages: Pages(Mutex::new(Some(pages))) })
    }

    #[inline]
    fn run(&self, arguments: &[f64], results: &mut [f64], memory: Option<&mut Memory>) -> bool {
        let first = &self.module.procedures[0];
        assert!(arguments.len() == first.inputs.len() && results.len() == first.outputs.len());
        // SAFETY: the code reads and writes one number for each input and output, its own stack, and the budget at the
        // start of the context. It reaches arrays only through requests, which check their bounds and outlive it.
        unsafe { (self.entry)(arguments.as_ptr(), results.as_mut_ptr(), &mut Context::new(memory, &self.limits)) }
    }
}

impl procedure::MachineCode for NativeModule {
    fn call(&self, inputs: &[f64], outputs: &mut [f64]) -> bool {
        self.run(inputs, outputs, None)
    }

    fn call_on(&self, memory: &mut Memory) -> bool {
        let first = &self.module.procedures[0];
        let arguments: Vec<f64> = first.inputs.iter().map(|input| memory.registers[input.register as usize]).collect();
        let mut results = vec![0.0; first.outputs.len()];
        let succeeds = self.run(&arguments, &mut results, Some(memory));
        first
            .outputs
            .iter()
            .zip(results)
            .for_each(|(output, value)| memory.registers[output.register as usize] = value);
        succeeds
    }
}

/// Of a function that takes the context, a request, and a buffer with its length.
pub fn address_of_request() -> usize {
    unsafe extern "C" fn serve(context: &mut Context, request: &Request, buffer: *mut f64, length: usize) -> bool {
        // SAFETY: the buffer is in the frame of the caller, which has made it so long and waits meanwhile.
        context.serve(request, unsafe { std::slice::from_raw_parts_mut(buffer, length) }).is_some()
    }
    serve as *const () as usize
}

/// Of a function that takes a call site, the memory and its length.
pub fn address_of_call() -> usize {
    unsafe extern "C" fn call(site: &CallSite, memory: *mut f64, length: usize) {
        // SAFETY: compiled code passes on the exclusive slice that `Native::run` was given, and waits meanwhile.
        site.run(unsafe { std::slice::from_raw_parts_mut(memory, length) });
    }
    call as *const () as usize
}

/// Compiled code calls the very functions that the interpreter does, so the two agree to the last bit.
pub fn address_of_unary(op: Unary) -> usize {
    macro_rules! wrapped {
        ($($name:ident),*) => {
            match op {
                $(Unary::$name => {
                    extern "C" fn apply(x: f64) -> f64 {
                        Unary::$name.apply(x)
                    }
                    apply as *const () as usize
                })*
            }
        };
    }
    wrapped!(Neg, Not, Abs, Sign, Floor, Ceil, Sqrt, Exp, Ln, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh)
}

/// For the two binary operators that are no instruction.
pub fn address_of_binary(op: Binary) -> usize {
    extern "C" fn pow(x: f64, y: f64) -> f64 {
        Binary::Pow.apply(x, y)
    }
    extern "C" fn atan2(x: f64, y: f64) -> f64 {
        Binary::Atan2.apply(x, y)
    }
    if op == Binary::Pow { pow as *const () as usize } else { atan2 as *const () as usize }
}
