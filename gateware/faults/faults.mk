# Shows that the tests and the proofs can fail. The root Makefile includes this file.

.PHONY: faults

# `make faults FAULT=fcs-ignored` plants one.
faults: $(TOOLS)
	@tools/install-packages.sh berkeley-abc
	@$(VENV)/bin/python gateware/faults/plant.py $(FAULT)
