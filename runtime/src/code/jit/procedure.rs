//! Cranelift's IR for the procedures of a module.
//!
//! Each becomes a function of pointers to its arguments, its results and the execution's `Context`, which returns
//! whether it has succeeded. Its registers are Cranelift's variables, so a recursion needs nothing more.

use std::sync::Arc;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    Block, FuncRef, InstBuilder, MemFlagsData, SigRef, StackSlot, StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module as _, default_libcall_names};
use cutset_flat::procedure::{Call, Label, MachineCode, Module, Op, Procedure, RANGE_SLACK, Register};
use cutset_flat::{Binary, Unary};
use cutset_source::{Limit, Limits};
use rustc_hash::FxHashMap;

use super::arithmetic::{Arithmetic, signature};
use super::emit::TRUSTED;
use super::native::{NativeModule, address_of_request};
use super::support::Request;

/// As [`Compiler`](cutset_flat::procedure::Compiler) asks.
pub fn compile_module(module: &Arc<Module>, limits: Limits) -> Option<Box<dyn MachineCode>> {
    let isa = super::target(false).ok()?;
    let pointer = isa.pointer_type();
    let mut pages = JITModule::new(JITBuilder::with_isa(isa.clone(), default_libcall_names()));
    let of_procedure = signature(&*isa, &[pointer; 3], &[I8]);
    let ids = module.procedures.iter().map(|_| pages.declare_anonymous_function(&of_procedure).ok());
    let ids: Vec<_> = ids.collect::<Option<_>>()?;
    let (mut requests, mut scratch) = (Vec::new(), FunctionBuilderContext::new());
    for (procedure, &id) in module.procedures.iter().zip(&ids) {
        let mut context = pages.make_context();
        let function = &mut context.func;
        function.signature = of_procedure.clone();
        let callee = |op: &Op| if let Op::Call(call) = op { Some(call.procedure) } else { None };
        let callees = procedure
            .code
            .iter()
            .filter_map(callee)
            .map(|at| (at, pages.declare_func_in_func(ids[at], function)))
            .collect();
        let (arithmetic, of_request) =
            (Arithmetic::new(function, &*isa), function.import_signature(signature(&*isa, &[pointer; 4], &[I8])));
        let buffer = function.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3));
        let mut builder = FunctionBuilder::new(function, &mut scratch);
        let [entry, failure, exit] = [(); 3].map(|()| builder.create_block());
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let [arguments, results, execution] = builder.block_params(entry).try_into().ok()?;
        let (variables, labels, requests) = (FxHashMap::default(), FxHashMap::default(), &mut requests);
        let emitter = Emitter {
            builder,
            module,
            limits,
            pointer,
            arithmetic,
            of_request,
            callees,
            requests,
            buffer,
            execution,
            variables,
            labels,
            failure,
            exit,
        };
        emitter.procedure(procedure, arguments, results)?;
        pages.define_function(id, &mut context).ok()?;
    }
    Some(Box::new(NativeModule::link(pages, ids[0], module.clone(), requests, limits)?))
}

struct Emitter<'e> {
    builder: FunctionBuilder<'e>,
    module: &'e Module,
    limits: Limits,
    pointer: Type,
    arithmetic: Arithmetic,
    of_request: SigRef,
    callees: FxHashMap<usize, FuncRef>,
    /// The code points to them.
    requests: &'e mut Vec<Arc<Request>>,
    /// For what is passed to a request or a procedure, and what comes back.
    buffer: StackSlot,
    execution: Value,
    /// Every other register is a constant.
    variables: FxHashMap<Register, Variable>,
    labels: FxHashMap<Label, Block>,
    failure: Block,
    exit: Block,
}

impl Emitter<'_> {
    /// `None` if it calls what only translation can.
    fn procedure(mut self, procedure: &Procedure, arguments: Value, results: Value) -> Option<()> {
        for own in procedure.inputs.iter().chain(&procedure.variables) {
            self.variables.insert(own.register, self.builder.declare_var(F64));
        }
        for (position, input) in procedure.inputs.iter().enumerate() {
            let value = self.builder.ins().load(F64, TRUSTED, arguments, 8 * position as i32);
            self.write(input.register, value);
        }
        let arrays: Vec<Register> = procedure.variables.iter().filter(|it| it.rank > 0).map(|it| it.register).collect();
        let has_frame = !arrays.is_empty() || !self.callees.is_empty();
        let frame = has_frame.then(|| self.request(Request::Enter(arrays.len()), &[], 1)[0]);
        for (offset, (&array, first)) in arrays.iter().zip(frame.into_iter().cycle()).enumerate() {
            let first = self.builder.ins().bitcast(I64, MemFlagsData::new(), first);
            let position = self.builder.ins().iadd_imm_u(first, offset as i64);
            let position = self.builder.ins().bitcast(F64, MemFlagsData::new(), position);
            self.write(array, position);
        }

        for op in &procedure.code {
            if let Op::Jump(label) | Op::Branch(.., label) | Op::Next { body: label, .. } = *op {
                self.labels.entry(label).or_insert_with(|| self.builder.create_block());
            }
        }
        for (label, op) in (0..).zip(&procedure.code) {
            if let Some(&block) = self.labels.get(&label) {
                self.builder.ins().jump(block, &[]);
                self.builder.switch_to_block(block);
            }
            self.op(op)?;
        }
        self.builder.ins().jump(self.exit, &[]);

        self.builder.switch_to_block(self.exit);
        for (position, output) in procedure.outputs.iter().enumerate() {
            let value = self.read(output.register);
            self.builder.ins().store(TRUSTED, value, results, 8 * position as i32);
        }
        frame.inspect(|&first| _ = self.request(Request::Leave, &[first], 0));
        self.finish(true);
        self.builder.switch_to_block(self.failure);
        self.builder.set_cold_block(self.failure);
        self.finish(false);
        self.builder.seal_all_blocks();
        self.builder.finalize(super::target(false).ok()?.frontend_config());
        Some(())
    }

    fn finish(&mut self, succeeds: bool) {
        let status = self.builder.ins().iconst(I8, i64::from(succeeds));
        self.builder.ins().return_(&[status]);
    }

    fn op(&mut self, op: &Op) -> Option<()> {
        match *op {
            Op::Copy(to, a) => self.binary(to, Binary::WithRate, a, a),
            Op::Add(to, a, b) => self.binary(to, Binary::Add, a, b),
            Op::Sub(to, a, b) => self.binary(to, Binary::Sub, a, b),
            Op::Mul(to, a, b) => self.binary(to, Binary::Mul, a, b),
            Op::Div(to, a, b) => self.binary(to, Binary::Div, a, b),
            Op::Binary(to, op, a, b) => self.binary(to, op, a, b),
            Op::Unary(to, op, a) => {
                let a = self.read(a);
                let result = self.arithmetic.unary(&mut self.builder.cursor(), op, a);
                self.write(to, result);
            }
            Op::Select(to, condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(|register| self.read(register));
                let result = self.arithmetic.select(&mut self.builder.cursor(), condition, a, b);
                self.write(to, result);
            }
            Op::Element(to, array, index) => self.ask(Request::Element, &[array, index], &[to]),
            Op::Size(to, array, axis) => self.ask(Request::Size, &[array, axis], &[to]),
            Op::Array(ref op) => {
                self.ask(Request::Array(op.clone(), op.registers()), &op.registers(), &[op.result.register])
            }
            Op::Routine(ref call) => {
                self.ask(Request::Routine(call.routine.clone(), call.arguments.len()), &call.arguments, &call.results)
            }
            Op::Call(ref call) => self.call(call),
            Op::Jump(label) => self.leave_for(self.labels[&label]),
            Op::Return => self.leave_for(self.exit),
            Op::Fail(_) => self.leave_for(self.failure),
            Op::Branch(relation, a, b, truth, label) => self.branch(relation, [a, b], truth, self.labels[&label]),
            Op::Count(to, extent, step) => self.count(to, extent, step),
            Op::Next { value, index, count, start, step, body } => {
                self.next([value, index, count, start, step], self.labels[&body])
            }
            Op::Iterate(counter) => {
                self.spend();
                let (done, most) =
                    (self.read(counter), self.builder.ins().f64const(self.limits[Limit::Iterations] as f64));
                let may_go_on = self.builder.ins().fcmp(FloatCC::LessThan, done, most);
                self.require(may_go_on);
                self.increment(counter);
            }
            Op::Outside(_) => return None,
        }
        Some(())
    }

    fn read(&mut self, register: Register) -> Value {
        match self.variables.get(&register) {
            Some(&variable) => self.builder.use_var(variable),
            None => self.builder.ins().f64const(self.module.registers[register as usize]),
        }
    }

    fn write(&mut self, register: Register, value: Value) {
        self.builder.def_var(self.variables[&register], value);
    }

    fn binary(&mut self, to: Register, op: Binary, a: Register, b: Register) {
        let [a, b] = [a, b].map(|register| self.read(register));
        let result = self.arithmetic.binary(&mut self.builder.cursor(), op, a, b);
        self.write(to, result);
    }

    fn increment(&mut self, register: Register) {
        let (value, one) = (self.read(register), self.builder.ins().f64const(1.0));
        let next = self.builder.ins().fadd(value, one);
        self.write(register, next);
    }

    /// Ends the block at hand by `end`, which is given the block that follows.
    fn go_on(&mut self, end: impl FnOnce(&mut FunctionBuilder, Block)) {
        let next = self.builder.create_block();
        end(&mut self.builder, next);
        self.builder.switch_to_block(next);
        self.builder.seal_block(next);
    }

    fn leave_for(&mut self, target: Block) {
        self.go_on(|builder, _| _ = builder.ins().jump(target, &[]));
    }

    fn require(&mut self, condition: Value) {
        let failure = self.failure;
        self.go_on(|builder, next| _ = builder.ins().brif(condition, next, &[], failure, &[]));
    }

    /// Counts a pass of a loop as the fewest operations that it can take, so the interpreter meets the limit too.
    fn spend(&mut self) {
        let budget = self.builder.ins().load(I64, TRUSTED, self.execution, 0);
        let left = self.builder.ins().iadd_imm_s(budget, -1);
        self.builder.ins().store(TRUSTED, left, self.execution, 0);
        let has_some = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, left, 0);
        self.require(has_some);
    }

    fn branch(&mut self, relation: Binary, sides: [Register; 2], truth: bool, target: Block) {
        let [a, b] = sides.map(|register| self.read(register));
        let is_defined = self.builder.ins().fcmp(FloatCC::Ordered, a, b);
        self.require(is_defined);
        let how = match relation {
            Binary::Less => FloatCC::LessThan,
            Binary::LessEqual => FloatCC::LessThanOrEqual,
            Binary::Greater => FloatCC::GreaterThan,
            Binary::GreaterEqual => FloatCC::GreaterThanOrEqual,
            Binary::Equal => FloatCC::Equal,
            _ => FloatCC::NotEqual,
        };
        let holds = self.builder.ins().fcmp(how, a, b);
        self.go_on(|builder, next| {
            let [then, otherwise] = if truth { [target, next] } else { [next, target] };
            builder.ins().brif(holds, then, &[], otherwise, &[]);
        });
    }

    /// As `range_length`.
    fn count(&mut self, to: Register, extent: Register, step: Register) {
        let [extent, step] = [extent, step].map(|register| self.read(register));
        let [zero, one, slack] = [0.0, 1.0, RANGE_SLACK].map(|number| self.builder.ins().f64const(number));
        let advances = self.builder.ins().fcmp(FloatCC::NotEqual, step, zero);
        self.require(advances);
        let steps = self.builder.ins().fdiv(extent, step);
        let steps = self.builder.ins().fmul(steps, slack);
        let whole = self.arithmetic.unary(&mut self.builder.cursor(), Unary::Floor, steps);
        let length = self.builder.ins().fadd(whole, one);
        let has_any = self.builder.ins().fcmp(FloatCC::GreaterThan, length, zero);
        let length = self.builder.ins().select(has_any, length, zero);
        self.write(to, length);
    }

    fn next(&mut self, [value, index, count, start, step]: [Register; 5], body: Block) {
        self.spend();
        let [done, count] = [index, count].map(|register| self.read(register));
        let (goes_on, after) = (self.builder.ins().fcmp(FloatCC::LessThan, done, count), self.builder.create_block());
        self.go_on(|builder, next| _ = builder.ins().brif(goes_on, next, &[], after, &[]));
        self.binary(value, Binary::Mul, index, step);
        self.binary(value, Binary::Add, start, value);
        self.increment(index);
        self.builder.ins().jump(body, &[]);
        self.builder.switch_to_block(after);
    }

    /// Stores values in the buffer, with room for results after them, and gives its address.
    fn pass(&mut self, values: &[Value], results: usize) -> Value {
        let size = &mut self.builder.func.sized_stack_slots[self.buffer].size;
        *size = (*size).max(8 * (values.len() + results) as u32);
        let buffer = self.builder.ins().stack_addr(self.pointer, self.buffer, 0);
        values.iter().zip(0..).for_each(|(&value, at)| _ = self.builder.ins().store(TRUSTED, value, buffer, 8 * at));
        buffer
    }

    /// The results of a call that has been given so many values, once it has succeeded.
    fn results_of(&mut self, call: cranelift_codegen::ir::Inst, given: usize, count: usize) -> Vec<Value> {
        self.require(self.builder.inst_results(call)[0]);
        let buffer = self.builder.ins().stack_addr(self.pointer, self.buffer, 0);
        (given..given + count).map(|at| self.builder.ins().load(F64, TRUSTED, buffer, 8 * at as i32)).collect()
    }

    fn request(&mut self, request: Request, values: &[Value], results: usize) -> Vec<Value> {
        let (request, buffer) = (Arc::new(request), self.pass(values, results));
        let words = [address_of_request(), Arc::as_ptr(&request).expose_provenance(), values.len() + results];
        let [callee, address, length] = words.map(|word| self.builder.ins().iconst(self.pointer, word as i64));
        self.requests.push(request);
        let call =
            self.builder.ins().call_indirect(self.of_request, callee, &[self.execution, address, buffer, length]);
        self.results_of(call, values.len(), results)
    }

    fn ask(&mut self, request: Request, arguments: &[Register], results: &[Register]) {
        let values: Vec<Value> = arguments.iter().map(|&register| self.read(register)).collect();
        let answers = self.request(request, &values, results.len());
        results.iter().zip(answers).for_each(|(&register, value)| self.write(register, value));
    }

    /// An array that comes back is still the callee's, and changes places with the caller's.
    fn call(&mut self, Call { procedure, arguments, results }: &Call) {
        let values: Vec<Value> = arguments.iter().map(|&register| self.read(register)).collect();
        let buffer = self.pass(&values, results.len());
        let after = self.builder.ins().iadd_imm_u(buffer, 8 * values.len() as i64);
        let call = self.builder.ins().call(self.callees[procedure], &[buffer, after, self.execution]);
        for (result, value) in results.iter().zip(self.results_of(call, values.len(), results.len())) {
            if result.rank == 0 {
                self.write(result.register, value);
            } else {
                let own = self.read(result.register);
                self.request(Request::Swap, &[own, value], 0);
            }
        }
    }
}
