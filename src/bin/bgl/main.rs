//! The `bgl` command. Its code is in the library, so that the Python package can offer it too.

mod allocator;

fn main() -> std::process::ExitCode {
    bgl::cli::main(std::env::args_os()).into()
}
