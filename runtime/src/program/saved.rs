//! A program as bytes: a heading with the version, a checksum, and the program in the postcard format, deflated.
//! Machine code is left out, so the bytes serve on any machine.

use cutset_flat::shared;
use cutset_source::Diagnostic;
use sha1_smol::{DIGEST_LENGTH, Sha1};

use super::Program;

const MAGIC: &str = "cutset program ";
/// The second number counts the changes to the types that a program is made of.
const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "/1\n");

impl Program {
    pub fn to_bytes(&self) -> Vec<u8> {
        let plain = shared::scope(|| postcard::to_stdvec(self)).expect("a program is plain data");
        let body = miniz_oxide::deflate::compress_to_vec(&plain, 1);
        [MAGIC.as_bytes(), VERSION.as_bytes(), &Sha1::from(&body).digest().bytes(), &body].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Program, Diagnostic> {
        let again =
            |complaint: &str| Diagnostic::error(complaint).help("translate the model again, and save the program");
        let damaged = || again("the saved program is damaged");
        let rest = bytes.strip_prefix(MAGIC.as_bytes()).ok_or_else(|| Diagnostic::error("this is no saved program"))?;
        let rest = rest
            .strip_prefix(VERSION.as_bytes())
            .ok_or_else(|| again("another version of cutset has saved this program"))?;
        let (checksum, body) = rest.split_at_checked(DIGEST_LENGTH).ok_or_else(damaged)?;
        if Sha1::from(body).digest().bytes() != checksum {
            return Err(damaged());
        }
        let plain = miniz_oxide::inflate::decompress_to_vec(body).map_err(|_| damaged())?;
        let mut program: Program = shared::scope(|| postcard::from_bytes(&plain)).map_err(|_| damaged())?;
        program.verify().map_err(|flaw| damaged().note(flaw))?;
        if !program.executable.code.is_interpreted() {
            // Where no code can be made, the interpreter gives the same results.
            let _ = program.executable.code.compile();
        }
        Ok(program)
    }
}
