//! The `geospanner` command.

fn main() -> std::process::ExitCode {
    geospanner::run_command_line()
}
