# The bench's instrumented runs. The root Makefile includes this file.

COVERAGE := target/coverage
WAVEFORM := target/waveform/trip.vcd

.PHONY: coverage waveform

coverage: $(TOOLS)
	rm -rf $(COVERAGE)
	mkdir -p $(COVERAGE)
	VIGIE_COVERAGE_DIR=$(abspath $(COVERAGE)) \
		cargo test --quiet --locked -p vigie-bench --features vigie-rig/coverage --test fabric
	$(VENV)/bin/python tests/bench/line_coverage.py $(COVERAGE) target/bench/coverage.json

waveform: $(TOOLS)
	mkdir -p $(dir $(WAVEFORM))
	rm -f $(WAVEFORM)
	VIGIE_VCD=$(WAVEFORM) VIGIE_ONLY_MODEL=board \
		cargo run --quiet --locked -p vigie-bench --features vigie-rig/waveform --bin one-trip
	$(VENV)/bin/python tests/bench/timing_diagram.py $(WAVEFORM) docs/develop/trip.svg
