//! The Lambda function that receives Optum webhooks.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_optum::Optum>()
}
