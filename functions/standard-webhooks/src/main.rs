//! The Lambda function that receives webhooks from senders on Standard Webhooks or Svix.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_standard_webhooks::StandardWebhooks>()
}
