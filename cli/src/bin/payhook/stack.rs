//! Finds the stack that a command acts on.

use std::{collections::HashMap, env, path::PathBuf, sync::Arc, time::Duration};

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use aws_config::{BehaviorVersion, Region, SdkConfig, timeout::TimeoutConfig};
use aws_sdk_sqs::config::Credentials;
use aws_smithy_types::error::metadata::ProvideErrorMetadata;
use clap::Args;
use jiff::Timestamp;
use payhook_ingest::{
    Registration,
    internal::{Backend, Config, DynamoTable, Fault, Secrets, SecretsManager, SqsQueue, fault},
};

use crate::{input, terminal::note, valid_settings::ValidSettings};

type Variables = HashMap<String, String>;

/// The stack's outputs, and the variables that they stand for.
const OUTPUTS: [(&str, &str); 6] = [
    ("TableName", "PAYHOOK_TABLE"),
    ("QueueUrl", "PAYHOOK_QUEUE_URL"),
    ("SecretPrefix", "PAYHOOK_SECRET_PREFIX"),
    ("RetentionDays", "PAYHOOK_RETENTION_DAYS"),
    ("BaseUrl", "PAYHOOK_URL"),
    ("Providers", "Providers"),
];

#[derive(Args)]
#[command(next_help_heading = "Stack")]
pub(crate) struct Target {
    /// Act on this CloudFormation stack
    #[arg(long, global = true, value_name = "NAME")]
    pub(crate) stack: Option<String>,
    /// Act on the stack of `make dev`
    #[arg(long, global = true, conflicts_with_all = ["stack", "profile", "region"])]
    local: bool,
    /// The AWS profile
    #[arg(long, global = true)]
    profile: Option<String>,
    /// The AWS region
    #[arg(long, global = true)]
    region: Option<String>,
}

/// One deployment of Payhook.
pub(crate) struct Stack {
    pub(crate) sdk: SdkConfig,
    pub(crate) config: Config,
    pub(crate) table: Arc<DynamoTable>,
    /// Where the local stack keeps its files, if this is it.
    pub(crate) local_folder: Option<PathBuf>,
    variables: Variables,
}

impl Target {
    /// Finds the stack, and says which it is.
    pub(crate) async fn open(&self) -> Result<Stack> {
        let variables: Variables = env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
            .filter(|(name, value)| name.starts_with("PAYHOOK_") && !value.is_empty())
            .collect();
        let (stack, name) = match &self.stack {
            Some(name) => {
                let sdk = self.sdk().await?;
                (Stack::new(outputs(&sdk, name).await?, sdk, None)?, format!("stack {name}"))
            }
            None if !self.local
                && OUTPUTS.iter().take(3).any(|(_, name)| variables.contains_key(*name)) =>
            {
                (
                    Stack::new(variables, self.sdk().await?, None)?,
                    "the stack of the PAYHOOK_* variables".into(),
                )
            }
            None if self.profile.is_some() || self.region.is_some() => {
                bail!("--profile and --region name no stack; pass --stack NAME too")
            }
            None => (local().await?, "the local stack".into()),
        };
        let region = stack.sdk.region().map(Region::to_string).unwrap_or_default();
        note(format!("Acting on {name} (table {}, {region})", stack.config.table));
        Ok(stack)
    }

    async fn sdk(&self) -> Result<SdkConfig> {
        let mut loader = loader();
        if let Some(profile) = &self.profile {
            loader = loader.profile_name(profile);
        }
        if let Some(region) = &self.region {
            loader = loader.region(Region::new(region.clone()));
        }
        let sdk = loader.load().await;
        sdk.region().context("no AWS region is set; pass --region or set AWS_REGION")?;
        Ok(sdk)
    }
}

fn loader() -> aws_config::ConfigLoader {
    let timeouts = TimeoutConfig::builder().operation_attempt_timeout(Duration::from_secs(10));
    aws_config::defaults(BehaviorVersion::latest()).timeout_config(timeouts.build())
}

async fn outputs(sdk: &SdkConfig, name: &str) -> Result<Variables> {
    let described =
        aws_sdk_cloudformation::Client::new(sdk).describe_stacks().stack_name(name).send().await;
    let described = described.map_err(|error| match error.code() {
        Some("ValidationError") => {
            anyhow!("there is no stack {name} here; check the name, --region and --profile")
        }
        _ => anyhow!("cannot read stack {name}: {}", fault(error)),
    })?;
    let outputs = described.stacks().iter().flat_map(|stack| stack.outputs());
    let variables: Variables = outputs
        .filter_map(|output| {
            let (_, variable) = OUTPUTS.iter().find(|(key, _)| output.output_key() == Some(key))?;
            Some(((*variable).into(), output.output_value()?.into()))
        })
        .collect();
    ensure!(
        variables.contains_key("PAYHOOK_TABLE"),
        "stack {name} has no TableName output; is it Payhook's, and has it finished deploying?"
    );
    Ok(variables)
}

/// It takes nothing from the user's AWS settings, so it cannot reach a real account.
async fn local() -> Result<Stack> {
    let folder = (env::current_dir()?.ancestors().map(|folder| folder.join(".local")))
        .find(|folder| folder.join("stack.env").is_file())
        .context("no stack is named and no local one is running here; pass --stack NAME, or run `make dev` in the checkout")?;
    let path = folder.join("stack.env");
    let text = input::text(&path)?;
    let pairs = text.lines().filter_map(|line| line.split_once('='));
    let variables: Variables = pairs.map(|(name, value)| (name.into(), value.into())).collect();
    let get = |name| {
        variables
            .get(name)
            .cloned()
            .with_context(|| format!("{} lacks {name}; run `make dev` again", path.display()))
    };
    let credentials = Credentials::new(
        get("AWS_ACCESS_KEY_ID")?,
        get("AWS_SECRET_ACCESS_KEY")?,
        None,
        None,
        "local",
    );
    let loader =
        loader().endpoint_url(get("AWS_ENDPOINT_URL")?).region(Region::new(get("AWS_REGION")?));
    let sdk =
        loader.credentials_provider(credentials).use_fips(false).use_dual_stack(false).load().await;
    Stack::new(variables, sdk, Some(folder))
}

impl Stack {
    fn new(variables: Variables, sdk: SdkConfig, local_folder: Option<PathBuf>) -> Result<Self> {
        let config = Config::read(|name| variables.get(name).cloned())?;
        let table = Arc::new(DynamoTable::new(&sdk, &config));
        Ok(Self { sdk, config, table, local_folder, variables })
    }

    pub(crate) fn backend(&self) -> Backend {
        let queue = Arc::new(SqsQueue::new(&self.sdk, &self.config));
        Backend { table: self.table.clone(), queue, clock: Arc::new(Timestamp::now) }
    }

    pub(crate) fn secrets(&self) -> Result<SecretsManager> {
        Ok(SecretsManager::new(&self.sdk, self.config.secret_prefix()?))
    }

    /// A provider's settings as they are stored, valid or not.
    pub(crate) async fn stored_settings(&self, provider: &Registration) -> Result<Option<Vec<u8>>> {
        let secrets = self.secrets()?;
        let stored = secrets.fetch(provider.name).await;
        stored.with_context(|| format!("cannot read the secret {}", secrets.name(provider.name)))
    }

    /// A provider's settings, which must be there and be valid.
    pub(crate) async fn settings(&self, provider: &Registration) -> Result<ValidSettings> {
        let name = provider.name;
        let stored = self.stored_settings(provider).await?;
        let stored = stored.with_context(|| {
            format!("{name} has no settings; run `payhook settings set {name}`")
        })?;
        ValidSettings::new(provider, &stored)
            .with_context(|| format!("the stored settings of {name} are invalid"))
    }

    /// Whether the provider has a function and a route. Only a CloudFormation stack can say no.
    pub(crate) fn serves(&self, provider: &Registration) -> bool {
        // The template spells the names as logical ids, which have no hyphens.
        let name = provider.name.replace('-', "");
        self.variables.get("Providers").is_none_or(|on| on.split(',').any(|on| on == name))
    }

    pub(crate) fn url(&self, provider: &Registration) -> Option<String> {
        let base = self.variables.get("PAYHOOK_URL").filter(|_| self.serves(provider))?;
        Some(format!("{}/{}", base.trim_end_matches('/'), provider.name))
    }
}

pub(crate) fn unreadable_table(fault: Fault) -> Error {
    anyhow!("cannot read the table: {fault}")
}
