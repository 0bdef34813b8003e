//! The distribution of each frequency, in one file or in a set, and figures of it.

mod counts;
mod figures;
mod gamma;
mod lanes;
mod laplacian;
mod likelihood;
mod pool;
mod samples;
mod shape;
mod spread;
mod table;

pub use pool::{LambdaPool, PooledLambdaRow};
pub(crate) use table::table_of;
pub use table::{LambdaRow, LambdaTable};
