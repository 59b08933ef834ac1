fn main() -> std::process::ExitCode {
    tagwise::run()
}
