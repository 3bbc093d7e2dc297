//! What every purchase has, whatever the service.

pub mod consumer;
pub(crate) mod goods;
pub mod request;
pub mod voucher;
