//! The Lambda function that receives Talus Pay webhooks.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_talus::Talus>()
}
