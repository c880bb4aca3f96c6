use std::time::Duration;

use anyhow::{Context, Result};
use aws_sdk_sqs::{Client, types::QueueAttributeName as Attribute};
use futures_util::future::try_join_all;
use jiff::Timestamp;
use payhook_cli::PROVIDERS;
use payhook_event::format_time;
use payhook_ingest::{
    Registration,
    internal::{Configured, Entry, Order, Partition, fault},
};
use serde_json::{Value, json};

use crate::{
    stack::{Stack, unreadable_table},
    terminal::{Output, note},
};

const RECENT: Duration = Duration::from_hours(24);
/// Counts stop here, so that a flood does not make this command slow.
const MOST_COUNTED: usize = 1000;

pub(crate) async fn run(stack: &Stack, output: Output) -> Result<()> {
    let providers = try_join_all(PROVIDERS.iter().map(|provider| state(stack, provider))).await?;
    let columns = ["provider", "settings", "last_event", "rejected_24h", "last_cause", "url"];
    output.rows(&columns, &providers, true)?;

    let now = Timestamp::now();
    let due = Timestamp::UNIX_EPOCH..=now.checked_sub(stack.config.relay_after)?;
    let backlog = first(stack, Partition::Unpublished, due, Order::Oldest, MOST_COUNTED).await?;
    let age = backlog.first().map_or(0, |oldest| now.duration_since(oldest.received).as_secs());
    let sqs = Client::new(&stack.sdk);
    let queue = Depth::of(&sqs, &stack.config.queue_url).await?;
    let dead_letters = match &queue.dead_letter_url {
        Some(url) => Some(Depth::of(&sqs, url).await?.total()),
        None => None,
    };
    let totals = json!({
        "backlog": backlog.len(),
        "backlog_age_seconds": age,
        "queued": queue.waiting,
        "in_flight": queue.in_flight,
        "dead_letters": dead_letters,
    });
    let text = format!(
        "\nBacklog       {} unpublished{}\nQueue         {} waiting, {} in flight\nDead letters  {}",
        backlog.len(),
        if backlog.is_empty() { String::new() } else { format!(", the oldest for {age} s") },
        queue.waiting,
        queue.in_flight,
        dead_letters.map_or("no dead-letter queue".into(), |count| count.to_string()),
    );
    output.result(&totals, &text)
}

async fn state(stack: &Stack, provider: &Registration) -> Result<Value> {
    let name = provider.name;
    let stored = if stack.serves(provider) { stack.stored_settings(provider).await? } else { None };
    let settings = match stored.map(|stored| Configured::new(provider, &stored)) {
        Some(Ok(_)) => "ok",
        Some(Err(error)) => {
            note(format!("The settings of {name} are invalid: {error}"));
            "invalid"
        }
        None if stack.serves(provider) => "missing",
        None => "off",
    };
    let ever = Timestamp::UNIX_EPOCH..=Timestamp::MAX;
    let last = first(stack, Partition::Events(name), ever, Order::Newest, 1).await?;
    let recent = Timestamp::now().checked_sub(RECENT)?..=Timestamp::MAX;
    let rejected =
        first(stack, Partition::Rejected(name), recent, Order::Newest, MOST_COUNTED).await?;
    Ok(json!({
        "provider": name,
        "configured": settings == "ok",
        "settings": settings,
        "url": stack.url(provider),
        "last_event": last.first().map(|event| format_time(event.received)),
        "rejected_24h": rejected.len(),
        "last_cause": rejected.first().map(|request| &request.cause),
    }))
}

async fn first(
    stack: &Stack,
    partition: Partition<'_>,
    received: std::ops::RangeInclusive<Timestamp>,
    order: Order,
    most: usize,
) -> Result<Vec<Entry>> {
    let listing = stack.table.list(&[partition], received, order);
    let entries = listing.take(most, |_| true).await.map_err(unreadable_table)?;
    if entries.len() == MOST_COUNTED {
        note(format!("A count of {MOST_COUNTED} means at least that many."));
    }
    Ok(entries)
}

/// What SQS estimates of a queue.
struct Depth {
    waiting: u64,
    in_flight: u64,
    dead_letter_url: Option<String>,
}

impl Depth {
    async fn of(sqs: &Client, url: &str) -> Result<Self> {
        let read =
            sqs.get_queue_attributes().queue_url(url).attribute_names(Attribute::All).send().await;
        let attributes =
            read.map_err(fault).context("cannot read the queue")?.attributes.unwrap_or_default();
        let count = |name| attributes.get(&name).and_then(|count| count.parse().ok()).unwrap_or(0);
        // A dead-letter queue shares its source's account and region, and so all of its URL but the name.
        let dead_letter_url = attributes.get(&Attribute::RedrivePolicy).and_then(|policy| {
            let policy: Value = serde_json::from_str(policy).ok()?;
            let (_, name) = policy.get("deadLetterTargetArn")?.as_str()?.rsplit_once(':')?;
            Some(format!("{}/{name}", url.rsplit_once('/')?.0))
        });
        Ok(Self {
            waiting: count(Attribute::ApproximateNumberOfMessages),
            in_flight: count(Attribute::ApproximateNumberOfMessagesNotVisible),
            dead_letter_url,
        })
    }

    fn total(&self) -> u64 {
        self.waiting + self.in_flight
    }
}
