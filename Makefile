# Every target installs what it lacks: Debian packages through apt, Python tools into .venv.

SITE ?= industrial-plant
# The system tests mostly wait, so a core carries more than one of them.
WORKERS ?= $(shell echo $$(($$(nproc) < 4 ? 2 * $$(nproc) : 8)))
VENV := .venv
TOOLS := $(VENV)/installed
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: run build test test-rust test-system lint lint-rust lint-scripts bench clean
.NOTPARALLEL:

run: build
	@exec tools/run-site.sh $(SITE)

build: $(TOOLS)
	cargo build --locked --release -p vigie -p vigie-sim

test: test-rust test-system test-mbedtls

test-rust: $(TOOLS)
	tools/install-packages.sh tshark
	TMPDIR=$$(tools/scratch-folder.sh) cargo test --locked --workspace
ifneq ($(wildcard ../shared/data/iec104_spont_floats.pcap),)
	cargo test --locked --workspace --test iec60870 -- --ignored a_real_capture
endif

test-system: $(TOOLS)
	tools/install-packages.sh chromium e2fsprogs ethtool groff iproute2 libfaketime nftables openssl tshark
	cargo build --locked --workspace --bins
	$(VENV)/bin/pytest --numprocesses $(WORKERS) --dist loadfile

lint: lint-rust lint-gateware lint-scripts

lint-rust: $(TOOLS)
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked -p vigie -p vigie-sdk --no-default-features -- -D warnings
	cargo clippy --locked -p vigie-sdk --no-default-features -- -D warnings
	RUSTDOCFLAGS=-Dwarnings cargo doc --locked --no-deps -p vigie-sdk

lint-scripts: $(TOOLS)
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/ruff check
	$(VENV)/bin/mypy
	$(VENV)/bin/shellcheck .ci/run tools/*.sh tests/arm/*.sh tests/arm/*/*.sh

bench: build
	tools/install-packages.sh chromium strace
	cargo build --locked --release -p vigie-bench -p vigie-perf --bins
	target/release/trip-latency
	target/release/software-trip
	target/release/iec104-speed
	target/release/lists-speed
	target/release/import-speed
	target/release/event-speed
	target/release/command-speed
	target/release/site-size
	target/release/flash-wear
	VIGIE_BINARIES=target/release $(VENV)/bin/pytest -q -s tests/system/bench_console_flood.py
	VIGIE_BINARIES=target/release $(VENV)/bin/pytest -q -s tests/system/bench_disk_stall.py
	VIGIE_BINARIES=target/release VIGIE_QUIET=1 $(VENV)/bin/pytest -q tests/system/test_dnp3_statistics.py -k slow_links
	target/release/stamp-error

clean:
	rm -rf target $(VENV)

$(TOOLS): tools/requirements.txt tools/constraints.txt
	tools/install-packages.sh base
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r tools/requirements.txt -c tools/constraints.txt
	touch $@

include gateware/gateware.mk
include gateware/synthesis/synthesis.mk
include gateware/faults/faults.mk
include tests/bench/bench.mk
include gateware/formal/formal.mk
include host/hmi/console/console.mk
include host/core/site/settings.mk
include bsp/board/board.mk
include bsp/system/system.mk
include tests/arm/arm.mk
include tests/tls.mk
include tests/soak.mk
include tests/fuzz/fuzz.mk
