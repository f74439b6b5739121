# TLS against Mbed TLS. The root Makefile includes this file.

# c104 2.2.1 gives Mbed TLS no host name, so its client ends every handshake.
C104_TLS := target/c104-2.2.0

$(C104_TLS): | $(TOOLS)
	$(VENV)/bin/pip install --quiet --no-deps --target $@ c104==2.2.0

.PHONY: test-mbedtls
test-mbedtls: | $(C104_TLS)
	cargo build --locked --workspace --bins
	PYTHONPATH=$(C104_TLS) $(VENV)/bin/pytest tests/system/test_tls.py -k lib60870
