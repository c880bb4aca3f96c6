use async_trait::async_trait;
use aws_config::SdkConfig;
use aws_sdk_sqs::{Client, types::MessageAttributeValue};

use super::fault;
use crate::{
    backend::{Fault, Queue},
    config::Config,
    record::Record,
};

/// The FIFO queue on SQS.
pub struct SqsQueue {
    client: Client,
    url: String,
}

impl SqsQueue {
    /// The configured queue.
    pub fn new(sdk: &SdkConfig, config: &Config) -> Self {
        Self { client: Client::new(sdk), url: config.queue_url.clone() }
    }
}

#[async_trait]
impl Queue for SqsQueue {
    async fn send(&self, record: &Record) -> Result<(), Fault> {
        let attribute = |text: &str| {
            let value = MessageAttributeValue::builder().data_type("String").string_value(text);
            value.build().map_err(|error| Fault(error.to_string()))
        };
        (self.client.send_message())
            .queue_url(&self.url)
            .message_body(&record.message)
            .message_deduplication_id(&record.deduplication_id)
            .message_group_id(&record.group)
            .message_attributes("provider", attribute(&record.provider)?)
            .message_attributes("type", attribute(&record.event_type)?)
            .send()
            .await
            .map_err(fault)?;
        Ok(())
    }
}
