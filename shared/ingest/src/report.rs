//! The one log line of a request or a relay run, which is also its CloudWatch embedded metrics.
//!
//! Nothing else writes to the log. No `tracing` subscriber is installed, because the runtime and
//! the SDK would log whole requests through it.

use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Map, Value, json};

/// A log line in the making.
#[derive(Default)]
pub(crate) struct Report {
    fields: Map<String, Value>,
    metrics: Vec<(String, &'static str)>,
}

impl Report {
    pub(crate) fn set(&mut self, field: &str, value: impl Serialize) {
        self.fields.insert(field.into(), json!(value));
    }

    pub(crate) fn text(&self, field: &str) -> Option<&str> {
        self.fields.get(field)?.as_str()
    }

    /// Notes a failed step.
    pub(crate) fn fault(&mut self, fault: &impl ToString) {
        if let Value::Array(faults) = self.fields.entry("faults").or_insert(json!([])) {
            faults.push(fault.to_string().into());
        }
    }

    /// Adds a metric. Each name and dimension value is billed, so none comes from a request.
    pub(crate) fn measure(&mut self, metric: &str, unit: &'static str, value: u64) {
        self.set(metric, value);
        self.metrics.push((metric.into(), unit));
    }

    /// Adds a count, unless it is zero.
    pub(crate) fn count(&mut self, metric: &str, count: usize) {
        if count > 0 {
            self.measure(metric, "Count", count as u64);
        }
    }

    /// The line. Metrics count for the stack, and for the provider if there is one.
    pub(crate) fn line(mut self, stack: &str, provider: Option<&str>, now: Timestamp) -> String {
        let mut dimensions = vec![["Stack"].as_slice()];
        self.set("Stack", stack);
        if let Some(provider) = provider {
            dimensions.push(&["Stack", "Provider"]);
            self.set("Provider", provider);
            self.set("provider", provider);
        }
        let metrics: Vec<_> =
            self.metrics.iter().map(|(name, unit)| json!({"Name": name, "Unit": unit})).collect();
        let directive =
            json!({"Namespace": "Payhook", "Dimensions": dimensions, "Metrics": metrics});
        let embedded = json!({"Timestamp": now.as_millisecond(), "CloudWatchMetrics": [directive]});
        self.fields.insert("_aws".into(), embedded);
        Value::Object(self.fields).to_string()
    }
}
