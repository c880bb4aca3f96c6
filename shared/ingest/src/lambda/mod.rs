//! The Lambda entry points.

mod gateway;

use std::{
    io::{self, Write},
    process::ExitCode,
    sync::Arc,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

pub use gateway::GatewayEvent;
use jiff::Timestamp;
use lambda_http::{
    Context, Error, LambdaEvent,
    lambda_runtime::Runtime,
    service_fn,
    tower::{ServiceExt, layer::layer_fn},
};
use serde::de::IgnoredAny;
use tokio::sync::Mutex;

use crate::{
    Provider, Registration, aws::Aws, budget::Budget, config::Config, pipeline::Receiver,
    relay::Relay,
};

/// How long a start waits for the settings.
const INIT_TIME: Duration = Duration::from_secs(1);
/// Kept back from Lambda's deadline, to post the answer and write the log line.
const DEADLINE_MARGIN: Duration = Duration::from_millis(250);
/// The time allowed where the runtime gives no true deadline.
const DEFAULT_TIME: Duration = Duration::from_secs(50);

/// Serves a provider's webhooks, as the `main` of its function.
pub fn run<P: Provider>() -> ExitCode {
    block_on(serve(Registration::of::<P>()))
}

/// Runs the relay on each invocation, as the `main` of its function.
pub fn run_relay() -> ExitCode {
    block_on(relay())
}

async fn serve(provider: Registration) -> Result<(), Error> {
    let config = Config::from_env()?;
    let aws = Aws::from_env()?;
    let secrets = Arc::new(aws.secrets(config.secret_prefix()?));
    let mut receiver = Receiver::new(provider, &config.stack, aws.backend(&config), secrets);
    aws.open_connections();
    receiver.preload(Budget::new(INIT_TIME)).await;

    let state = &Mutex::new((receiver, None));
    let answer = move |LambdaEvent { payload, context }: LambdaEvent<gateway::Invocation>| async move {
        let (receiver, answered) = &mut *state.lock().await;
        let rest = payload.0.is_rest();
        let (method, request) = payload.0.into_request();
        let handled =
            receiver.receive(&method, request, &context.request_id, time_left(&context)).await;
        Ok::<_, Error>(gateway::Response::new(&answered.insert(handled).answer, rest))
    };
    // The provider has its answer once it is posted, and Lambda lets us run until we ask for more.
    let follow_up = move |posted: Result<(), Error>| async move {
        let (receiver, answered) = &mut *state.lock().await;
        if let Some(handled) = answered.take() {
            log(&receiver.follow_up(handled).await);
        }
        posted
    };
    Runtime::new(service_fn(answer))
        .layer(layer_fn(|inner| ServiceExt::then(inner, follow_up)))
        .run()
        .await
}

async fn relay() -> Result<(), Error> {
    let config = &Config::from_env()?;
    let relay = &Relay { backend: Aws::from_env()?.backend(config), after: config.relay_after };
    let handler = move |event: LambdaEvent<IgnoredAny>| async move {
        let run = relay.run(time_left(&event.context)).await;
        let mut report = run.report();
        report.set("request_id", event.context.request_id);
        log(&report.line(&config.stack, None, Timestamp::now()));
        // An unknown backlog must not pass for an empty one.
        if run.blind {
            Err(Error::from("the index of unpublished records could not be read"))
        } else {
            Ok(run)
        }
    };
    Runtime::new(service_fn(handler)).run().await
}

fn time_left(context: &Context) -> Budget {
    // `cargo lambda watch` sends a duration where the epoch time belongs.
    const YEAR_2001: u64 = 1_000_000_000_000;
    if context.deadline < YEAR_2001 {
        return Budget::new(DEFAULT_TIME);
    }
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    let left = Duration::from_millis(context.deadline).saturating_sub(now + DEADLINE_MARGIN);
    Budget::new(left.min(Duration::from_mins(15)))
}

/// One thread: a function handles one request at a time, and starts sooner without a pool.
fn block_on(function: impl Future<Output = Result<(), Error>>) -> ExitCode {
    let result = if std::env::var_os("AWS_LAMBDA_RUNTIME_API").is_none() {
        Err("this is a Lambda function; run it locally with `make dev`".into())
    } else {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime.map_err(Error::from).and_then(|runtime| runtime.block_on(function))
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    _ = writeln!(io::stderr(), "{}", serde_json::json!({"error": error.to_string()}));
    ExitCode::FAILURE
}

fn log(line: &str) {
    // One write, so that lines from several processes cannot interleave.
    _ = io::stdout().write_all([line, "\n"].concat().as_bytes());
}
