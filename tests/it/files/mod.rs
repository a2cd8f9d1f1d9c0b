//! Files as people save them, and the files that we write.

mod formats;
#[cfg(feature = "parquet")]
mod parquet;
mod pictures;
#[cfg(unix)]
mod pipes;
mod resaved;
mod round_trip;
