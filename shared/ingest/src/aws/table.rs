use std::time::Duration;

use async_trait::async_trait;
use aws_config::SdkConfig;
use aws_sdk_dynamodb::{
    Client,
    operation::{put_item::PutItemError, transact_write_items::TransactWriteItemsError},
    types::{
        AttributeValue::{self, N, S},
        ConditionCheck, Put,
        ReturnValuesOnConditionCheckFailure::AllOld,
        TransactWriteItem,
    },
};
use aws_smithy_types::error::{metadata::ProvideErrorMetadata, operation::BuildError};
use jiff::Timestamp;

use super::{
    fault,
    item::{self, EVENT, Item},
};
use crate::{
    backend::{Fault, Page, Pending, Stored, Table},
    config::Config,
    record::{Record, Window},
    rejected::Rejected,
};

/// An item may stay for days after it has expired. It is forgotten, unless it is unpublished.
const IS_NEW: &str =
    "attribute_not_exists(pk) OR (expires_at < :now AND attribute_not_exists(outbox))";
const IS_NO_COPY: &str = "attribute_not_exists(pk) OR received < :from OR received >= :until";

/// An unpublished record is the only copy of its event, so a short retention does not apply to it.
const LEAST_UNPUBLISHED_LIFETIME: Duration = Duration::from_hours(30 * 24);
const PAGE_SIZE: i32 = 250;
const CONFLICT_ATTEMPTS: u32 = 5;

/// The table on DynamoDB.
pub struct DynamoTable {
    pub(super) client: Client,
    pub(super) name: String,
    retention: Duration,
}

impl DynamoTable {
    /// The configured table.
    pub fn new(sdk: &SdkConfig, config: &Config) -> Self {
        Self { client: Client::new(sdk), name: config.table.clone(), retention: config.retention }
    }

    pub(super) async fn get(&self, key: AttributeValue) -> Result<Option<Item>, Fault> {
        let get = self.client.get_item().table_name(&self.name).key("pk", key);
        Ok(get.consistent_read(true).send().await.map_err(fault)?.item)
    }

    /// Puts the item, or returns the one that is in its way.
    async fn put_once(&self, item: Item) -> Result<Option<Item>, Fault> {
        let put = (self.client.put_item().table_name(&self.name).set_item(Some(item)))
            .condition_expression(IS_NEW)
            .expression_attribute_values(":now", item::expiry(Duration::ZERO))
            .return_values_on_condition_check_failure(AllOld);
        let Err(error) = put.send().await else { return Ok(None) };
        match error.as_service_error() {
            Some(PutItemError::ConditionalCheckFailedException(failed))
                if failed.item.is_some() =>
            {
                Ok(failed.item.clone())
            }
            _ => Err(fault(error)),
        }
    }

    /// The same for a repeatable event, whose copy may also lie under a neighbouring id.
    async fn put_repeatable(&self, steps: Vec<TransactWriteItem>) -> Result<Option<Item>, Fault> {
        for attempt in 1..=CONFLICT_ATTEMPTS {
            let transaction =
                self.client.transact_write_items().set_transact_items(Some(steps.clone()));
            let Err(error) = transaction.send().await else { return Ok(None) };
            let Some(TransactWriteItemsError::TransactionCanceledException(canceled)) =
                error.as_service_error()
            else {
                return Err(fault(error));
            };
            if let Some(copy) =
                canceled.cancellation_reasons().iter().find_map(|reason| reason.item())
            {
                return Ok(Some(copy.clone()));
            }
            // A concurrent copy or a throttle canceled it, and the SDK retries neither.
            let jitter = Timestamp::now().subsec_microsecond().unsigned_abs() % 10;
            tokio::time::sleep(Duration::from_millis((attempt * (10 + jitter)).into())).await;
        }
        Err(Fault("TransactionCanceledException".into()))
    }

    fn transaction(
        &self,
        item: Item,
        provider: &str,
        window: &Window,
    ) -> Result<Vec<TransactWriteItem>, BuildError> {
        let put = (Put::builder().table_name(&self.name).set_item(Some(item)))
            .condition_expression(IS_NEW)
            .expression_attribute_values(":now", item::expiry(Duration::ZERO))
            .return_values_on_condition_check_failure(AllOld);
        let mut steps = vec![TransactWriteItem::builder().put(put.build()?).build()];
        for id in &window.neighbours {
            let check = (ConditionCheck::builder().table_name(&self.name))
                .key("pk", item::key(provider, EVENT, id))
                .condition_expression(IS_NO_COPY)
                .expression_attribute_values(":from", N(window.received.start.to_string()))
                .expression_attribute_values(":until", N(window.received.end.to_string()))
                .return_values_on_condition_check_failure(AllOld);
            steps.push(TransactWriteItem::builder().condition_check(check.build()?).build());
        }
        Ok(steps)
    }
}

#[async_trait]
impl Table for DynamoTable {
    fn shards(&self) -> u8 {
        item::OUTBOX_SHARDS
    }

    async fn put(&self, record: &Record) -> Result<Stored, Fault> {
        let item = item::from_record(record, self.retention.max(LEAST_UNPUBLISHED_LIFETIME));
        let existing = match &record.window {
            None => self.put_once(item).await?,
            Some(window) => {
                let steps = self.transaction(item, &record.provider, window);
                self.put_repeatable(steps.map_err(|error| Fault(error.to_string()))?).await?
            }
        };
        Ok(match existing {
            None => Stored::Created,
            Some(item) if item::is_unpublished(&item) => {
                Stored::Unpublished(item::to_record(&item)?.into())
            }
            Some(item) => {
                Stored::Published(item::split_key(&item).map_or(record.id.clone(), |(_, id)| id))
            }
        })
    }

    async fn mark(&self, record: &Record) -> Result<(), Fault> {
        let update = (self.client.update_item().table_name(&self.name))
            .key("pk", item::key(&record.provider, EVENT, &record.id))
            .condition_expression("attribute_exists(outbox)")
            .update_expression("SET expires_at = :expiry REMOVE outbox")
            .expression_attribute_values(":expiry", item::expiry(self.retention));
        match update.send().await {
            Err(error) if error.code() != Some("ConditionalCheckFailedException") => {
                Err(fault(error))
            }
            _ => Ok(()),
        }
    }

    async fn pending(
        &self,
        shard: u8,
        until: Timestamp,
        from: Option<&str>,
    ) -> Result<Page, Fault> {
        // A position is the index's key, as `<received> <pk>`.
        let start = from.and_then(|from| from.split_once(' ')).map(|(received, pk)| {
            let key = [
                ("outbox", S(shard.to_string())),
                ("received", N(received.into())),
                ("pk", S(pk.into())),
            ];
            key.map(|(name, value)| (name.to_owned(), value)).into()
        });
        let position = |key: Item| {
            Some(format!("{} {}", key.get("received")?.as_n().ok()?, item::text(&key, "pk")?))
        };
        let entry = |item: &Item| {
            let (provider, id) = item::split_key(item)?;
            Some(Pending { received: item::received(item)?, provider, id })
        };
        let page = (self.client.query().table_name(&self.name).index_name("unpublished"))
            .key_condition_expression("outbox = :shard AND received <= :until")
            .expression_attribute_values(":shard", S(shard.to_string()))
            .expression_attribute_values(":until", N(until.as_millisecond().to_string()))
            .set_exclusive_start_key(start)
            .limit(PAGE_SIZE)
            .send()
            .await
            .map_err(fault)?;
        let entries = page.items().iter().filter_map(entry).collect();
        Ok(Page { entries, next: page.last_evaluated_key.and_then(position) })
    }

    async fn unpublished(&self, pending: &Pending) -> Result<Option<Record>, Fault> {
        let item = self.get(item::key(&pending.provider, EVENT, &pending.id)).await?;
        item.filter(item::is_unpublished).as_ref().map(item::to_record).transpose()
    }

    async fn keep(&self, rejected: &Rejected) -> Result<(), Fault> {
        let put = self.client.put_item().table_name(&self.name);
        put.set_item(Some(item::from_rejected(rejected))).send().await.map(drop).map_err(fault)
    }
}
