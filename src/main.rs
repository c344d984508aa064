fn main() -> std::process::ExitCode {
    sawmill::cli::main()
}
