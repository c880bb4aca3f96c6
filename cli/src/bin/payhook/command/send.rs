use std::{path::PathBuf, time::Duration};

use anyhow::{Context, Result, anyhow, bail, ensure};
use aws_smithy_runtime_api::client::{http::HttpConnector, orchestrator::HttpRequest};
use aws_smithy_types::{body::SdkBody, byte_stream::ByteStream};
use clap::Args;
use jiff::Timestamp;
use payhook_cli::{samples, starter};
use payhook_ingest::{Registration, internal::connector};
use payhook_verify::{PrivateKey, Request, SignError, Signer};
use serde_json::json;

use crate::{
    arguments, input,
    stack::{Stack, Target},
    terminal::Output,
    valid_settings::ValidSettings,
};

/// Long enough for `cargo lambda watch` to compile the function first.
const TIMEOUT: Duration = Duration::from_mins(10);
const LOOPBACK: [&str; 3] = ["http://127.0.0.1:", "http://localhost:", "http://[::1]:"];

/// Sign a webhook as its provider would, and post it
#[derive(Args)]
#[command(after_help = "Examples:
  payhook send --list
  payhook send optum PAYMENT_FAILED
  payhook send talus --forge
  payhook send talus --body event.json --settings talus.json --url http://127.0.0.1:9000/talus")]
pub(crate) struct Send {
    /// Whose webhook to send
    #[arg(value_parser = arguments::provider(), required_unless_present = "list")]
    provider: Option<Registration>,
    /// The sample to send [default: the provider's first]
    event: Option<String>,
    /// Name the samples
    #[arg(long, conflicts_with_all = ["event", "body", "url", "forge"])]
    list: bool,
    /// Send these exact bytes; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "event")]
    body: Option<PathBuf>,
    /// Post here [default: the stack's route for the provider]
    #[arg(long)]
    url: Option<String>,
    /// Sign with these settings [default: the stack's]
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// The private key, for a provider that signs with one [default: the local stack's]
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
    /// Sign with invented credentials, to see the request refused
    #[arg(long)]
    forge: bool,
    /// Do not ask before sending a deployed stack an event that consumers will take for real
    #[arg(long, short)]
    yes: bool,
}

impl Send {
    pub(crate) async fn run(self, target: &Target, output: Output) -> Result<()> {
        let Some(provider) = self.provider.filter(|_| !self.list) else { return self.list(output) };
        let body = self.body(&provider)?;
        let self_contained = self.url.is_some() && (self.forge || self.settings.is_some());
        let stack = if self_contained { None } else { Some(target.open().await?) };
        let url = self.url(&provider, stack.as_ref())?;
        let is_remote = !LOOPBACK.iter().any(|host| url.starts_with(host));
        if !self.forge && (target.stack.is_some() || stack.is_some() && is_remote) {
            arguments::confirm("Consumers will take this event for real. Send it?", self.yes)?;
        }

        let (settings, private_key) = self.credentials(&provider, stack.as_ref()).await?;
        let signer = Signer { now: Timestamp::now(), private_key };
        let request =
            settings.configured.verifier.sign(body, &signer).map_err(|error| match error {
                SignError::NoPrivateKey => anyhow!("{error}; pass --key FILE"),
                error => error.into(),
            })?;
        // The query may hold a token.
        let shown = url.split('?').next().unwrap_or_default();
        let (status, answer) =
            post(&url, request).await.with_context(|| format!("cannot post to {shown}"))?;
        let result =
            json!({"provider": provider.name, "url": shown, "status": status, "answer": answer});
        output.done(&result, &format!("{status} {answer}"));
        ensure!(status == 200, "{shown} answered {status}");
        Ok(())
    }

    fn list(&self, output: Output) -> Result<()> {
        let mut rows = Vec::new();
        for provider in arguments::providers(&self.provider) {
            let names = samples::of(provider).into_iter().map(|(name, _)| name);
            rows.extend(names.map(|event| json!({"provider": provider.name, "event": event})));
        }
        output.rows(&["provider", "event"], &rows, true)
    }

    fn body(&self, provider: &Registration) -> Result<Vec<u8>> {
        if let Some(path) = &self.body {
            return input::bytes(path);
        }
        let wanted =
            |name: &str| self.event.as_ref().is_none_or(|event| event.eq_ignore_ascii_case(name));
        let sample = samples::of(provider).into_iter().find(|(name, _)| wanted(name));
        let (_, body) = sample.with_context(|| {
            format!("{0} has no such sample; `payhook send {0} --list` names them", provider.name)
        })?;
        Ok(body.into())
    }

    fn url(&self, provider: &Registration, stack: Option<&Stack>) -> Result<String> {
        let Some(url) = self.url.clone().or_else(|| stack?.url(provider)) else {
            bail!("the stack has no known route for {}; pass --url", provider.name);
        };
        let host_and_path = url.strip_prefix("http://").or(url.strip_prefix("https://"));
        let host_and_path = host_and_path.context("--url must begin with http:// or https://")?;
        let has_route = host_and_path.trim_end_matches('/').contains(['/', '?']);
        Ok(if has_route { url } else { format!("{}/{}", url.trim_end_matches('/'), provider.name) })
    }

    async fn credentials(
        &self,
        provider: &Registration,
        stack: Option<&Stack>,
    ) -> Result<(ValidSettings, Option<PrivateKey>)> {
        let settings = match (&self.settings, stack) {
            (Some(path), _) if !self.forge => ValidSettings::from_file(provider, path)?,
            (_, Some(stack)) if !self.forge => stack.settings(provider).await?,
            _ => {
                let invented = starter::invent(provider)?;
                return Ok((
                    ValidSettings::new(provider, invented.settings.as_bytes())?,
                    invented.private_key,
                ));
            }
        };
        let local_key =
            || Some(stack?.local_folder.as_ref()?.join(format!("{}.key", provider.name)));
        let Some(path) = self.key.clone().or_else(|| local_key().filter(|path| path.is_file()))
        else {
            return Ok((settings, None));
        };
        let key = PrivateKey::parse(&input::text(&path)?)
            .map_err(|error| anyhow!("{} {error}", path.display()))?;
        Ok((settings, Some(key)))
    }
}

async fn post(url: &str, request: Request) -> Result<(u16, String)> {
    let mut post = HttpRequest::new(SdkBody::from(request.body));
    post.set_method("POST")?;
    post.set_uri(url).map_err(|_| anyhow!("the URL is not valid"))?;
    for (name, value) in request.headers {
        post.headers_mut()
            .try_insert(name.clone(), value)
            .map_err(|_| anyhow!("the {name} header cannot carry this credential"))?;
    }
    let exchange = async {
        let response = connector()?.call(post).await.map_err(|error| {
            let error = anyhow::Error::from(error);
            anyhow!("{}; check the URL, and that the stack is running", error.root_cause())
        })?;
        let status = response.status().as_u16();
        let answer = ByteStream::new(response.into_body()).collect().await?.to_vec();
        Ok((status, String::from_utf8_lossy(&answer).into_owned()))
    };
    tokio::time::timeout(TIMEOUT, exchange).await.context("no answer came")?
}
