//! The native half of `make bench`. Each of its parts prints its figures as JSON.
//!
//! `protocol`, `blind` and `survey` also leave in the folder what the browser's half works on.

mod blind;
mod protocol;
mod servers;
mod survey;
mod unit;

use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let figures = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["protocol", rows, folder] => protocol::measure(rows.parse()?, Path::new(folder))?,
        ["blind", rows, folder] => blind::measure(rows.parse()?, Path::new(folder))?,
        ["survey", folder] => survey::measure(Path::new(folder))?,
        ["servers", rows, cores, disclosure, binary] => {
            let disclosure = serde_json::from_value(disclosure.into())?;
            let measured =
                servers::measure((rows.parse()?, disclosure), cores.parse()?, Path::new(binary));
            tokio::runtime::Runtime::new()?.block_on(measured)?
        }
        _ => {
            let parts = "protocol ROWS FOLDER | blind ROWS FOLDER | survey FOLDER | servers ROWS CORES DISCLOSURE BINARY";
            return Err(format!("usage: tpdm-bench {parts}").into());
        }
    };
    println!("{figures}");
    Ok(())
}
