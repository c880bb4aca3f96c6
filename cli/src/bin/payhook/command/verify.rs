use std::{net::IpAddr, path::PathBuf};

use anyhow::{Result, bail, ensure};
use clap::Args;
use jiff::Timestamp;
use payhook_ingest::{Registration, internal::Refusal};
use serde_json::json;

use super::rejected;
use crate::{
    arguments, capture,
    diagnosis::Case,
    input,
    stack::Target,
    terminal::{Output, printable},
    valid_settings::ValidSettings,
};

/// Check a captured request, and explain a failure. Nothing is stored or sent
#[derive(Args)]
#[command(after_help = "Examples:
  payhook verify optum \"$rejected_id\"
  payhook verify talus request.http --settings talus.json --at 2026-03-01T09:15Z")]
pub(crate) struct Verify {
    #[arg(value_parser = arguments::provider())]
    provider: Registration,
    /// A rejected request's id; or a file with an HTTP request or an API Gateway event
    #[arg(value_name = "ID|FILE", default_value = "-")]
    request: PathBuf,
    /// Check with these settings [default: the stack's]
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Check as of this time [default: when a rejected request was received; now for a file]
    #[arg(long, value_name = "TIME", value_parser = arguments::time)]
    at: Option<Timestamp>,
    /// The address that the request came from
    #[arg(long, value_name = "ADDRESS")]
    source_ip: Option<IpAddr>,
}

impl Verify {
    pub(crate) async fn run(self, target: &Target, output: Output) -> Result<()> {
        let provider = &self.provider;
        let id =
            self.request.to_str().filter(|text| rejected::is_id(text) && !self.request.exists());
        let (stack, settings) = match &self.settings {
            Some(path) => (None, ValidSettings::from_file(provider, path)?),
            None => {
                let stack = target.open().await?;
                let settings = stack.settings(provider).await?;
                (Some(stack), settings)
            }
        };
        let (mut request, received) = match id {
            Some(id) => {
                let stack = if let Some(stack) = stack { stack } else { target.open().await? };
                let kept = rejected::load(&stack, id).await?;
                ensure!(
                    kept.provider == provider.name,
                    "this request was sent to {}; name that provider",
                    kept.provider
                );
                (kept.request, kept.received)
            }
            None => (capture::parse(&input::bytes(&self.request)?)?, Timestamp::now()),
        };
        request.source_ip = self.source_ip.or(request.source_ip);
        let at = self.at.unwrap_or(received);
        let as_of = format!("{at:.3}");

        let refusal = match settings.configured.admit(&request, at) {
            Ok(admitted) => {
                let header = admitted.signature_header;
                let mut text = format!("Authentic, as of {as_of}.");
                text.extend(
                    header.iter().map(|name| {
                        format!("\nThe signature is in the {} header.", printable(name))
                    }),
                );
                text.extend(
                    admitted
                        .records
                        .iter()
                        .map(|event| format!("\n{}  {}", event.id, event.event_type)),
                );
                let ids: Vec<_> = admitted.records.iter().map(|record| &record.id).collect();
                return output.result(&json!({"verified": true, "as_of": as_of, "signature_header": header, "event_ids": ids}), &text);
            }
            Err(refusal) => refusal,
        };
        let likely = match &refusal {
            Refusal::NotAuthentic(why) => {
                Case { provider, settings: &settings, request: &request, at }.likely_cause(why)
            }
            _ => None,
        };
        let (cause, detail) = (refusal.cause().to_string(), refusal.to_string());
        let mut text = format!("Refused, as of {as_of}: {detail}.");
        text.extend(likely.iter().map(|likely| format!("\nLikely cause: {}.", printable(likely))));
        output.done(&json!({"verified": false, "as_of": as_of, "cause": cause, "detail": detail, "likely_cause": likely}), &text);
        bail!("the request is refused ({cause})")
    }
}
