use anyhow::{Context, Result, ensure};
use base64::{Engine, engine::general_purpose::STANDARD};
use clap::{Args, Subcommand};
use futures_util::future::try_join_all;
use jiff::Timestamp;
use payhook_cli::PROVIDERS;
use payhook_event::format_time;
use payhook_ingest::{
    Registration,
    internal::{Entry, Order, Partition, Rejected},
};
use serde_json::json;

use super::retry::Retry;
use crate::{
    arguments::{self, Limit, Period},
    masking,
    stack::{Stack, unreadable_table},
    terminal::{Output, note, printable},
};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the requests that were refused in the last seven days, newest first
    #[command(after_help = "Example:\n  payhook rejected list --provider optum --since 2h")]
    List {
        #[command(flatten)]
        filter: Filter,
        #[command(flatten)]
        limit: Limit,
    },
    /// Print one refused request, with credentials hidden
    #[command(after_help = "Example:\n  payhook rejected show \"$id\"")]
    Show {
        /// The request's id
        id: String,
    },
    Retry(Retry),
}

#[derive(Args)]
pub(crate) struct Filter {
    /// Only this provider's
    #[arg(long, value_parser = arguments::provider())]
    pub(super) provider: Option<Registration>,
    #[command(flatten)]
    period: Period,
}

impl Filter {
    pub(super) async fn find(
        &self,
        stack: &Stack,
        order: Order,
        limit: &Limit,
    ) -> Result<Vec<Entry>> {
        let providers = arguments::providers(&self.provider).iter();
        let partitions: Vec<_> =
            providers.map(|provider| Partition::Rejected(provider.name)).collect();
        // DynamoDB may take days to delete what has expired.
        let (since, until) = self.period.range()?.into_inner();
        let since = since.max(Timestamp::now().checked_sub(Rejected::RETENTION)?);
        limit.take(stack.table.list(&partitions, since..=until, order), |_| true).await
    }
}

impl Command {
    pub(crate) async fn run(self, stack: &Stack, output: Output) -> Result<()> {
        match self {
            Self::List { filter, limit } => {
                let entries = filter.find(stack, Order::Newest, &limit).await?;
                if entries.is_empty() {
                    note("No rejected requests match.");
                }
                let row = |entry: &Entry| {
                    let Entry { id, provider, cause, source_ip, .. } = entry;
                    let received_at = format_time(entry.received);
                    json!({"received_at": received_at, "id": id, "provider": provider, "cause": cause, "source_ip": source_ip})
                };
                let columns = ["received_at", "id", "provider", "cause", "source_ip"];
                output.rows(&columns, &Vec::from_iter(entries.iter().map(row)), true)
            }
            Self::Show { id } => show(&load(stack, &id).await?, output),
            Self::Retry(retry) => retry.run(stack, output).await,
        }
    }
}

pub(super) fn is_id(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A rejected request. An id does not name its provider.
pub(super) async fn load(stack: &Stack, id: &str) -> Result<Rejected> {
    ensure!(
        is_id(id),
        "{id:.80} is not a rejected request's id, which has 32 digits; `payhook rejected list` shows them"
    );
    let found =
        try_join_all(PROVIDERS.iter().map(|provider| stack.table.rejected(provider.name, id)))
            .await;
    let found = found.map_err(unreadable_table)?.into_iter().flatten().next();
    found.with_context(|| {
        format!("there is no rejected request {id}; it may have been retried, or have expired")
    })
}

fn show(rejected: &Rejected, output: Output) -> Result<()> {
    let Rejected { provider, id, cause, detail, request, .. } = rejected;
    let received_at = format_time(rejected.received);
    let source_ip = request.source_ip.map(|address| address.to_string());
    let query = masking::query(&request.query);
    let headers: Vec<_> =
        request.headers.iter().map(|(name, value)| (name, masking::header(name, value))).collect();
    let body = str::from_utf8(&request.body).ok();
    let object = json!({
        "id": id, "provider": provider, "received_at": received_at, "cause": cause, "detail": detail,
        "source_ip": source_ip, "query": query,
        "headers": serde_json::Value::from_iter(headers.iter().cloned()),
        "body": body, "body_base64": body.is_none().then(|| STANDARD.encode(&request.body)),
    });

    let mut head = vec![
        format!(
            "Received  {received_at} from {}",
            source_ip.as_deref().unwrap_or("an unknown address")
        ),
        format!("Cause     {cause}: {detail}"),
        String::new(),
        format!("POST /{provider}{}{query}", if query.is_empty() { "" } else { "?" }),
    ];
    head.extend(headers.iter().map(|(name, value)| format!("{name}: {value}")));
    let head: String = head.iter().map(|line| printable(line) + "\n").collect();
    output.result(&object, &format!("{head}\n{}", String::from_utf8_lossy(&request.body)))
}
