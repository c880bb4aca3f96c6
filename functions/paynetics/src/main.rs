//! The Lambda function that receives Paynetics webhooks.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_paynetics::Paynetics>()
}
