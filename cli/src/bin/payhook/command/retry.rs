use std::{collections::HashMap, time::Duration};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use futures_util::{StreamExt, stream};
use payhook_cli::PROVIDERS;
use payhook_ingest::internal::{Budget, Order, Outbox, Record};
use serde_json::json;

use super::rejected::{self, Filter};
use crate::{
    arguments::{Consent, Limit, confirm},
    stack::{Stack, unreadable_table},
    terminal::{Output, Progress, counted, note},
};

const READ_AHEAD: usize = 16;
const TIME_FOR_ONE: Duration = Duration::from_secs(30);

/// Verify refused requests again with today's settings, and deliver those that pass
///
/// Each is verified as of the time when it was received. One that passes leaves the rejected
/// requests, and one that fails stays.
#[derive(Args)]
#[command(after_help = "Examples:
  payhook rejected retry --provider optum --dry-run
  payhook rejected retry \"$id\" --yes")]
pub(crate) struct Retry {
    /// The requests' ids; or choose them with --provider
    #[arg(value_name = "ID", required_unless_present = "provider", conflicts_with_all = ["provider", "since", "until"])]
    ids: Vec<String>,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    consent: Consent,
}

/// The provider and the id of a rejected request.
type Key = (String, String);

impl Retry {
    pub(crate) async fn run(self, stack: &Stack, output: Output) -> Result<()> {
        let keys = self.choose(stack).await?;
        let passed = verify(stack, &keys, output).await?;
        let (count, failed) = (counted(passed.len(), "request"), keys.len() - passed.len());
        note(format!(
            "Of {}, {} can now be verified.",
            counted(keys.len(), "request"),
            passed.len()
        ));

        if self.consent.dry_run {
            for ((_, id), records) in &passed {
                let events: Vec<_> = records.iter().map(|record| &record.id).collect();
                output.result(
                    &json!({"id": id, "outcome": "verified", "event_ids": events}),
                    &format!("{id}  verified"),
                )?;
            }
        } else if !passed.is_empty() {
            confirm(&format!("Deliver the events of {count}?"), self.consent.yes)?;
            let mut progress = Progress::new("Retried", passed.len());
            for (key, records) in passed {
                deliver(stack, key, records, output)
                    .await
                    .with_context(|| format!("stopped at {}; it is safe to retry again", key.1))?;
                progress.step();
            }
        }
        // Forgeries are to be expected among a provider's requests, but not among those named.
        ensure!(
            self.ids.is_empty() || failed == 0,
            "{} still cannot be verified; `payhook verify` says why",
            counted(failed, "request")
        );
        Ok(())
    }

    /// Oldest first.
    async fn choose(&self, stack: &Stack) -> Result<Vec<Key>> {
        let mut chosen = Vec::new();
        for id in &self.ids {
            let rejected = rejected::load(stack, id).await?;
            chosen.push((rejected.received, (rejected.provider, rejected.id)));
        }
        if self.ids.is_empty() {
            let entries = self.filter.find(stack, Order::Oldest, &Limit::NONE).await?;
            chosen.extend(
                entries.into_iter().map(|entry| (entry.received, (entry.provider, entry.id))),
            );
        }
        chosen.sort();
        chosen.dedup();
        Ok(chosen.into_iter().map(|(_, key)| key).collect())
    }
}

/// The records of the requests that pass. Those that fail are reported, and not held in memory.
async fn verify<'k>(
    stack: &Stack,
    keys: &'k [Key],
    output: Output,
) -> Result<Vec<(&'k Key, Vec<Record>)>> {
    let mut settings = HashMap::new();
    for provider in
        PROVIDERS.iter().filter(|provider| keys.iter().any(|(name, _)| name == provider.name))
    {
        settings.insert(provider.name, stack.settings(provider).await?.configured);
    }
    let mut passed = Vec::new();
    let mut progress = Progress::new("Checked", keys.len());
    let requests = stream::iter(keys).map(|(provider, id)| stack.table.rejected(provider, id));
    let mut requests = requests.buffered(READ_AHEAD).zip(stream::iter(keys));
    while let Some((rejected, key @ (provider, id))) = requests.next().await {
        // The index may still list a request that has just been retried.
        if let Some((rejected, settings)) =
            rejected.map_err(unreadable_table)?.zip(settings.get(provider.as_str()))
        {
            match settings.admit(&rejected.request, rejected.received) {
                Ok(admitted) => passed.push((key, admitted.records)),
                Err(refusal) => output.done(
                    &json!({"id": id, "outcome": "rejected", "cause": refusal.cause().to_string(), "detail": refusal.to_string()}),
                    &format!("{id}  rejected   {refusal}"),
                ),
            }
        }
        progress.step();
    }
    Ok(passed)
}

/// The request is deleted only once its events are durable.
async fn deliver(
    stack: &Stack,
    (provider, id): &Key,
    records: Vec<Record>,
    output: Output,
) -> Result<()> {
    let outbox = Outbox(stack.backend());
    let deliveries = outbox.deliver(records, Budget::new(TIME_FOR_ONE)).await;
    let unmarked = outbox.settle(&deliveries, Budget::new(TIME_FOR_ONE)).await;
    let faults = deliveries.iter().flat_map(|delivery| &delivery.faults).chain(&unmarked);
    let faults = Vec::from_iter(faults.map(ToString::to_string)).join("; ");
    if !deliveries.iter().all(|delivery| delivery.is_durable()) {
        bail!(faults);
    } else if !faults.is_empty() {
        note(format!("{id} is durable, in spite of: {faults}"));
    }
    stack
        .table
        .forget(provider, id)
        .await
        .context("its events are delivered, but it could not be deleted")?;

    let outcome =
        if deliveries.iter().all(|delivery| delivery.duplicate) { "duplicate" } else { "accepted" };
    let events: Vec<_> = deliveries.iter().map(|delivery| delivery.record.id.as_str()).collect();
    output.done(
        &json!({"id": id, "outcome": outcome, "event_ids": events}),
        &format!("{id}  {outcome:<9}  {}", events.join(" ")),
    );
    Ok(())
}
