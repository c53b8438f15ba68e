//! The `lossnet` command.

fn main() -> std::process::ExitCode {
    lossnet::run(std::env::args_os()).into()
}
