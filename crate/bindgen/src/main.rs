//! `tpdm-bindgen MODULE FOLDER`: what `wasm-pack build --target web` has wasm-bindgen do.
//!
//! Those two tools take six minutes to compile, and a first build needs only this much of them.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, module, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: tpdm-bindgen MODULE FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("tpdm").web(true)?;
    Ok(bindgen.typescript(true).omit_default_module_path(false).generate(folder)?)
}
