//! The Lambda function that receives DollarPe webhooks.

fn main() -> std::process::ExitCode {
    payhook_ingest::run::<payhook_dollarpe::DollarPe>()
}
