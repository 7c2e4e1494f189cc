//! Cranelift's IR for a chain: each link behind a test of its mark, and each eight of them behind one more.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::emit::{Emitter, TRUSTED};
use super::roll::Piece;
use crate::code::chain::{Chain, Link, Marks};
use crate::code::kernel::Slot;

const LINKS_PER_TEST: usize = 8;

impl Emitter<'_> {
    /// `bodies` has the pieces of each link's kernel.
    pub fn chain(&mut self, chain: &Chain, bodies: &[Vec<Piece>]) {
        for (links, bodies) in chain.links.chunks(LINKS_PER_TEST).zip(bodies.chunks(LINKS_PER_TEST)) {
            let all = Marks { bits: links.iter().fold(0, |bits, link| bits | link.own.bits), ..links[0].own };
            self.if_marked(all, |this| {
                for (link, body) in links.iter().zip(bodies) {
                    this.if_marked(link.own, |this| this.link(link, body));
                }
            });
        }
    }

    fn link(&mut self, link: &Link, body: &[Piece]) {
        let (_, old) = self.comparable(link.result);
        self.pieces(body);
        let (value, new) = self.comparable(link.result);
        let differs = self.cursor.ins().icmp(IntCC::NotEqual, old, new);
        self.when(differs, |this| {
            link.on_change.iter().for_each(|&marks| this.set(marks));
            let (size, infinity) = (this.cursor.ins().fabs(value), this.cursor.ins().f64const(f64::INFINITY));
            let is_doubtful = this.cursor.ins().fcmp(FloatCC::UnorderedOrGreaterThanOrEqual, size, infinity);
            this.when(is_doubtful, |this| this.set(link.on_doubt));
        });
        let (word, own) = self.word_and_bits(Marks { bits: !link.own.bits, ..link.own });
        let cleared = self.cursor.ins().band(word, own);
        self.cursor.ins().store(TRUSTED, cleared, self.marks, offset(link.own));
    }

    /// A slot's value, and the bits by which [`differs`](crate::code::differs) compares it.
    fn comparable(&mut self, slot: Slot) -> (Value, Value) {
        let (value, zero) = (self.load(slot), self.cursor.ins().f64const(0.0));
        let unsigned_zero = self.cursor.ins().fadd(value, zero);
        (value, self.cursor.ins().bitcast(I64, MemFlagsData::new(), unsigned_zero))
    }

    fn word_and_bits(&mut self, marks: Marks) -> (Value, Value) {
        let word = self.cursor.ins().load(I64, TRUSTED, self.marks, offset(marks));
        (word, self.cursor.ins().iconst(I64, marks.bits as i64))
    }

    fn set(&mut self, marks: Marks) {
        let (word, bits) = self.word_and_bits(marks);
        let marked = self.cursor.ins().bor(word, bits);
        self.cursor.ins().store(TRUSTED, marked, self.marks, offset(marks));
    }

    fn if_marked(&mut self, marks: Marks, body: impl FnOnce(&mut Self)) {
        let (word, bits) = self.word_and_bits(marks);
        let any = self.cursor.ins().band(word, bits);
        self.when(any, body);
    }

    fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let (inside, after) = (self.cursor.func.dfg.make_block(), self.cursor.func.dfg.make_block());
        self.cursor.ins().brif(condition, inside, &[], after, &[]);
        self.cursor.insert_block(inside);
        body(self);
        self.cursor.ins().jump(after, &[]);
        self.cursor.insert_block(after);
    }
}

fn offset(marks: Marks) -> i32 {
    8 * marks.word as i32
}
