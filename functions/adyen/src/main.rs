//! The Lambda function that receives Adyen webhooks.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_adyen::Adyen>()
}
