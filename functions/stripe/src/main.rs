//! The Lambda function that receives Stripe webhooks.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_stripe::Stripe>()
}
