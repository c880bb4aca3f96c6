//! The scheduled Lambda function that publishes events that were recorded and not yet queued.

fn main() -> std::process::ExitCode {
    payhook_ingest::run_relay()
}
