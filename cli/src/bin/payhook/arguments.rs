//! Arguments that several commands share.

use std::{
    io::{self, IsTerminal, Write},
    ops::RangeInclusive,
};

use anyhow::{Result, bail, ensure};
use clap::{
    Args,
    builder::{PossibleValuesParser, TypedValueParser},
};
use jiff::{SignedDuration, Span, SpanRelativeTo, Timestamp, civil::Date, tz::TimeZone};
use payhook_cli::PROVIDERS;
use payhook_ingest::{
    Registration,
    internal::{Entry, Listing},
};

use crate::{stack::unreadable_table, terminal::note};

/// Parses a provider's name.
pub(crate) fn provider() -> impl TypedValueParser<Value = Registration> {
    PossibleValuesParser::new(PROVIDERS.iter().map(|provider| provider.name)).try_map(|name| {
        PROVIDERS.iter().find(|provider| provider.name == name).copied().ok_or("no such provider")
    })
}

/// The provider that was named, or else all of them.
pub(crate) fn providers(named: &Option<Registration>) -> &[Registration] {
    if named.is_some() { named.as_slice() } else { PROVIDERS }
}

/// Parses a time with its zone, a date in UTC, or a time ago.
pub(crate) fn time(text: &str) -> Result<Timestamp, &'static str> {
    let day = || {
        let date: Date = text.parse().ok().filter(|_| !text.contains(':'))?;
        Some(date.to_zoned_datetime(TimeZone::UTC).ok()?.timestamp())
    };
    let ago = || {
        let span: Span = text.parse().ok()?;
        let ago: SignedDuration = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
        Timestamp::now().checked_sub(ago.abs()).ok()
    };
    (text.parse().ok().or_else(day).or_else(ago))
        .ok_or("give a time ago (90m, 2h, 7d), a date in UTC (2026-03-01) or a time with its zone (2026-03-01T09:15Z)")
}

#[derive(Args)]
pub(crate) struct Period {
    /// Received from this time on: 2h, 7d, 2026-03-01 or 2026-03-01T09:15Z
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub(crate) since: Option<Timestamp>,
    /// Received up to this time. A date means the start of that day, in UTC
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub(crate) until: Option<Timestamp>,
}

impl Period {
    pub(crate) fn range(&self) -> Result<RangeInclusive<Timestamp>> {
        let range = self.since.unwrap_or_default()..=self.until.unwrap_or(Timestamp::MAX);
        ensure!(!range.is_empty(), "--since is later than --until; swap them");
        Ok(range)
    }
}

#[derive(Args)]
pub(crate) struct Limit {
    /// Show the latest N
    #[arg(long, short = 'n', value_name = "N", default_value_t = 20)]
    limit: usize,
    /// Show all
    #[arg(long, conflicts_with = "limit")]
    all: bool,
}

impl Limit {
    pub(crate) const NONE: Self = Self { limit: 0, all: true };

    pub(crate) fn is_reached(&self, count: usize) -> bool {
        !self.all && count >= self.limit
    }

    /// The first entries that are wanted. It says so if the limit may have left some out.
    pub(crate) async fn take(
        &self,
        listing: Listing<'_>,
        wanted: impl Fn(&Entry) -> bool,
    ) -> Result<Vec<Entry>> {
        let most = if self.all { usize::MAX } else { self.limit };
        let entries = listing.take(most, wanted).await.map_err(unreadable_table)?;
        if self.is_reached(entries.len()) {
            note(format!("These are the latest {most}; --limit or --all shows any others."));
        }
        Ok(entries)
    }
}

#[derive(Args)]
pub(crate) struct Consent {
    /// Do not ask before sending
    #[arg(long, short)]
    pub(crate) yes: bool,
    /// Show what would be sent, and send nothing
    #[arg(long)]
    pub(crate) dry_run: bool,
}

/// Asks a person, unless `yes` has answered. A script has to pass `--yes`.
pub(crate) fn confirm(question: &str, yes: bool) -> Result<()> {
    if yes {
        return Ok(());
    }
    if !io::stdin().is_terminal() {
        bail!("there is no terminal to ask \"{question}\"; pass --yes to go ahead");
    }
    write!(io::stderr(), "{question} [y/N] ")?;
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    ensure!(
        matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
        "canceled; nothing was sent"
    );
    Ok(())
}
