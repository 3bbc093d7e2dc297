//! The native half of `make bench`. Each of its two parts prints its figures as JSON.
//!
//! `protocol` also leaves in the folder what the browser's half works on.

mod protocol;
mod servers;
mod unit;

use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let figures = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["protocol", rows, folder] => protocol::measure(rows.parse()?, Path::new(folder))?,
        ["servers", rows, cores, binary] => tokio::runtime::Runtime::new()?
            .block_on(servers::measure(rows.parse()?, cores.parse()?, Path::new(binary)))?,
        _ => {
            return Err("usage: tpdm-bench protocol ROWS FOLDER | servers ROWS CORES BINARY".into());
        }
    };
    println!("{figures}");
    Ok(())
}
