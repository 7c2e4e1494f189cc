//! A decaying front leaves numbers below 1e-308 behind it, on which processors are many times slower.

/// Makes this thread treat such numbers as zero until it is dropped.
pub(super) struct FlushDenormals {
    previous: u64,
}

impl FlushDenormals {
    pub fn new() -> Self {
        let previous = control::read();
        control::write(previous | control::FLUSH);
        Self { previous }
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        control::write(self.previous);
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod control {
    use std::arch::asm;

    /// The flush-to-zero and denormals-are-zero bits of MXCSR.
    pub const FLUSH: u64 = 0x8040;

    pub fn read() -> u64 {
        let mut bits = 0u32;
        // SAFETY: this stores four bytes into `bits`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits.into()
    }

    pub fn write(bits: u64) {
        let bits = bits as u32;
        // SAFETY: the bits came from `read`, with at most `FLUSH` added. The compiler assumes the default mode, so a
        // denormal result may or may not be flushed; no index or pointer depends on which.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
mod control {
    use std::arch::asm;

    /// The flush-to-zero bit of FPCR.
    pub const FLUSH: u64 = 1 << 24;

    pub fn read() -> u64 {
        let bits;
        // SAFETY: this only reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
        bits
    }

    pub fn write(bits: u64) {
        // SAFETY: the bits came from `read`, with at most `FLUSH` added. The compiler assumes the default mode, so a
        // denormal result may or may not be flushed; no index or pointer depends on which.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub const FLUSH: u64 = 0;

    pub fn read() -> u64 {
        0
    }

    pub fn write(_bits: u64) {}
}
