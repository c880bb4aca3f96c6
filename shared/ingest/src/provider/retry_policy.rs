use std::time::Duration;

use crate::outcome::Outcome;

/// No answer takes longer than this, however patient the provider.
const LONGEST_ANSWER: Duration = Duration::from_secs(5);

/// How a provider treats our answers. Every status follows from this and the outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RetryPolicy {
    /// How long it waits for an answer.
    pub timeout: Duration,
    /// How long after the first attempt the last one may come.
    pub horizon: Duration,
    /// The failure statuses after which it gives up.
    pub never_retries: &'static [u16],
}

impl RetryPolicy {
    pub(crate) fn status(&self, outcome: Outcome) -> u16 {
        match outcome {
            Outcome::Accepted | Outcome::Duplicate => 200,
            // A retry cannot mend it, and only 200 stops a provider that retries every failure.
            Outcome::Unreadable if self.retries(400) => 200,
            Outcome::Unreadable => 400,
            Outcome::Rejected => 401,
            Outcome::WrongMethod => 405,
            Outcome::TooLarge => 413,
            Outcome::Unavailable => {
                [503, 500, 429].into_iter().find(|&status| self.retries(status)).unwrap_or(503)
            }
        }
    }

    /// The time for our own work. The rest is left to a cold start and the network.
    pub(crate) fn working_time(&self) -> Duration {
        self.timeout.min(LONGEST_ANSWER) * 7 / 10
    }

    fn retries(&self, status: u16) -> bool {
        !self.never_retries.contains(&status)
    }
}
