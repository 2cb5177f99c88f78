//! The `tollens` command.

fn main() -> std::process::ExitCode {
    tollens::run_command_line()
}
