//! The Lambda function that receives Procountor webhooks.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_procountor::Procountor>()
}
