# `make help` lists the targets. Each installs the tools it needs into .tools/ on first use.

PYTHON ?= python3
PORT ?= 9000
EMULATOR_PORT ?= 4566
STACK ?= payhook
ARCH ?= x86_64

BIN := .tools/local/bin
SAM := .tools/sam/bin/sam
LOCAL_TOOLS := .tools/local/installed
CHECK_TOOLS := .tools/local/installed-checks
SAM_TOOLS := .tools/sam/installed
FUZZ := shared/verify/fuzz/Cargo.toml

ALL_PROVIDERS := $(filter-out relay,$(patsubst functions/%/Cargo.toml,%,$(wildcard functions/*/Cargo.toml)))
comma := ,
space := $(subst ,, )
CHOSEN := $(subst $(comma), ,$(PROVIDERS))
UNKNOWN := $(filter-out $(ALL_PROVIDERS),$(CHOSEN))

# sam build must get these too: they decide what it compiles.
BUILD_PARAMETERS := Architecture=$(ARCH) $(if $(CHOSEN),Enabled=$(subst $(space),$(comma),$(strip $(subst -,,$(CHOSEN)))))

# cargo-lambda finds zig through the first python3 on the path.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export PYTHONPATH := $(CURDIR)/infra:$(CURDIR)/tests
export SAM_CLI_TELEMETRY := 0
# The SAM CLI and boto3 know the region by another name than the Rust SDK.
ifdef AWS_REGION
export AWS_DEFAULT_REGION := $(AWS_REGION)
endif

.PHONY: help demo dev test lint format bench build deploy test-deploy test-zips
.PHONY: binaries prerequisites choices
.NOTPARALLEL:

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

demo: $(LOCAL_TOOLS) binaries ## Send every provider a genuine, a repeated and a forged webhook, locally
	@$(BIN)/python -u -m local_stack demo

dev: $(LOCAL_TOOLS) binaries ## Keep the local stack running, with reload (PORT, EMULATOR_PORT)
	@$(BIN)/python -u -m local_stack dev --port $(PORT) --emulator-port $(EMULATOR_PORT)

test: $(CHECK_TOOLS) ## Run the Rust, end-to-end and template tests
	cargo test --workspace --locked
	cargo build --workspace --locked
	$(BIN)/pytest tests/e2e tests/deploy/template

lint: $(CHECK_TOOLS) ## Check formatting, clippy, ruff and mypy
	cargo fmt --all --check
	cargo fmt --manifest-path $(FUZZ) --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo clippy --manifest-path $(FUZZ) --locked -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

format: $(CHECK_TOOLS) ## Format the Rust and the Python
	cargo fmt --all
	cargo fmt --manifest-path $(FUZZ)
	$(BIN)/ruff format

bench: $(CHECK_TOOLS) ## Measure cold start and answer time beside other receivers (ARGS)
	$(BIN)/python -m bench $(ARGS)
	cargo bench --workspace --bench verify

build: choices $(LOCAL_TOOLS) ## Build release zips into target/lambda/ (PROVIDERS, ARCH)
	cargo lambda build --release --locked --output-format zip --$(subst _,-,$(ARCH)) \
		$(addprefix --package payhook-,$(or $(CHOSEN),$(ALL_PROVIDERS)) relay)

deploy: choices $(LOCAL_TOOLS) $(SAM_TOOLS) ## Build and deploy to your AWS account (STACK, PROVIDERS, ARCH, PARAMETERS)
	@# On an ARM Linux machine sam build would compile for that machine and call it x86_64.
	@[ "$$(uname -sm) $(ARCH)" != "Linux aarch64 x86_64" ] || \
		{ echo "This machine can only deploy with ARCH=arm64." >&2; exit 1; }
	@.tools/sam/bin/python infra/scripts/check_account.py
	$(SAM) build --language-extensions --template infra/template.yaml --build-dir .aws-sam/$(STACK) \
		--parameter-overrides $(BUILD_PARAMETERS)
	$(SAM) deploy --language-extensions --template .aws-sam/$(STACK)/template.yaml \
		--stack-name $(STACK) --resolve-s3 --s3-prefix $(STACK) \
		--capabilities CAPABILITY_IAM CAPABILITY_AUTO_EXPAND \
		--confirm-changeset --no-fail-on-empty-changeset \
		--parameter-overrides $(BUILD_PARAMETERS) $(PARAMETERS) $(ARGS)
	@echo "Next, store each provider's settings: payhook --stack $(STACK) settings set <provider>"

test-deploy: $(CHECK_TOOLS) $(SAM_TOOLS) binaries ## Deploy the template to the emulator, with IAM enforced, and test it
	$(BIN)/pytest --verbose --durations=3 tests/deploy/stack

test-zips: $(CHECK_TOOLS) build ## Build the release zips, and run each outside the checkout
	$(BIN)/pytest tests/deploy/zips

binaries: prerequisites
	@echo "Building the functions. The first build compiles the AWS SDK and takes a few minutes."
	@cargo build --workspace

prerequisites:
	@PYTHON="$(PYTHON)" infra/scripts/check-prerequisites

choices:
	$(if $(UNKNOWN),$(error No provider is named $(UNKNOWN). Choose PROVIDERS from: $(ALL_PROVIDERS)))
	$(if $(filter x86_64 arm64,$(ARCH)),@:,$(error ARCH is x86_64 or arm64, not '$(ARCH)'))

$(LOCAL_TOOLS): infra/requirements/local.txt | prerequisites
	@PYTHON="$(PYTHON)" infra/scripts/install-tools "cargo-lambda and the AWS emulator" $@ $^

$(CHECK_TOOLS): infra/requirements/check.txt tests/requirements.txt | $(LOCAL_TOOLS)
	@PYTHON="$(PYTHON)" infra/scripts/install-tools "the test and lint tools" $@ $^

$(SAM_TOOLS): infra/requirements/sam.txt | prerequisites
	@PYTHON="$(PYTHON)" infra/scripts/install-tools "the SAM CLI" $@ $^
