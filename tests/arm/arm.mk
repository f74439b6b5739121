# The ARM build under QEMU: as a process (test-arm), and in a Zynq that boots Linux (test-zynq).

.PHONY: arm-programs test-arm test-zynq

ARM_TOOLS := target/arm-tools
ARM_EMULATED := target/arm/emulated
# Building and testing name the same crates, so that they share one build of the dependencies.
ARM_CRATES := $(addprefix -p ,vigie vigie-bsp vigie-dnp3 vigie-engine vigie-hub vigie-iec60870 \
	vigie-iec104-server vigie-iec104-tcp vigie-journal vigie-sdk vigie-time \
	vigie-zynq-guest)
ARM_PYTEST := VIGIE_BINARIES=$(abspath $(ARM_EMULATED)) PYTHONPATH=tests/system:tests/arm \
	$(VENV)/bin/pytest

arm-programs: $(TOOLS)
	tools/arm-cargo.sh build --locked --bins --tests $(ARM_CRATES)
	cargo build --locked -p vigie -p vigie-sim
	mkdir -p $(ARM_EMULATED)
	ln -srf tests/arm/vigie.sh $(ARM_EMULATED)/vigie
	ln -srf target/debug/vigie-sim $(ARM_EMULATED)/vigie-sim

test-arm: arm-programs
	tools/arm-cargo.sh test --locked --tests $(ARM_CRATES)
	tools/unpack-packages.sh $(ARM_TOOLS)/chrony chrony:armhf+
	$(ARM_PYTEST) -p emulation tests/arm/test_32_bits.py @tests/arm/system-tests.txt

test-zynq: arm-programs
	tools/install-packages.sh cpio device-tree-compiler tzdata
	tools/unpack-packages.sh $(ARM_TOOLS)/qemu qemu-system-arm+
	tools/unpack-packages.sh $(ARM_TOOLS)/busybox busybox-static:armhf
	tests/arm/kernel/build.sh $(ARM_TOOLS)/kernel
	$(ARM_PYTEST) -s tests/arm/test_zynq.py
