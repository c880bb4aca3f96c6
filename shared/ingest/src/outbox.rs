//! Record, publish, mark. Either of the first two makes an event durable; there is no lock, so a
//! crash at any point leaves nothing stuck.

use futures_util::future::join_all;

use crate::{
    backend::{Backend, Fault, Stored},
    budget::Budget,
    record::Record,
};

/// Carries records to the table and the queue.
pub struct Outbox(pub Backend);

/// How far one event has come.
pub struct Delivery {
    /// The record that counts: the stored one, if the event had one.
    pub record: Record,
    /// Whether the event was known before.
    pub duplicate: bool,
    /// What failed on the way.
    pub faults: Vec<Fault>,
    recorded: bool,
    published: bool,
    marked: bool,
}

impl Delivery {
    /// Whether the event will reach the queue, whatever happens next.
    pub fn is_durable(&self) -> bool {
        self.recorded || self.published
    }
}

impl Outbox {
    /// Records the events side by side, then publishes them in order.
    pub async fn deliver(&self, records: Vec<Record>, budget: Budget) -> Vec<Delivery> {
        let half = budget.share(2);
        let mut deliveries = join_all(records.into_iter().map(|new| self.record(new, half))).await;
        for delivery in deliveries.iter_mut().filter(|delivery| !delivery.published) {
            match budget.spend("publish", self.0.queue.send(&delivery.record)).await {
                Ok(()) => delivery.published = true,
                Err(fault) => delivery.faults.push(fault),
            }
        }
        deliveries
    }

    /// Marks what was published. If that fails the relay publishes again, and the queue absorbs it.
    pub async fn settle(&self, deliveries: &[Delivery], budget: Budget) -> Vec<Fault> {
        let unmarked = deliveries.iter().filter(|delivery| delivery.published && !delivery.marked);
        let marks = unmarked.map(|delivery| budget.spend("mark", self.mark(delivery)));
        join_all(marks).await.into_iter().filter_map(Result::err).collect()
    }

    async fn record(&self, mut record: Record, budget: Budget) -> Delivery {
        let (mut duplicate, mut published, mut faults) = (false, false, Vec::new());
        match budget.spend("record", self.0.table.put(&record)).await {
            Ok(Stored::Created) => {}
            Ok(Stored::Published(id)) => (duplicate, published, record.id) = (true, true, id),
            Ok(Stored::Unpublished(stored)) => {
                // The very same message is our own put, applied and then retried by the SDK.
                duplicate = stored.message != record.message;
                record = *stored;
            }
            Err(fault) => faults.push(fault),
        }
        Delivery {
            record,
            duplicate,
            recorded: faults.is_empty(),
            faults,
            published,
            marked: published,
        }
    }

    async fn mark(&self, delivery: &Delivery) -> Result<(), Fault> {
        if !delivery.recorded {
            // The table may be back, and a late retry is only known as one if there is a record.
            if let Stored::Published(_) = self.0.table.put(&delivery.record).await? {
                return Ok(());
            }
        }
        self.0.table.mark(&delivery.record).await
    }
}
